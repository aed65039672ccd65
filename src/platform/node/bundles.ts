import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import vm from 'node:vm';
import { explainingFailure, ignoringFailure } from '../../host/files';
import { UserError } from '../../sim/user-error';

/** The build ends each bundle with this many digits of its hash. V8 itself checks only the length. */
const HASH_LENGTH = 16;
/** V8 checks its own version, but would take bytecode from another kind of host, and may crash. */
const HOST = `${process.version}-${process.platform}-${process.arch}`;

export interface Bundle<Exports> {
  readonly exports: Exports;
  /** Keeps the bytecode of all that has run so far, for the next process. */
  saveBytecode(): void;
}

/** Loads a command's bundle, with the bytecode that the build left if this Node can use that. */
export function loadBundle<Exports>(name: string): Bundle<Exports> {
  const file = path.join(__dirname, `${name}.js`);
  if (!fs.existsSync(file)) {
    throw new UserError(
      `This copy lacks ${file}. The extension carries only "fe310 lsp": install the whole command with npm.`,
    );
  }
  const source = explainingFailure(file, 'Install FE310 Board again.', () =>
    fs.readFileSync(file, 'utf8'),
  );
  const hash = source.trimEnd().slice(-HASH_LENGTH);
  const bytecode = path.join(__dirname, `${name}.${hash}.${HOST}.bytecode`);
  const script = new vm.Script(`(function (module, require, __dirname) {${source}\n})`, {
    filename: file,
    cachedData: ignoringFailure(() => fs.readFileSync(bytecode)),
  });
  const module = { exports: {} as Exports };
  (script.runInThisContext() as (...args: unknown[]) => void)(
    module,
    createRequire(file),
    __dirname,
  );
  const saveBytecode = (): void => {
    fs.writeFileSync(`${bytecode}.${process.pid}`, script.createCachedData());
    fs.renameSync(`${bytecode}.${process.pid}`, bytecode);
  };
  return { exports: module.exports, saveBytecode };
}
