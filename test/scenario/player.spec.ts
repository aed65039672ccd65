import assert from 'node:assert/strict';
import fc from 'fast-check';
import { MILLISECOND } from '../../src/sim/time';
import { examplePath } from '../support/machine';
import { buildProgram } from '../support/picolibc';
import { stage, steps } from './play';

const [TICK, ECHO, FADE] = ['timer-tick', 'uart-echo', 'pwm-fade'].map(examplePath);
const outcome = (elf: string, ...all: string[]) => stage(elf, steps(...all)).finish();
const passes = (elf: string, ...all: string[]) => assert.match(outcome(elf, ...all), /passed\.$/);

describe('A scenario', () => {
  it('acts at exact times', () => {
    const text = steps('wait: 1.5ms', 'press: button1, for: 250us', 'drive: D16, to: low');
    const { machine, finish } = stage(TICK, text);
    const edges: [string, bigint][] = [];
    machine.chip.gpio.nets[10].watch((level) => edges.push([level, machine.time]));
    finish();
    const [down, up] = [(6n * MILLISECOND) / 4n, (7n * MILLISECOND) / 4n];
    assert.deepEqual(edges, [
      ['low', down],
      ['floating', up],
      ['low', up],
    ]);
  });

  it('goes the same way in any slices, on either engine, and again from a snapshot', () => {
    const text = steps(
      'expect: "it.\\r\\n"',
      'send: "héllo"',
      'expect-match: "h.+o"',
      'expect-wave: 17, duty: 1%, within: 1ms',
    );
    const whole = stage(ECHO, text, { engine: 'interpreter' });
    assert.match(whole.finish(), /Step 4/);
    const property = fc.property(
      fc.integer({ min: 50, max: 5000 }),
      fc.nat(5000),
      (budget, micros) => {
        const { machine, player, finish } = stage(ECHO, text, { hot: 1 });
        machine.run((BigInt(micros) * MILLISECOND) / 1000n);
        const snapshot = machine.snapshot();
        finish(budget);
        assert.deepEqual(player.report, whole.player.report);
        machine.restore(snapshot);
        finish();
        assert.deepEqual(player.report, whole.player.report);
      },
    );
    fc.assert(property, { seed: 8, numRuns: 8 });
  });

  it('uses up the text that it finds, and says what came instead', () => {
    assert.equal(
      outcome(TICK, 'wait: 600ms', 'expect: tick 1', 'expect: tick 1, within: 500ms'),
      's.yaml:4: error: Step 3 (expect tick 1) failed at 1.1 s: expected "tick 1" on UART0 ' +
        'within 500 ms, but got "\\r\\ntick 2\\r\\n".',
    );
    assert.match(
      outcome(TICK, 'expect-no: tick 1'),
      /failed at 50\d\.\d+ ms: expected no "tick 1"/,
    );
    assert.match(outcome(TICK, 'expect: tick, uart: 1'), /on UART1 within 1 s, but got nothing/);
  });

  it('sends and expects bytes that are no text, and scalars as they were typed', () => {
    passes(ECHO, 'send: [0, 0xff, 128]', 'expect: [0, 255, 0x80]', 'send: 1.10', 'expect: "1.10"');
    assert.match(outcome(ECHO, 'send: [27, 255]', 'expect: x9'), /it\.\\r\\n\\x1b\\xff"\.$/);
  });

  it('measures frequency and duty', () => {
    // At step 10 of 50 the pin is low for (10 / 50)² of its 1 ms.
    const atStepTen = [
      'wait: 185ms',
      'expect-wave: 22, frequency: 1kHz, duty: 96%, tolerance: 0%, within: 6ms',
    ];
    passes(FADE, ...atStepTen);
    assert.match(
      outcome(FADE, atStepTen[0], 'expect-wave: 22, frequency: 1020Hz, within: 6ms'),
      /expected 1.02 kHz \(±1%\) on GPIO 22 within 6 ms, but got 1 kHz and a duty of 96%/,
    );
    assert.match(outcome(TICK, 'expect-wave: 5, duty: 50%'), /a pin that stayed floating/);
  });

  it('sees a level however short', () => {
    passes(ECHO, 'wait: 10ms', 'send: [0xff]', 'expect-pin: 17, is: low, within: 1ms');
    assert.match(outcome(ECHO, 'wait: 10ms', 'expect-pin: 17, is: low'), /stayed high/);
  });

  it('wakes a sleeping chip, and resets it in both ways', () => {
    passes(
      examplePath('sleep-wake'),
      'expect: Going to sleep',
      'wait: 100ms',
      'hold: wake',
      'expect: "Wake 1, by the pin"',
      'release: wake',
      'reset: pin',
      'expect: Going to sleep',
      'wait: 100ms',
      'reset: power',
      'expect: Going to sleep',
    );
  });

  describe('on firmware that exits', () => {
    let elf: string;
    before(() => {
      elf = buildProgram(`#include <stdio.h>
        volatile struct { int count; float level; char name[8]; enum { IDLE, DONE } state; } job, *volatile current;
        int main(void) {
          for (int n = 0; n < 5000; n++) job.count++;
          job.level = 1.5; job.name[0] = 'o'; job.name[1] = 'k'; job.state = DONE; current = &job;
          puts("bye"); return 3;
        }`);
    });

    it('judges the steps that are left at once', () => {
      passes(
        elf,
        'expect-value: "current->count", is: 0x1388',
        'expect-exit: 3',
        'expect: bye',
        'wait: 1h',
        'expect-value: job.level, is: 1.5',
        'expect-value: job.state, is: DONE',
        `expect-value: job.name, is: '"ok"'`,
        'expect-value: 10000 / job.count == 2',
      );
    });

    it('says so when a step fails', () => {
      assert.match(outcome(elf, 'expect-exit: 0'), /expected an exit with code 0 .* got code 3/);
      assert.match(
        outcome(elf, 'expect-value: job.count, is: -1'),
        /expected job.count to be -1 within 1 s, but got 5000\. The firmware exited with code 3\./,
      );
      assert.match(outcome(elf, 'wait: 1s', 'send: x'), /Step 2 .* exited with code 3/);
    });
  });
});
