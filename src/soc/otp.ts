import { PagedMemory } from '../sim/paged-memory';
import { type Register, RegisterBank } from '../sim/register-bank';
import type { RegisterTable } from '../sim/register-table';
import type { Simulation } from '../sim/simulation';
import { formatHertz, inHertz, MICROSECOND, type Time, toSeconds } from '../sim/time';
import { jumpTo } from './boot-rom';
import { BASE, OTP_SIZE } from './memory-map';
import { BUS_CYCLES, bytesWith, MemoryRegion, ROM } from './memory-region';
import type { Peripheral } from './peripheral';

const REGISTERS = {
  otp_lock: { offset: 0x00, description: '1 while software owns the array', mask: 1 },
  otp_ck: { offset: 0x04, description: 'The clock, and the pulse that burns', mask: 1 },
  otp_oe: { offset: 0x08, description: 'Output enable', mask: 1 },
  otp_sel: { offset: 0x0c, description: 'Chip select', mask: 1 },
  otp_we: { offset: 0x10, description: 'Write enable', mask: 1 },
  otp_mr: { offset: 0x14, description: 'Mode' },
  otp_mrr: { offset: 0x18, description: 'Read regulator: 4 to burn, 9 or 15 to verify' },
  otp_mpp: { offset: 0x1c, description: 'Charge pump for writing' },
  otp_vrren: { offset: 0x20, description: 'The read voltage is on', mask: 1, reset: 1 },
  otp_vppen: { offset: 0x24, description: 'The write voltage is on', mask: 1 },
  otp_a: { offset: 0x28, description: 'The number of the word to read or burn', mask: 0x7ff },
  otp_d: { offset: 0x2c, description: 'The bit to burn' },
  otp_q: { offset: 0x30, description: 'The word that otp_a chooses', access: 'read-only' },
  otp_rsctrl: {
    offset: 0x34,
    description: 'Timing of reads through the memory map',
    reset: 1,
    fields: {
      scale: { bits: [2, 0], description: 'Each phase lasts 2 to this power cycles' },
      tas: { bits: 3, description: 'The address phase is three times as long' },
      trp: { bits: 4, description: 'The pulse phase is three times as long' },
      tacc: { bits: 5, description: 'The access phase is three times as long' },
    },
  },
} satisfies RegisterTable;

const [JUMP_HIGH, JUMP_LOW] = jumpTo(BASE.flash);

/** What the factory burns, by word number. */
export const FACTORY_WORDS: Readonly<Record<number, { value: number; meaning: string }>> = {
  0: { value: 0x7f50106f, meaning: 'Boot: jump to the last three words' },
  2041: { value: 0x0fe31003, meaning: 'Device stamp' },
  2043: { value: 18, meaning: 'Ring oscillator trim for 72 MHz' },
  2044: { value: 1, meaning: 'Life-cycle counter' },
  2045: { value: 0x0000000f, meaning: 'Boot: an empty fence, which can be burnt into a jump' },
  2046: { value: JUMP_HIGH, meaning: 'Boot: load the address of flash' },
  2047: { value: JUMP_LOW, meaning: 'Boot: jump to flash' },
};

const BURN_SETTING = 4;
const BURN_TIME = 50n * MICROSECOND;
const CLOCK_RANGE = { lowest: 1e6, highest: 37e6 };

export function factoryOtp(): Uint8Array {
  const words = Object.entries(FACTORY_WORDS).map(([n, { value }]) => [4 * Number(n), [value]]);
  return bytesWith(OTP_SIZE, Object.fromEntries(words) as Record<number, number[]>);
}

/** The array as the memory map shows it. */
class OtpWindow extends MemoryRegion {
  constructor(private readonly otp: Otp) {
    super('OTP', BASE.otpArray, otp.array.bytes, ROM);
  }

  override peek(offset: number, size: number): number {
    return this.otp.isLocked ? 0 : super.peek(offset, size);
  }

