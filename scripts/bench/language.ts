import { checkAssembly } from '../../src/language/assembly/check';
import { parseAssembly } from '../../src/language/assembly/parser';
import { Scope } from '../../src/language/assembly/scope';
import { Workspace } from '../../src/language/workspace';
import { nodePlatform } from '../../src/platform/node/platform';
import { median, report } from './measure';

/** Twenty lines, of which one is wrong. */
const routine = (n: number): string => `#define MASK_${n} (1 << ${n % 10})
.equ SIZE_${n}, ${n % 100} * 4
/* Routine ${n} */
routine_${n}:
    addi    sp, sp, -16
    sw      ra, 12(sp)          # the return address
    lui     t0, %hi(table_${n})
    lw      t1, %lo(table_${n})(t0)
1:  andi    t2, t1, MASK_${n}
    addi    t1, t1, SIZE_${n} + 4
    csrr    a0, mcycle
    mul     a1, a0, t2
    bnez    t2, 1b
    li      a2, 0x10013018
    slli    a2, a2, 32
    call    routine_${n + 1}
    lw      ra, 12(sp)
    addi    sp, sp, 16
    ret
table_${n}: .word 1, 2, 3
`;

function millisecondsToCheck(lines: number): number {
  const text = Array.from({ length: lines / 20 }, (_, n) => routine(n)).join('');
  const start = performance.now();
  const findings = checkAssembly(
    new Scope(parseAssembly('large.S', text), new Workspace(nodePlatform())),
  );
  const elapsed = performance.now() - start;
  if (findings.length !== lines / 20)
    throw new Error(`${findings.length} findings in ${lines} lines`);
  return elapsed;
}

export function language(): void {
  report('first check of 10,000 lines', millisecondsToCheck(10_000), 'ms');
  const rounds = Array.from({ length: 7 }, () => [10_000, 100_000].map(millisecondsToCheck));
  const [small, large] = [0, 1].map((size) => median(rounds.map((round) => round[size])));
  report('parse and check 10,000 lines', small, 'ms', { atMost: 100 });
  report('time for each line, at 100,000 lines', large / small / 10, 'x', { atMost: 1.5 });
}
