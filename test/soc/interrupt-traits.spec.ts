import assert from 'node:assert/strict';
import { findRegister } from '../../src/inspect/peripherals/registers';
import { AON, Bench, GPIO, I2C, PWM, SPI, UART } from '../support/registers';

for (const chip of ['g003', 'g002'] as const) {
  describe(`what the ${chip}'s devices say of their interrupts`, () => {
    it('names a register for the enable of every source', () => {
      const bench = new Bench({ chip });
      const sources = bench.chip.plic.gateways.slice(1);
      assert.equal(sources.length, 52);
      for (const { name, driver } of sources) {
        assert.doesNotThrow(() => findRegister(bench.chip, driver.traits.enable.path), name);
        assert.notEqual(driver.traits.armedBy.length, 0, name);
      }
    });

    it('tells which sources a write arms or disarms', () => {
      const bench = new Bench({ chip });
      const write = (address: number, value: number): string => {
        const block = bench.chip.peripherals.findLast(({ base }) => base <= address);
        const register = block?.registers.find(({ spec }) => block.base + spec.offset === address);
        const before = register?.value ?? 0;
        bench.write(address, value);
        const told: string[] = [];
        for (const arming of bench.chip.plic.armingRegisters) {
          if (arming.register !== register) continue;
          arming.interpret(before, ({ name }, isArmed) => told.push((isArmed ? '+' : '-') + name));
        }
        return told.join(' ');
      };
      assert.equal(write(UART[1] + 0x10, 2), '+UART1');
      assert.equal(write(UART[1] + 0x10, 0), '-UART1');
      assert.equal(write(UART[1] + 0x08, 1), '');
      assert.equal(write(SPI[0] + 0x70, 1), '+QSPI0');
      assert.equal(write(I2C + 0x08, 0x80), '-I2C0');
      assert.equal(write(I2C + 0x08, 0xc0), '+I2C0');
      assert.equal(write(PWM[2], 1 << 12), '+PWM2_CMP0 +PWM2_CMP1 +PWM2_CMP2 +PWM2_CMP3');
      assert.equal(write(GPIO + 0x20, 1 << 3), '+GPIO3');
      assert.equal(write(GPIO + 0x20, (1 << 3) | (1 << 11)), '+GPIO11');
      assert.equal(write(AON + 0x60, 100), '+RTC');
      assert.equal(write(AON + 0x20, 100), '+WDOG');
    });
  });
}
