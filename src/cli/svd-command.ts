import { version } from '../../package.json';
import { DEFAULT_BOARD } from '../board/boards';
import { Machine } from '../board/machine';
import { parseChoice } from '../formats/quantities';
import { svdOf } from '../inspect/export/svd';
import { UserError } from '../sim/user-error';
import { CHIP_IDS } from '../soc/chips';
import { ExitCode } from './exit-codes';

/** Writes a chip's CMSIS-SVD description to stdout. */
export function svdCommand(args: string[]): number {
  const match = /^(?:--chip[ =](\S+))?$/.exec(args.join(' '));
  if (!match) {
    throw new UserError(
      `"${args.join(' ')}" is not understood. Use: fe310 svd [--chip ${CHIP_IDS.join('|')}] > FILE.svd`,
    );
  }
  const id = parseChoice(match.at(1)?.toLowerCase() ?? DEFAULT_BOARD.chip, CHIP_IDS, '--chip');
  const board = { ...DEFAULT_BOARD, chip: id };
  const { chip } = new Machine({ board, images: [], engine: 'interpreter' });
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE') return;
    process.stderr.write(`fe310: the SVD could not be written (${error.message}).\n`);
    process.exitCode = ExitCode.BadUsage;
  });
  process.stdout.write(svdOf(chip.spec, chip.peripherals, version));
  return ExitCode.Success;
}
