import { Attribute } from '../cpu/address-space';
import { Cause, CAUSE_NAMES, isInterrupt, Privilege } from '../cpu/causes';
import { csrName, DEBUG_CSRS } from '../cpu/csr-table';
import { decode } from '../cpu/isa/decoder';
import { Op, UNIMP } from '../cpu/isa/instructions';
import { RA, SP } from '../cpu/isa/register-names';
import type { Trap, TrapRecord } from '../cpu/trap-stack';
import type { DiagnosticCode } from '../sim/diagnostics';
import { hex } from '../sim/hex';
import type { Chip } from '../soc/chip';
import type { ChipSpec } from '../soc/chips';
import { BASE, ITIM_SIZE, PAGE_SIZE } from '../soc/memory-map';
import { formatSize } from '../board/loader';
import type { Machine } from '../board/machine';

export type TrapFacts = Omit<Trap, 'handler' | 'source'>;

const FLOAT_OPCODES = [0x07, 0x27, 0x43, 0x47, 0x4b, 0x4f, 0x53];
const RV64_OPCODES = [0x1b, 0x3b];

/** Whole sentences on what went wrong and, where we can tell, why. */
export function explainTrap(chip: Chip, trap: TrapFacts): string {
  const name = CAUSE_NAMES[trap.cause];
  const hasAddress =
    ![Cause.IllegalInstruction, Cause.Breakpoint].includes(trap.cause) && trap.value !== 0;
  const what = `${name[0].toUpperCase()}${name.slice(1)}${hasAddress ? ` for ${hex(trap.value)}` : ''}`;
  return [`${what} at pc ${hex(trap.pc)}.`, hintFor(chip, trap)].filter(Boolean).join(' ');
}

/** As `explainTrap`, with what the registers at the trap add. */
export function explainFirstCause(chip: Chip, trap: TrapRecord): string {
  if (trap.source !== 0)
    return `${explainTrap(chip, trap)} It came from ${chip.plic.gateways[trap.source].name} (PLIC ${trap.source}).`;
  const isReturn = isStrayJump(chip, trap) && trap.pc !== 0 && (trap.x[RA] & ~1) >>> 0 === trap.pc;
  const hint = ' A function returned there, so look for an overrun of a buffer on the stack.';
  return explainTrap(chip, trap) + (isReturn ? hint : '');
}

/** Whether the core got to where there is no code to run. */
export function isStrayJump({ bus }: Chip, trap: TrapFacts): boolean {
  const isExecutable = (bus.regionAt(trap.pc)?.attributes ?? 0) & Attribute.Execute;
  return trap.cause === Cause.FetchFault ? !isExecutable : isBlankCode(trap);
}

/** Why the core is in a loop of traps, if it is, from the first of them. */
export function explainLockUp({
  hart,
  chip,
  entry,
  loader,
}: Machine): { code: DiagnosticCode; message: string; trap: TrapRecord } | undefined {
  const trap = hart.activity === 'locked' ? hart.traps.firstCause : undefined;
  if (!trap) return undefined;
  if (isBlankCode(trap) && (trap.pc === BASE.flash || trap.pc === entry)) {
    const message =
      `There is no code at ${hex(trap.pc)}, where the program should start, so a real board ` +
      "would hang. Check the linker script's addresses and its ENTRY, or load the boot loader too.";
    return { code: 'no-code-at-boot-address', message, trap };
  }
  const why =
    trap.handler === loader.leftIn('CSR.mtvec') || trap.handler === 0
      ? `No trap handler is installed (mtvec is ${trap.handler ? "the boot loader's" : 0}), so a real board would hang.`
      : `The trap handler then faults too, for ever. ${explainTrap(chip, hart.traps.records[0])}`;
  return { code: 'unhandled-trap', message: `${explainFirstCause(chip, trap)} ${why}`, trap };
}

/** A few words, such as "Interrupt: UART0 (PLIC 33)". */
export function trapTitle(
  { plic }: Chip,
  { cause, source }: Pick<Trap, 'cause' | 'source'>,
): string {
  if (source !== 0) return `Interrupt: ${plic.gateways[source].name} (PLIC ${source})`;
  const name = CAUSE_NAMES[cause];
  return isInterrupt(cause) ? `Interrupt: ${name.replace(' interrupt', '')}` : `Exception: ${name}`;
}

function isBlankCode({ cause, value }: TrapFacts): boolean {
  return cause === Cause.IllegalInstruction && (value === 0 || value === 0xffffffff);
}

