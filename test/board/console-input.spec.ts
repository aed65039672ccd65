import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { BOARDS, type BoardSpec } from '../../src/board/boards';
import { Machine, type MachineOptions } from '../../src/board/machine';
import { readImage } from '../../src/firmware/image';
import { MICROSECOND, MILLISECOND, SECOND, type Time } from '../../src/sim/time';
import { CHIPS } from '../../src/soc/chips';
import { Bench, UART } from '../support/registers';
import { compile } from '../support/toolchain';

/** As in start-up.c. */
// prettier-ignore
enum Op { Wait, Clock, Div, Rxen, Route, Drain, Reset, Poll, Watermark, Interrupt, Fussy, Exit }
type Step = [Op, number];

const RX_PINS = [16, 23];
/** The crystal, and the PLL at 128 and 256 MHz. */
const CLOCKS = [0x60000, 0x209f1, 0x205f1];
const LISTEN: Step[] = [
  [Op.Route, 1],
  [Op.Rxen, 1],
];

const step = (op: Op, value: fc.Arbitrary<number>) => value.map((each): Step[] => [[op, each]]);
const wait = step(Op.Wait, fc.oneof(fc.nat(600), fc.nat(20_000)));
const div = step(Op.Div, fc.constantFrom(0, 3, 16, 138, 1110));
const change = fc.oneof(
  wait,
  wait,
  div,
  step(Op.Clock, fc.constantFrom(...CLOCKS)),
  step(Op.Rxen, fc.nat(1)),
  step(Op.Route, fc.nat(1)),
  step(Op.Reset, fc.constant(0)),
);
const changes = fc.array(change, { maxLength: 5 }).map((all) => all.flat());
const drain = step(Op.Drain, fc.constantFrom(0, 16));
const maybe = (steps: fc.Arbitrary<Step[]>) => fc.oneof(fc.constant<Step[]>([]), steps);
const inTurn = (...parts: fc.Arbitrary<Step[]>[]) => fc.tuple(...parts).map((all) => all.flat());
const read = (...ops: Op[]) =>
  fc.tuple(fc.constantFrom(...ops), fc.integer({ min: 8, max: 14 })).map((each): Step[] => [each]);
/** Like a boot loader, an application, or a driver that is opened again. */
const stage = (...ops: Op[]) =>
  inTurn(changes, fc.constant(LISTEN), maybe(wait), maybe(drain), read(...ops), maybe(wait));
const READS = [Op.Poll, Op.Watermark, Op.Interrupt];

const startUp = fc.record({
  board: fc.constantFrom(...BOARDS),
  uart: fc.nat(1),
  timing: fc.constantFrom('fast', 'pipeline'),
  steps: inTurn(
    maybe(inTurn(wait, drain)),
    stage(Op.Poll, Op.Interrupt),
    stage(Op.Poll, Op.Interrupt),
    stage(...READS, Op.Fussy),
    changes,
    fc.constant(LISTEN),
    read(...READS, Op.Fussy),
  ),
  bytes: fc.uint8Array({ minLength: 56, maxLength: 56 }),
});

describe('console input', () => {
  let program: MachineOptions['images'][number];
  before(() => {
    const elf = compile({
      sources: { 'main.c': readFileSync(join(__dirname, 'start-up.c'), 'utf8') },
      flags: ['-O1', '-nostdlib', '-ffreestanding', '-Wl,-n,-Ttext=0x20010000,--no-relax'],
    });
    program = readImage(readFileSync(elf), elf);
  });

  function run(
    given: { board: BoardSpec; uart: number; steps: Step[]; bytes: Uint8Array },
    options: Partial<MachineOptions> = {},
  ) {
    const { board, uart, steps, bytes } = given;
    const source = CHIPS[board.chip].interruptIds.uart + uart;
    const pin = board.chip === 'g000' && uart === 1 ? 24 : RX_PINS[uart];
    const words = Uint32Array.of(UART[uart], pin, source, ...steps.flat(), Op.Exit);
    const segments = [{ address: 0x20040000, bytes: new Uint8Array(words.buffer) }];
    const machine = new Machine({
      // The smallest flash is the quickest to make, and a radio would have its own say on UART1.
      board: { ...board, flash: 'IS25LQ040', parts: [] },
      images: [{ name: 'script', segments }, program],
      ...options,
    });
    const output: number[] = [];
    machine.consoles[0].onOutput = (byte) => output.push(byte);
    machine.apply({ kind: 'console', uart, bytes });
    // Less than the longest that input is ever held.
    return { end: machine.run(900n * MILLISECOND), output, time: machine.time };
  }

  it('arrives whole through any start-up, on the same cycle in both engines', () => {
    fc.assert(
      fc.property(startUp, ({ timing, ...given }) => {
        const count = given.steps.reduce((sum, [op, n]) => sum + (op >= Op.Poll ? n : 0), 0);
        const result = run(given, { timing });
        assert.deepEqual(result.output, [...given.bytes.subarray(0, count)]);
        assert.equal(result.end, 'exited');
        if (timing === 'fast') assert.deepEqual(run(given, { engine: 'interpreter' }), result);
      }),
      { seed: 310, numRuns: 60 },
    );
  });

  it('keeps its pace for firmware that sets the UART up for every byte', () => {
    const bytes = Uint8Array.from({ length: 500 }, (_, n) => n);
    const steps: Step[] = [[Op.Div, 138], ...LISTEN, [Op.Fussy, bytes.length]];
    const { output, time } = run({ board: BOARDS[0], uart: 0, steps, bytes });
    assert.deepEqual(output, [...bytes]);
    // 500 frames of 1390 cycles take 50 ms at 13.8 MHz.
    assert.ok(time < 60n * MILLISECOND);
  });

  it('gives busy firmware 5 ms to finish starting, once it has enabled the interrupt', () => {
    const bench = new Bench();
    bench.machine.apply({ kind: 'console', uart: 0, bytes: Uint8Array.of(7) });
    bench.route(0, RX_PINS[0]);
    bench.write(UART[0] + 12, 1);
    bench.write(UART[0] + 16, 2);
    // This enables the source at the PLIC.
    bench.claim(33);
    bench.pass(4n * MILLISECOND);
    assert.ok(!bench.isPending(33));
    bench.pass(2n * MILLISECOND);
    assert.ok(bench.isPending(33));
  });

  describe('for firmware that reads only once', () => {
    function listening(): Bench {
      const bench = new Bench();
      bench.route(0, RX_PINS[0]);
      bench.write(UART[0] + 12, 1);
      return bench;
    }

    function typeAndRead(bench: Bench, after: Time): number {
      bench.machine.apply({ kind: 'console', uart: 0, bytes: Uint8Array.of(7) });
      bench.pass(after);
      return bench.read(UART[0] + 4);
    }

    it('arrives at once if it is typed after the set-up', () => {
      const bench = listening();
      bench.pass(2n * MILLISECOND);
      assert.equal(typeAndRead(bench, 10n * MICROSECOND), 7);
    });

    it('arrives after a second if it was typed during the set-up', () => {
      assert.equal(typeAndRead(listening(), SECOND - 10n * MILLISECOND), 0x80000000);
      assert.equal(typeAndRead(listening(), SECOND + 10n * MILLISECOND), 7);
    });
  });
});
