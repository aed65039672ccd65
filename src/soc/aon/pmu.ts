import type { Clock, TickTimer } from '../../sim/clock';
import { type Register, RegisterBank } from '../../sim/register-bank';
import { numbered, type RegisterSpec, type RegisterTable } from '../../sim/register-table';
import type { Simulation } from '../../sim/simulation';
import type { ChipSpec } from '../chips';
import { WriteKey } from './write-key';

/** Bits of a PMU instruction. */
export const enum PmuOutput {
  Power0 = 1 << 4,
  Power1 = 1 << 5,
  CoreReset = 1 << 7,
  ClockReset = 1 << 8,
  Isolate = 1 << 9,
  All = Power0 | Power1 | CoreReset | ClockReset | Isolate,
}

export const enum WakeCause {
  Reset,
  Rtc,
  Pin,
}

const PROGRAM_LENGTH = 8;
const WAKE_PROGRAM = [0x3f0, 0x2f8, 0x030];
const SLEEP_PROGRAM = [0x2f0, 0x3f0, 0x3d0, 0x3c0];
/** How many edges of the clock the wake pin must stay low for. */
const DEGLITCH_TICKS = 2;

const INSTRUCTION_FIELDS = {
  delay: { bits: [3, 0], description: 'Wait 2 to this power ticks, then set the outputs' },
  pmu_out_0_en: { bits: 4, description: 'The pmu_out_0 pin is high' },
  pmu_out_1_en: { bits: 5, description: 'The pmu_out_1 pin is high' },
  spare: { bits: 6, description: 'Set and cleared with corerst by default; it drives nothing' },
  corerst: { bits: 7, description: 'The core and its peripherals are held in reset' },
  hfclkrst: { bits: 8, description: 'The high-frequency clocks are held in reset' },
} as const;
const ISOLATE = { bits: 9, description: "The always-on domain ignores the core's signals" };

function declarePrograms({ hasPmuIsolate }: ChipSpec): RegisterTable {
  const instruction =
    (base: number, program: number[], name: string) =>
    (step: number): RegisterSpec => ({
      offset: base + 4 * step,
      description: `Step ${step} of ${name}`,
      reset: program[Math.min(step, program.length - 1)] & ~(hasPmuIsolate ? 0 : PmuOutput.Isolate),
      fields: { ...INSTRUCTION_FIELDS, ...(hasPmuIsolate && { isolate: ISOLATE }) },
    });
  return {
    ...numbered('pmuwakeupi', 0, PROGRAM_LENGTH, instruction(0x100, WAKE_PROGRAM, 'waking up')),
    ...numbered(
      'pmusleepi',
      0,
      PROGRAM_LENGTH,
      instruction(0x120, SLEEP_PROGRAM, 'going to sleep'),
    ),
  };
}

const REGISTERS = {
  pmuie: {
    offset: 0x140,
    description: 'What can wake the chip',
    reset: 1,
    fields: {
      reset: { bits: 0, description: 'A reset always can', access: 'read-only' },
      rtc: { bits: 1, description: "The RTC's alarm" },
      dwakeup: { bits: 2, description: 'The wake pin' },
      awakeup: { bits: 3, description: 'Unused on this chip' },
    },
  },
  pmucause: {
    offset: 0x144,
    description: 'Why the chip last started',
    access: 'read-only',
    unreset: 0x300,
    fields: {
      wakeupcause: {
        bits: [1, 0],
        description: 'What woke it',
        meanings: { 0: 'reset', 1: 'RTC', 2: 'wake pin' },
      },
      resetcause: {
        bits: [9, 8],
        description: 'What last reset it',
        meanings: { 0: 'power-on', 1: 'reset pin', 2: 'watchdog' },
      },
    },
  },
  pmusleep: { offset: 0x148, description: 'Any write starts sleep', access: 'write-only' },
  pmukey: { offset: 0x14c, description: 'Write 0x0051F15E before each write; reads 1 if unlocked' },
} satisfies RegisterTable;

export interface PmuSurroundings {
  rtcAlarm(): boolean;
  onOutputs(outputs: number, before: number): void;
}

