import assert from 'node:assert/strict';
import { join } from 'node:path';
import type { RegisterSample } from '../../src/inspect/peripherals/model';
import { lineOf, useDebugClient } from '../support/debug-client';
import { examplePath, projectRoot } from '../support/machine';
import { buildProgram } from '../support/picolibc';

const UART_SOURCE = join(projectRoot, 'examples/common/uart.c');
const DIV = 6;
const UART1_ECHO = `
int main(void) {
  volatile int *uart = (int *)0x10023000, *gpio = (int *)0x10012000;
  gpio[14] |= 1 << 18 | 1 << 23;
  uart[2] = uart[3] = 1;
  for (;;) { int byte = uart[1]; if (byte >= 0) uart[0] = byte + 1; }
}`;

describe('The requests of the Peripherals view and the status bar', () => {
  const client = useDebugClient(['fe310/uartOutput']);
  const sample = (): Promise<RegisterSample> => client().request('fe310/registerValues');
  const write = (path: string, text: string) =>
    client().request('fe310/writeRegister', { path, text });

  const stopInMain = async (program = examplePath('uart-echo'), board = 'generic') => {
    await client().launch({ program, board, runToEntryPoint: 'main' });
    await client().stopped();
  };

  it("keep a watch through the editor's own list and a restart, until it is removed", async () => {
    await stopInMain();
    await client().request('fe310/watchRegister', { path: 'UART0.div', access: 'write' });
    await client().request('setDataBreakpoints', { breakpoints: [] });
    assert.equal((await client().move('continue')).reason, 'data breakpoint');
    const { values, previous, writers } = await sample();
    assert.deepEqual([previous?.UART0[DIV], values.UART0[DIV]], [3, 138]);
    assert.deepEqual(writers['UART0.div']?.source, {
      path: UART_SOURCE,
      line: lineOf(UART_SOURCE, 'UART0_DIV ='),
    });

    await client().move('restart');
    assert.equal((await client().move('continue')).reason, 'data breakpoint');
    assert.deepEqual((await sample()).watches, { 'UART0.div': 'write' });

    await client().move('restart');
    await client().request('setDataBreakpoints', { breakpoints: [{ dataId: '0x10013010/4' }] });
    await client().request('fe310/watchRegister', { path: 'UART0.div' });
    await client().move('continue');
    assert.equal((await sample()).writers['UART0.ie']?.symbol, 'main');
    await assert.rejects(
      client().request('fe310/watchRegister', { path: 'CSR.mie', access: 'read' }),
      /CSR/,
    );
  });

  it('carry UART1 both ways, from when the firmware and not its boot loader uses it', async () => {
    await stopInMain(buildProgram(UART1_ECHO, { flashStart: 0x20010000 }), 'hifive1-revb');
    assert.ok(!client().events.some(({ event }) => event === 'fe310/uartOutput'));
    await client().request('continue');
    assert.deepEqual(await client().event('fe310/uartOutput'), { uart: 1, text: '' });
    await client().request('fe310/consoleInput', { uart: 1, text: 'a' });
    assert.deepEqual(await client().event('fe310/uartOutput'), { uart: 1, text: 'b' });
    await write('UART1.txdata.data', '0x21');
    assert.deepEqual(await client().event('fe310/uartOutput'), { uart: 1, text: '!' });
  });

  it('change the speed, and refuse one that is none', async () => {
    await stopInMain();
    await client().request('fe310/setSpeed', { speed: '0.5' });
    await assert.rejects(client().request('fe310/setSpeed', { speed: 0 }), /not a speed/);
    assert.equal((await client().request('fe310/status')).speed, 0.5);
  });
});
