import assert from 'node:assert/strict';
import { once } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import type { Input } from '../../src/board/inputs';
import type { PacedLink, Service } from '../../src/host/platform';
import { SerialPorts } from '../../src/host/serial-ports';
import { HttpScreen } from '../../src/platform/node/http-screen';
import { connect } from '../remote/clients';
import { platform } from '../support/platform';
import { Bench } from '../support/registers';

/** Returns the verdict, and what was let through. */
function screen(text: string, pieceSize: number, isTyped = false): [string, string] {
  const [screen, bytes] = [new HttpScreen(), Buffer.from(text, 'latin1')];
  const passed = [];
  for (let at = 0; at < bytes.length; at += pieceSize) {
    passed.push(screen.take(bytes.subarray(at, at + pieceSize)));
    if (isTyped) passed.push(screen.release());
  }
  return [screen.verdict, Buffer.concat([...passed, screen.release()]).toString('latin1')];
}

describe('The screen on every port', () => {
  it('refuses a request of any method, however it is cut', () => {
    const lines = ['GET /', 'M-SEARCH *', 'custom /a?b=$k', 'CONNECT localhost:1', 'PRI *'];
    const hello = '\x16\x03\x01\x02\x00\x01\x00\x01\xfc\x03\x03';
    for (const text of [...lines.map((line) => `${line} HTTP/1.1\r\n\r\nbody`), hello])
      for (let size = 1; size <= text.length; size++)
        assert.deepEqual(screen(text, size), ['refused', '']);
    assert.deepEqual(screen(`GET /${'a'.repeat(2 ** 21)}`, 4096), ['refused', '']);
  });

  it('still refuses the body of a request whose start it took for typing', () => {
    assert.deepEqual(screen('GET / HTTP/1.1\r\n\r\nbody', 1, true), ['refused', 'GET / HTTP']);
  });

  it('lets all else through unchanged', () => {
    const piece = fc.constantFrom('G', 'ET', ' ', '/', 'HTT', '\r', '$g#67', '\x16\x03', '\xff');
    const text = fc.array(piece).map((pieces) => pieces.join(''));
    fc.assert(
      fc.property(text, fc.integer({ min: 1, max: 9 }), fc.boolean(), (sent, size, isTyped) => {
        assert.equal(screen(sent, size, isTyped)[1], sent);
      }),
      { seed: 7, numRuns: 1000 },
    );
    assert.equal(screen('help\rGET / HTTP/1.1\r\n', 1)[0], 'passed');
    assert.equal(screen('+', 1)[0], 'passed');
  });
});

describe('A serial port', () => {
  it('drops a client that never reads, before much has piled up', async () => {
    let link: PacedLink | undefined;
    let [isTrusted, hasGone] = [false, false];
    const port = await platform.ports.listen(0, {
      isShared: true,
      accept: (accepted) => {
        link = accepted;
        return { receive: () => (isTrusted = true), close: () => (hasGone = true) };
      },
    });
    port.admit();
    const socket = (await connect(Number(port.address.split(':')[1]))).on('error', () => undefined);
    socket.pause().write('\r');
    const block = new Uint8Array(2 ** 16);
    let sent = 0;
    while (!hasGone && sent < 2 ** 28) {
      if (isTrusted) link?.send(block);
      if (isTrusted) sent += block.length;
      await setImmediate();
    }
    port.close();
    await once(socket.destroy(), 'close');
    assert.ok(sent > 2 ** 24 && sent < 2 ** 27, `${sent} bytes`);
  });

  async function plugged(apply: (bench: Bench, input: Input) => void) {
    const bench = new Bench();
    const services: Service[] = [];
    const listen = (_: number, service: Service) => {
      services.push(service);
      return Promise.resolve({ address: '', admit: () => undefined, close: () => undefined });
    };
    const ports = await SerialPorts.open({ listen }, [{ uart: 0, port: 0 }], 'test');
    ports.plugInto({ machine: bench.machine, apply: (input) => apply(bench, input) });
    const link = {
      isPaused: false,
      got: [] as Uint8Array[],
      send: (bytes: Uint8Array) => void link.got.push(bytes),
      end: () => undefined,
      pause: () => void (link.isPaused = true),
      resume: () => void (link.isPaused = false),
    };
    return { machine: bench.machine, ports, link, accept: () => services[0].accept(link) };
  }

  it('stops reading a flood until the firmware has taken some', async () => {
    const { machine, ports, link, accept } = await plugged(({ machine }, input) =>
      machine.apply(input),
    );
    accept().receive(new Uint8Array(2 ** 16));
    ports.flush();
    assert.ok(link.isPaused);
    machine.consoles[0].typist.takeByte();
    ports.flush();
    assert.ok(!link.isPaused);
  });

  it('stops reading while a debugger holds input back', async () => {
    const held: Input[] = [];
    const { machine, ports, link, accept } = await plugged((_, input) => held.push(input));
    accept().receive(Uint8Array.of(1));
    ports.flush();
    assert.ok(link.isPaused);
    machine.apply(held[0]);
    ports.flush();
    assert.ok(!link.isPaused);
  });

  it('keeps only the last 64 KiB for its first client', async () => {
    const { machine, link, accept } = await plugged(() => undefined);
    const printed = Uint8Array.from({ length: 200_000 }, (_, n) => n % 251);
    machine.consoles[0].print(printed);
    accept();
    assert.deepEqual(link.got, [printed.subarray(-65536)]);
  });
});
