import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { streamVcd, VcdWriter } from '../../src/inspect/export/vcd';
import { WaveRecorder } from '../../src/inspect/waveforms/recorder';
import { interruptSignals, padSignals } from '../../src/inspect/waveforms/signals';
import { TransferLog } from '../../src/inspect/waveforms/transfer-log';
import { MICROSECOND } from '../../src/sim/time';
import { PartBench } from '../board/bench';
import { PWM, SPI, UART, wire } from '../support/registers';
import { runTool, scratchDir } from '../support/toolchain';

function sigrok(vcd: string, ...args: string[]): string[] {
  const file = join(scratchDir(), 'waves.vcd');
  writeFileSync(file, vcd);
  return runTool('sigrok-cli', ['-I', 'vcd', '-i', file, ...args])
    .trim()
    .split('\n');
}

const decode = (vcd: string, decoder: string, annotations: string) =>
  sigrok(vcd, '-P', decoder, '-A', annotations).map((line) => line.replace(/^\S+: /, ''));

/** Records what `act` does both ways, streamed and exported afterwards, which must agree. */
function capture(bench: PartBench, pins: number[], act: () => void) {
  const { machine } = bench;
  const [recorder, log] = [new WaveRecorder(machine), new TransferLog(machine)];
  machine.observers.add(log);
  const pads = padSignals(machine.chip);
  let [streamed, vcd] = ['', ''];
  recorder.choose(pins.map((pin) => `gpio${pin}`));
  const end = streamVcd(
    pins.map((pin) => pads[pin]),
    machine,
    (chunk) => (streamed += chunk),
  );
  bench.pass(10n * MICROSECOND);
  act();
  bench.pass(100n * MICROSECOND);
  end();
  recorder.writeVcd((chunk) => (vcd += chunk));
  assert.equal(vcd, streamed);
  return { vcd, rows: log.page({}).rows };
}

describe('A VCD file, as sigrok reads it', () => {
  it('holds UART bytes, at the times that the log gives', () => {
    const bench = new PartBench();
    bench.write(UART[1] + 0x18, 15);
    bench.write(UART[1] + 0x08, 1);
    bench.route(0, 18);
    const { vcd, rows } = capture(bench, [18], () => {
      for (const byte of Buffer.from('Hi<')) bench.write(UART[1], byte);
    });
    const decoder = 'uart:rx=gpio18:baudrate=1000000';
    assert.deepEqual(decode(vcd, decoder, 'uart=rx-data'), ['48', '69', '3C']);
    const [startBit] = sigrok(
      vcd,
      '-P',
      decoder,
      '-A',
      'uart=rx-start',
      '--protocol-decoder-samplenum',
    );
    const [{ sent, start, end }] = rows;
    assert.deepEqual([sent, Math.round((end - start) / 1000)], ['Hi<', 30]);
    assert.ok(Math.abs(parseInt(startBit) - start) <= 1, `${startBit} is not at ${start}`);
  });

  it('holds the SPI selections that the log lists', () => {
    const bench = new PartBench(wire(3, 4));
    bench.route(0, 2, 3, 4, 5);
    const { vcd, rows } = capture(bench, [2, 3, 4, 5], () => {
      for (const bytes of [[0x9f, 0x01], [0xa5]]) {
        bench.write(SPI[1] + 0x18, 2);
        for (const byte of bytes) bench.write(SPI[1] + 0x48, byte);
        bench.pass(20n * MICROSECOND);
        bench.write(SPI[1] + 0x18, 0);
      }
    });
    const decoder = 'spi:cs=gpio2:mosi=gpio3:miso=gpio4:clk=gpio5';
    assert.deepEqual(decode(vcd, decoder, 'spi=mosi-transfer'), ['9F 01', 'A5']);
    assert.deepEqual(
      rows.map(({ sent, received }) => `${sent}/${received}`),
      ['9f 01/9f 01', 'a5/a5'],
    );
  });

  it('holds the I2C messages that the log lists', () => {
    const bench = new PartBench({ type: 'ltr329', id: 'light' });
    const { vcd, rows } = capture(bench, [12, 13], () => {
      bench.ask(0x29, [0x86], 2);
      bench.send(0x30);
    });
    const lines = decode(
      vcd,
      'i2c:sda=gpio12:scl=gpio13',
      'i2c=address-read:address-write:data-read:data-write:nack',
    );
    assert.deepEqual(
      lines.filter((line) => !/^(Read|Write)$/.test(line)),
      [
        'Address write: 29',
        'Data write: 86',
        'Address read: 29',
        'Data read: A0',
        'Data read: 05',
        'NACK',
        'Address write: 30',
        'NACK',
      ],
    );
    assert.deepEqual(
      rows.map(({ note, sent, received }) => `${note}/${sent}/${received}`),
      ['write 0x29/86/', 'read 0x29//a0 05', 'write 0x30, NACK//'],
    );
  });

  it("holds a PWM's duty and period", () => {
    const bench = new PartBench();
    bench.write(PWM[1] + 0x20, 159);
    bench.write(PWM[1] + 0x24, 120);
    bench.write(PWM[1], 0x1200);
    bench.route(1, 19);
    const { vcd } = capture(bench, [19], () => undefined);
    assert.deepEqual(
      [...new Set(decode(vcd, 'pwm:data=gpio19', 'pwm'))],
      ['25.000000%', '10.0 μs'],
    );
  });

  it('names all 32 pads and the interrupt lines', () => {
    const { chip, machine } = new PartBench();
    let vcd = '';
    streamVcd(
      [...padSignals(chip), ...interruptSignals(machine)],
      machine,
      (chunk) => (vcd += chunk),
    )();
    const names = sigrok(vcd, '--show').flatMap((line) => /^- (\S+): logic/.exec(line)?.[1] ?? []);
    assert.deepEqual(
      names.slice(0, 32),
      Array.from({ length: 32 }, (_, pin) => `gpio${pin}`),
    );
    assert.equal(new Set(names).size, 32 + 1 + 2 * (2 + 52));
  });

  it('keeps a name that holds commands as one word, and goes out in bounded pieces', () => {
    const chunks: string[] = [];
    const wires = [{ name: 'a $end\n<b>é', scope: 'pads' } as const];
    const writer = new VcdWriter(wires, 0n, (chunk) => chunks.push(chunk));
    for (let time = 0n; time < 30_000n; time++) writer.set(time, 0, time % 2n ? '1' : '0');
    assert.ok(chunks.length >= 3 && chunks.every(({ length }) => length < 66_000));
    writer.end(30_000n);
    const shown = sigrok(chunks.join(''), '--show');
    assert.ok(shown.includes('- a__end_<b>_: logic'), shown.join('\n'));
    assert.ok(shown.includes('Logic sample count: 30000'), shown.join('\n'));
  });
});
