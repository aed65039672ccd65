import { Register, RegisterBank, type Registers } from '../sim/register-bank';
import type { StateStore } from '../sim/state';
import { Privilege } from './causes';
import type { CoreSpec } from './core-spec';
import {
  COUNTER_VIEWS,
  type CsrTable,
  csrTableOf,
  NAMED_CSR_NUMBERS,
  presenceOf,
} from './csr-table';

export type Csrs = Registers<CsrTable>;

const ALWAYS_ZERO = new Register(
  'zero',
  { offset: 0, description: 'Always zero', access: 'read-only' },
  new Int32Array(2),
  0,
);

/** The CSRs by number, with the rules on who may touch them. */
export class CsrFile {
  /** It has every CSR of the family. One that this core lacks stays zero. */
  readonly bank: RegisterBank<CsrTable>;
  /** Those that hold something on this core. */
  readonly all: readonly Register[];
  private readonly byNumber = new Array<Register | undefined>(0x1000).fill(undefined);

  constructor(store: StateStore, core: CoreSpec, storage: Int32Array) {
    this.bank = new RegisterBank(store, 'CSR', csrTableOf(core), storage);
    this.all = this.bank.all.filter(({ spec }) => presenceOf(core, spec.offset) === 'held');
    for (const register of this.all) this.byNumber[register.spec.offset] = register;
    for (const number of NAMED_CSR_NUMBERS) {
      const presence = presenceOf(core, number);
      if (presence === 'zero') this.byNumber[number] = ALWAYS_ZERO;
      else if (presence === 'held') this.byNumber[number] ??= this.byNumber[number - 0x100];
    }
  }

  at(number: number): Register | undefined {
    return this.byNumber[number];
  }

  /** Undefined if the access is an illegal instruction. */
  reach(number: number, privilege: Privilege, writes: boolean): Register | undefined {
    const isReadOnly = number >>> 10 === 3;
    if (writes && isReadOnly) return undefined;
    if (privilege === Privilege.User) {
      const enabled = (this.bank.named.mcounteren.value >>> (number & 31)) & 1;
      if (!enabled || !COUNTER_VIEWS.has(number)) return undefined;
    }
    return this.byNumber[number];
  }
}
