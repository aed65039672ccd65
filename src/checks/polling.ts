import { Op } from '../cpu/isa/instructions';
import { RA, ZERO } from '../cpu/isa/register-names';
import type { Target } from '../debugger/call-stack';
import type { CodeReader } from '../debugger/code-reader';
import type { Site } from './diagnostic';

const LONGEST_SEARCH = 4000;
/** Unoptimised code takes a value through the stack before it tests it. */
const LONGEST_TEST = 8;

/**
 * Whether the code that follows `site`, in its callers and callees too, tests this line of mip.
 * Translated code reads mip in place, so only the code can tell.
 */
export function pollsMip({ machine: { hart }, code }: Target, site: Site, line: number): boolean {
  const starts = [site.pc, ...returnAddressesOf(code, site)];
  for (const { pc, instruction, found } of code.walk(starts, {
    calls: 'both',
    takesFarJumps: true,
  })) {
    if (found > LONGEST_SEARCH) break;
    const { spec, rd, imm, length } = instruction;
    const readsMip = spec.format.startsWith('csr') && imm === hart.csrs.mip.spec.offset;
    if (readsMip && rd !== ZERO && testsBit(code, pc + length, line)) return true;
  }
  return false;
}

function returnAddressesOf(code: CodeReader, { frame }: Site): number[] {
  if (!frame) return [];
  const stack = new Uint32Array(frame.stack.slice().buffer, 0, frame.stack.length >>> 2);
  return [frame.x[RA] >>> 0, ...stack].filter((word) => code.callBefore(word, RA));
}

/** Code that only prints mip is no sign of polling. A function that returns it may be. */
function testsBit(code: CodeReader, start: number, mask: number): boolean {
  const bit = 31 - Math.clz32(mask);
  for (let n = 0, pc = start; n < LONGEST_TEST; n++) {
    const { spec, rd, imm, length } = code.at(pc);
    if (spec.kind === 'jal' || spec.kind === 'jalr') return spec.kind === 'jalr' && rd === ZERO;
    if (spec.op === Op.And || (spec.op === Op.Andi && imm & mask)) return true;
    if ((spec.op === Op.Srli && imm === bit) || (spec.op === Op.Slli && imm === 31 - bit))
      return true;
    pc += length;
  }
  return false;
}
