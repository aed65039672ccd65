// Saves for ever, so that a test can kill it at any moment. Each save is all one number.
import { writeSync } from 'node:fs';
import { Machine } from '../../src/board/machine';
import { StateFolder } from '../../src/host/state-folder';
import { platform } from '../support/platform';
import { bareBoard } from '../support/registers';

const board = bareBoard();
const folder = new StateFolder(platform, process.argv[2], '.');
const machine = new Machine({ board, images: [], stored: folder.load() });

/** Bytes that do not compress, so that writing them takes a while. */
let seed = 1;
const filler = Uint8Array.from({ length: 1 << 17 }, () => (seed = (seed * 48271) % 0x7fffffff));
machine.flash.array.write(4096, filler);

for (let count = 1; ; count++) {
  const stamp = new Uint8Array(Uint32Array.of(count).buffer);
  machine.flash.array.write(0, stamp);
  machine.flash.array.write(0x7fffc, stamp);
  machine.chip.otp.array.write(4, stamp);
  folder.save(machine);
  writeSync(1, `${count}\n`);
}
