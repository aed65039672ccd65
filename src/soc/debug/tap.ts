import type { StateStore } from '../../sim/state';
import type { DebugModule } from './debug-module';

// prettier-ignore
const enum Phase {
  Reset, Idle,
  SelectDr, CaptureDr, ShiftDr, Exit1Dr, PauseDr, Exit2Dr, UpdateDr,
  SelectIr, CaptureIr, ShiftIr, Exit1Ir, PauseIr, Exit2Ir, UpdateIr,
}

/** IEEE 1149.1's state machine: where a rising edge of TCK leads with TMS low, and with it high. */
const NEXT: Readonly<Record<Phase, readonly [Phase, Phase]>> = {
  [Phase.Reset]: [Phase.Idle, Phase.Reset],
  [Phase.Idle]: [Phase.Idle, Phase.SelectDr],
  [Phase.SelectDr]: [Phase.CaptureDr, Phase.SelectIr],
  [Phase.CaptureDr]: [Phase.ShiftDr, Phase.Exit1Dr],
  [Phase.ShiftDr]: [Phase.ShiftDr, Phase.Exit1Dr],
  [Phase.Exit1Dr]: [Phase.PauseDr, Phase.UpdateDr],
  [Phase.PauseDr]: [Phase.PauseDr, Phase.Exit2Dr],
  [Phase.Exit2Dr]: [Phase.ShiftDr, Phase.UpdateDr],
  [Phase.UpdateDr]: [Phase.Idle, Phase.SelectDr],
  [Phase.SelectIr]: [Phase.CaptureIr, Phase.Reset],
  [Phase.CaptureIr]: [Phase.ShiftIr, Phase.Exit1Ir],
  [Phase.ShiftIr]: [Phase.ShiftIr, Phase.Exit1Ir],
  [Phase.Exit1Ir]: [Phase.PauseIr, Phase.UpdateIr],
  [Phase.PauseIr]: [Phase.PauseIr, Phase.Exit2Ir],
  [Phase.Exit2Ir]: [Phase.ShiftIr, Phase.UpdateIr],
  [Phase.UpdateIr]: [Phase.Idle, Phase.SelectDr],
};

/** Any other instruction is BYPASS. */
const enum Instruction {
  Idcode = 0x01,
  Dtmcs = 0x10,
  Dmi = 0x11,
}

const enum DmiOp {
  Read = 1,
  Write = 2,
}

/** The bits of a set of levels on the JTAG inputs. */
export const enum JtagPin {
  Tdi = 1,
  Tms = 2,
  Tck = 4,
  /** Set while the reset is asserted. */
  Trst = 8,
}

const IR_LENGTH = 5;
/** Version 0.13, 7 address bits, 5 idle cycles. An access is never still busy at the next scan. */
const DTMCS = 0x5071;
const DMI_LENGTH = 41;
/** What the fields of a DMI scan are multiplied by. A double holds all its bits. */
const [DMI_DATA_UNIT, DMI_ADDRESS_UNIT] = [2 ** 2, 2 ** 34];

const AT_POWER_ON = {
  phase: Phase.Reset,
  instruction: Instruction.Idcode,
  shifter: 0,
  /** The value of the bit at which TDI enters the shifter. */
  topBit: 1,
  dmiResult: 0,
  tdo: false,
};

/** The JTAG port, with the debug transport module behind it. */
export class Tap {
  private readonly state: typeof AT_POWER_ON & { tck: boolean };

  constructor(
    store: StateStore,
    private readonly jtagId: number,
    private readonly module: DebugModule,
  ) {
    this.state = store.keep('TAP', { ...AT_POWER_ON, tck: false });
  }

  get tdo(): boolean {
    return this.state.tdo;
  }

  /** `pins` holds the JtagPin bits that are set. */
  drive(pins: number): void {
    const { state } = this;
    const [wasHigh, isHigh] = [state.tck, (pins & JtagPin.Tck) !== 0];
    state.tck = isHigh;
    if (pins & JtagPin.Trst) this.reset();
    else if (isHigh && !wasHigh) this.rise(pins);
    else if (wasHigh && !isHigh) this.fall();
  }

  reset(): void {
    Object.assign(this.state, AT_POWER_ON);
  }

  private rise(pins: number): void {
    const { state } = this;
    switch (state.phase) {
      case Phase.CaptureIr:
        this.capture(1, IR_LENGTH);
        break;
      case Phase.CaptureDr:
        this.captureData();
        break;
      case Phase.ShiftIr:
      case Phase.ShiftDr:
        state.shifter = Math.floor(state.shifter / 2) + (pins & JtagPin.Tdi ? state.topBit : 0);
        break;
      default:
    }
    state.phase = NEXT[state.phase][pins & JtagPin.Tms ? 1 : 0];
  }

  private fall(): void {
    const { state } = this;
    state.tdo = (state.shifter & 1) !== 0;
    if (state.phase === Phase.Reset) this.reset();
    else if (state.phase === Phase.UpdateIr) state.instruction = state.shifter;
    else if (state.phase === Phase.UpdateDr && state.instruction === Instruction.Dmi)
      this.accessModule(state.shifter);
  }

  private capture(value: number, length: number): void {
    this.state.shifter = value;
    this.state.topBit = 2 ** (length - 1);
  }

  private captureData(): void {
    switch (this.state.instruction) {
      case Instruction.Idcode:
        return this.capture(this.jtagId, 32);
      case Instruction.Dtmcs:
        return this.capture(DTMCS, 32);
      case Instruction.Dmi:
        return this.capture(this.state.dmiResult, DMI_LENGTH);
      default:
        return this.capture(0, 1);
    }
  }

  private accessModule(scanned: number): void {
    const op: DmiOp = scanned % DMI_DATA_UNIT;
    const address = Math.floor(scanned / DMI_ADDRESS_UNIT);
    if (op === DmiOp.Write) this.module.write(address, (scanned / DMI_DATA_UNIT) | 0);
    const data = op === DmiOp.Read ? this.module.read(address) >>> 0 : 0;
    this.state.dmiResult = address * DMI_ADDRESS_UNIT + data * DMI_DATA_UNIT;
  }
}
