import assert from 'node:assert/strict';
import { once } from 'node:events';
import fc from 'fast-check';
import { DebugInfo } from '../../src/firmware/debug-info';
import { wallClock } from '../../src/platform/node/wall-clock';
import { GdbServer } from '../../src/remote/gdb/gdb-server';
import { fromBinary, PacketReader } from '../../src/remote/gdb/packets';
import { JtagServer } from '../../src/remote/jtag-server';
import type { ServerHost } from '../../src/remote/server';
import { exchange as exchangeByte } from '../../src/soc/spi/flash-link';
import { fe310 } from '../support/command';
import { examplePath, Rig } from '../support/machine';
import { connect, endAll, exchange, packet, serve } from './clients';

const HOST: ServerHost = {
  speed: Infinity,
  limit: () => undefined,
  onProgress: () => undefined,
  onKill: () => undefined,
};
const A_PACKET = /#\w\w$/;
/** Five clocks to reset the TAP, four to Shift-DR, and a read before each of 32 more. */
const READ_IDCODE = `r${'26'.repeat(5)}04260404${'0R4'.repeat(32)}`;
const IDCODE_BITS = [...(0x20000913).toString(2).padStart(32, '0')].reverse().join('');

describe('the debug servers', () => {
  afterEach(endAll);

  it('refuse a port that is in use, a bad port, and each other', async () => {
    const { port } = await serve('--gdb');
    const cases: [string[], RegExp][] = [
      [['--gdb', `${port}`], new RegExp(`--gdb: port ${port} is in use`)],
      [['--jtag', `${port}`], new RegExp(`--jtag: port ${port} is in use`)],
      [['--gdb', '65536'], /"65536" is not a port/],
      [['--jtag', 'a.elf'], /"a.elf" is not a port/],
      [['--gdb', '0', '--jtag', '0'], /Choose one/],
    ];
    for (const [args, message] of cases) {
      const { code, stderr } = fe310(['run', ...args]);
      assert.match(stderr, message);
      assert.equal(code, 2);
    }
  });

  it('answer bad packets with errors, and outlive a dropped GDB', async () => {
    const { board, port } = await serve('--gdb', examplePath('timer-tick'), '--speed', 'realtime');
    const first = await connect(port);
    const second = await connect(port);
    assert.equal(await exchange(first, 'noise$g#00', /./), '-');
    const bad = [
      'm',
      'mzz,4',
      'm100000000,4',
      'M80000000,4:00',
      'X1000,1:a',
      'p7fff',
      'G00',
      'Z2,0,0',
    ];
    for (const text of [...bad, 'vFlashErase:20000001,1000', 'vCont;x', 'A'.repeat(2 ** 22)])
      assert.equal(
        await exchange(first, packet(text), A_PACKET),
        `+${packet('E01')}`,
        text.slice(0, 30),
      );
    assert.equal(await exchange(first, `$m10${packet('qconstructor')}`, A_PACKET), '+$#00');
    assert.equal(await exchange(first, '-', A_PACKET), '$#00');
    assert.ok((await exchange(first, packet('m20000000,ffffffff'), A_PACKET)).length < 2 ** 17);

    await exchange(first, `${packet('c')}$m2000`, /\+/);
    first.resetAndDestroy();
    assert.match(await exchange(second, packet('?'), A_PACKET), /^\+\$T05/);
    await exchange(second, packet('D'), /OK/);
    await board.shows(/tick 1/);
    board.child.kill('SIGTERM');
    assert.equal(await board.exit, 143);
  });

  it('end with 125 if firmware that was left to a timeout is stuck', async () => {
    const { board, port } = await serve('--gdb', '--timeout', '1h');
    await exchange(await connect(port), packet('D'), /OK/);
    assert.equal(await board.exit, 125);
    assert.match(board.stderr, /no-code-at-boot-address/);
  });

  it('outlive a JTAG client that is dropped while it holds the reset', async () => {
    const { board, port } = await serve('--jtag', examplePath('timer-tick'), '--expect', 'tick 1');
    const socket = await connect(port);
    assert.equal(await exchange(socket, `\0\xffBb?${READ_IDCODE}s`, /^.{32}$/), IDCODE_BITS);
    socket.resetAndDestroy();
    await once(socket, 'close');
    assert.equal(await board.exit, 0);
  });

  it('find the same packet however the stream is cut', () => {
    const escape = (text: string) =>
      text.replace(/[$#}]/g, (c) => `}${String.fromCharCode(c.charCodeAt(0) ^ 0x20)}`);
    const property = fc.property(
      fc.uint8Array({ maxLength: 300, size: 'max' }),
      fc.integer({ min: 1, max: 9 }),
      (data, step) => {
        const stream = Buffer.from(packet(escape(Buffer.from(data).toString('latin1'))), 'latin1');
        const reader = new PacketReader();
        const found = [];
        for (let at = 0; at < stream.length; at += step)
          found.push(...reader.read(stream.subarray(at, at + step)));
        const payloads = found.map((each) => each.kind === 'packet' && [...fromBinary(each.text)]);
        assert.deepEqual(payloads, [[...data]]);
      },
    );
    fc.assert(property, { seed: 8 });
  });

  it('still answer after any packets', () => {
    const { machine } = new Rig(examplePath('blink'));
    const server = new GdbServer(machine, new DebugInfo([]), wallClock, HOST);
    const names =
      'm M X p P g G Z z c s C bs bc vCont;r vFlashWrite: vFlashErase: vFlashDone qRcmd, qXfer:features:read:target.xml:';
    const pieces =
      '0 1 2 4 20 341 1000 20000000 20fffffe 80000000 8000fffe 10013000 ffffffff 00000020 , , , : = ; } -';
    const text = fc.tuple(
      fc.constantFrom(...names.split(' ')),
      fc.array(fc.constantFrom(...pieces.split(' ')), { maxLength: 6 }),
    );
    const property = fc.property(fc.array(text, { maxLength: 40, size: 'max' }), (texts) => {
      let last = '';
      const client = server.accept({
        send: (bytes) => (last = Buffer.from(bytes).toString()),
        end: () => undefined,
      });
      for (const [name, rest] of texts)
        client.receive(Buffer.from(`${packet(name + rest.join(''))}\x03`));
      client.receive(Buffer.from(packet('m1004,4')));
      client.close();
      assert.equal(last, packet('97020000'));
    });
    try {
      fc.assert(property, { seed: 8, numRuns: 200 });
    } finally {
      server.finish(0);
    }
  });

  it("let an erase end within a few of OpenOCD's polls, however slow the host", () => {
    const { machine } = new Rig(undefined);
    const server = new JtagServer(machine, wallClock, HOST);
    const client = server.accept({ send: () => undefined, end: () => undefined });
    const [WRITE_ENABLE, ERASE_BLOCK] = [[0x06], [0xd8, 0, 0, 0]];
    for (const command of [WRITE_ENABLE, ERASE_BLOCK]) {
      machine.flash.select(true);
      for (const bits of command)
        exchangeByte(machine.flash, { bits, clocks: 8, lanes: 1, transmits: true });
      machine.flash.select(false);
    }
    const clocks = (count: number) => client.receive(Buffer.from('04'.repeat(count)));
    clocks(1000);
    assert.ok(machine.flash.isBusy);
    clocks(9000);
    assert.ok(!machine.flash.isBusy);
  });

  it('still give the IDCODE after any bytes', () => {
    const server = new JtagServer(new Rig(examplePath('blink')).machine, wallClock, HOST);
    let last = '';
    const client = server.accept({
      send: (bytes) => (last = Buffer.from(bytes).toString()),
      end: () => undefined,
    });
    const noise = fc.array(fc.constantFrom(...'04 15 15 04 26 37 R z s r t \xff'.split(' ')), {
      maxLength: 500,
      size: 'max',
    });
    const property = fc.property(noise, (pieces) => {
      client.receive(Buffer.from(pieces.join(''), 'latin1'));
      client.receive(Buffer.from(READ_IDCODE));
      assert.equal(last, IDCODE_BITS);
    });
    try {
      fc.assert(property, { seed: 8 });
    } finally {
      server.finish();
    }
  });
});