  override readCycles(_offset: number, size: number): number {
    return BUS_CYCLES + Math.ceil(size / 4) * this.otp.cyclesPerRead;
  }
}

/** The one-time programmable memory: bits that start at 0, and that a pulse sets for good. */
export class Otp implements Peripheral {
  readonly name = 'OTP';
  readonly description = 'One-time programmable memory';
  readonly base = BASE.otp;
  readonly registers: readonly Register[];
  readonly array: PagedMemory;
  readonly window: MemoryRegion;
  private readonly bank: RegisterBank<typeof REGISTERS>;
  private readonly state: { pulseStart: Time };
  private readonly words: DataView;

  constructor(private readonly simulation: Simulation) {
    const { store } = simulation;
    this.bank = new RegisterBank(store, this.name, REGISTERS);
    this.registers = this.bank.all;
    this.state = store.keep('OTP pulse', { pulseStart: 0n });
    this.array = new PagedMemory(store, 'OTP array', new Uint8Array(OTP_SIZE), 0);
    this.array.write(0, factoryOtp());
    this.words = new DataView(this.array.bytes.buffer);
    this.window = new OtpWindow(this);

    const { otp_lock, otp_rsctrl, otp_ck, otp_a, otp_q } = this.bank.named;
    otp_q.behave({ peek: () => (this.isLocked ? this.words.getInt32(4 * otp_a.value, true) : 0) });
    for (const register of this.registers) {
      if (register === otp_lock || register === otp_rsctrl) continue;
      register.behave({
        write: (value, lanes) => {
          if (!this.isLocked) return this.reportUnlocked(register);
          const clockWas = otp_ck.value;
          register.store(value, lanes);
          if (otp_ck.value > clockWas) this.state.pulseStart = simulation.scheduler.time;
          if (otp_ck.value < clockWas) this.endPulse();
        },
      });
    }
  }

  get isLocked(): boolean {
    return this.bank.named.otp_lock.value === 1;
  }

  get cyclesPerRead(): number {
    const { otp_rsctrl } = this.bank.named;
    const longPhases = otp_rsctrl.get('tas') + otp_rsctrl.get('trp') + otp_rsctrl.get('tacc');
    return (3 + 2 * longPhases) << otp_rsctrl.get('scale');
  }

  reset(): void {
    this.bank.reset(true);
  }

  private endPulse(): void {
    const { otp_we, otp_mrr, otp_a, otp_d } = this.bank.named;
    const { scheduler } = this.simulation;
    const length = scheduler.time - this.state.pulseStart;
    const bits = otp_d.value;
    if (bits === 0 || (otp_we.value === 0 && otp_mrr.value !== BURN_SETTING)) return;
    if (otp_we.value === 0 && length < BURN_TIME) {
      const microseconds = (1e6 * toSeconds(length)).toFixed(1);
      return this.report(
        `otp_ck was high for ${microseconds} us, too short to burn. Hold it for 50 us.`,
      );
    }
    const offset = 4 * otp_a.value;
    this.array.modify(offset, 4, () =>
      this.words.setInt32(offset, this.words.getInt32(offset, true) | bits, true),
    );

    const hertz = inHertz(scheduler.coreRate);
    if (bits & (bits - 1)) {
      this.report(
        'Several OTP bits were burnt at once, which a real chip may not do. Set one bit of otp_d for each pulse.',
      );
    } else if (hertz < CLOCK_RANGE.lowest || hertz > CLOCK_RANGE.highest) {
      this.report(
        `The OTP was burnt with the core at ${formatHertz(hertz)}, where a real chip may burn it ` +
          'wrongly. Run the core at 1 to 37 MHz.',
      );
    }
  }

  private reportUnlocked({ name }: Register): void {
    this.report(
      `${name} was written without the OTP's lock, so nothing happened. Write 1 to otp_lock first.`,
    );
  }

  private report(message: string): void {
    this.simulation.diagnostics.report('otp-misuse', () => message);
  }
}
