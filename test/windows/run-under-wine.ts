import fs from 'node:fs';
import path from 'node:path';
import { buildSync } from 'esbuild';
import { projectRoot, runScript } from '../../scripts/lib/commands';
import { Wine } from '../../scripts/lib/wine';
import { UserError } from '../../src/sim/user-error';
import { runTool, scratchDir } from '../support/toolchain';
import { BUILT_IN, OTHER_DRIVE, PROJECT, SHARE } from './layout';

const LONGEST_RUN_MS = 10 * 60_000;
const MOCHA = `Z:${path.join(projectRoot, 'node_modules/mocha/bin/mocha.js')}`;
const MOCHA_FLAGS = [
  '--no-color',
  '--timeout=120000',
  '--fail-zero',
  '--forbid-only',
  '--forbid-pending',
];

function copyProject(project: string): void {
  for (const folder of ['dist', 'examples']) {
    fs.cpSync(path.join(projectRoot, folder), path.join(project, folder), { recursive: true });
  }
  // tsx would need the Windows build of esbuild.
  buildSync({
    absWorkingDir: __dirname,
    entryPoints: ['*.test.ts'],
    outdir: path.join(project, 'test/windows'),
    bundle: true,
    platform: 'node',
    sourcemap: 'inline',
  });
}

/** GCC for Windows writes its folder as it is given, and joins the rest on with slashes. */
function buildFirmware(examples: string): void {
  const common = fs.readdirSync(path.join(examples, 'common'));
  const sources = common.filter((name) => /\.[cS]$/.test(name)).map((name) => `common/${name}`);
  const flags = ['-march=rv32imac', '-mabi=ilp32', '-misa-spec=2.2', '-g', '-ffreestanding'];
  const link = ['-nostdlib', '-Tcommon/fe310.ld', '-Icommon', 'timer-tick.c', ...sources, '-lgcc'];
  for (const [name, folder] of Object.entries(BUILT_IN)) {
    const own = [`-fdebug-prefix-map=${examples}=${folder}`, `-oelf/${name}.elf`];
    runTool('riscv64-unknown-elf-gcc', [...flags, ...own, ...link], { cwd: examples });
  }
}

// Mocha itself runs on Windows Node, so that the tests see the paths and processes that users do.
runScript(() => {
  const wine = new Wine(scratchDir());
  try {
    const [project] = [PROJECT, OTHER_DRIVE, SHARE].map((folder) => wine.makeFolder(folder));
    copyProject(project);
    buildFirmware(path.join(project, 'examples'));
    const mocha = [MOCHA, ...MOCHA_FLAGS, 'test/windows/*.test.js', ...process.argv.slice(2)];
    const { status, output } = wine.runNode(
      ['--enable-source-maps', ...mocha],
      project,
      LONGEST_RUN_MS,
    );
    console.log(output);
    if (status !== 0) throw new UserError('The tests on Windows Node failed, or did not finish.');
  } finally {
    wine.shutDown();
  }
});
