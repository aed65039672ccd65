import { entriesOf, exists } from '../../host/files';
import type { FileSystem, Platform } from '../../host/platform';

type Computer = FileSystem & Pick<Platform, 'system'>;

export const PREFIXES = [
  'riscv64-unknown-elf-',
  'riscv-none-elf-',
  'riscv32-unknown-elf-',
  'riscv64-elf-',
];

export interface Toolchain {
  readonly prefix: string;
  /** Present if it is not on the PATH, so that the build has to be told. */
  readonly folder?: string;
}

export function hasProgram(
  { paths, files, system }: Computer,
  folder: string,
  name: string,
): boolean {
  return exists(files, paths.join(folder, system.name === 'win32' ? `${name}.exe` : name));
}

/** Where installers put a toolchain without adding it to the PATH. */
function usualFolders({ paths, files, system }: Computer): string[] {
  const stores = ['.local/xPacks', 'Library/xPacks', 'AppData/Roaming/xPacks'];
  const xPacks = stores
    .map((store) => paths.join(system.homeFolder(), store, '@xpack-dev-tools/riscv-none-elf-gcc'))
    .flatMap((folder) =>
      entriesOf(files, folder)
        .map(({ name }) => name)
        .sort()
        .reverse()
        .map((version) => paths.join(folder, version, '.content/bin')),
    );
  return ['/opt/riscv/bin', '/opt/homebrew/bin', '/usr/local/bin', ...xPacks];
}

/** It only looks, and runs nothing, so it is safe in a folder that is not trusted. */
export function findToolchain(
  computer: Computer,
  onPath = computer.system.programFolders(),
  elsewhere = usualFolders(computer),
): Toolchain | undefined {
  for (const folder of [...onPath, ...elsewhere]) {
    const prefix = PREFIXES.find((each) => hasProgram(computer, folder, `${each}gcc`));
    if (prefix) return onPath.includes(folder) ? { prefix } : { prefix, folder };
  }
  return undefined;
}

export function howToInstall(system: string): string {
  if (system === 'darwin') return 'Run "brew install riscv64-elf-gcc make".';
  if (system === 'win32')
    return 'Install the xPack GNU RISC-V Embedded GCC and the xPack Windows Build Tools, and add their bin folders to PATH.';
  return 'On Debian or Ubuntu, run "sudo apt install gcc-riscv64-unknown-elf make". Elsewhere, install the xPack GNU RISC-V Embedded GCC and make.';
}
