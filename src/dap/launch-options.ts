import { ENGINES } from '../cpu/engine';
import type { Speed } from '../debugger/pacer';
import { parseConsoleBaud, parseSerial, type SerialOption } from '../host/console-options';
import { parseCodes, parseSeed } from '../host/diagnostic-options';
import { parseChoice, parseSpeed } from '../formats/quantities';
import type { FileSystem } from '../host/platform';
import { resolveUserPath } from '../host/user-path';
import { TIMINGS, type WorkbenchOptions } from '../host/workbench';
import { UserError } from '../sim/user-error';

export interface LaunchOptions extends WorkbenchOptions {
  readonly speed: Speed;
  readonly historyBytes: number | undefined;
  readonly scenario: string | undefined;
  readonly vcd: string | undefined;
  readonly serial: readonly SerialOption[];
  /** What the editor's setting silences, besides `silence`. */
  readonly silenceSetting: readonly string[];
  readonly noDebug: boolean;
  readonly stopOnEntry: boolean;
  readonly runToEntryPoint: string | undefined;
  readonly stepIntoInterrupts: boolean;
}

const isString = (value: unknown): value is string => typeof value === 'string';
const isPositive = (value: unknown): value is number => typeof value === 'number' && value > 0;
const isBoolean = (value: unknown): value is boolean => typeof value === 'boolean';
const isList = (value: unknown): value is string[] => Array.isArray(value) && value.every(isString);
const isOneOrList = (value: unknown): value is string | string[] =>
  isString(value) || isList(value);
const isMap = (value: unknown): value is Record<string, string> =>
  typeof value === 'object' &&
  value !== null &&
  !Array.isArray(value) &&
  Object.values(value).every(isString);

/** Checks a launch configuration, which the editor passes on as the user wrote it. */
export function readLaunchOptions(
  fileSystem: FileSystem,
  given: Readonly<Record<string, unknown>>,
): LaunchOptions {
  const read = <Value>(
    key: string,
    is: (value: unknown) => value is Value,
    kind: string,
  ): Value | undefined => {
    const value = given[key] ?? undefined;
    if (value === undefined || is(value)) return value;
    throw new UserError(
      `"${key}" must be ${kind}, not ${JSON.stringify(value)}. Correct it in launch.json.`,
    );
  };
  const text = (key: string): string | undefined => read(key, isString, 'a string') || undefined;
  const flag = (key: string): boolean => read(key, isBoolean, 'true or false') ?? false;
  const files = (key: string): string[] => read(key, isList, 'a list of paths') ?? [];

  const historyLimit = read('historyLimit', isPositive, 'a number of megabytes');
  const serial = read('serial', isOneOrList, 'a list such as ["0:4000"]') ?? [];
  const program = text('program') ?? text('executable');
  const loadFiles = [...files('loadFiles'), ...(program === undefined ? [] : [program])];
  const scenario = text('scenario');
  if (loadFiles.length === 0 && scenario === undefined) {
    throw new UserError(
      'There is no firmware to run. Set "program" in launch.json to its ELF file.',
    );
  }
  const { paths } = fileSystem;
  const isAbsolute = program !== undefined && paths.isAbsolute(program);
  const programFolder = isAbsolute ? paths.dirname(resolveUserPath(fileSystem, '', program)) : '.';
  return {
    cwd: resolveUserPath(fileSystem, '', text('cwd') ?? programFolder),
    loadFiles,
    symbolFiles: files('symbolFiles'),
    board: text('board'),
    timing: parseChoice(given.timing ?? 'fast', TIMINGS, '"timing"'),
    engine: parseChoice(given.engine ?? 'jit', ENGINES, '"engine"'),
    state: text('state'),
    silence: parseCodes(read('silence', isList, 'a list of codes') ?? [], '"silence"'),
    silenceSetting: read('__silenceSetting', isList, 'a list of codes') ?? [],
    garbage: parseSeed(given.garbage, '"garbage"'),
    consoleBaud: parseConsoleBaud(given.consoleBaud, '"consoleBaud"'),
    sourceFileMap: read('sourceFileMap', isMap, 'an object that maps folders to folders'),
    speed: parseSpeed(given.speed ?? 'realtime', '"speed"'),
    historyBytes: historyLimit && historyLimit * 2 ** 20,
    scenario,
    vcd: text('vcd'),
    serial: parseSerial([serial].flat(), '"serial"'),
    noDebug: flag('noDebug'),
    stopOnEntry: flag('stopOnEntry'),
    runToEntryPoint: text('runToEntryPoint'),
    stepIntoInterrupts: flag('stepIntoInterrupts'),
  };
}
