import type { DebugProtocol } from '@vscode/debugprotocol';
import { Adapter } from '../dap/adapter';
import { nodePlatform } from '../platform/node/platform';
import { frame, FrameReader } from './dap-framing';
import { ENDING_SIGNALS, ExitCode } from './exit-codes';
import { tuneV8 } from './tune-v8';

/** Serves one debug session on stdin and stdout. */
export function dapCommand(): Promise<number> {
  return new Promise((resolve) => {
    const { stdin, stdout } = process;
    const adapter = new Adapter(nodePlatform(), (message) => stdout.write(frame(message)));
    const reader = new FrameReader();
    const end = (): void => {
      adapter.close();
      stdin.destroy();
      resolve(ExitCode.Success);
    };
    adapter.onDisconnect = end;
    stdin.on('data', (bytes: Buffer) => {
      for (const json of reader.read(bytes)) {
        try {
          adapter.receive(JSON.parse(json) as DebugProtocol.ProtocolMessage);
        } catch (error) {
          complain('Error handling data', error as Error);
        }
      }
    });
    stdin.on('end', end).on('close', end);
    stdin.on('error', (error) => complain('inStream error', error));
    stdout.on('error', (error: Error) => complain('outStream error', error));
    // A client that has gone may have taken stderr with it, and the state is yet to be saved.
    process.stderr.on('error', () => undefined);
    for (const signal of ENDING_SIGNALS) process.once(signal, end);
    tuneV8();
  });
}

function complain(subject: string, { message }: Error): void {
  process.stderr.write(`fe310: ${subject}: ${message}\n`);
}
