import assert from 'node:assert/strict';
import { copyFileSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join, posix, win32 } from 'node:path';
import { locateImage, type PathFinder, resolveUserPath } from '../../src/host/user-path';
import { objcopy } from '../firmware/samples';
import { fe310 } from '../support/command';
import { examplePath } from '../support/machine';
import { scratchDir } from '../support/toolchain';

const hostWith = (paths: PathFinder['paths'], ...files: string[]): PathFinder => ({
  paths,
  files: {
    stat: (file) => (files.includes(file) ? { isFile: true, size: 0, modifiedMs: 0 } : undefined),
  },
});

describe("A user's path", () => {
  it('may have a drive letter, a share or either slash on Windows, with or without an address', () => {
    for (const [name, file] of [
      ['D:\\My Firmware\\é.bin', 'D:\\My Firmware\\é.bin'],
      ['d:/build/app.bin', 'd:\\build\\app.bin'],
      ['..\\me@2\\app.bin', 'C:\\me@2\\app.bin'],
      ['\\\\server\\share\\app.bin', '\\\\server\\share\\app.bin'],
    ]) {
      for (const host of [hostWith(win32), hostWith(win32, file)]) {
        assert.deepEqual(locateImage(host, 'C:\\work', name), { name, file });
        assert.deepEqual(locateImage(host, 'C:\\work', `${name}@0x2001_0000`), {
          name,
          file,
          address: 0x20010000,
        });
      }
    }
  });

  it('means the file of exactly that name, if there is one', () => {
    const host = hostWith(posix, '/w/a\\b', '/w/a/b', '/w/app@2');
    assert.equal(resolveUserPath(host, '/w', 'a\\b'), '/w/a\\b');
    assert.deepEqual(locateImage(host, '/w', 'app@2'), { name: 'app@2', file: '/w/app@2' });
  });

  it('works with spaces, accents in either form and backslashes, for every kind of file', () => {
    const cwd = scratchDir();
    const folder = join(cwd, 'mon de\u0301p\u006f\u0302t');
    const typed = 'mon d\u00e9p\u00f4t\\';
    mkdirSync(folder);
    copyFileSync(objcopy(examplePath('timer-tick'), '-O', 'binary'), join(folder, 'a b.bin'));
    writeFileSync(join(folder, 'my.board.json'), '{}');
    writeFileSync(join(folder, 's.yaml'), 'steps:\n  - expect: tick 1');
    const { code, stderr } = fe310(
      [
        ...['run', `${typed}a b.bin@0x20000000`, '--board', `${typed}my.board.json`],
        ...['--scenario', `${typed}s.yaml`, '--state', 'out\\state'],
      ],
      { cwd },
    );
    assert.equal(code, 0, stderr);
    assert.ok(existsSync(join(cwd, 'out/state/board.state')));
  });

  it('is refused with its cause if it has a drive letter that this system cannot have', () => {
    assert.match(fe310(['run', 'C:\\fw\\app.elf']).stderr, /app\.elf: this system has no drive/);
  });
});
