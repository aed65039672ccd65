import assert from 'node:assert/strict';
import { svdOf } from '../../src/inspect/export/svd';
import { CHIPS } from '../../src/soc/chips';
import { fe310 } from '../support/command';
import { xpath } from '../support/xml';

const register = (peripheral: string, name: string) =>
  `//peripheral[name="${peripheral}"]//register[name="${name}"]`;

describe('fe310 svd', () => {
  let [g003, g002] = ['', ''];
  before(() => ([g003, g002] = [fe310(['svd']).stdout, fe310(['svd', '--chip', 'g002']).stdout]));
  const value = (path: string, svd = g003) => xpath(svd, `string(${path})`);

  it("has the manual's addresses, fields and reset values", () => {
    assert.equal(Number(value('//peripheral[name="UART1"]/baseAddress')), 0x10023000);
    assert.equal(Number(value(`${register('CLINT', 'mtime')}/addressOffset`)), 0xbff8);
    assert.equal(Number(value(`${register('SPI1', 'sckdiv')}/resetValue`)), 3);
    const length = `${register('SPI1', 'fmt')}//field[name="len"]`;
    assert.equal(xpath(g003, `concat(${length}/bitOffset, "+", ${length}/bitWidth)`), '16+4');
    assert.equal(value(`${register('GPIO', 'rise_ip')}/modifiedWriteValues`), 'oneToClear');
    assert.equal(value(`${register('UART0', 'ip')}/access`), 'read-only');
  });

  it('warns debuggers off the registers that a read changes', () => {
    for (const name of ['UART0', 'SPI1'])
      assert.equal(value(`${register(name, 'rxdata')}/readAction`), 'modify');
    assert.equal(xpath(g003, 'count(//peripheral[name="PLIC"]//readAction)'), '1');
    assert.equal(value(`${register('UART0', 'txdata')}/readAction`), '');
  });

  it("numbers each chip's 52 interrupts in its own way", () => {
    const uart0 = '//peripheral[name="UART0"]/interrupt/value';
    assert.deepEqual([value(uart0), value(uart0, g002)], ['33', '3']);
    for (const svd of [g003, g002]) {
      const ids = xpath(svd, '//interrupt/value/text()').split('\n').map(Number);
      assert.deepEqual(
        ids.sort((a, b) => a - b),
        Array.from({ length: 52 }, (_, n) => n + 1),
      );
    }
  });

  it('leaves out what the G000 lacks', () => {
    const g000 = fe310(['svd', '--chip', 'g000']).stdout;
    const count = (path: string) => [g002, g000].map((svd) => Number(xpath(svd, `count(${path})`)));
    assert.deepEqual(count('//interrupt'), [52, 51]);
    assert.deepEqual(count('//peripheral[name="I2C0"]'), [1, 0]);
    assert.deepEqual(count(register('AON', 'lfclkmux')), [1, 0]);
    assert.deepEqual(count(register('GPIO', 'passthru_low_ie')), [1, 0]);
  });

  it('stays well-formed, with C names, whatever the tables hold', () => {
    const text = '1<&\x07';
    const spec = {
      offset: 0,
      description: text,
      fields: { [text]: { bits: 0, description: text, meanings: { 0: text, 1: text } } },
    };
    const svd = svdOf(
      CHIPS.g003,
      [{ name: text, description: text, base: 0, registers: [{ name: text, spec }] }],
      '1',
    );
    assert.equal(value('//field/description', svd), '1<&\\u0007');
    for (const each of [svd, g003]) {
      for (const name of xpath(each, '//name/text()').split('\n'))
        assert.match(name, /^[A-Za-z_]\w*$/);
      assert.equal(xpath(each, 'count(//*[name = following-sibling::*/name])'), '0');
    }
  });

  it('refuses an unknown chip', () => {
    const { code, stderr } = fe310(['svd', '--chip=g001']);
    assert.deepEqual(
      [code, stderr],
      [2, 'fe310: --chip: "g001" is not known. Use g003 or g002 or g000.\n'],
    );
  });
});
