import { InterruptLine } from '../cpu/causes';
import type { Hart } from '../cpu/hart';
import { formatList } from '../sim/format';
import type { Handlers } from '../sim/observers';
import { type Register, RegisterBank } from '../sim/register-bank';
import { numbered, type RegisterSpec, type RegisterTable } from '../sim/register-table';
import type { Simulation } from '../sim/simulation';
import { type ChipSpec, interruptNames } from './chips';
import type { ArmingRegister, InterruptTraits } from './interrupt-traits';
import { BASE } from './memory-map';
import type { Peripheral, Summary } from './peripheral';

function declareRegisters(names: string[]): RegisterTable {
  const sourceMasks = [0xfffffffe, 2 ** (names.length - 32) - 1];
  const perSource = (word: number, offset: number, meaning: string): RegisterSpec => ({
    offset: offset + 4 * word,
    description: `${meaning}, from source ${32 * word}`,
    mask: sourceMasks[word],
    bitNames: { prefix: 'source ', first: 32 * word },
  });
  return {
    ...numbered('priority', 1, names.length - 1, (id) => ({
      offset: 4 * id,
      description: `Priority of ${names[id]}, from 0 (never) to 7`,
      mask: 7,
      unreset: 7,
    })),
    ...numbered('pending', 0, 2, (word) => ({
      ...perSource(word, 0x1000, 'Sources that wait to be claimed'),
      access: 'read-only',
    })),
    ...numbered('enable', 0, 2, (word) => ({
      ...perSource(word, 0x2000, 'Sources that may interrupt'),
      unreset: sourceMasks[word],
    })),
    threshold: {
      offset: 0x200000,
      description: 'Only priorities above this interrupt',
      mask: 7,
      unreset: 7,
    },
    claim: {
      offset: 0x200004,
      description: 'Read to claim the most urgent source; write its number to complete it',
      readHasEffect: true,
    },
  };
}

/** What a device tells its gateway. The line is asked for, so a device need not track it. */
export interface InterruptDriver {
  isHigh(): boolean;
  /** Whether the device's own enable bits let any event through to the line. */
  isEnabled(): boolean;
  readonly traits: InterruptTraits;
  /** The gateway is open again, after a completion or a reset. */
  onListening?(): void;
}

const UNCONNECTED: InterruptDriver = {
  isHigh: () => false,
  isEnabled: () => false,
  traits: {
    enable: { path: '', on: '', off: 'no device drives it', hasEnableBit: true },
    armedBy: [],
    howToClear: '',
  },
};

/** One device's way into the PLIC. From a request until its completion, it ignores the line. */
export class Gateway {
  driver = UNCONNECTED;
  readonly word: number;
  readonly bit: number;

  constructor(
    private readonly plic: Plic,
    readonly id: number,
    readonly name: string,
  ) {
    this.word = id >>> 5;
    this.bit = 1 << id;
  }

  get isListening(): boolean {
    return (this.plic.inFlight[this.word] & this.bit) === 0;
  }

  get reachesCore(): boolean {
    return this.plic.passes(this);
  }

  /** Call whenever the line may have risen. */
  update(): void {
    if (this.isListening && this.driver.isHigh()) this.plic.request(this);
  }

  /** The same, for a rise that a store has caused and that shows only afterwards. */
  updateAsStore(): void {
    if (this.isListening && this.driver.isHigh()) this.plic.requestAsStore(this);
  }
}

export interface PlicEvents {
  beforeRequest?(id: number): void;
  /** A read of the claim register. One that finds nothing gives 0. */
  beforeClaim?(id: number): void;
  /** The PLIC ignores the completion of a source that is disabled. */
  afterDroppedCompletion?(id: number): void;
  /** After each request, claim, completion and reset. */
  afterPlicChange?(): void;
}

/** Gathers the peripherals' interrupts into the core's external interrupt. */
export class Plic implements Peripheral {
  readonly name = 'PLIC';
  readonly description = 'Peripheral interrupts';
  readonly base = BASE.plic;
  readonly size = 0x400_0000;
  readonly registers: readonly Register[];
  /** By id. Source 0 does not exist, and has no driver. */
  readonly gateways: readonly Gateway[];
  /** Sources that have made a request and not been completed. */
  readonly inFlight: Int32Array;
  readonly events: Handlers<PlicEvents> = {
    beforeRequest: undefined,
    beforeClaim: undefined,
    afterDroppedCompletion: undefined,
    afterPlicChange: undefined,
  };

  private readonly bank: RegisterBank<RegisterTable>;
  private readonly priorities: Register[];
  private readonly pending: Register[];
  private readonly enable: Register[];
  private readonly thresholdRegister: Register;

