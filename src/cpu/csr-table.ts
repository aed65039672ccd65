import { ALL_BITS, type FieldSpec, numbered, type RegisterSpec } from '../sim/register-table';
import type { CoreSpec } from './core-spec';

export const MSTATUS_MIE = 1 << 3;
export const MSTATUS_MPIE = 1 << 7;
export const MSTATUS_MPP_SHIFT = 11;
export const MSTATUS_MPP = 3 << MSTATUS_MPP_SHIFT;
export const MSTATUS_MPRV = 1 << 17;
const MISA_USER_MODE = 1 << 20;

const PRIVILEGES = { 0: 'user', 3: 'machine' };
const PMP_MODES = { 0: 'off', 1: 'top of range', 2: 'four bytes', 3: 'power of two' };

const identity = (offset: number, description: string): RegisterSpec => ({
  offset,
  description,
  access: 'read-only',
});

const undefinedAtReset = (offset: number, description: string, mask = ALL_BITS): RegisterSpec => ({
  offset,
  description,
  mask,
  unreset: mask,
});

function pmpConfiguration(word: number): RegisterSpec {
  const fields: Record<string, FieldSpec> = {};
  for (let low = 0; low < 32; low += 8) {
    const n = 4 * word + low / 8;
    fields[`r${n}`] = { bits: low, description: `Entry ${n} allows loads` };
    fields[`w${n}`] = { bits: low + 1, description: `Entry ${n} allows stores` };
    fields[`x${n}`] = { bits: low + 2, description: `Entry ${n} allows fetches` };
    fields[`a${n}`] = {
      bits: [low + 4, low + 3],
      description: `How pmpaddr${n} gives a range`,
      meanings: PMP_MODES,
    };
    fields[`l${n}`] = { bits: low + 7, description: `Entry ${n} is locked, and binds M mode too` };
  }
  const description = `Memory protection entries ${4 * word} to ${4 * word + 3}`;
  return { offset: 0x3a0 + word, description, fields, unreset: 0x07070707 };
}

const eventSelector = (n: number): RegisterSpec => ({
  offset: 0x320 + n,
  description: `What mhpmcounter${n} counts`,
  fields: {
    class: {
      bits: [1, 0],
      description: 'The group of events',
      meanings: { 0: 'retired instructions', 1: 'pipeline', 2: 'memory' },
    },
    events: { bits: [18, 8], description: 'One bit for each event of the group' },
  },
});

