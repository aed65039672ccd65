import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Transfer } from '../../inspect/waveforms/model';
import { IconButton, Pending } from '../common/controls';
import { attempt, edit, host, request } from '../common/host';
import { useLive } from '../common/live';
import { startView, useBoard, useKept } from '../common/page';
import { useSettled } from '../common/settled';
import { useSize } from '../common/size';
import { type Look, pivotOf, rewound, viewportOf, zoomed } from './navigation';
import { Plot } from './plot';
import { Readout } from './readout';
import { SignalPicker } from './signal-picker';
import { ticksOf } from './time-scale';
import { Transfers } from './transfers';
import './waveforms.css';

/** On each side of the plot, as waveforms.css has it. */
const MARGIN = 12;

function Waveforms(): VNode {
  const { id } = useBoard();
  const [usual, setUsual] = useKept<readonly string[]>('signals', []);
  const [kept, setKept] = useSettled<{ board: string; look: Look }>('look', {
    board: id,
    look: {},
  });
  const [isPicking, setIsPicking] = useState(false);
  const [area, size] = useSize<HTMLDivElement>();

  // Another board's moments mean nothing here, but the zoom does.
  const lookOf = ({ board, look }: typeof kept): Look =>
    board === id ? look : { span: look.span, signal: look.signal };
  const look = lookOf(kept);
  const onLook = (change: (before: Look) => Look): void =>
    setKept((before) => ({ board: id, look: change(lookOf(before)) }));

  const width = Math.max(Math.floor(size.width) - 2 * MARGIN, 1);
  const signal = usual.find((name) => name === look.signal) ?? usual.at(0);
  const probe = signal && look.a !== undefined ? { signal, time: look.a } : undefined;
  const { data: waves, error } = useLive('fe310/waves', {
    end: look.end,
    span: look.span,
    columns: width,
    probe,
    usual,
  });
  const names = waves?.lanes.map(({ name }) => name);
  useEffect(() => {
    if (names) setUsual(names);
  }, [names?.join()]);
  const lastNow = useRef(Infinity);
  useEffect(() => {
    if (!waves) return;
    if (waves.now < lastNow.current) onLook((before) => rewound(before, waves));
    lastNow.current = waves.now;
  }, [waves?.now]);

  const choose = async (chosen: readonly string[]): Promise<void> => {
    await edit('fe310/recordSignals', { names: chosen });
    setUsual(chosen);
  };
  const chooseInUse = async (): Promise<void> => {
    const { choices } = await request('fe310/signals', undefined);
    const inUse = choices.flatMap(({ name, isInUse }) => (isInUse ? name : []));
    if (inUse.length > 0) await choose(inUse);
    else setIsPicking(true);
  };
  const exportVcd = async (): Promise<void> => {
    const { text } = await request('fe310/exportVcd', undefined);
    await host.saveFile({
      name: 'waveforms.vcd',
      content: text,
      filters: { 'Value Change Dump': ['vcd'] },
    });
  };
  const reveal = ({ start, end }: Transfer): void => {
    const margin = (end - start) / 8 + 10;
    onLook((before) => ({
      ...before,
      end: end + margin,
      span: end - start + 2 * margin,
      a: start,
      b: end,
    }));
  };

  const viewport = waves && waves.lanes.length > 0 ? viewportOf(look, waves, width) : undefined;
  const zoom = (factor: number): void => {
    if (waves && viewport)
      onLook((before) => zoomed(before, waves, factor, pivotOf(look, viewport)));
  };
  const disabled = !viewport;
  const isPaused = waves?.isPaused ?? false;
  const origin = viewport && ticksOf(viewport).origin;
  const state = [origin && `${origin} +`, isPaused && 'Paused'].filter(Boolean).join(' · ');
  return (
    <>
      <div class="toolbar main" role="toolbar" aria-label="Waveforms" ref={area}>
        <IconButton
          icon="add"
          label="Choose Signals"
          pressed={isPicking}
          onClick={() => setIsPicking(!isPicking)}
        />
        <IconButton
          icon={isPaused ? 'record' : 'debug-pause'}
          label={isPaused ? 'Resume Recording' : 'Pause Recording'}
          disabled={disabled && !isPaused}
          onClick={() => attempt(edit('fe310/pauseRecording', { isPaused: !isPaused }))}
        />
        <span class="state" title={state}>
          {state}
        </span>
        <IconButton
          icon="zoom-in"
          label="Zoom In (+)"
          disabled={disabled}
          onClick={() => zoom(0.5)}
        />
        <IconButton
          icon="zoom-out"
          label="Zoom Out (-)"
          disabled={disabled}
          onClick={() => zoom(2)}
        />
        <IconButton
          icon="screen-full"
          label="Fit Everything (0)"
          disabled={disabled}
          onClick={() => onLook((before) => ({ ...before, span: undefined, end: undefined }))}
        />
        <IconButton
          icon="debug-continue"
          label="Follow the Present (End)"
          pressed={!disabled && look.end === undefined}
          disabled={disabled}
          onClick={() =>
            onLook((before) => ({
              ...before,
              ...(before.end === undefined
                ? { end: waves?.now, span: viewport?.span }
                : { end: undefined }),
            }))
          }
        />
        <IconButton
          icon="save"
          label="Export VCD…"
          disabled={disabled}
          onClick={() => attempt(exportVcd())}
        />
      </div>
      <Pending error={error} />
      {isPicking ? (
        <SignalPicker
          chosen={usual}
          onChoose={choose}
          onClose={() => {
            setIsPicking(false);
            document.querySelector<HTMLElement>('.toolbar.main button')?.focus();
          }}
        />
      ) : (
        <>
          {waves && viewport && (
            <>
              <Plot
                {...{ waves, look, viewport, onLook }}
                onRemove={(name) => attempt(choose(usual.filter((each) => each !== name)))}
              />
              <Readout {...{ look, viewport }} pulse={waves.pulse} />
            </>
          )}
          {waves && !viewport && (
            <div class="message">
              <p>
                Nothing is recorded yet.{' '}
                <button class="link" onClick={() => attempt(chooseInUse())}>
                  Record the signals in use
                </button>{' '}
                or{' '}
                <button class="link" onClick={() => setIsPicking(true)}>
                  choose pins and interrupts
                </button>
                .
              </p>
            </div>
          )}
          <Transfers onReveal={reveal} />
        </>
      )}
    </>
  );
}

startView(
  Waveforms,
  'Pins, interrupts and bus transfers are drawn here over time while you debug.',
);