/** The sequencer that runs the sleep and wake programs. What they do is up to their instructions. */
export class Pmu {
  readonly bank: RegisterBank<typeof REGISTERS>;
  private readonly state: {
    /** Which program ran last. It says nothing of the core. */
    isAwake: boolean;
    step: number;
    outputs: number;
    wantsSleep: boolean;
    wakePinLow: boolean;
    sleepRequestedAt: number;
  };
  private readonly programs: { wake: Register[]; sleep: Register[] };
  private readonly stepTimer: TickTimer;
  private readonly deglitchTimer: TickTimer;

  constructor(
    { store, diagnostics }: Simulation,
    chip: ChipSpec,
    lfclk: Clock,
    private readonly surroundings: PmuSurroundings,
  ) {
    this.bank = new RegisterBank(store, 'PMU', { ...declarePrograms(chip), ...REGISTERS });
    this.programs = { wake: this.bank.series('pmuwakeupi'), sleep: this.bank.series('pmusleepi') };
    this.state = store.keep('PMU', {
      isAwake: true,
      step: 0,
      outputs: 0,
      wantsSleep: false,
      wakePinLow: false,
      sleepRequestedAt: 0,
    });
    this.stepTimer = lfclk.timer('PMU step', () => this.finishStep());
    this.deglitchTimer = lfclk.timer('wake pin', () => {
      this.state.wakePinLow = true;
      this.poll();
    });

    const { pmukey, pmusleep } = this.bank.named;
    const key = new WriteKey(pmukey, diagnostics);
    for (const register of this.bank.all) {
      if (register !== pmukey) key.guard(register);
      register.behave({ afterWrite: () => this.poll() });
    }
    key.guard(pmusleep, () => {
      this.state.wantsSleep = true;
      this.state.sleepRequestedAt = diagnostics.currentPc();
    });
  }

  get outputs(): number {
    return this.state.outputs;
  }

  get isAsleep(): boolean {
    return !this.state.isAwake;
  }

  get isRunningProgram(): boolean {
    return this.state.step < PROGRAM_LENGTH;
  }

  get isWakePinSettling(): boolean {
    return this.deglitchTimer.isPending();
  }

  /** The instruction that last wrote pmusleep. */
  get sleepRequestedAt(): number {
    return this.state.sleepRequestedAt;
  }

  wakesOn(cause: WakeCause): boolean {
    return ((this.bank.named.pmuie.value >>> cause) & 1) !== 0;
  }

  setWakePin(isLow: boolean): void {
    this.deglitchTimer.afterTicks(isLow ? DEGLITCH_TICKS : Infinity);
    if (!isLow) this.state.wakePinLow = false;
  }

  /** Call when a wake source may have become active. */
  poll(): void {
    const { state } = this;
    if (this.isRunningProgram) return;
    if (state.isAwake) {
      if (!state.wantsSleep) return;
      state.wantsSleep = false;
      return this.start(false);
    }
    const byRtc = this.wakesOn(WakeCause.Rtc) && this.surroundings.rtcAlarm();
    if (!byRtc && !(this.wakesOn(WakeCause.Pin) && state.wakePinLow)) return;
    this.bank.named.pmucause.set('wakeupcause', byRtc ? WakeCause.Rtc : WakeCause.Pin);
    this.start(true);
  }

  /** Raises every output, and stays so until `start`. */
  holdInReset(powerLost: boolean): void {
    this.bank.reset(powerLost);
    Object.assign(this.state, { isAwake: true, step: PROGRAM_LENGTH, wantsSleep: false });
    this.stepTimer.afterTicks(Infinity);
    this.drive(PmuOutput.All);
  }

  start(isAwake: boolean): void {
    this.state.isAwake = isAwake;
    this.state.step = 0;
    this.planStep();
  }

  /** Runs the wake program without its delays until it lets the core go. */
  skipToCoreStart(): void {
    while (this.outputs & PmuOutput.CoreReset && this.isRunningProgram) this.finishStep();
  }

  private get instruction(): Register {
    return this.programs[this.state.isAwake ? 'wake' : 'sleep'][this.state.step];
  }

  private planStep(): void {
    this.stepTimer.afterTicks(2 ** this.instruction.get('delay'));
  }

  private finishStep(): void {
    const outputs = this.instruction.value & PmuOutput.All;
    this.state.step++;
    // The last instruction takes its time, but never reaches the outputs.
    if (!this.isRunningProgram) return this.poll();
    this.planStep();
    this.drive(outputs);
  }

  private drive(outputs: number): void {
    const before = this.state.outputs;
    this.state.outputs = outputs;
    this.surroundings.onOutputs(outputs, before);
  }
}
