#!/usr/bin/env node
import { version } from '../../package.json';
import { loadBundle } from '../platform/node/bundles';
import { isUserError, UserError } from '../sim/user-error';
import type * as Dap from './dap-command';
import { ExitCode } from './exit-codes';
import type * as Instrumented from './instrumented-command';
import type * as Lsp from './lsp-command';
import type * as Run from './run-command';
import type * as Svd from './svd-command';

const INSTRUMENT_OPTION = /^--(scenario|vcd|coverage|profile)(=|$)/;

/** Each command is a bundle of its own, so that it starts sooner. The build runs each once, to warm it. */
function load<Exports>(name: string): Exports {
  const bundle = loadBundle<Exports>(name);
  if (process.env.FE310_SAVE_BYTECODE) process.on('exit', () => bundle.saveBytecode());
  return bundle.exports;
}

function usage(): string {
  const { describeRunOptions } = load<typeof Run>('run-command');
  return [
    'Usage: fe310 run FILE... [OPTION...]      run ELF, Intel HEX, S-record or raw FILE@ADDRESS images',
    "       fe310 svd [--chip g003|g002|g000]  write the chip's CMSIS-SVD description to stdout",
    '       fe310 dap                          serve the Debug Adapter Protocol on stdin and stdout',
    '       fe310 lsp --stdio                  serve the Language Server Protocol on stdin and stdout',
    '',
    'Options of run:',
    ...describeRunOptions(),
    '',
    "Exit codes: the firmware's own; 0 expectation met; 1 expectation, --fail-on or --strict failed;",
    '2 bad usage or input; 124 timeout; 125 the firmware can never go on.',
    '',
  ].join('\n');
}

async function main([command, ...args]: string[]): Promise<number> {
  if ([command, args[0]].some((word) => word === '--help' || word === '-h') || command === 'help') {
    process.stdout.write(usage());
    return ExitCode.Success;
  }
  switch (command as string | undefined) {
    case 'run':
      if (args.some((arg) => INSTRUMENT_OPTION.test(arg)))
        return load<typeof Instrumented>('instrumented-command').instrumentedCommand(args);
      return load<typeof Run>('run-command').runCommand(args);
    case 'svd':
      return load<typeof Svd>('svd-command').svdCommand(args);
    case 'dap':
      return load<typeof Dap>('dap-command').dapCommand();
    case 'lsp':
      return load<typeof Lsp>('lsp-command').lspCommand(args);
    case '--version':
      process.stdout.write(`${version}\n`);
      return ExitCode.Success;
    case undefined:
      process.stderr.write(usage());
      return ExitCode.BadUsage;
    default:
      throw new UserError(`There is no command "${command}". "fe310 --help" lists them.`);
  }
}

main(process.argv.slice(2)).then(
  (code) => (process.exitCode = code),
  (error: unknown) => {
    if (!isUserError(error)) throw error;
    process.stderr.write(`fe310: ${error.message}\n`);
    process.exitCode = ExitCode.BadUsage;
  },
);
