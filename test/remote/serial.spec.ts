import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type net from 'node:net';
import { findPySerial } from '../../scripts/lib/system-tools';
import { buildWithDrivers } from '../diagnostics/firmware';
import { fe310, startFe310 } from '../support/command';
import { useDebugClient } from '../support/debug-client';
import { examplePath } from '../support/machine';
import { buildProgram } from '../support/picolibc';
import { connect, endAll, exchange, packet, Running, serve } from './clients';

const ECHO = examplePath('uart-echo');
const GREETED = /echo it\.\r\n/;

/** Sleeps until UART1 has a byte, and sends it back inverted. */
const INVERT_UART1 = `int main(void) {
  GPIO_IOF_EN = BIT(18) | BIT(23);
  REG(0x10023018) = 15, REG(0x10023008) = REG(0x1002300c) = 1, REG(0x10023010) = 2;
  PLIC_PRIORITY(34) = 1, PLIC_ENABLE(1) = BIT(2);
  CSR_SET(mie, MIE_MEIE);
  for (;;) {
    WAIT_FOR_INTERRUPT();
    uint32_t id = PLIC_CLAIM;
    for (int32_t c; (c = REG(0x10023004)) >= 0; REG(0x10023000) = c ^ 255)
      while ((int32_t)REG(0x10023000) < 0) {}
    PLIC_CLAIM = id;
  }
}`;

const PYSERIAL = `
import serial, sys
data = bytes(range(256)) * 400
for size in (1, 256, len(data)):
    with serial.serial_for_url('socket://127.0.0.1:' + sys.argv[1], timeout=50) as port:
        port.write(data[:size])
        print(port.read(size) == bytes(byte ^ 255 for byte in data[:size]))
`;

async function portOf(board: Running, uart: number): Promise<number> {
  return Number((await board.shows(new RegExp(`UART${uart} is on 127\\.0\\.0\\.1:(\\d+)\\n`)))[1]);
}

/** With stdin at its end, as in a script. */
async function start(uart: number, ...args: string[]) {
  const board = new Running(startFe310(['run', '--serial', `${uart}:0`, ...args]));
  board.child.stdin.end();
  return { board, port: await portOf(board, uart) };
}

/** Resolves with all that came before the other side hung up. */
function untilClosed(socket: net.Socket): Promise<string> {
  let text = '';
  socket.on('error', () => undefined).on('data', (bytes: Buffer) => (text += bytes.toString()));
  return new Promise((resolve) => socket.on('close', () => resolve(text)));
}

async function sendHttp(port: number, target: string): Promise<string> {
  const socket = await connect(port);
  socket.write(`POST ${target} HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n${target}`);
  return untilClosed(socket);
}

