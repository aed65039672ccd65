// Root may enter any folder, so a test of permissions has to run the command as somebody else.
import { spawn, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { projectRoot } from './machine';
import { runTool } from './toolchain';

const NOBODY = 65534;
const IS_ROOT = process.getuid?.() === 0;

/** Node starts as root and only then gives that up, as it may lie where nobody else can reach it. */
const LAUNCHER = `
if (process.getuid() === 0) {
  process.setgroups([]);
  process.setgid(${NOBODY});
  process.setuid(${NOBODY});
}
require('./dist/cli.js');
`;

/** A folder of the user's own, with a copy of the command, since the checkout may be out of reach too. */
export class UnprivilegedUser {
  readonly home = fs.realpathSync(fs.mkdtempSync(join(IS_ROOT ? '/tmp' : tmpdir(), 'fe310-user-')));
  private readonly launcher = this.path('command/fe310.js');

  constructor() {
    fs.cpSync(join(projectRoot, 'dist'), this.path('command/dist'), {
      recursive: true,
      filter: (file) => !/(\.map|views)$/.test(file),
    });
    this.write('command/fe310.js', LAUNCHER);
  }

  path(name: string): string {
    return join(this.home, name);
  }

  write(name: string, contents: string | Uint8Array): void {
    fs.mkdirSync(dirname(this.path(name)), { recursive: true });
    fs.writeFileSync(this.path(name), contents);
  }

  chmod(name: string, mode: number): void {
    fs.chmodSync(this.path(name), mode);
  }

  /** `before` is a line for the shell that starts the command. */
  run(args: string[], before = ':') {
    const line = ['-c', `${before}; exec "$@"`, 'sh', process.execPath, this.launcher, ...args];
    return spawnSync('sh', line, {
      ...this.options(),
      input: '',
      encoding: 'utf8',
      timeout: 50_000,
    });
  }

  start(args: string[]) {
    return spawn(process.execPath, [this.launcher, ...args], this.options());
  }

  remove(): void {
    runTool('chmod', ['-R', 'u+rwx', this.home]);
    fs.rmSync(this.home, { recursive: true });
  }

  private options(): { cwd: string } {
    if (IS_ROOT) runTool('chown', ['-hR', `${NOBODY}:${NOBODY}`, this.home]);
    return { cwd: this.home };
  }
}
