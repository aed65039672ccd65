import assert from 'node:assert/strict';
import fc from 'fast-check';
import { WaveRecorder } from '../../src/inspect/waveforms/recorder';
import { Trace } from '../../src/inspect/waveforms/trace';
import { TransferLog } from '../../src/inspect/waveforms/transfer-log';
import { MICROSECOND, MILLISECOND } from '../../src/sim/time';
import { PartBench } from '../board/bench';
import { examplePath, Rig } from '../support/machine';
import { PWM } from '../support/registers';

const EVERY_EDGE = { columns: 4096 };

/** GPIO 19 at 1 MHz, high for 4 of each 16 cycles. */
function withPwm() {
  const bench = new PartBench();
  const recorder = new WaveRecorder(bench.machine);
  bench.write(PWM[1] + 0x20, 15);
  bench.write(PWM[1] + 0x24, 12);
  bench.write(PWM[1], 0x1200);
  bench.route(1, 19);
  return { bench, recorder };
}

describe('A trace', () => {
  it('keeps its newest changes, and draws them in two runs a column at most', () => {
    const gaps = fc.array(
      fc.oneof(fc.integer({ min: 1, max: 5 }), fc.integer({ min: 1, max: 400 })),
      { maxLength: 200, size: 'max' },
    );
    const whole = (max: number) => fc.integer({ min: 1, max });
    const property = fc.property(
      gaps,
      whole(9000),
      whole(9000),
      whole(60),
      (steps, start, span, columns) => {
        const trace = new Trace(64);
        let time = 0;
        const all = steps.map((gap, n) => ({
          time: (time += gap),
          state: n % 2 ? ('1' as const) : ('0' as const),
        }));
        for (const edge of all) trace.record(edge.time, edge.state);
        const kept = all.slice(-64);
        const { times, states } = trace.runs(start, span, columns);
        assert.ok(times.length <= 2 * columns + 4);
        for (let at = start; at <= start + span; at += 7) {
          const drawn = states[times.findLastIndex((each) => each <= at)];
          const index = kept.findLastIndex((edge) => edge.time <= at);
          if (drawn !== '#') assert.equal(drawn, kept[index]?.state);
          else assert.ok(kept[index + 1].time - kept[index].time <= span / columns);
        }
      },
    );
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  it('takes the start and end of a recording for no edge', () => {
    const trace = new Trace();
    ['0', '1', '0', '?', '1'].forEach((state, n) => trace.record(10 * n, state as '0'));
    const from = (time: number) => [trace.edgeFrom(time, -1), trace.edgeFrom(time, 1)];
    assert.deepEqual([-5, 10, 15, 99].map(from), [
      [undefined, 10],
      [undefined, 20],
      [10, 20],
      [20, undefined],
    ]);
    assert.deepEqual(
      [5, 15, 25].map((time) => trace.pulseAt(time).width),
      [undefined, 10, undefined],
    );
  });
});

describe('The recorder of waveforms', () => {
  it('measures a PWM, and watches its pad only while it records', () => {
    const { bench, recorder } = withPwm();
    const net = bench.chip.gpio.nets[19];
    recorder.choose(['gpio19']);
    bench.pass(100n * MICROSECOND);
    const time = recorder.traceOf('gpio19')?.edgeFrom(50_000, 1) ?? NaN;
    const { pulse, lanes } = recorder.window({ columns: 10, probe: { signal: 'gpio19', time } });
    assert.deepEqual([pulse?.period, pulse?.duty], [1000, 0.25]);
    assert.match(lanes[0].states, /^#[01]$/);
    assert.equal(lanes[0].detail, 'PWM1.1');

    recorder.setPaused(true);
    assert.equal(net.watched, false);
    assert.match(recorder.window(EVERY_EDGE).lanes[0].states, /^1?(01){90,}0?\?$/);
    recorder.setPaused(false);
    assert.equal(net.watched, true);
    recorder.choose([]);
    assert.equal(net.watched, false);
  });

  it('refuses a bad choice whole, and lets a real choice outweigh a remembered one', () => {
    const { recorder } = withPwm();
    recorder.suggest(['gpio3', 'gone']);
    assert.throws(() => recorder.choose(['gpio1', 'gpio32']), /no signal "gpio32"/);
    assert.throws(() => recorder.choose(recorder.choices.map(({ name }) => name)), /At most 48/);
    assert.throws(() => recorder.window({ span: 0, columns: 1 }), /above zero/);
    recorder.suggest(['gpio4']);
    assert.deepEqual(
      recorder.window(EVERY_EDGE).lanes.map(({ name, states }) => name + states),
      ['gpio3z'],
    );
  });

  it('shows an interrupt pending, then claimed inside its trap', () => {
    const rig = new Rig(examplePath('uart-echo'));
    const recorder = new WaveRecorder(rig.machine);
    rig.runFor(20n * MILLISECOND);
    const inUse = recorder.choices.filter(({ isInUse }) => isInUse).map(({ name }) => name);
    assert.deepEqual(inUse, ['gpio16', 'gpio17', 'irq_uart0', 'isr_uart0']);
    recorder.choose(['irq_uart0', 'trap', 'isr_uart0', 'isr_timer']);
    rig.machine.apply({ kind: 'console', uart: 0, bytes: Uint8Array.of(65) });
    rig.runFor(MILLISECOND);
    const { lanes } = recorder.window({ end: 20_200_000, span: 200_000, ...EVERY_EDGE });
    assert.deepEqual(
      lanes.map(({ states }) => states),
      ['010', '010', '010', '0'],
    );
    const [pending, trap, served] = lanes.map(({ times }) => times);
    const order = [pending[1], trap[1], served[1], served[2], trap[2]];
    assert.deepEqual(
      order,
      [...new Set(order)].sort((a, b) => a - b),
    );
    assert.equal(pending[2], served[1]);
  });

  for (const [example, board] of [
    ['pwm-fade'],
    ['timer-tick'],
    ['i2c-sensor', 'hifive-inventor'],
    ['flash-write'],
  ]) {
    const start = (isRecorded: boolean) => {
      const rig = new Rig(examplePath(example), { board });
      const recorder = new WaveRecorder(rig.machine);
      const log = isRecorded ? new TransferLog(rig.machine) : undefined;
      if (log) rig.machine.observers.add(log);
      const names = recorder.choices.map(({ name }) => name);
      if (isRecorded) recorder.choose(names.slice(0, 48));
      const recorded = () => {
        let vcd = '';
        recorder.writeVcd((chunk) => (vcd += chunk));
        return [vcd, log?.page({})];
      };
      return { rig, machine: rig.machine, recorded };
    };

    it(`changes nothing in ${example}, and records the same again after a restore`, () => {
      const [plain, watched] = [start(false), start(true)];
      for (const { rig } of [plain, watched]) rig.runFor(3n * MILLISECOND);
      const [early, recordedEarly] = [watched.machine.snapshot(), watched.recorded()];
      for (const { rig } of [plain, watched]) rig.runFor(150n * MILLISECOND);
      // The scheduler holds the extra events that announce edges.
      const stateOf = ({ machine, rig }: typeof plain) => [
        new Map(
          [...machine.snapshot()].filter(([name]) => !/^(scheduler|flash array)$/.test(name)),
        ),
        machine.time,
        rig.output,
      ];
      assert.deepEqual(stateOf(watched), stateOf(plain));

      const recordedLate = watched.recorded();
      assert.notDeepEqual(recordedLate, recordedEarly);
      watched.machine.restore(early);
      assert.deepEqual(watched.recorded(), recordedEarly);
      watched.rig.runFor(150n * MILLISECOND);
      assert.deepEqual(watched.recorded(), recordedLate);
    });
  }
});
