import { Cause, isEcall } from '../../cpu/causes';
import type { Debugger } from '../../debugger/debugger';
import { EXCEPTION_FILTERS, type ExceptionFilter } from '../../debugger/stop';
import { parseChoice } from '../../formats/quantities';
import { toSeconds } from '../../sim/time';
import { UserError } from '../../sim/user-error';

const HELP = `monitor reset [halt|init]  reset the chip, and halt at the reset vector
monitor power-cycle        the same, by switching the board off and on
monitor halt               nothing: the hart is halted already
monitor time               show the virtual time, cycles and instructions
monitor catch [EVENT...]   stop at these and no others: ${EXCEPTION_FILTERS.join(', ')}
`;

/** Scripts written for OpenOCD or a J-Link stop at an error, so their usual commands are answered, with why not. */
const NEEDLESS: readonly [RegExp, string][] = [
  [/^(resume|go|shutdown)$/, 'the firmware runs on once GDB continues or quits'],
  [/^flash (protect|banks|probe)\b/, '"load" needs no flash driver here'],
  [/^arm semihosting\b/, 'the board always serves semihosting'],
  [/^(init|speed|adapter (speed|khz)|adapter_khz)\b/, 'there is no probe'],
  [/^clrbp$/, 'GDB sets and clears all the breakpoints'],
];

/** GDB's `monitor` commands. Their settings last for one connection. */
export class MonitorCommands {
  constructor(private readonly target: Debugger) {
    this.stopAt([]);
  }

  /** Returns what to print, or undefined if the machine now runs. Throws a UserError. */
  run(line: string): string | undefined {
    const [name, ...words] = line.trim().split(/\s+/);
    const { hart, time } = this.target.machine;
    if (name === 'catch') return this.stopAt(words);
    const command = [name, ...words].join(' ');
    const needless = NEEDLESS.find(([pattern]) => pattern.test(command));
    if (needless) return `Ignored: ${needless[1]}.\n`;
    switch (command) {
      case 'reset':
      case 'reset halt':
      case 'reset init':
      case 'reset run':
      case 'system_reset':
        return void this.restart('reset');
      case 'power-cycle':
        return void this.restart('power-cycle');
      case 'halt':
        return '';
      case 'time':
        return `${toSeconds(time)} s, ${hart.totals.cycles} cycles, ${hart.totals.instructions} instructions\n`;
      case '':
      case 'help':
        return HELP;
      default:
        throw new UserError(`There is no such command. "monitor help" lists them.`);
    }
  }

  /** Runs the machine until the core leaves reset. */
  restart(kind: 'reset' | 'power-cycle'): void {
    this.target.apply({ kind });
    this.target.runTo([this.target.machine.hart.spec.resetVector], { reason: 'step' });
  }

  /** An `ebreak`, and a fault with no handler to go to, always stop. */
  private stopAt(words: string[]): string {
    const { conditions, machine } = this.target;
    const chosen = new Set<ExceptionFilter>(
      words.map((word) => parseChoice(word, EXCEPTION_FILTERS, 'monitor catch')),
    );
    conditions.filters = new Set([...chosen, 'faults']);
    conditions.wantsException = (cause) =>
      chosen.has('faults') ||
      isEcall(cause) ||
      cause === Cause.Breakpoint ||
      [0, machine.loader.leftIn('CSR.mtvec')].includes(machine.hart.csrs.mtvec.value);
    return '';
  }
}
