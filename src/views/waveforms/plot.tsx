import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { Nanoseconds, WaveWindow } from '../../inspect/waveforms/model';
import { clamp } from '../common/clamp';
import { attempt, request } from '../common/host';
import { Lane } from './lane';
import { type Look, panned, pivotOf, placed, zoomed } from './navigation';
import { ticksOf, timeOf, type Viewport, xOf } from './time-scale';

const SNAP_PIXELS = 6;
const DRAG_PIXELS = 4;
const [LABEL_CHARACTER_PIXELS, FLAG_PIXELS] = [7, 8];
const WHEEL_PIXELS_TO_DOUBLE = 200;

interface PlotProps {
  waves: WaveWindow;
  look: Look;
  viewport: Viewport;
  onLook: (change: (look: Look) => Look) => void;
  onRemove: (signal: string) => void;
}

export function Plot({ waves, look, viewport, onLook, onRemove }: PlotProps): VNode {
  const { lanes, now } = waves;
  const { start, span, width } = viewport;
  const index = Math.max(
    lanes.findIndex(({ name }) => name === look.signal),
    0,
  );
  const signal = lanes[index].name;
  const drag = useRef<{ x: number; hasMoved: boolean } | undefined>(undefined);
  useLayoutEffect(() => {
    document.getElementById(`lane-${signal}`)?.scrollIntoView({ block: 'nearest' });
  }, [signal]);

  const goToEdge = async (cursor: 'a' | 'b', direction: number): Promise<void> => {
    const from = look[cursor] ?? look.a ?? (direction < 0 ? start + span : start);
    const { time } = await request('fe310/findEdge', { signal, time: from, direction });
    if (time === undefined) return;
    const isInSight = time >= start && time <= start + span;
    onLook((before) => ({
      ...(isInSight ? before : placed(before, time - span / 2, span, now)),
      [cursor]: time,
    }));
  };

  const onKeyDown = (event: KeyboardEvent): void => {
    const isCommand = event.ctrlKey || event.metaKey;
    const zoom = (factor: number) => () =>
      onLook((before) => zoomed(before, waves, factor, pivotOf(look, viewport)));
    const select = (step: number) => () =>
      onLook((before) => ({ ...before, signal: lanes[index + step]?.name ?? signal }));
    const sideways = (direction: number) => () =>
      isCommand
        ? attempt(goToEdge(event.shiftKey ? 'b' : 'a', direction))
        : onLook((before) => panned(before, waves, direction / 5));
    const actions: Record<string, (() => void) | undefined> = {
      '+': zoom(0.5),
      '=': zoom(0.5),
      '-': zoom(2),
      0: () => onLook((before) => ({ ...before, span: undefined, end: undefined })),
      Home: () => onLook((before) => placed(before, waves.oldest, span, now)),
      End: () => onLook((before) => ({ ...before, end: undefined })),
      Escape: () => onLook((before) => ({ ...before, a: undefined, b: undefined })),
      Delete: () => onRemove(signal),
      ArrowUp: select(-1),
      ArrowDown: select(1),
      ArrowLeft: sideways(-1),
      ArrowRight: sideways(1),
    };
    const action = actions[event.key];
    if (!action || (isCommand && !event.key.startsWith('Arrow'))) return;
    event.preventDefault();
    event.stopPropagation();
    action();
  };

  const xIn = ({ clientX }: MouseEvent, plot: Element): number =>
    clientX - (plot.querySelector('.ruler')?.getBoundingClientRect().left ?? 0);

  const placeCursor = (event: PointerEvent, x: number): void => {
    const row = document
      .elementFromPoint(event.clientX, event.clientY)
      ?.closest<HTMLElement>('.lane');
    const lane = lanes.find(({ name }) => name === row?.dataset.signal) ?? lanes[index];
    const distance = (time: Nanoseconds): number => Math.abs(xOf(viewport, time) - x);
    const [edge] = lane.times
      .filter((time) => distance(time) <= SNAP_PIXELS)
      .sort((a, b) => distance(a) - distance(b));
    const time = edge ?? clamp(timeOf(viewport, x), 0, now);
    onLook((before) => ({ ...before, signal: lane.name, [event.shiftKey ? 'b' : 'a']: time }));
  };

  const onWheel = (event: WheelEvent, plot: Element): void => {
    const { deltaX, deltaY, shiftKey, ctrlKey } = event;
    const list = plot.querySelector('.lanes');
    const isOverList =
      list?.contains(event.target as Node) && list.scrollHeight > list.clientHeight;
    const pivot = xIn(event, plot) / width;
    if (shiftKey || Math.abs(deltaX) > Math.abs(deltaY)) {
      onLook((before) => panned(before, waves, (deltaX || deltaY) / width));
    } else if (ctrlKey || !isOverList) {
      onLook((before) => zoomed(before, waves, 2 ** (deltaY / WHEEL_PIXELS_TO_DOUBLE), pivot));
    } else return;
    event.preventDefault();
  };

  const { ticks } = ticksOf(viewport);
  const isInSight = (time: Nanoseconds | undefined): time is Nanoseconds =>
    time !== undefined && time >= start && time <= start + span;
  const flags = [look.a, look.b].filter(isInSight).map((time) => xOf(viewport, time));
  const hasRoom = ({ x, label }: (typeof ticks)[number]): boolean => {
    const end = x + LABEL_CHARACTER_PIXELS * label.length;
    return (
      end < width && flags.every((flag) => flag < x - FLAG_PIXELS / 2 || flag > end + FLAG_PIXELS)
    );
  };
  const [left, right] = [look.a, look.b]
    .map((time) => clamp(xOf(viewport, time ?? NaN), 0, width))
    .sort((a, b) => a - b);
  return (
    <div
      class="plot"
      onWheel={(event) => onWheel(event, event.currentTarget)}
      onPointerDown={(event) => {
        const isOnControl =
          (event.target as Element).matches('button') || xIn(event, event.currentTarget) > width;
        if (event.button !== 0 || isOnControl) return;
        drag.current = { x: event.clientX, hasMoved: false };
        event.currentTarget.setPointerCapture(event.pointerId);
      }}
      onPointerMove={({ clientX }) => {
        const moved = clientX - (drag.current?.x ?? clientX);
        if (!drag.current || (!drag.current.hasMoved && Math.abs(moved) < DRAG_PIXELS)) return;
        drag.current = { x: clientX, hasMoved: true };
        onLook((before) => panned(before, waves, -moved / width));
      }}
      onPointerUp={(event) => {
        if (drag.current?.hasMoved === false) placeCursor(event, xIn(event, event.currentTarget));
      }}
      onLostPointerCapture={() => (drag.current = undefined)}
    >
      <div class="overlay" aria-hidden="true">
        {ticks.map(({ x }) => (
          <div class="grid-line" style={{ left: `${Math.round(x)}px` }} />
        ))}
        {right > left && (
          <div class="between" style={{ left: `${left}px`, width: `${right - left}px` }} />
        )}
      </div>
      <div class="ruler" aria-hidden="true">
        {ticks.filter(hasRoom).map(({ x, label }) => (
          <span style={{ left: `${Math.round(x)}px` }}>{label}</span>
        ))}
      </div>
      <div
        class="lanes"
        role="listbox"
        tabIndex={0}
        aria-label="Signals. Plus and minus zoom, the arrows pan, and Control with an arrow goes to an edge."
        aria-activedescendant={`lane-${signal}`}
        onKeyDown={onKeyDown}
      >
        {lanes.map((lane) => (
          <Lane
            key={lane.name}
            {...{ lane, viewport, now }}
            moment={isInSight(look.a) ? look.a : start + span}
            isSelected={lane.name === signal}
            onRemove={() => onRemove(lane.name)}
          />
        ))}
      </div>
      <div class="overlay" aria-hidden="true">
        {(['a', 'b'] as const).map((name) => {
          const time = look[name];
          return (
            isInSight(time) && (
              <div class="time-cursor" style={{ left: `${Math.round(xOf(viewport, time))}px` }}>
                <span>{name.toUpperCase()}</span>
              </div>
            )
          );
        })}
      </div>
    </div>
  );
}
