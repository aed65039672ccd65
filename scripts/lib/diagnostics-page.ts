import { CODE_GROUPS, type CodeEntry } from '../../src/sim/diagnostic-codes';

const INTRODUCTION = `# Diagnostics

<!-- Made by \`npm run generate\` from src/sim/diagnostic-codes.ts and scripts/lib/diagnostics-page.ts. -->

On a real board, a wrong bit gives silence. This board says what happened, what a real one would do,
and how to mend it:

\`\`\`
common/uart.c:20: warning: UART0 sends at 2302158 baud but the console expects 115200: div is 138 and the clock is now 320 MHz. A real terminal would show garbage. Set div to 2777. [uart-baud-mismatch]
main.c:31: note: in uart_put_string, called from here
\`\`\`

Each is reported once for each place, in the Problems panel, the Debug Console and on the command's
stderr. A diagnostic never changes the run, and both engines draw the same ones. When the place is in
a driver or a helper function, or has no line, notes give your calling lines.

| To                 | Command line                                 | launch.json                        |
| ------------------ | -------------------------------------------- | ---------------------------------- |
| stop at each       | \`--pedantic\`, which exits with 1             | the \`diagnostics\` exception filter |
| leave some out     | \`--silence CODE,CODE\`, which may be repeated | \`"silence": ["CODE"]\`              |
| start with garbage | \`--garbage SEED\`                             | \`"garbage": SEED\`                  |

\`--strict\` is for scripts that must keep passing in later releases. It is the same, but for the codes
marked _pedantic_ below, as every new code will be.

\`all\` stands for every code, and turns the checks off. In the editor, a problem's quick fix adds its
code to the setting \`fe310.silence\`, which holds for every debug session.

Some checks give the firmware time to finish what it is setting up: about 20,000 cycles, unless the
code below names a time. They still point at the line to blame, but the debugger stops later. If the
firmware exits or can no longer go on, they report at once.

## Garbage at power-on

State that the chip leaves undefined is the same in every run, so firmware can rely on it by accident.
With a seed, the DTIM, the ITIM, \`x1\` to \`x31\`, and every bit without a reset value in a CSR or a
peripheral start with garbage. So does what loses power in sleep. The same seed gives the same run.
`;

function section([code, { cause, onBoard, fix, quiet, isPedantic }]: [string, CodeEntry]): string {
  const items = [
    `- **On a real board:** ${onBoard}`,
    `- **Fix:** ${fix}`,
    ...(quiet ? [`- **Not drawn by:** ${quiet}`] : []),
  ];
  return `### \`${code}\`\n\n${isPedantic ? '_Pedantic._ ' : ''}${cause}\n\n${items.join('\n')}\n`;
}

export function diagnosticsPage(): string {
  const groups = Object.entries<Record<string, CodeEntry>>(CODE_GROUPS).flatMap(([name, codes]) => [
    `## ${name}\n`,
    ...Object.entries(codes).map(section),
  ]);
  return [INTRODUCTION, ...groups].join('\n');
}
