import assert from 'node:assert/strict';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { SourceMap } from '../../src/host/source-map';
import { platform } from '../support/platform';
import { scratchDir } from '../support/toolchain';

function workspace(...files: string[]): string {
  const root = scratchDir();
  for (const file of files) {
    mkdirSync(dirname(join(root, file)), { recursive: true });
    writeFileSync(join(root, file), '');
  }
  return root;
}

describe('source paths', () => {
  for (const prefix of ['C:/Users/dev/My Project', '/mnt/c/work', '/builds/42', '.']) {
    it(`from ${prefix} are matched by their longest suffix, both ways`, () => {
      const root = workspace('app/util.c', 'boot/util.c');
      const built = [`${prefix}/app/util.c`, `${prefix}/boot/util.c`];
      const map = new SourceMap(platform, () => built, root, []);
      assert.deepEqual(map.toBuilt(join(root, 'boot/util.c')), [built[1]]);
      assert.equal(map.toLocal(built[0]), join(root, 'app/util.c'));
    });
  }

  it('ignore the letter case of a Windows build', () => {
    const root = workspace('src/Main.c');
    assert.equal(
      new SourceMap(platform, () => [], root, []).toLocal('D:/P/SRC/MAIN.C'),
      join(root, 'src/Main.c'),
    );
  });

  it('match an accent however it is composed', () => {
    const root = workspace('cafe\u0301.c');
    const map = new SourceMap(platform, () => [], root, []);
    assert.equal(map.toLocal('/ci/caf\u00e9.c'), join(root, 'cafe\u0301.c'));
  });

  it("do not take the user's file for a library's of the same name", () => {
    const root = workspace('src/exit.c');
    const built = ['/libc/stdlib/exit.c', '/ci/src/exit.c'];
    const map = new SourceMap(platform, () => built, root, []);
    assert.equal(map.toLocal(built[0]), undefined);
    assert.deepEqual(map.toBuilt(join(root, 'src/exit.c')), [built[1]]);
  });

  it('follow the longest prefix in sourceFileMap before anything else', () => {
    const root = workspace('main.c', 'v1/main.c', 'v2/main.c');
    const map = new SourceMap(platform, () => [], root, [], {
      'C:\\': 'v1',
      'C:\\build': join(root, 'v2'),
    });
    assert.equal(map.toLocal('c:/build/main.c'), join(root, 'v2/main.c'));
  });

  it('reach a file outside the workspace once the editor has named it', () => {
    const file = join(workspace('lib/spi.c'), 'lib/spi.c');
    const map = new SourceMap(platform, () => ['/old/lib/spi.c'], scratchDir(), []);
    assert.deepEqual(map.toBuilt(file), ['/old/lib/spi.c']);
    assert.equal(map.toLocal('/old/lib/spi.c'), file);
  });

  it('see through symbolic links', () => {
    const root = workspace('real/main.c');
    symlinkSync(join(root, 'real'), join(root, 'link'));
    const built = [join(root, 'real/main.c')];
    assert.deepEqual(
      new SourceMap(platform, () => built, root, []).toBuilt(join(root, 'link/main.c')),
      built,
    );
  });
});
