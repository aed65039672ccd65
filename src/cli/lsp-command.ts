import { createConnection } from 'vscode-languageserver/node';
import { LanguageServer } from '../language/server';
import { nodePlatform } from '../platform/node/platform';
import { UserError } from '../sim/user-error';

/** Serves one editor on stdin and stdout. The connection ends the process, with LSP's exit code. */
export function lspCommand(args: string[]): Promise<number> {
  const stray = args.find((arg) => !/^(--stdio|--clientProcessId(=\d+)?|\d+)$/.test(arg));
  if (stray !== undefined)
    throw new UserError(`"fe310 lsp" has no option "${stray}". Run "fe310 lsp --stdio".`);
  new LanguageServer(nodePlatform(), createConnection(process.stdin, process.stdout)).listen();
  return new Promise(() => undefined);
}
