import { isMap, isNode, isScalar, isSeq } from 'yaml';
import type { Machine } from '../board/machine';
import { CodeReader } from '../debugger/code-reader';
import { evaluate } from '../debugger/expressions/evaluate';
import { Unavailable } from '../debugger/values/storage';
import type { DebugInfo } from '../firmware/debug-info';
import { lastAtOrBelow } from '../firmware/search';
import { asByteText, printable } from '../scenario/byte-text';
import { PatternMatcher, type Timekeeper } from '../scenario/pattern-matcher';
import { ScenarioPlayer } from '../scenario/player';
import type { StepHeading } from '../scenario/steps';
import { matchName, type Path, ShapeError } from '../sim/shape';
import { UserError } from '../sim/user-error';
import { readPlainYaml } from './plain-yaml';
import { DEFAULT_WITHIN, type ScenarioKeys, scenarioShape, stepShape } from './scenario-shape';

const LONGEST_TITLE = 60;

/** A scenario's YAML. Every fault is a UserError that starts with the file's name and the line. */
export class ScenarioFile {
  readonly name: string;
  readonly outline: StepHeading[];
  private readonly keys: ScenarioKeys<unknown>;
  private readonly root: unknown;
  private readonly lineStarts: number[];

  /** `file` is as the user wrote it. */
  constructor(
    given: string,
    readonly file: string,
  ) {
    // Ctrl+Z ends a file from DOS, and a second conversion of line ends doubles the CR.
    const text = given
      .replaceAll('\x1a', '')
      .replace(/\r{1,2}\n?/g, (end) => (end === '\r\r' ? '\n\n' : '\n'));
    this.lineStarts = [0, ...[...text.matchAll(/\n/g)].map(({ index }) => index + 1)];
    const { root, value } = readPlainYaml(text, (offset, message) => this.refusal(offset, message));
    this.root = root;
    if (!this.root)
      throw this.refusal(0, 'The file is empty. Start with "steps:", then "- wait: 1s".');
    this.keys = this.placing(() => {
      const keys = scenarioShape({ schema: {}, read: (step) => step }).read(value, []);
      if (keys.steps.length > 0) return keys;
      throw new ShapeError(['steps'], 'There are no steps. Add one, such as "- wait: 1s".');
    });
    this.name =
      this.keys.name ?? file.replace(/^.*[\\/]/s, '').replace(/(\.scenario)?\.ya?ml$/i, '');
    this.outline = this.keys.steps.map((step, index) => ({
      title: titleOf(step),
      line: this.lineAt(offsetOf(this.root, ['steps', index])),
    }));
  }

  /** A built-in board's id, or a path that starts beside this file. */
  get board(): string | undefined {
    return this.keys.board;
  }

  /** For a run that names none of its own. The paths start beside this file. */
  requireFirmware(): string[] {
    const firmware = [this.keys.firmware ?? []].flat();
    if (firmware.length > 0) return firmware;
    throw this.refusal(0, 'There is no firmware to run. Name it here, as "firmware: app.elf".');
  }

  /** Checks the steps against the board and the firmware. */
  playOn({
    machine,
    info,
    platform,
  }: {
    machine: Machine;
    info: DebugInfo;
    platform: Timekeeper;
  }): ScenarioPlayer {
    const target = { machine, info, code: new CodeReader(machine.chip.bus) };
    const shape = stepShape({
      headers: machine.board.headers,
      parts: machine.parts,
      within: this.keys.within ?? DEFAULT_WITHIN,
      checkExpression: (expression, at) => {
        try {
          evaluate(target, undefined, expression);
        } catch (error) {
          if (!(error instanceof UserError)) throw error;
          // Nothing has run yet, so pointers and divisors are still zero.
          if (!(error instanceof Unavailable || /by zero/i.test(error.message)))
            throw new ShapeError(at, error.message);
        }
      },
    });
    const steps = this.keys.steps.map((step, index) => ({
      ...this.outline[index],
      ...this.placing(() => shape.read(step, ['steps', index])),
    }));
    const forbidden = [this.keys['fail-on'] ?? []]
      .flat()
      .map((text) => asByteText(new TextEncoder().encode(text)));
    const scenario = { name: this.name, file: this.file, steps, forbidden };
    return new ScenarioPlayer(scenario, target, new PatternMatcher(platform));
  }

  private placing<Result>(read: () => Result): Result {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof ShapeError)) throw error;
      throw this.refusal(offsetOf(this.root, error.path), error.message);
    }
  }

  private lineAt(offset: number): number {
    const { lineStarts } = this;
    return lastAtOrBelow(offset, (line) => lineStarts[line], 0, lineStarts.length) + 1;
  }

  private refusal(offset: number, message: string): UserError {
    return new UserError(`${this.file}:${this.lineAt(offset)}: ${printable(message)}`);
  }
}

/** Of the deepest node on the way. For a key, that is the key and not its value. */
function offsetOf(node: unknown, [step, ...rest]: Path, fallback = 0): number {
  const own = (isNode(node) ? node.range?.[0] : undefined) ?? fallback;
  if (typeof step === 'number' && isSeq(node)) return offsetOf(node.items[step], rest, own);
  if (typeof step !== 'string' || !isMap(node)) return own;
  const pair = node.items.find(({ key }) => isScalar(key) && matchName(key.value, [step.trim()]));
  const ofKey = offsetOf(pair?.key, [], own);
  return rest.length === 0 ? ofKey : offsetOf(pair?.value, rest, ofKey);
}

function titleOf(step: unknown): string {
  const entries = typeof step === 'object' && step !== null ? Object.entries(step) : [];
  const show = (value: unknown): string =>
    typeof value === 'string' ? value : JSON.stringify(value);
  const name = entries.find(([key]) => matchName(key, ['name']));
  if (name) return printable(show(name[1]));
  const said = entries.filter(([key]) => !matchName(key, ['within']));
  const title = printable(
    said.map(([key, value]) => `${key.toLowerCase()} ${show(value)}`).join(' '),
  );
  return title.length > LONGEST_TITLE ? `${title.slice(0, LONGEST_TITLE)}…` : title;
}
