import type * as vscode from 'vscode';
import type { FileSystem, Paths } from '../../host/platform';
import { chooseFirmware } from './choose-firmware';

export const DEBUG_TYPE = 'fe310';

/** How a file is debugged when no launch.json says otherwise. */
export function configurationFor(paths: Paths, firmware: vscode.Uri): vscode.DebugConfiguration {
  return {
    type: DEBUG_TYPE,
    request: 'launch',
    name: paths.basename(firmware.fsPath),
    program: firmware.fsPath,
    runToEntryPoint: 'main',
  };
}

export const configurationProvider = (
  fileSystem: FileSystem,
): vscode.DebugConfigurationProvider => ({
  async resolveDebugConfiguration(folder, given) {
    let configuration = given;
    // F5 with no launch.json passes a configuration that has nothing but `noDebug`.
    if (!given.request) {
      const firmware = await chooseFirmware(fileSystem, folder);
      if (!firmware) return undefined;
      configuration = { ...given, ...configurationFor(fileSystem.paths, firmware) };
    }
    return {
      cwd: folder?.uri.fsPath,
      // The firmware's output is in the terminal, which the Debug Console would cover.
      internalConsoleOptions: 'neverOpen',
      ...configuration,
    };
  },
});