/** The CSRs that hold something. Each offset is the CSR's number. */
export const CSRS = {
  mstatus: {
    offset: 0x300,
    description: 'Interrupt switch and the state saved by a trap',
    reset: MSTATUS_MPP,
    fields: {
      mie: { bits: 3, description: 'Interrupts are on in machine mode' },
      mpie: { bits: 7, description: 'What mie was before the trap' },
      mpp: { bits: [12, 11], description: 'The mode before the trap', meanings: PRIVILEGES },
      mprv: { bits: 17, description: 'Loads and stores are checked as mode mpp' },
    },
  },
  misa: { ...identity(0x301, 'The instruction set: RV32IMAC with user mode'), reset: 0x40101105 },
  mie: {
    offset: 0x304,
    description: 'Which interrupts are enabled',
    unreset: 0x888,
    fields: {
      msie: { bits: 3, description: 'Software interrupt enabled' },
      mtie: { bits: 7, description: 'Timer interrupt enabled' },
      meie: { bits: 11, description: 'External (PLIC) interrupt enabled' },
    },
  },
  mtvec: {
    offset: 0x305,
    description: 'Where traps go',
    fields: {
      mode: {
        bits: 0,
        description: 'Whether each interrupt has its own entry',
        meanings: { 0: 'direct', 1: 'vectored' },
      },
      base: { bits: [31, 2], description: "The handler's address, divided by 4" },
    },
  },
  mcounteren: undefinedAtReset(0x306, 'Bit n lets user mode read counter n', 0x1f),
  mscratch: undefinedAtReset(0x340, 'A spare word for trap handlers'),
  mepc: undefinedAtReset(0x341, 'Where the last trap happened', ~1),
  mcause: {
    offset: 0x342,
    description: 'Why the last trap happened',
    unreset: 0x8000001f,
    fields: {
      code: { bits: [4, 0], description: 'Which exception or interrupt' },
      interrupt: { bits: 31, description: 'The trap was an interrupt' },
    },
  },
  mtval: undefinedAtReset(0x343, 'The address or instruction behind the last trap'),
  mip: {
    offset: 0x344,
    description: 'Which interrupts are pending',
    access: 'read-only',
    fields: {
      msip: { bits: 3, description: 'Software interrupt pending' },
      mtip: { bits: 7, description: 'Timer interrupt pending' },
      meip: { bits: 11, description: 'External (PLIC) interrupt pending' },
    },
  },
  mcycle: { offset: 0xb00, description: 'Cycles spent awake, low word' },
  mcycleh: { offset: 0xb80, description: 'Cycles spent awake, high word' },
  minstret: { offset: 0xb02, description: 'Instructions retired, low word' },
  minstreth: { offset: 0xb82, description: 'Instructions retired, high word' },
  mhpmevent3: eventSelector(3),
  mhpmcounter3: undefinedAtReset(0xb03, 'Event counter 3, low word'),
  mhpmcounter3h: undefinedAtReset(0xb83, 'Event counter 3, bits 39 to 32', 0xff),
  mhpmevent4: eventSelector(4),
  mhpmcounter4: undefinedAtReset(0xb04, 'Event counter 4, low word'),
  mhpmcounter4h: undefinedAtReset(0xb84, 'Event counter 4, bits 39 to 32', 0xff),
  ...numbered('pmpcfg', 0, 2, pmpConfiguration),
  ...numbered('pmpaddr', 0, 8, (n) =>
    undefinedAtReset(0x3b0 + n, `Address of protection entry ${n}, divided by 4`, 0x3fffffff),
  ),
  tselect: { offset: 0x7a0, description: 'Which trigger tdata1 and tdata2 show', mask: 7 },
  tdata1: {
    offset: 0x7a1,
    description: "The selected trigger's conditions",
    reset: 0x20800000,
    fields: {
      load: { bits: 0, description: 'Fires on loads' },
      store: { bits: 1, description: 'Fires on stores' },
      execute: { bits: 2, description: 'Fires on fetches' },
      u: { bits: 3, description: 'Fires in user mode' },
      m: { bits: 6, description: 'Fires in machine mode' },
      match: {
        bits: [8, 7],
        description: 'How the address is compared with tdata2',
        meanings: { 0: 'equal', 1: 'power-of-two range', 2: 'at or above', 3: 'below' },
      },
      chain: { bits: 11, description: 'Fires only together with the next trigger' },
      action: {
        bits: 12,
        description: 'What firing does',
        meanings: { 0: 'breakpoint exception', 1: 'enter debug mode' },
      },
      maskmax: { bits: [26, 21], description: 'Log2 of the largest range', access: 'read-only' },
      dmode: { bits: 27, description: 'Only debug mode can change this trigger' },
      type: { bits: [31, 28], description: 'Always 2: an address match', access: 'read-only' },
    },
  },
  tdata2: { offset: 0x7a2, description: "The selected trigger's address" },
  mvendorid: identity(0xf11, 'Vendor number'),
  marchid: identity(0xf12, 'Architecture number'),
  mimpid: identity(0xf13, 'Implementation number'),
  mhartid: identity(0xf14, 'The number of this hart'),
} satisfies Record<string, RegisterSpec>;

export type CsrTable = typeof CSRS;

/** `CSRS`, with only the bits that this core has. */
export function csrTableOf({ hasUserMode, hasVectoredMode, triggerCount }: CoreSpec): CsrTable {
  const { mstatus, misa, mtvec, tselect } = CSRS;
  const without = <Spec extends RegisterSpec>(spec: Spec, field: string): Spec => ({
    ...spec,
    fields: Object.fromEntries(
      Object.entries(spec.fields ?? {}).filter(([name]) => name !== field),
    ),
  });
  return {
    ...CSRS,
    ...(!hasUserMode && {
      mstatus: without(mstatus, 'mprv'),
      misa: {
        ...misa,
        description: 'The instruction set: RV32IMAC',
        reset: misa.reset & ~MISA_USER_MODE,
      },
    }),
    mtvec: hasVectoredMode ? mtvec : without(mtvec, 'mode'),
    tselect: { ...tselect, mask: triggerCount - 1 },
  };
}