function hintFor(chip: Chip, trap: TrapFacts): string | undefined {
  switch (trap.cause) {
    case Cause.IllegalInstruction:
      return illegalInstructionHint(chip, trap);
    case Cause.Breakpoint:
      return trap.value === 0
        ? 'The firmware ran ebreak, as a failed assertion or __builtin_trap() does.'
        : `One of the firmware's triggers matched ${hex(trap.value)}.`;
    case Cause.LoadMisaligned:
    case Cause.StoreMisaligned:
      return 'This core cannot access misaligned data. Align it, or copy it with memcpy.';
    case Cause.FetchFault:
      return accessHint(chip, trap, Attribute.Execute);
    case Cause.LoadFault:
      return accessHint(chip, trap, Attribute.Read);
    case Cause.StoreFault:
      return accessHint(chip, trap, Attribute.Write);
    default:
      return undefined;
  }
}

function illegalInstructionHint({ hart }: Chip, trap: TrapFacts): string {
  const { value: bits, pc, privilege } = trap;
  if (pc === 0)
    return 'Address 0 holds no code: look for a null function pointer or an unset mtvec.';
  if (isBlankCode(trap)) {
    return `There is no code there, only ${bits === 0 ? 'zeros' : 'erased flash'}. Check what jumped to it.`;
  }
  if (bits === UNIMP) return 'It is unimp, which compilers put where the code must never get to.';
  const { spec, imm, length } = decode(bits);
  const isCompressedFloat = length === 2 && (bits & 0x2001) === 0x2000;
  if (isCompressedFloat || FLOAT_OPCODES.includes(bits & 0x7f)) {
    return 'It is a floating-point instruction, and this core has no FPU. Build with -march=rv32imac -mabi=ilp32.';
  }
  if (RV64_OPCODES.includes(bits & 0x7f))
    return 'It is an RV64 instruction. Build with -march=rv32imac.';
  if (spec.kind === 'csr') {
    const name = csrName(imm);
    if (name?.startsWith('time')) return 'This core has no time CSR. Read mtime, at 0x0200bff8.';
    if (Object.values(DEBUG_CSRS).some(({ offset }) => offset === imm))
      return `Only a JTAG debugger may access CSR ${hex(imm, 3)}.`;
    if (!name || !hart.csrFile.at(imm)) return `This core has no CSR ${name ?? hex(imm, 3)}.`;
    return privilege === Privilege.User
      ? `User mode may not access ${name}.`
      : `${name} is read-only.`;
  }
  if (spec.op === Op.Mret || spec.op === Op.Wfi) return `User mode may not run ${spec.name}.`;
  return `${hex(bits, 2 * length)} is not an RV32IMAC instruction. Check -march, and what jumped there.`;
}

function lackingAt({ hasItim, interruptIds }: ChipSpec, address: number): string | undefined {
  const isIn = (base: number, size: number): boolean => address >= base && address < base + size;
  if (!hasItim && isIn(BASE.itim, ITIM_SIZE)) return 'ITIM';
  return interruptIds.i2c === undefined && isIn(BASE.i2c, PAGE_SIZE) ? 'I2C master' : undefined;
}

function accessHint({ bus, spec }: Chip, trap: TrapFacts, access: Attribute): string {
  const { value: address, privilege } = trap;
  const decoded = access === Attribute.Execute ? undefined : decode(bus.peekWord(trap.pc) ?? 0);
  const instruction = decoded?.spec;
  if (instruction?.op === Op.Lr || instruction?.op === Op.Sc) {
    return 'LR and SC always fault on this chip, so compare-and-swap does too. Use an AMO instruction, or turn interrupts off instead.';
  }
  const region = bus.regionAt(address);
  if (!region) {
    const lacking = lackingAt(spec, address);
    if (lacking) return `The ${spec.name} has no ${lacking}, which later chips have there.`;
    const nearDtim = Math.abs(address - BASE.dtim) < 0x10_0000;
    const ram = `The ${spec.name} has ${formatSize(spec.dtimSize)} of RAM at ${hex(BASE.dtim)}: check the stack and the linker script.`;
    const advice =
      decoded?.rs1 === SP
        ? 'It comes from sp: point that at the top of RAM in the start-up code.'
        : 'Check the pointer.';
    return `Nothing is mapped at that address. ${nearDtim ? ram : advice}`;
  }
  if (!(region.attributes & access)) {
    return `The ${region.name} cannot be ${access === Attribute.Write ? 'stored to' : 'executed'}.`;
  }
  if (instruction && address % instruction.size !== 0)
    return `Registers of ${region.name} need aligned accesses.`;
  return `PMP forbids this access to the ${region.name}${privilege === Privilege.User ? ' in user mode' : ''}.`;
}
