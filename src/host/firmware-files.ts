import { looksLikeElf } from '../firmware/elf-header';
import { type FirmwareImage, readImage } from '../firmware/image';
import { readWholeFile } from './files';
import type { FileSystem } from './platform';
import { locateImage } from './user-path';

/** Most of an ELF file is debug information. */
const LARGEST_ELF = 512 * 2 ** 20;
/** The largest flash, written as Intel HEX, takes 45 MiB. */
const LARGEST_OTHER = 64 * 2 ** 20;

export interface FirmwareFile extends FirmwareImage {
  readonly path: string;
}

/** `argument` is a path, or FILE@ADDRESS for a raw image. */
export function readFirmware(
  fileSystem: FileSystem,
  argument: string,
  folder: string,
): FirmwareFile {
  const { name, file, address } = locateImage(fileSystem, folder, argument);
  const bytes = readWholeFile(
    fileSystem,
    file,
    name,
    (head) => (address === undefined && looksLikeElf(head) ? LARGEST_ELF : LARGEST_OTHER),
    'Build the firmware first, or correct the path.',
  );
  return { ...readImage(bytes, name, address), path: file };
}
