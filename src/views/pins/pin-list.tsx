import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { PinModel, PinProbe } from '../../inspect/pins/model';
import { Icon } from '../common/controls';
import { attempt, edit } from '../common/host';
import { LevelMark, MuxMark, SettingMarks } from './marks';
import { PinDetails } from './pin-details';
import { lookOf, summaryOf } from './words';

/** The letter is also the key. */
const PROBES: readonly { letter: string; drive: PinProbe; label: (pin: string) => string }[] = [
  { letter: 'H', drive: 'high', label: (pin) => `Drive ${pin} high` },
  { letter: 'L', drive: 'low', label: (pin) => `Drive ${pin} low` },
  { letter: 'Z', drive: 'none', label: (pin) => `Let ${pin} go` },
];

interface PinListProps {
  pins: PinModel[];
  open: number | undefined;
  onOpen: (gpio: number | undefined) => void;
}

export function rowOf(gpio: number): HTMLElement | null {
  return document.getElementById(`gpio-${gpio}`);
}

function classOf({ packagePin, isInput, isOutput }: PinModel): string {
  return `pin ${packagePin === undefined ? 'unbonded' : ''} ${isInput || isOutput ? '' : 'unused'}`;
}

function drivePin({ gpio, packagePin }: PinModel, drive: PinProbe): void {
  if (packagePin !== undefined) attempt(edit('fe310/drivePin', { pin: gpio, drive }));
}

export function PinList({ pins, open, onOpen }: PinListProps): VNode {
  const [focused, setFocused] = useState(open);
  const current = pins.find(({ gpio }) => gpio === focused) ?? pins[0];

  const onKeyDown = (event: KeyboardEvent, index: number): void => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const pin = pins[index];
    const moves: Record<string, number | undefined> = {
      ArrowDown: Math.min(index + 1, pins.length - 1),
      ArrowUp: Math.max(index - 1, 0),
      Home: 0,
      End: pins.length - 1,
    };
    const next = moves[event.key];
    const probe = PROBES.find(({ letter }) => letter === event.key.toUpperCase());
    if (next !== undefined) rowOf(pins[next].gpio)?.focus();
    else if (probe) drivePin(pin, probe.drive);
    else if (event.key === 'ArrowRight') onOpen(pin.gpio);
    else if (event.key === 'ArrowLeft') onOpen(undefined);
    else return;
    event.preventDefault();
  };

  return (
    <ul class="pins" aria-label="GPIOs">
      {pins.map((pin, index) => (
        <li key={pin.gpio} onFocusIn={() => setFocused(pin.gpio)}>
          <div class={classOf(pin)} onKeyDown={(event) => onKeyDown(event, index)}>
            <button
              id={`gpio-${pin.gpio}`}
              class="summary"
              tabIndex={pin === current ? 0 : -1}
              aria-label={summaryOf(pin)}
              aria-expanded={pin.gpio === open}
              onClick={() => onOpen(pin.gpio === open ? undefined : pin.gpio)}
            >
              <Summary pin={pin} />
            </button>
            <Probes pin={pin} isCurrent={pin === current} />
          </div>
          {pin.gpio === open && <PinDetails pin={pin} />}
        </li>
      ))}
    </ul>
  );
}

function Summary({ pin }: { pin: PinModel }): VNode {
  const { gpio, header, signals, selected, parts, problem } = pin;
  return (
    <>
      <LevelMark look={lookOf(pin)} />
      <span class="number">{gpio}</span>
      <span class="header">{header}</span>
      <MuxMark pin={pin} />
      <span class={`function ${problem?.severity ?? ''}`} title={problem?.text}>
        {signals[selected]}
        {problem && <Icon name={problem.severity} />}
        <span class="parts">{parts.map((part) => `· ${part} `)}</span>
      </span>
      <SettingMarks pin={pin} />
    </>
  );
}

function Probes({ pin, isCurrent }: { pin: PinModel; isCurrent: boolean }): VNode {
  if (pin.packagePin === undefined) {
    return (
      <span class="probes" title="This pad is not bonded to a pin of the package">
        no pin
      </span>
    );
  }
  return (
    <span class="probes">
      {PROBES.map(({ letter, drive, label }) => (
        <button
          class={drive}
          tabIndex={isCurrent ? 0 : -1}
          title={label(`GPIO ${pin.gpio}`)}
          aria-label={label(`GPIO ${pin.gpio}`)}
          aria-pressed={pin.probe === drive}
          onClick={() => drivePin(pin, drive)}
        >
          {letter}
        </button>
      ))}
    </span>
  );
}
