import assert from 'node:assert/strict';
import { FRAME_CAPACITY } from '../../src/inspect/waveforms/frame-ring';
import { TransferLog } from '../../src/inspect/waveforms/transfer-log';
import { MILLISECOND } from '../../src/sim/time';
import { PartBench } from '../board/bench';
import { examplePath, Rig } from '../support/machine';
import { UART } from '../support/registers';

function withUart() {
  const bench = new PartBench();
  const log = new TransferLog(bench.machine);
  bench.machine.observers.add(log);
  bench.write(UART[1] + 0x18, 15);
  bench.write(UART[1] + 0x08, 1);
  bench.route(0, 18);
  const send = (text: string) => {
    for (const byte of Buffer.from(text, 'latin1')) {
      bench.write(UART[1], byte);
      bench.passCycles(170);
    }
  };
  const rows = () => log.page({}).rows.map(({ sent, count }) => `${count} ${sent}`);
  return { bench, log, send, rows };
}

describe('The log of transfers', () => {
  it('parts UART text at line ends and silences, escapes it, and folds repeats', () => {
    const { bench, send, rows } = withUart();
    send('<b>\\\x1b\xff\r\nok\nok\nok\nwait');
    bench.pass(MILLISECOND);
    send('x'.repeat(70));
    assert.deepEqual(rows(), [
      '1 <b>\\\\\\x1b\\xff\\r\\n',
      '3 ok\\n',
      '1 wait',
      `1 ${'x'.repeat(64)}`,
      '1 xxxxxx',
    ]);
  });

  it('does not fold repeats that lie apart', () => {
    const { bench, send, rows } = withUart();
    send('ok\n');
    bench.pass(2n * MILLISECOND);
    send('ok\n');
    assert.deepEqual(rows(), ['1 ok\\n', '1 ok\\n']);
  });

  it('pages back without loss, as far as its ring goes', () => {
    const { log, send } = withUart();
    const lines = Array.from({ length: 5000 }, (_, n) => String(n).padStart(7, '0'));
    for (const line of lines) send(`${line}\n`);
    const seen: string[] = [];
    for (let page = log.page({}); ; page = log.page({ before: page.rows[0].start })) {
      seen.unshift(...page.rows.map(({ sent }) => sent.slice(0, 7)));
      if (!page.hasEarlier) break;
    }
    assert.deepEqual(seen, lines.slice(-FRAME_CAPACITY / 8));
  });

  it('logs a byte once when a replay starts at its very moment', () => {
    const { bench, send, rows } = withUart();
    const before = bench.machine.snapshot();
    send('ab');
    bench.machine.restore(before);
    send('ac');
    assert.deepEqual(rows(), ['1 ac']);
  });

  it('keeps the two directions of a UART apart', () => {
    const rig = new Rig(examplePath('uart-echo'));
    const log = new TransferLog(rig.machine);
    rig.machine.observers.add(log);
    rig.runFor(20n * MILLISECOND);
    rig.machine.apply({ kind: 'console', uart: 0, bytes: Buffer.from('hi\r') });
    rig.runFor(5n * MILLISECOND);
    assert.deepEqual(
      log.page({ port: 'UART0' }).rows.map(({ sent, received }) => [sent, received]),
      [
        ['Type something, and I will echo it.\\r\\n', ''],
        ['', 'hi\\r'],
        ['hi\\r\\n', ''],
      ],
    );
  });

  it("names the flash's commands, and folds the polling of its status", () => {
    const rig = new Rig(examplePath('flash-write'));
    const log = new TransferLog(rig.machine);
    rig.machine.observers.add(log);
    rig.runFor(200n * MILLISECOND);
    const { rows, ports } = log.page({ port: 'QSPI0' });
    assert.deepEqual(ports, ['UART0', 'QSPI0']);
    const erase = rows.findIndex(({ note }) => note === 'erase');
    const [enable, command, poll, busy] = rows.slice(erase - 1);
    assert.deepEqual([enable.sent, enable.note], ['06', 'write enable']);
    assert.match(command.sent, /^20 .. .0 00$/);
    assert.deepEqual([poll.note, busy.note], ['read status', 'continued']);
    assert.match(busy.received, /^03( 03)*$/);
    assert.equal(Math.round((busy.end - poll.start) / 5e6), 9, 'An erase takes 45 ms');
  });
});
