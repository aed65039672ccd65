import assert from 'node:assert/strict';
import fc from 'fast-check';
import type { FieldModel, PeripheralModel } from '../../src/inspect/peripherals/model';
import { applyFilter } from '../../src/views/peripherals/filter';
import { fieldValue, listSetBits } from '../../src/views/peripherals/format';

const word = fc.integer({ min: 0, max: 0xffff_ffff });
const digitsOf = (value: number): string[] => [...value.toString(2).padStart(32, '0')].reverse();

function field(name: string, lowestBit = 0, width = 1): FieldModel {
  return { name, description: '', lowestBit, width, access: 'read-write' };
}

describe('Register values in the Peripherals view', () => {
  it('takes a field from any place in a word', () => {
    const place = fc.tuple(fc.nat(31), fc.nat(31));
    const property = fc.property(word, place, (value, ends) => {
      const [low, high] = ends.toSorted((a, b) => a - b);
      const digits = digitsOf(value).slice(low, high + 1);
      const expected = parseInt(digits.reverse().join(''), 2);
      assert.equal(fieldValue(field('f', low, digits.length), value), expected);
    });
    fc.assert(property, { seed: 1, examples: [[0xffff_ffff, [0, 31]]] });
  });

  it('lists set bits, with runs of three or more as ranges', () => {
    assert.equal(listSetBits(0x8003_000f, 0), '0–3, 16, 17, 31');
    assert.equal(listSetBits(0xffff_ffff, 32), '32–63');
    assert.equal(listSetBits(0, 0), '');
  });
});

describe("The Peripherals view's filter", () => {
  const uarts: PeripheralModel[] = ['UART0', 'UART1'].map((name) => ({
    name,
    description: '',
    base: 0,
    registers: [
      { name: 'txctrl', description: '', address: 0, fields: [field('txen'), field('nstop', 1)] },
      { name: 'div', description: '', address: 4, fields: [] },
    ],
  }));
  const found = (filter: string): string[] =>
    applyFilter(uarts, filter).flatMap(({ peripheral, registers }) =>
      registers.map(
        ({ register, index, fields }) =>
          `${peripheral.name}.${register.name}#${index}(${fields.map(({ name }) => name)})`,
      ),
    );

  it("matches words anywhere in a path, and keeps each register's place", () => {
    assert.deepEqual(found('UART1.div'), ['UART1.div#1()']);
    assert.deepEqual(found(' DIV uart0 '), ['UART0.div#1()']);
    assert.deepEqual(found('uart0 txctrl'), ['UART0.txctrl#0(txen,nstop)']);
    assert.deepEqual(found('nstop'), ['UART0.txctrl#0(nstop)', 'UART1.txctrl#0(nstop)']);
    assert.deepEqual(found('div nstop'), []);
  });
});
