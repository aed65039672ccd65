import type { BoardSpec } from '../../board/boards';
import { wiringOf } from '../../board/parts/assembly';
import { explainingFailure, readWholeFile } from '../../host/files';
import type { FileSystem, Paths, Platform } from '../../host/platform';
import { memoryCommand } from '../../language/linker/board-memory';
import { CHIPS } from '../../soc/chips';
import { chipHeader } from './chip-header';
import { PREFIXES, type Toolchain } from './toolchain';

export interface Template {
  readonly label: string;
  readonly detail: string;
  /** In media/templates. */
  readonly main: string;
}

export const TEMPLATES: readonly Template[] = [
  {
    label: 'Hello',
    detail: 'Prints on UART0 and echoes what you type, in C',
    main: 'hello/main.c',
  },
  { label: 'Blink', detail: 'Toggles a pin from the timer interrupt, in C', main: 'blink/main.c' },
  {
    label: 'Assembly',
    detail: "Prints through UART0's registers, in assembly",
    main: 'assembly/main.S',
  },
];

const FROM_EXAMPLES = ['clock.c', 'itim.c', 'timer.c', 'uart.c'];
const BUILD_TASK = 'Build firmware';

const asJson = (value: object): string => `${JSON.stringify(value, null, 2)}\n`;

function ledOf({ parts, headers }: BoardSpec): { pin: number; note: string } {
  for (const part of parts) {
    const { lamps = [] } = wiringOf(part);
    if (lamps.length === 1) return { pin: lamps[0].pin, note: 'the LED' };
    const green = lamps.find(({ color }) => color === 'green');
    if (green) return { pin: green.pin, note: 'the green LED' };
  }
  const [[name, pin]] = Object.entries(headers);
  return { pin, note: `pin ${name}, as this board has no plain LED` };
}

function tasks(paths: Paths, toolchain: Toolchain | undefined): object {
  const args = toolchain?.folder ? [`CROSS=${paths.join(toolchain.folder, toolchain.prefix)}`] : [];
  const task = {
    label: BUILD_TASK,
    type: 'process',
    command: 'make',
    args,
    group: { kind: 'build', isDefault: true },
    presentation: { reveal: 'silent', clear: true },
    problemMatcher: ['$fe310-gcc', '$fe310-ld'],
  };
  return { version: '2.0.0', tasks: [task] };
}

function launch(board: BoardSpec): object {
  const configuration = {
    name: `Debug on ${board.name}`,
    type: 'fe310',
    request: 'launch',
    program: '${workspaceFolder}/firmware.elf',
    board: board.id,
    runToEntryPoint: 'main',
    preLaunchTask: BUILD_TASK,
  };
  return { version: '0.2.0', configurations: [configuration] };
}

function withoutItim(script: string): string {
  return script
    .replace('Runs in the ITIM,', 'This chip has no ITIM, so it runs in the DTIM,')
    .replace('> itim AT', '> dtim AT');
}

function withoutVectors(startUp: string, dispatch: string): string {
  return startUp
    .replace(/vector_table \+ 1.*/, 'dispatch_trap')
    .replace(/^\/\* Interrupt n jumps[^]*\.option pop\r?\n/m, dispatch);
}

/** The text of each file, by its path in the project. `root` is the extension's folder. */
export function projectFiles(
  fileSystem: FileSystem,
  root: string,
  board: BoardSpec,
  template: Template,
  toolchain: Toolchain | undefined,
): Map<string, string> {
  const { paths } = fileSystem;
  const led = ledOf(board);
  const values: Record<string, string> = {
    BOARD: board.name,
    CRYSTAL_HZ: String(board.crystalHertz),
    LED_PIN: String(led.pin),
    LED_NOTE: led.note,
    PREFIXES: PREFIXES.join(' '),
  };
  const read = (folder: string, name: string): string => {
    const file = paths.join(root, folder, name);
    const bytes = readWholeFile(fileSystem, file, file, Infinity, 'Install FE310 Board again.');
    return new TextDecoder().decode(bytes);
  };
  const shared = (name: string): string => read('examples/common', name);
  const filled = (name: string): string =>
    read('media/templates', name).replace(/@([A-Z_]+)@/g, (_, key: string) => values[key]);
  const { hasItim, core } = CHIPS[board.chip];
  const script = shared('fe310.ld').replace(
    /^\/\*.*\r?\nMEMORY[^}]*\}/m,
    `/* The memories of the ${board.name}. */\n${memoryCommand(board)}`,
  );
  const start = shared('start.S');
  return new Map([
    [paths.basename(template.main), filled(template.main)],
    ['Makefile', filled('common/Makefile')],
    ['board/board.h', filled('common/board.h')],
    ['board/memory.c', filled('common/memory.c')],
    ['board/fe310.h', chipHeader(board.chip)],
    ['board/fe310.ld', hasItim ? script : withoutItim(script)],
    [
      'board/start.S',
      core.hasVectoredMode ? start : withoutVectors(start, filled('common/dispatch.S')),
    ],
    ...FROM_EXAMPLES.map((name) => [`board/${name}`, shared(name)] as const),
    ['.gitignore', '/firmware.elf\n'],
    ['.vscode/tasks.json', asJson(tasks(paths, toolchain))],
    ['.vscode/launch.json', asJson(launch(board))],
  ]);
}

/** Writes those that do not exist, and returns the names of the others. */
export function writeNewFiles(
  { paths, files }: Pick<Platform, 'paths' | 'files'>,
  folder: string,
  texts: ReadonlyMap<string, string>,
): string[] {
  const kept: string[] = [];
  for (const [name, text] of texts) {
    const file = paths.join(folder, name);
    explainingFailure(file, 'Choose another folder.', () => {
      files.makeFolder(paths.dirname(file));
      if (!files.create(file, text)) kept.push(name);
    });
  }
  return kept;
}
