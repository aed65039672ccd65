import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { picolibcFlags } from '../../test/support/picolibc';
import { compile } from '../../test/support/toolchain';

/** Rounds that take QEMU half a second or more. */
export const COMPUTE_KERNELS = {
  crc: 50_000,
  matrix: 20_000,
  sort: 2_000,
  recursion: 6_000,
  format: 200_000,
  float: 80_000,
  bytecode: 3_000_000,
};

export const DEVICE_KERNELS = { interrupts: 500_000, gpio: 50_000 };

/** More rounds than any run here gets through. */
export const ENDLESS = 2 ** 31;

/** QEMU's sifive_e machine is this board, so one file runs on both. */
export const ON_REV_B = ['--board', 'hifive1-revb'];

export function buildKernel(
  name: string,
  rounds: number,
  defines: string[] = [],
  more: string[] = [],
): string {
  const files = ['harness.c', 'kernel.h', `${name}.c`, ...more];
  return compile({
    sources: Object.fromEntries(
      files.map((file) => [file, readFileSync(join(__dirname, 'kernels', file), 'utf8')]),
    ),
    flags: [
      ...['-g', '-O2', '-lm', ...picolibcFlags({ flashStart: 0x20010000 })],
      ...[`ROUNDS=${Math.ceil(rounds)}`, ...defines].map((define) => `-D${define}`),
    ],
  });
}
