import fs from 'node:fs';
import path from 'node:path';
import { errorCode, ignoringFailure } from '../../host/files';
import type { FileWriter, OutputFile } from '../../host/platform';
import { checked, readAt } from './file-reader';
import { lockFolder } from './folder-lock';
import { pause, wallClock } from './wall-clock';

const RENAME_TIMEOUT_MS = 1000;

export const fileWriter: FileWriter = {
  makeFolder,
  write: (file, text) => fs.writeFileSync(checked(file), text),
  create(file, text) {
    try {
      fs.writeFileSync(checked(file), '', { flag: 'wx' });
    } catch (error) {
      if (errorCode(error) === 'EEXIST') return false;
      throw error;
    }
    removingOnFailure(file, () => fs.writeFileSync(file, text));
    return true;
  },
  replace(file, bytes) {
    const temporary = `${checked(file)}.new`;
    // A killed run of another user's may have left one that we cannot write to.
    remove(temporary);
    removingOnFailure(temporary, () => {
      fs.writeFileSync(temporary, bytes, { flush: true });
      renameOver(temporary, file);
    });
  },
  open: (file) => new DescriptorFile(checked(file)),
  lock: (folder) => lockFolder(checked(folder)),
};

/** Windows refuses for as long as a virus scanner or an indexer has either file open. */
export function renameOver(from: string, to: string, rename = fs.renameSync): void {
  const deadline = wallClock.now() + RENAME_TIMEOUT_MS;
  for (;;) {
    try {
      return rename(from, to);
    } catch (error) {
      const mayPass = ['EPERM', 'EACCES', 'EBUSY'].includes(errorCode(error) ?? '');
      if (!mayPass || wallClock.now() > deadline) throw error;
      pause(10);
    }
  }
}

/** Node's own `recursive` never returns where a folder that exists answers ENOENT, as /proc does. */
function makeFolder(folder: string): void {
  const parent = path.dirname(checked(folder));
  if (parent !== folder && !fs.statSync(parent, { throwIfNoEntry: false })) makeFolder(parent);
  try {
    fs.mkdirSync(folder);
  } catch (error) {
    if (!ignoringFailure(() => fs.statSync(folder))?.isDirectory()) throw error;
  }
}

/** Half a file would take room on a full disk, and could pass for a whole one. */
function removingOnFailure(file: string, write: () => void): void {
  try {
    write();
  } catch (error) {
    remove(file);
    throw error;
  }
}

function remove(file: string): void {
  ignoringFailure(() => fs.unlinkSync(file));
}

class DescriptorFile implements OutputFile {
  length = 0;
  private readonly descriptor: number;
  private readonly hasPositions: boolean;

  constructor(file: string) {
    const stats = fs.statSync(file, { throwIfNoEntry: false });
    this.descriptor = fs.openSync(file, stats?.isFIFO() ? 'w' : 'w+');
    this.hasPositions = fs.fstatSync(this.descriptor).isFile();
  }

  append(bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length;) {
      const position = this.hasPositions ? this.length + done : null;
      done += fs.writeSync(this.descriptor, bytes, done, bytes.length - done, position);
    }
    this.length += bytes.length;
  }

  readAt(position: number, length: number): Uint8Array {
    return readAt(this.descriptor, position, length);
  }

  truncate(length: number): void {
    fs.ftruncateSync(this.descriptor, length);
    this.length = length;
  }

  close(): void {
    fs.closeSync(this.descriptor);
  }
}
