import assert from 'node:assert/strict';
import { dirname, join } from 'node:path';
import { STRICT_CODES } from '../../src/sim/diagnostic-codes';
import type { DiagnosticEvent } from '../../src/dap/custom-protocol';
import type { InterruptsModel } from '../../src/inspect/interrupts/model';
import { fe310 } from '../support/command';
import { DebugClient, lineOf } from '../support/debug-client';
import { examplePath } from '../support/machine';
import { buildProgram } from '../support/picolibc';

const REG = '#define REG(address) (*(volatile unsigned *)(address))\n';
const SOURCES = {
  'drivers/pins.c': `${REG}void enable(unsigned mask) { REG(0x10012004) |= mask; }`,
  'drivers/api.c': 'void enable(unsigned);\nint as_input(int pin) { enable(1 << pin); return 0; }',
};
const MAIN = `${REG}int as_input(int);
int main(void) {
  for (int n = 0; n < 3; n++) REG(0x10012000) = 1;
  as_input(9);
  return 0;
}`;

describe('diagnostics, as users meet them', () => {
  let elf: string;
  let main: string;
  let client: DebugClient | undefined;
  before(() => {
    elf = buildProgram(MAIN, { sources: SOURCES });
    main = join(dirname(elf), 'main.c');
  });
  afterEach(() => client?.process.kill());
  const run = (...args: string[]) => fe310(['run', elf, ...args], { cwd: dirname(elf) });

  it("go to stderr once, with the user's line behind two layers of driver", () => {
    const { code, stderr } = run();
    assert.equal(code, 0);
    assert.deepEqual(stderr.replace(/warning: .* \[/g, 'warning: [').split('\n'), [
      'main.c:4: warning: [write-to-read-only]',
      'drivers/pins.c:2: warning: [floating-input]',
      'main.c:5: note: in as_input, called from here',
      '',
    ]);
  });

  it('fail --pedantic, and --strict only by the 32 codes that scripts know', () => {
    assert.equal(run('--pedantic').code, 1);
    assert.equal(run('--pedantic', '--silence', 'write-to-read-only,floating-input').code, 0);
    assert.equal(STRICT_CODES.length, 32);
  });

  it('fail --strict unless they are silenced, by a list or one by one', () => {
    const [first, second] = ['write-to-read-only', 'floating-input'];
    assert.equal(run('--strict', '--silence', first).code, 1);
    assert.equal(run('--strict', '--silence', `${first},${second}`).code, 0);
    assert.equal(run('--strict', '--silence', first, '--silence', second).code, 0);
  });

  it('refuse an unknown code and a bad seed', () => {
    const [code, seed] = [run('--silence', 'floating'), run('--garbage', '1.5')];
    assert.deepEqual([code.code, seed.code], [2, 2]);
    assert.match(code.stderr, /--silence: there is no diagnostic "floating".*floating-input/);
    assert.match(seed.stderr, /--garbage: "1\.5" is not a seed/);
  });

  it('reach an editor as events with notes, and stop it under the filter', async () => {
    const editor = (client = new DebugClient(['fe310/diagnostic']));
    await editor.launch({ program: elf, silence: ['write-to-read-only'] });
    const { code, source, notes }: DiagnosticEvent = await editor.event('fe310/diagnostic');
    assert.deepEqual([code, source?.line], ['floating-input', 2]);
    assert.deepEqual(notes[0].source, { path: main, line: lineOf(main, 'as_input(9)') });
    assert.match(editor.messages, /pins\.c:2: warning: GPIO 9/);

    await editor.event('exited');
    await editor.request('setExceptionBreakpoints', { filters: ['diagnostics'] });
    await editor.request('restart', { arguments: { silence: [] } });
    const { description, text } = await editor.stopped();
    assert.equal(description, 'write-to-read-only');
    assert.match(text ?? '', /^main\.c:4: 0x00000001 was written/);
  });

  it('name the firmware, and not a raw image that is loaded after it', async () => {
    const editor = (client = new DebugClient(['fe310/diagnostic']));
    await editor.launch({ loadFiles: [elf, `${main}@0x20200000`] });
    const { program }: DiagnosticEvent = await editor.event('fe310/diagnostic');
    assert.equal(program, elf);
  });

  it('travel to a trap in the log, from a running board too', async () => {
    const editor = (client = new DebugClient());
    await editor.launch({ program: examplePath('timer-tick') });
    await editor.until(() => editor.stdout.includes('tick 5'));
    await editor.move('pause');
    const log = async () => ((await editor.request('fe310/interrupts')) as InterruptsModel).traps;
    const [, trap, , earlier] = await log();
    await assert.rejects(editor.request('fe310/travelToTrap', { steps: 2 ** 50 }), /not in this/);
    await editor.request('fe310/travelToTrap', { steps: trap.steps });
    await editor.event('continued');
    assert.equal((await editor.stopped()).reason, 'goto');
    assert.equal((await log())[0].number, trap.number);
    const [frame] = await editor.frames();
    assert.equal(Number(frame.instructionPointerReference), trap.handler.address);

    await editor.request('continue', { threadId: 1 });
    await editor.request('fe310/travelToTrap', { steps: earlier.steps });
    assert.equal((await editor.stopped()).reason, 'goto');
    assert.equal((await log())[0].number, earlier.number);
  });
});
