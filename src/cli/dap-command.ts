import { Adapter } from '../dap/adapter';
import { ENDING_SIGNALS, ExitCode } from './exit-codes';
import { tuneV8 } from './tune-v8';

/** Serves one debug session on stdin and stdout. */
export function dapCommand(): Promise<number> {
  return new Promise((resolve) => {
    const adapter = new Adapter();
    const end = (): void => {
      adapter.close();
      process.stdin.destroy();
      resolve(ExitCode.Success);
    };
    adapter.onDisconnect = end;
    adapter.on('close', end);
    adapter.on('error', ({ body }: { body: string }) => process.stderr.write(`fe310: ${body}\n`));
    process.stdin.on('end', end);
    for (const signal of ENDING_SIGNALS) process.once(signal, end);
    adapter.start(process.stdin, process.stdout);
    tuneV8();
  });
}