  constructor(
    { store }: Simulation,
    chip: ChipSpec,
    private readonly hart: Hart,
  ) {
    const names = interruptNames(chip);
    this.bank = new RegisterBank(store, this.name, declareRegisters(names));
    this.registers = this.bank.all;
    this.gateways = names.map((name, id) => new Gateway(this, id, name));
    this.inFlight = store.keep('PLIC gateways', new Int32Array(2));
    this.priorities = this.bank.series('priority');
    this.pending = this.bank.series('pending');
    this.enable = this.bank.series('enable');
    this.thresholdRegister = this.bank.named.threshold;

    for (const register of this.registers) register.behave({ afterWrite: () => this.update() });
    store.afterRestore(() => (hart.externalSource = this.mostUrgent()));
    this.bank.named.claim.behave({
      peek: () => this.mostUrgent(),
      steadyFor: () => (this.mostUrgent() === 0 ? Infinity : 0),
      afterRead: () => this.claim(this.gateways[this.mostUrgent()]),
      write: (value) => this.complete(this.gateways.at(value & 63)),
    });
  }

  get threshold(): number {
    return this.thresholdRegister.value;
  }

  /** Whether any source has been claimed and not completed. */
  get hasOpenClaim(): boolean {
    const { inFlight, pending } = this;
    if ((inFlight[0] | inFlight[1]) === 0) return false;
    return ((inFlight[0] & ~pending[0].value) | (inFlight[1] & ~pending[1].value)) !== 0;
  }

  /** Those of every source, each once. */
  get armingRegisters(): ArmingRegister[] {
    return [...new Set(this.gateways.flatMap(({ driver }) => driver.traits.armedBy))];
  }

  summarize(): Summary {
    const enabled = this.gateways.filter((gateway) => this.isEnabled(gateway));
    const namesOf = (gateways: Gateway[]): string => formatList(gateways.map(({ name }) => name));
    return {
      facts: {
        Enabled: namesOf(enabled),
        'Enabled and pending': namesOf(enabled.filter((gateway) => this.isPending(gateway))),
        Claimed: namesOf(
          this.gateways.filter((each) => !each.isListening && !this.isPending(each)),
        ),
      },
    };
  }

  priorityOf(id: number): number {
    return id === 0 ? 0 : this.priorities[id - 1].value;
  }

  isPending({ word, bit }: Gateway): boolean {
    return (this.pending[word].value & bit) !== 0;
  }

  isEnabled({ word, bit }: Gateway): boolean {
    return (this.enable[word].value & bit) !== 0;
  }

  /** Whether a request from this source would reach the core. */
  passes(gateway: Gateway): boolean {
    return this.isEnabled(gateway) && this.priorityOf(gateway.id) > this.threshold;
  }

  /** The source that a claim would return now, or 0. */
  mostUrgent(): number {
    let best = 0;
    for (let word = 0; word < 2; word++) {
      for (let bits = this.pending[word].value & this.enable[word].value; bits; bits &= bits - 1) {
        const id = 32 * word + 31 - Math.clz32(bits & -bits);
        if (this.priorityOf(id) > this.priorityOf(best)) best = id;
      }
    }
    return best;
  }

  request({ id, word, bit }: Gateway): void {
    this.events.beforeRequest?.(id);
    this.inFlight[word] |= bit;
    this.pending[word].value |= bit;
    this.update();
  }

  requestAsStore(gateway: Gateway): void {
    const { lines, activity } = this.hart;
    lines.isStoring = activity === 'running';
    this.request(gateway);
    lines.isStoring = false;
  }

  /** Reset the devices first, or their old requests would come back. */
  reset(): void {
    this.bank.reset(true);
    this.inFlight.fill(0);
    for (const gateway of this.gateways) this.listenTo(gateway);
    this.update();
  }

  private claim({ id, word, bit }: Gateway): void {
    this.hart.traps.noteClaim(id);
    this.events.beforeClaim?.(id);
    this.pending[word].value &= ~bit;
    this.update();
  }

  private complete(gateway: Gateway | undefined): void {
    if (!gateway) return;
    if (!this.isEnabled(gateway)) return this.events.afterDroppedCompletion?.(gateway.id);
    this.inFlight[gateway.word] &= ~gateway.bit;
    this.listenTo(gateway);
    this.events.afterPlicChange?.();
  }

  private listenTo(gateway: Gateway): void {
    gateway.update();
    gateway.driver.onListening?.();
  }

  private update(): void {
    const source = (this.hart.externalSource = this.mostUrgent());
    this.hart.lines.set(InterruptLine.External, this.priorityOf(source) > this.threshold);
    this.events.afterPlicChange?.();
  }
}