describe('--serial', () => {
  afterEach(endAll);

  it('carries every byte value for pyserial, which comes and goes', async () => {
    const python = findPySerial();
    assert.ok(python, 'The tests need pyserial. Run `npm run setup` to install it.');
    const { port } = await start(1, buildWithDrivers(INVERT_UART1), '--speed', 'max');
    const client = new Running(spawn(python, ['-c', PYSERIAL, `${port}`]));
    assert.equal(await client.transcript(), 'True\nTrue\nTrue\n');
  });

  it('answers socat after its input has ended, and keeps stdout and --expect', async () => {
    const { board, port } = await start(0, ECHO, '--expect', 'hello');
    await board.shows(GREETED);
    const client = new Running(spawn('socat', ['-t', '50', '-', `TCP:127.0.0.1:${port}`]));
    client.child.stdin.end('hello');
    assert.equal(await board.exit, 0);
    assert.match(board.stdout, /^Type .*\r\nhello$/);
    assert.equal(await client.transcript(), board.stdout);
  });

  it('is shared by clients, however many have been and gone, and lets a lone G through', async () => {
    const { port } = await start(0, ECHO);
    const first = await connect(port);
    await exchange(first, '', GREETED);
    for (let n = 0; n < 20; n++) {
      const passing = await connect(port);
      await Promise.all([exchange(passing, '\t', /\t/), exchange(first, '', /\t/)]);
      passing.end();
    }
    const second = await connect(port);
    const heard = await Promise.all([exchange(second, 'G', /G/), exchange(first, '', /G/)]);
    assert.deepEqual(heard, ['G', 'G']);
  });

  it('gives semihosting its input too', async () => {
    const elf = buildProgram('#include <stdio.h>\nint main(void) { return getchar(); }');
    const { board, port } = await start(0, elf);
    (await connect(port)).end('\x07');
    assert.equal(await board.exit, 7);
  });

  it('still ends a run that times out, or that waits for a UART with no port', () => {
    assert.equal(fe310(['run', ECHO, '--serial', '0:0', '--timeout', '50ms']).code, 124);
    assert.equal(fe310(['run', ECHO, '--serial', '1:0']).code, 125);
  });

  it('refuses a bad value, a UART twice and a port that is in use', async () => {
    const { port } = await start(0, ECHO);
    const cases: [string[], RegExp][] = [
      ...['4000', '2:0', '0:65536', '0:'].map((text): [string[], RegExp] => [
        ['--serial', text],
        /is not UART:PORT/,
      ]),
      [['--serial', '0:0', '--serial', '0:0'], /UART0 is named twice/],
      [['--serial', '0:0', '--serial', `1:${port}`], /--serial: port \d+ is in use/],
      [['--serial', '0:0', '--gdb', `${port}`], /--gdb: port \d+ is in use/],
    ];
    for (const [args, message] of cases) {
      const { code, stderr } = fe310(['run', ECHO, ...args]);
      assert.match(stderr, message);
      assert.equal(code, 2);
    }
  });

  it('takes nothing from an HTTP request and tells it nothing, nor do --gdb and --jtag', async () => {
    const { board, port: gdbPort } = await serve('--gdb', ECHO, '--serial', '0:0');
    const port = await portOf(board, 0);
    assert.equal(await sendHttp(gdbPort, `/${packet('k')}`), '');
    await exchange(await connect(gdbPort), packet('D'), /OK/);
    await board.shows(GREETED);
    // A debugger's connection would have halted the board.
    assert.equal(await sendHttp(gdbPort, '/'), '');
    assert.equal(await sendHttp(port, '/'), '');
    assert.match(await exchange(await connect(port), '\t', /\t/), /^Type .*\r\n\t$/);
    assert.equal(await sendHttp((await serve('--jtag')).port, '/RRRR'), '');
  });
});

describe('the launch key "serial"', () => {
  const client = useDebugClient();
  const portsTold = () =>
    [...client().messages.matchAll(/UART\d is on 127\.0\.0\.1:(\d+)/g)].map(([, n]) => Number(n));
  afterEach(endAll);

  it('keeps its clients through a restart, and lets them go with the session', async () => {
    await client().launch({ program: ECHO, serial: ['0:0'] });
    const socket = await connect(portsTold()[0]);
    await exchange(socket, 'one\r', /echo it\.\r\none\r\n/);
    await Promise.all([exchange(socket, '', GREETED), client().request('restart')]);
    await exchange(socket, 'two\r', /two\r\n/);
    await client().until(() => /one\r\nType .*\r\ntwo\r\n/.test(client().stdout));
    const closed = once(socket, 'close');
    await client().request('restart', { arguments: { serial: '1:0' } });
    await closed;
    const last = untilClosed(await connect(portsTold().at(-1) ?? 0));
    await client().request('terminate');
    await last;
  });

  it('replays what a client typed, and does not send the answer twice', async () => {
    await client().launch({ program: ECHO, serial: ['0:0'] });
    const socket = await connect(portsTold()[0]);
    await exchange(socket, 'x\r', /x\r\n/);
    await client().move('pause');
    await client().move('reverseContinue');
    const breakpoints = [{ name: 'uart_put_char', condition: "character == 'x'" }];
    await client().request('setFunctionBreakpoints', { breakpoints });
    assert.equal((await client().move('continue')).reason, 'function breakpoint');
    await client().request('setFunctionBreakpoints', { breakpoints: [] });
    const heard = untilClosed(socket);
    await client().move('stepOut');
    await client().request('terminate');
    assert.equal(await heard, '');
  });

  it('fails the launch if the port is in use, and answers in order', async () => {
    const { port } = await start(0, ECHO);
    await client().initialize();
    const order: string[] = [];
    await Promise.all([
      client()
        .request('launch', { program: ECHO, serial: [`0:${port}`] })
        .catch((error: Error) => order.push(error.message)),
      client()
        .request('threads')
        .then(() => order.push('threads')),
    ]);
    assert.match(order.join('|'), /^"serial": port \d+ is in use.*\|threads$/);
  });
});
