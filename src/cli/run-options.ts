import { parseArgs } from 'node:util';
import { BOARDS } from '../board/boards';
import { ENGINES } from '../cpu/engine';
import type { Speed } from '../debugger/pacer';
import { parseConsoleBaud, parseSerial, type SerialOption } from '../host/console-options';
import { parseCodes, parseSeed } from '../host/diagnostic-options';
import { parseChoice, parseDuration, parseSpeed } from '../formats/quantities';
import { TIMINGS, type WorkbenchOptions } from '../host/workbench';
import type { Time } from '../sim/time';
import { UserError } from '../sim/user-error';
import { readServeOptions, type ServeOptions } from './serve-options';

interface Option {
  /** What its value is called. A switch has none. */
  readonly value?: string;
  readonly help: string;
}

const OPTIONS = {
  board: {
    value: 'ID|FILE.json',
    help: `${BOARDS.map(({ id }) => id).join(', ')}, auto, or your own`,
  },
  timeout: { value: 'TIME', help: 'limit in virtual time, such as 500ms (us, ms, s, m, h)' },
  expect: { value: 'TEXT', help: 'succeed once the console has shown TEXT' },
  'fail-on': { value: 'TEXT', help: 'fail once the console has shown TEXT; may be repeated' },
  'console-baud': { value: 'N|any', help: "the terminal's rate on UART0; the board's by default" },
  serial: { value: 'UART:PORT', help: 'put UART 0 or 1 on a port of 127.0.0.1; may be repeated' },
  speed: {
    value: 'SPEED',
    help: 'max, realtime or a factor; max unless on a terminal or --serial',
  },
  timing: { value: 'fast|pipeline', help: 'the timing model; fast by default' },
  engine: { value: 'jit|interpreter', help: 'jit by default; the results are the same' },
  state: { value: 'DIR', help: 'keep flash and OTP there between runs' },
  silence: { value: 'CODE,...', help: 'leave out these diagnostics, or all; may be repeated' },
  garbage: { value: 'SEED', help: 'start with garbage, not zeros, in RAM and unreset registers' },
  strict: { help: 'fail on the first diagnostic, unless it is a pedantic one' },
  pedantic: { help: 'fail on the first diagnostic of any kind' },
  stats: { value: 'FILE', help: 'write instruction, cycle and time counts as JSON' },
  gdb: { value: 'PORT', help: 'wait, halted, for GDB on 127.0.0.1; 0 picks a free port' },
  jtag: { value: 'PORT', help: "the same for OpenOCD's remote_bitbang driver" },
  scenario: { value: 'FILE', help: 'play a YAML file of timed inputs and expectations' },
  junit: { value: 'FILE', help: "write the scenario's report as JUnit XML" },
  vcd: { value: 'FILE', help: 'record the pads and interrupt lines' },
  coverage: { value: 'FILE', help: "write line, function and branch counts in lcov's format" },
  profile: { value: 'FILE', help: 'write cycles by call stack, as a .cpuprofile' },
} satisfies Record<string, Option>;

type ByOption<Value> = Partial<Record<keyof typeof OPTIONS, Value>>;

export interface RunOptions extends WorkbenchOptions {
  readonly timeout: Time | undefined;
  readonly expect: string | undefined;
  readonly failOn: readonly string[];
  readonly serial: readonly SerialOption[];
  readonly speed: Speed;
  readonly strict: boolean;
  readonly pedantic: boolean;
  readonly serve: ServeOptions | undefined;
  readonly stats: string | undefined;
  readonly scenario: string | undefined;
  readonly junit: string | undefined;
  readonly vcd: string | undefined;
  readonly coverage: string | undefined;
  readonly profile: string | undefined;
}

export function describeRunOptions(): string[] {
  return Object.entries<Option>(OPTIONS).map(
    ([name, { value = '', help }]) => `  ${`--${name} ${value}`.padEnd(26)}${help}`,
  );
}

export function readRunOptions(args: string[], cwd: string, isInteractive: boolean): RunOptions {
  const { files, given, all } = splitArguments(args);
  const serve = readServeOptions(given);
  if (given.junit !== undefined && given.scenario === undefined)
    throw new UserError('--junit reports on a scenario. Name one with --scenario FILE.');
  if (given.expect !== undefined && given.scenario !== undefined)
    throw new UserError('--expect and --scenario would both end the run. Make the text a step.');
  if (files.length === 0 && !serve && given.scenario === undefined)
    throw new UserError('There is no firmware to run. Name its file: fe310 run firmware.elf');
  const { timeout, expect } = given;
  if (expect === '')
    throw new UserError('--expect: the text is empty. Give what the console should show.');
  const failOn = all['fail-on'] ?? [];
  if (failOn.includes(''))
    throw new UserError('--fail-on: the text is empty. Give what the console shows on a failure.');
  const serial = parseSerial(all.serial ?? [], '--serial');
  // A port's clients live in real time, as the user at a terminal does.
  const usualSpeed = isInteractive || serial.length > 0 ? 'realtime' : 'max';
  return {
    cwd,
    loadFiles: files,
    board: given.board,
    timing: parseChoice(given.timing ?? 'fast', TIMINGS, '--timing'),
    engine: parseChoice(given.engine ?? 'jit', ENGINES, '--engine'),
    state: given.state,
    timeout: timeout === undefined ? undefined : parseDuration(timeout, '--timeout'),
    expect,
    failOn,
    serial,
    consoleBaud: parseConsoleBaud(given['console-baud'], '--console-baud'),
    speed: parseSpeed(given.speed ?? usualSpeed, '--speed'),
    silence: parseCodes(all.silence ?? [], '--silence'),
    garbage: parseSeed(given.garbage, '--garbage'),
    strict: given.strict !== undefined,
    pedantic: given.pedantic !== undefined,
    serve,
    stats: given.stats,
    scenario: given.scenario,
    junit: given.junit,
    vcd: given.vcd,
    coverage: given.coverage,
    profile: given.profile,
  };
}

/** Node's strict mode would refuse a value that starts with a dash, and its messages are not ours. */
function splitArguments(args: string[]): {
  files: string[];
  /** The last value of each. */
  given: ByOption<string>;
  /** For those that may be repeated. */
  all: ByOption<string[]>;
} {
  const known = new Map<string, Option>(Object.entries(OPTIONS));
  const options = Object.fromEntries(
    [...known].map(([name, { value }]) => [name, { type: value ? 'string' : 'boolean' } as const]),
  );
  const { tokens, positionals } = parseArgs({ args, options, strict: false, tokens: true });
  const given: Record<string, string> = {};
  const all: Record<string, string[] | undefined> = {};
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const { name, rawName, value } = token;
    const option = known.get(name);
    if (!option) throw new UserError(`There is no option ${rawName}. "fe310 --help" lists them.`);
    const isNextOption = !token.inlineValue && value?.startsWith('--') && known.has(value.slice(2));
    if (option.value && (value === undefined || isNextOption)) {
      throw new UserError(`${rawName} needs a value: ${rawName} ${option.value}`);
    }
    if (!option.value && value !== undefined)
      throw new UserError(`${rawName} takes no value. Leave out "=${value}".`);
    given[name] = value ?? '';
    (all[name] ??= []).push(given[name]);
  }
  return { files: positionals, given, all };
}
