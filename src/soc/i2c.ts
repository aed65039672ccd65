import type { Handlers } from '../sim/observers';
import { type Register, RegisterBank, UNTIL_AN_EVENT } from '../sim/register-bank';
import type { RegisterTable } from '../sim/register-table';
import type { Timer } from '../sim/scheduler';
import type { Simulation } from '../sim/simulation';
import { formatHertz } from '../sim/time';
import type { FrameEvents } from './bus-frame';
import type { Gpio } from './gpio';
import { armsWhileEnabled, CLEAR_THE_CONDITION } from './interrupt-traits';
import { BASE } from './memory-map';
import type { ClockConsumer, ClockHertz, Peripheral, Summary } from './peripheral';
import { describeRouting, type PinFunction } from './pin-function';
import type { Gateway } from './plic';

const REGISTERS = {
  prer_lo: {
    offset: 0x00,
    description: 'SCL is the core clock divided by 5 × (prescale + 1); low byte',
    reset: 0xff,
    mask: 0xff,
  },
  prer_hi: { offset: 0x04, description: 'High byte of the prescale', reset: 0xff, mask: 0xff },
  ctr: {
    offset: 0x08,
    description: 'Control',
    fields: {
      ien: { bits: 6, description: 'The interrupt is enabled' },
      en: { bits: 7, description: 'The master is on' },
    },
  },
  txr_rxr: {
    offset: 0x0c,
    description: 'Write the byte to send; read the byte received',
    mask: 0xff,
  },
  cr_sr: {
    offset: 0x10,
    description:
      'Reads as status. Write a command: STA 0x80, STO 0x40, RD 0x20, WR 0x10, NACK 8, IACK 1',
    fields: {
      if: { bits: 0, description: 'A command has ended, or arbitration was lost' },
      tip: { bits: 1, description: 'A byte is being transferred' },
      al: { bits: 5, description: 'Arbitration was lost' },
      busy: { bits: 6, description: 'The bus is between a START and a STOP' },
      rxack: {
        bits: 7,
        description: 'The answer to the last byte',
        meanings: { 0: 'ACK', 1: 'NACK' },
      },
    },
  },
} satisfies RegisterTable;

const enum Command {
  ClearInterrupt = 0x01,
  Nack = 0x08,
  Write = 0x10,
  Read = 0x20,
  Stop = 0x40,
  Start = 0x80,
  Transfer = Read | Write,
}

type Stage = 'idle' | 'start' | 'byte' | 'stop';
type Action = 'wait' | 'sda-high' | 'sda-low' | 'scl-high' | 'scl-low' | 'set-bit' | 'sample';

/** What happens at each tick of the prescaler. The byte stage repeats for each of nine bits. */
const TICKS: Readonly<Record<Exclude<Stage, 'idle'>, readonly Action[]>> = {
  start: ['wait', 'sda-high', 'scl-high', 'sda-low', 'wait', 'scl-low'],
  byte: ['scl-low', 'set-bit', 'scl-high', 'sample', 'scl-low'],
  stop: ['scl-low', 'sda-low', 'scl-high', 'wait', 'sda-high'],
};
const ACKNOWLEDGE_BIT = 8;

/** The I2C master. It works bit by bit on its pads, so any part on those nets can answer. */
export class I2c implements Peripheral {
  readonly name = 'I2C0';
  readonly description = 'I2C master';
  readonly base = BASE.i2c;
  readonly registers: readonly Register[];
  readonly bank: RegisterBank<typeof REGISTERS>;
  readonly sda: PinFunction;
  readonly scl: PinFunction;
  readonly events: Handlers<FrameEvents> = { onFrame: undefined };
  private readonly state = idleState();
  private readonly timer: Timer;

  constructor(
    private readonly simulation: Simulation,
    gpio: Gpio,
    private readonly gateway: Gateway,
  ) {
    const { store, scheduler } = simulation;
    this.bank = new RegisterBank(store, this.name, REGISTERS);
    this.registers = this.bank.all;
    store.keep(this.name, this.state);
    this.timer = scheduler.timer(this.name, () => this.tick());
    this.sda = gpio.signal('I2C0.SDA');
    this.scl = gpio.signal('I2C0.SCL');
    this.scl.behaviour = { listens: () => true, output: () => this.state.scl && undefined };
    this.sda.behaviour = {
      listens: () => true,
      output: () => this.state.sda && undefined,
      onInput: () => this.followBus(),
      onRouting: () => this.followBus(),
    };

    const { ctr, txr_rxr, cr_sr } = this.bank.named;
    txr_rxr.behave({ peek: () => this.state.shifter });
    ctr.behave({ afterWrite: () => gateway.update() });
    cr_sr.behave({
      steadyFor: UNTIL_AN_EVENT,
      peek: () => cr_sr.with('tip', (this.state.command & Command.Transfer) !== 0),
      write: (value, lanes) => {
        if (lanes & 0xff) this.command(value);
      },
    });
    gateway.driver = {
      isHigh: () => cr_sr.is('if') && ctr.is('ien'),
      isEnabled: () => ctr.is('ien'),
      traits: {
        enable: {
          path: `${this.name}.ctr.ien`,
          on: 'ctr.ien is set',
          off: 'ctr.ien is clear',
          hasEnableBit: true,
        },
        armedBy: [armsWhileEnabled(ctr, [gateway])],
        feed: { register: cr_sr, counts: () => this.isBusy },
        howToClear: CLEAR_THE_CONDITION,
      },
    };
  }

  get cyclesPerTick(): number {
    const { prer_lo, prer_hi } = this.bank.named;
    return 256 * prer_hi.value + prer_lo.value + 1;
  }

