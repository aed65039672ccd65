import { numbered } from '../../sim/register-table';
import { MILLISECOND } from '../../sim/time';
import { ANALOG_CHANNELS, answerTo, freshAtState, restartsModule } from './at-commands';
import { declarePart } from './declaration';
import type { Behaviour, PartSite } from './part';
import { SerialLink } from './serial-link';

const [UART1_TX, UART1_RX] = [18, 23];
const BAUD = 115200;
/** The HiFive Inventor's own firmware hears the greeting only if this is from 1 to 1.4 seconds. */
const BOOT_TIME = 1200n * MILLISECOND;
const LONGEST_COMMAND = 256;
/** Short enough for the UART's FIFO, so that firmware which never reads it overruns nothing. */
const GREETING = 'ready\r\n';

export const ESP32 = declarePart({
  type: 'esp32',
  description:
    `An ESP32 on UART1 (GPIO ${UART1_TX} and ${UART1_RX}) that takes AT commands at ${BAUD} baud, ` +
    'and has no network. pmu_out_1 enables it.',
  keys: () => ({}),
  wiring: () => ({ pins: [UART1_TX, UART1_RX] }),
  controls: numbered('analog', 0, ANALOG_CHANNELS, (channel) => ({
    description: `Analogue input ${channel}`,
    unit: 'counts',
    lowest: 0,
    highest: 1023,
    initial: 0,
  })),
  drawing: { kind: 'package' },
  build,
});

function build(
  { id }: { id: string },
  { simulation, nets, pmuOut1 }: PartSite,
  inputs: Readonly<Record<string, number>>,
): Behaviour {
  const { store, scheduler } = simulation;
  const name = `part ${id}`;
  const state = store.keep(name, { line: '', ...freshAtState() });
  const analog = (channel: number): number => Math.round(inputs[`analog${channel}`]);

  const bootTimer = scheduler.timer(`${name} boot`, () => {
    Object.assign(state, { line: '', ...freshAtState() });
    link.turnOn();
    link.send(GREETING);
  });
  const onByte = (byte: number): void => {
    if (bootTimer.pending) return;
    const character = String.fromCharCode(byte);
    if (state.echoes) link.send(character);
    if (character !== '\n') {
      if (state.line.length < LONGEST_COMMAND) state.line += character;
      return;
    }
    const command = state.line.trim();
    state.line = '';
    if (command !== '') link.send(answerTo(command, state, analog));
    if (restartsModule(command)) bootTimer.after(BOOT_TIME);
  };
  const link = new SerialLink(simulation, name, {
    baud: BAUD,
    listensTo: nets[UART1_TX],
    drives: nets[UART1_RX],
    onByte,
  });

  const restart = (): void => {
    link.turnOff();
    if (pmuOut1.isHigh) bootTimer.after(BOOT_TIME);
    else bootTimer.cancel();
  };
  pmuOut1.watch(restart);

  return { isBusy: () => bootTimer.pending || link.isBusy, powerCycle: restart };
}
