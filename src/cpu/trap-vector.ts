import { hex } from '../sim/hex';
import { peekCode } from './address-space';
import { Cause, isInterrupt } from './causes';
import type { Hart } from './hart';
import { decode } from './isa/decoder';
import { Op } from './isa/instructions';

const LONGEST_PADDING = 64;

export function handlerOf(mtvec: number, cause: Cause): number {
  if (!(mtvec & 1)) return mtvec >>> 0;
  return ((mtvec & ~63) + (isInterrupt(cause) ? 4 * (cause & 31) : 0)) >>> 0;
}

/**
 * Start-up code tries a CSR that the core may lack by pointing mtvec just past the instruction.
 * Such a trap is no failure, and no `mret` will end it.
 */
export function isCsrProbe({ space, csrs, csrFile, pc }: Hart, cause: Cause): boolean {
  const handler = handlerOf(csrs.mtvec.value, cause);
  if (cause !== Cause.IllegalInstruction || handler <= pc || handler > pc + LONGEST_PADDING)
    return false;
  const probe = decode(peekCode(space, pc));
  if (probe.spec.kind !== 'csr' || csrFile.at(probe.imm)) return false;
  let at = pc + 4;
  while (at < handler) {
    const { spec, rd, length } = decode(peekCode(space, at));
    if (spec.op !== Op.Addi || rd !== 0) return false;
    at += length;
  }
  return at === handler;
}

/** Why traps will not go where this write to mtvec means them to. */
export function problemWithVector({ spec, space }: Hart, written: number): string | undefined {
  if (spec.hasVectoredMode || !(written & 1))
    return written & (written & 1 ? 0x7e : 2) ? describeMisalignment(written) : undefined;
  const base = (written & ~3) >>> 0;
  // Code that only tries the mode, to see whether it sticks, points at no table of jumps.
  if (decode(peekCode(space, base)).spec.kind !== 'jal') return undefined;
  return (
    `mtvec was set to a vector table at ${hex(base)}, but this core has no vectored mode, so every ` +
    'trap will go to its first entry. Use one handler, which reads mcause.'
  );
}

function describeMisalignment(written: number): string {
  const address = written & ~1;
  if (!(written & 1)) {
    return (
      `mtvec was set to ${hex(address)}, but it drops bit 1, so traps will go to ` +
      `${hex(address & ~3)}. Align the handler to 4 bytes.`
    );
  }
  return (
    `mtvec was set to a vector table at ${hex(address)}, but the core ignores the low bits of ` +
    `that address and may use ${hex(address & ~0x7f)}. Align the table to 128 bytes.`
  );
}