  get isBusy(): boolean {
    return this.timer.pending;
  }

  get cyclesPerBit(): number {
    return TICKS.byte.length * this.cyclesPerTick;
  }

  summarize({ hfclk }: ClockHertz): Summary {
    const rate = formatHertz(hfclk / this.cyclesPerBit);
    return {
      headline: this.bank.named.ctr.is('en') ? rate : undefined,
      facts: { SCL: rate, Pins: describeRouting({ SDA: this.sda, SCL: this.scl }) },
    };
  }

  clockConsumers(): ClockConsumer[] {
    const { name, cyclesPerBit: divisor } = this;
    const isOn = this.bank.named.ctr.is('en');
    const control = { register: 'prer_lo' };
    return [{ name, clock: 'hfclk', divisor, isOn, setting: `SCL, ÷ ${divisor}`, control }];
  }

  reset(): void {
    this.bank.reset(true);
    this.timer.cancel();
    Object.assign(this.state, idleState());
  }

  private command(value: number): void {
    const { ctr, txr_rxr, cr_sr } = this.bank.named;
    const { state } = this;
    if (value & Command.ClearInterrupt) cr_sr.set('if', 0);
    if (value & Command.Start) cr_sr.set('al', 0);
    const hasWork = (value & (Command.Transfer | Command.Stop)) !== 0;
    if (hasWork && !ctr.is('en')) return this.reportDisabled();
    state.command = value;
    if (state.stage !== 'idle' || !hasWork) return;
    state.shifter = txr_rxr.value;
    this.enter(value & Command.Start ? 'start' : value & Command.Transfer ? 'byte' : 'stop');
  }

  private enter(stage: Stage): void {
    const { state } = this;
    state.stage = stage;
    state.tick = 0;
    state.bit = 0;
    state.isReading = (state.command & Command.Read) !== 0;
    if (stage !== 'idle') return this.timer.afterCycles(this.cyclesPerTick);
    this.timer.cancel();
    state.command = 0;
    this.bank.named.cr_sr.set('if', 1);
    this.gateway.update();
  }

  private tick(): void {
    const { state } = this;
    const { stage } = state;
    if (stage === 'idle') return;
    this.timer.afterCycles(this.cyclesPerTick);
    this.perform(TICKS[stage][state.tick++]);
    if (state.stage !== stage || state.tick < TICKS[stage].length) return;
    state.tick = 0;
    if (stage === 'start') this.enter('byte');
    else if (stage === 'stop') this.enter('idle');
    else if (state.bit++ === ACKNOWLEDGE_BIT) this.endByte();
  }

  private endByte(): void {
    const { command, isReading, shifter } = this.state;
    const cycles = (ACKNOWLEDGE_BIT + 1) * this.cyclesPerBit;
    this.events.onFrame?.(this.name, {
      sent: isReading ? undefined : shifter,
      received: isReading ? shifter : undefined,
      startsIn: -cycles,
      cycles,
      isFirst: (command & Command.Start) !== 0,
      isNacked: this.bank.named.cr_sr.is('rxack'),
    });
    this.enter(command & Command.Stop ? 'stop' : 'idle');
  }

  private perform(action: Action): void {
    const { state } = this;
    const isAcknowledge = state.bit === ACKNOWLEDGE_BIT;
    const masterSends = isAcknowledge === state.isReading;
    switch (action) {
      case 'scl-high':
      case 'scl-low':
        return this.drive('scl', action === 'scl-high');
      case 'sda-high':
      case 'sda-low':
        return this.drive('sda', action === 'sda-high');
      case 'set-bit': {
        const bit = isAcknowledge ? state.command & Command.Nack : state.shifter & 0x80;
        return this.drive('sda', !masterSends || bit !== 0);
      }
      case 'sample': {
        const level = this.sda.input;
        if (masterSends && state.sda && !level) return this.loseArbitration();
        if (isAcknowledge) this.bank.named.cr_sr.set('rxack', level);
        else state.shifter = ((state.shifter << 1) | Number(level)) & 0xff;
        return;
      }
      case 'wait':
        return;
    }
  }

  private drive(line: 'sda' | 'scl', isReleased: boolean): void {
    if (this.state[line] === isReleased) return;
    this.state[line] = isReleased;
    this[line].changed();
  }

  /** SDA moving while SCL is high is a START or a STOP, whoever made it. */
  private followBus(): void {
    const isStop = this.sda.input;
    if (isStop === this.state.sdaSeen) return;
    this.state.sdaSeen = isStop;
    if (!this.scl.input) return;
    this.bank.named.cr_sr.set('busy', !isStop);
    if (isStop && this.state.stage === 'byte') this.loseArbitration();
  }

  private loseArbitration(): void {
    this.bank.named.cr_sr.set('al', 1);
    this.enter('idle');
    this.drive('scl', true);
    this.drive('sda', true);
  }

  private reportDisabled(): void {
    this.simulation.diagnostics.report(
      'i2c-disabled',
      () =>
        'An I2C command was given while ctr.en is clear, so it reached no device. Set ctr.en first.',
    );
  }
}

interface MasterState {
  stage: Stage;
  tick: number;
  bit: number;
  command: number;
  isReading: boolean;
  shifter: number;
  /** False while the master pulls the line low. */
  sda: boolean;
  scl: boolean;
  sdaSeen: boolean;
}

function idleState(): MasterState {
  return {
    stage: 'idle',
    tick: 0,
    bit: 0,
    command: 0,
    isReading: false,
    shifter: 0,
    sda: true,
    scl: true,
    sdaSeen: false,
  };
}
