import assert from 'node:assert/strict';
import fc from 'fast-check';
import { inputsForEdit } from '../../src/inspect/peripherals/edits';
import { derivedFacts } from '../../src/inspect/peripherals/facts';
import { registerMap, registerValues } from '../../src/inspect/peripherals/registers';
import { formatDuration, formatMoment } from '../../src/sim/format';
import { UserError } from '../../src/sim/user-error';
import { AON, Bench, CLINT, GPIO, I2C, KEY, PRCI, PWM, SPI, UART } from '../support/registers';

const CRYSTAL_BYPASSING_PLL = 0x70000;

describe('Register models', () => {
  let bench: Bench;
  beforeEach(() => {
    bench = new Bench();
    bench.write(PRCI + 8, CRYSTAL_BYPASSING_PLL);
  });

  const fact = (block: string, name: string) =>
    derivedFacts(bench.machine)[block].facts.find((each) => each.name === name)?.text;
  const edit = (path: string, text: string, bit?: number) => {
    for (const input of inputsForEdit(bench.chip, { path, text, bit })) bench.machine.apply(input);
  };

  describe('derived facts', () => {
    it("give the serial clocks by the manual's formulas", () => {
      bench.write(UART[1] + 0x18, 138);
      bench.write(UART[1] + 0x08, 2);
      bench.write(SPI[1], 7);
      bench.write(SPI[1] + 4, 2);
      bench.write(I2C, 31);
      bench.write(I2C + 4, 0);
      assert.equal(fact('PRCI', 'Core clock'), '16 MHz');
      assert.equal(fact('UART1', 'Rate'), '115108 baud, 8N2');
      assert.equal(fact('SPI1', 'SCK'), '1 MHz, mode 2');
      assert.equal(fact('I2C0', 'SCL'), '100 kHz');
    });

    it('show a FIFO as text if it is text, and leave it as it was', () => {
      for (const byte of Buffer.from('hi\n')) bench.write(UART[0], byte);
      assert.equal(fact('UART0', 'Transmit FIFO'), '"hi\\n" (3/8)');
      bench.write(UART[0], 0xfe);
      assert.equal(fact('UART0', 'Transmit FIFO'), '68 69 0a fe (4/8)');
    });

    it('count down to the watchdog and the timer', () => {
      assert.equal(fact('AON', 'Watchdog bites'), 'never');
      bench.writeAon(0x20, 16384);
      bench.writeAon(0x00, 0x1102);
      bench.write(CLINT + 0x4000, 32768);
      bench.passTicks(16384);
      assert.equal(fact('AON', 'Watchdog bites'), 'in 1.5 s');
      assert.equal(fact('CLINT', 'Timer interrupt'), 'in 500 ms');
    });

    it("give a PWM's period and duty as its pad shows them", () => {
      const compare = fc.integer({ min: 0, max: 255 });
      const modes = fc.nat().map((bits) => bits & 0x02220601);
      const property = fc.property(compare, compare, compare, modes, (top, first, second, mode) => {
        bench = new Bench();
        bench.write(PRCI + 8, CRYSTAL_BYPASSING_PLL);
        bench.route(1, 1);
        [top, first, second].forEach((value, n) => bench.write(PWM[0] + 0x20 + 4 * n, value));
        bench.write(PWM[0], 0x1000 | mode);
        const period =
          mode & 0x200 ? top * 2 ** (mode & 1) + 1 : (mode & 0x400 ? 512 : 256) << (mode & 1);
        bench.passCycles(3 * period);
        let high = 0;
        for (let cycle = 0; cycle < period; cycle++) {
          bench.passCycles(1);
          high += Number(bench.chip.gpio.nets[1].level === 'high');
        }
        const shown = parseFloat(fact('PWM0', 'Output 1') ?? '');
        assert.ok(
          Math.abs(shown - (100 * high) / period) <= 0.051,
          `${shown}% for ${high}/${period}`,
        );
        assert.equal(fact('PWM0', 'Period'), formatDuration(period / 16e6));
      });
      fc.assert(property, { seed: 5, numRuns: 25 });
    });

    it('round times without a unit or a minute running over', () => {
      assert.deepEqual([0.9999, 12.34e-6, 90].map(formatDuration), ['1 s', '12.3 µs', '1.5 min']);
      assert.deepEqual(
        [59.9996, 3723.25].map((seconds) => formatMoment(seconds, 3)),
        ['0:01:00.000', '1:02:03.250'],
      );
    });
  });

  describe('edits', () => {
    it('take any radix, or the meaning of a value, and keep the other fields', () => {
      edit('UART0.txctrl', '0b1');
      edit('UART0.txctrl.txcnt', ' 0X5 ');
      edit('UART0.txctrl.nstop', '2 stop bits');
      assert.equal(bench.read(UART[0] + 8), 0x50003);
      edit('GPIO.output_val', '2_147_483_648');
      edit('GPIO.output_val', '1', 4);
      assert.equal(bench.read(GPIO + 0x0c), 0x80000010);
      edit('CSR.mtvec.base', '0x20000000');
      assert.equal(bench.chip.hart.csrFile.at(0x305)?.peek(), 0x80000000 | 0);
    });

    it('clear one pending flag and not its neighbours', () => {
      for (const offset of [0x04, 0x08, 0x0c]) bench.write(GPIO + offset, 0b110);
      edit('GPIO.rise_ip', '1', 1);
      assert.equal(bench.read(GPIO + 0x1c), 0b100);
    });

    it('bring their own key, and leave the lock as it was', () => {
      edit('AON.wdogcmp0', '100');
      assert.deepEqual([bench.read(AON + 0x20), bench.read(AON + 0x1c)], [100, 0]);
      bench.write(AON + 0x14c, KEY);
      edit('AON.pmuie.rtc', '1');
      assert.deepEqual([bench.read(AON + 0x140), bench.read(AON + 0x14c)], [3, 1]);
    });

    it('are refused with a reason, and then change nothing', () => {
      const before = registerValues(bench.chip);
      const refusals: [string, string, RegExp][] = [
        ['UART0.div', '', /whole number/],
        ['UART0.div', '-1', /whole number/],
        ['UART0.div', '1.5', /whole number/],
        ['UART0.div', '65536', /only the bits 0x0000ffff/],
        ['GPIO.pue', '0x100000000', /only the bits/],
        ['UART0.txctrl.txen', '2', /0 or 1/],
        ['UART0.txctrl.txcnt', '16', /0 to 15/],
        ['UART0.ip', '0', /read-only/],
        ['PRCI.pllcfg.plllock', '1', /read-only/],
        ['I2C0.cr_sr.busy', '1', /status bit/],
        ['UART0.div.high', '1', /no register/],
        ['UART7.div', '1', /no register/],
      ];
      for (const [path, text, reason] of refusals) {
        assert.throws(
          () => edit(path, text),
          (error) => error instanceof UserError && reason.test(error.message),
          path,
        );
      }
      assert.throws(() => edit('PLIC.enable0', '1', 0), /no bit 0/);
      assert.deepEqual(registerValues(bench.chip), before);
    });

    it('accept what each writable register already shows', () => {
      const values = registerValues(bench.chip);
      for (const { name: block, registers } of registerMap(bench.chip)) {
        registers.forEach(({ name, access }, index) => {
          if (access === 'read-only') return;
          const text = String(values[block][index]);
          assert.notEqual(inputsForEdit(bench.chip, { path: `${block}.${name}`, text }).length, 0);
        });
      }
    });
  });
});
