import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type BoardSpec, builtInBoard } from '../../src/board/boards';
import { Machine, type MachineOptions, type RunEnd } from '../../src/board/machine';
import { Checks } from '../../src/checks/checks';
import type { Diagnostic } from '../../src/checks/diagnostic';
import { DebugInfo } from '../../src/firmware/debug-info';
import { readImage } from '../../src/firmware/image';
import { SECOND, type Time } from '../../src/sim/time';

export const projectRoot = join(__dirname, '../..');
export const examplePath = (name: string) => join(projectRoot, 'examples/elf', `${name}.elf`);

/** `npm run test:translated` runs the firmware tests again, with all code translated at once. */
const FORCED_HOT = process.env.npm_lifecycle_event === 'test:translated' ? 1 : undefined;

export interface RigOptions extends Partial<Omit<MachineOptions, 'board'>> {
  board?: string | BoardSpec;
}

/** A machine in this process, with its console and diagnostics collected. */
export class Rig {
  readonly machine: Machine;
  readonly checks: Checks;
  readonly diagnostics: Diagnostic[] = [];
  private readonly bytes: number[] = [];

  constructor(elf: string | undefined, { board = 'generic', ...options }: RigOptions = {}) {
    const spec = typeof board === 'string' ? builtInBoard(board) : board;
    assert.ok(spec, `There is no board ${board}`);
    const images = elf === undefined ? [] : [readImage(readFileSync(elf), elf)];
    this.machine = new Machine({ board: spec, images, hot: FORCED_HOT, ...options });
    this.machine.consoles[0].onOutput = (byte) => this.bytes.push(byte);
    this.checks = new Checks({ machine: this.machine, info: new DebugInfo([]), programs: [] });
    this.machine.observers.add(...this.checks.observers);
    this.checks.reporter.onReport = (diagnostic) => this.diagnostics.push(diagnostic);
  }

  get output(): string {
    return Buffer.from(this.bytes).toString();
  }

  get codes(): string[] {
    return this.diagnostics.map(({ code }) => code);
  }

  /** Lets this much virtual time pass, unless the firmware exits first. */
  runFor(duration: Time): RunEnd {
    const until = this.machine.time + duration;
    for (;;) {
      const end = this.machine.run(until);
      if (end !== 'idle') return end;
    }
  }

  /** Runs firmware that must exit, and returns its code. */
  runToExit(limit: Time = 10n * SECOND): number {
    const { machine } = this;
    const end = machine.run(machine.time + limit);
    if (end === 'idle') this.checks.explainIdle();
    machine.consoles[0].showWaiting();
    const reports = this.diagnostics.map(({ message }) => message).join('\n');
    assert.ok(machine.exitCode !== undefined, `No exit (${end}).\n${this.output}\n${reports}`);
    return machine.exitCode;
  }
}