/** These exist only in debug mode. */
export const DEBUG_CSRS = {
  dcsr: {
    offset: 0x7b0,
    description: 'Why the hart halted, and how it will resume',
    reset: 0x40000003,
    fields: {
      prv: { bits: [1, 0], description: 'The mode to resume in', meanings: PRIVILEGES },
      step: { bits: 2, description: 'Halt again after one instruction' },
      cause: { bits: [8, 6], description: 'Why it halted', access: 'read-only' },
      ebreaku: { bits: 12, description: 'ebreak halts in user mode' },
      ebreakm: { bits: 15, description: 'ebreak halts in machine mode' },
      xdebugver: { bits: [31, 28], description: 'Always 4: version 0.13', access: 'read-only' },
    },
  },
  dpc: { offset: 0x7b1, description: 'Where the hart will resume', mask: ~1 },
  dscratch: { offset: 0x7b2, description: 'A spare word for the debugger' },
} satisfies Record<string, RegisterSpec>;

const series = (first: number, last: number, base: number, name: string): [number, string][] =>
  Array.from({ length: last - first + 1 }, (_, index) => [
    base + first + index,
    name.replace('#', String(first + index)),
  ]);

/** These exist, but read as zero and ignore writes. */
export const HARDWIRED_CSRS: ReadonlyMap<number, string> = new Map([
  ...series(5, 31, 0x320, 'mhpmevent#'),
  ...series(5, 31, 0xb00, 'mhpmcounter#'),
  ...series(5, 31, 0xb80, 'mhpmcounter#h'),
  ...series(2, 3, 0x3a0, 'pmpcfg#'),
  ...series(8, 15, 0x3b0, 'pmpaddr#'),
  [0x7a3, 'tdata3'],
]);

/** Read-only views of the machine counters, which are numbered 0x100 lower. */
export const COUNTER_VIEWS: ReadonlyMap<number, string> = new Map([
  [0xc00, 'cycle'],
  [0xc80, 'cycleh'],
  [0xc02, 'instret'],
  [0xc82, 'instreth'],
  ...series(3, 31, 0xc00, 'hpmcounter#'),
  ...series(3, 31, 0xc80, 'hpmcounter#h'),
]);

/** CSRs that other RISC-V chips have and that firmware often tries. Here they trap. */
export const ABSENT_CSRS: ReadonlyMap<number, string> = new Map([
  [0x001, 'fflags'],
  [0x002, 'frm'],
  [0x003, 'fcsr'],
  [0x100, 'sstatus'],
  [0x105, 'stvec'],
  [0x180, 'satp'],
  [0x302, 'medeleg'],
  [0x303, 'mideleg'],
  [0x310, 'mstatush'],
  [0x320, 'mcountinhibit'],
  [0xc01, 'time'],
  [0xc81, 'timeh'],
]);

const NAMES = new Map([
  ...Object.entries(CSRS).map(([name, { offset }]) => [offset, name] as const),
  ...HARDWIRED_CSRS,
  ...COUNTER_VIEWS,
  ...ABSENT_CSRS,
]);

/** Whether the CSR with this number holds something on this core, reads as zero, or traps. */
export function presenceOf(core: CoreSpec, number: number): 'held' | 'zero' | 'absent' {
  const name = NAMES.get(number);
  if (name === undefined) return 'absent';
  if (/^m[ei]deleg$/.test(name) && core.hasDelegationCsrs) return 'zero';
  if (ABSENT_CSRS.has(number) || (name.startsWith('pmp') && !core.hasPmp)) return 'absent';
  if (COUNTER_VIEWS.has(number))
    return core.hasUserMode ? presenceOf(core, number - 0x100) : 'absent';
  if (name === 'mcounteren' && !core.hasUserMode) return 'absent';
  const isZero = HARDWIRED_CSRS.has(number) || (name.startsWith('mhpm') && !core.hasEventCounters);
  return isZero ? 'zero' : 'held';
}

export const NAMED_CSR_NUMBERS: readonly number[] = [...NAMES.keys()];

export function csrName(number: number): string | undefined {
  return NAMES.get(number);
}
