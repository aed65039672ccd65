import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { UserError } from '../../src/sim/user-error';
import { findOnPath, run } from './commands';

export interface SystemTool {
  debianPackage: string;
  isInstalled(): boolean;
}

const RISCV_GCC = 'riscv64-unknown-elf-gcc';

export const BROWSER_COMMANDS = ['chromium', 'chromium-browser', 'google-chrome'];

/** Debian's plain `lldb` is too old to know RISC-V's calling convention. */
export const LLDB_COMMANDS = ['lldb-19', 'lldb-20', 'lldb-21'];

export const NATIVE_BUILD_TOOLS: SystemTool[] = [
  tool('g++', 'g++'),
  tool('make', 'make'),
  tool('python3', 'python3'),
];

export const RIPGREP = tool('ripgrep', 'rg');

export const TEST_TOOLS: SystemTool[] = [
  tool('gcc-riscv64-unknown-elf', RISCV_GCC),
  { debianPackage: 'picolibc-riscv64-unknown-elf', isInstalled: hasPicolibc },
  tool('clang', 'clang'),
  tool('lld', 'ld.lld'),
  tool('llvm', 'llvm-dwarfdump'),
  tool('qemu-system-misc', 'qemu-system-riscv32'),
  tool('gdb-multiarch', 'gdb-multiarch'),
  tool('lldb-19', ...LLDB_COMMANDS),
  tool('openocd', 'openocd'),
  tool('sigrok-cli', 'sigrok-cli'),
  tool('lcov', 'genhtml'),
  tool('libxml2-utils', 'xmllint'),
  tool('python3', 'python3'),
  { debianPackage: 'python3-serial', isInstalled: () => findPySerial() !== undefined },
  tool('socat', 'socat'),
  { debianPackage: 'rustc', isInstalled: () => findRust() !== undefined },
  { debianPackage: 'rust-src', isInstalled: () => findRust() !== undefined },
  tool('chromium', ...BROWSER_COMMANDS),
  tool('git', 'git'),
  tool('procps', 'ps'),
  tool('wine', 'wine'),
];

function tool(debianPackage: string, ...commands: string[]): SystemTool {
  return { debianPackage, isInstalled: () => findOnPath(...commands) !== undefined };
}

function hasPicolibc(): boolean {
  // GCC repeats the bare name when it has no such file.
  const answer = spawnSync(RISCV_GCC, ['-print-file-name=picolibc.specs'], { encoding: 'utf8' });
  return answer.status === 0 && path.isAbsolute(answer.stdout.trim());
}

/** A rustc that has the source of its `core`, from which the tests build one for RISC-V. */
export function findRust(): { rustc: string; core: string } | undefined {
  // A rustup toolchain with no source may hide the system's, which has it.
  for (const rustc of ['/usr/bin/rustc', 'rustc']) {
    const { stdout, status } = spawnSync(rustc, ['--print', 'sysroot'], { encoding: 'utf8' });
    const core = status === 0 && path.join(stdout.trim(), 'lib/rustlib/src/rust/library/core');
    if (core && existsSync(core)) return { rustc, core };
  }
  return undefined;
}

/** A Python that has pyserial. The one on the PATH may not see the system's packages. */
export function findPySerial(): string | undefined {
  return ['/usr/bin/python3', 'python3'].find(
    (python) => spawnSync(python, ['-c', 'import serial']).status === 0,
  );
}

function missingPackages(tools: SystemTool[]): string[] {
  return tools.filter((each) => !each.isInstalled()).map((each) => each.debianPackage);
}

/** Installs those that are missing with apt-get, or names them where there is no apt-get. */
export function installSystemTools(tools: SystemTool[]): void {
  const wanted = missingPackages(tools);
  if (wanted.length > 0 && findOnPath('apt-get')) {
    console.log(`Installing ${wanted.join(', ')}`);
    aptGet('update');
    aptGet('install', '--yes', '--no-install-recommends', ...wanted);
  }
  const missing = missingPackages(tools);
  if (missing.length > 0) {
    throw new UserError(
      `Install your system's equivalents of these Debian packages, then try again: ${missing.join(' ')}`,
    );
  }
}

function aptGet(...args: string[]): void {
  const command = ['DEBIAN_FRONTEND=noninteractive', 'apt-get', '--quiet', ...args];
  if (process.getuid?.() === 0) run('env', command);
  else if (findOnPath('sudo')) run('sudo', ['env', ...command]);
  else throw new UserError('Installing packages needs root or sudo. Install them as root first.');
}
