import { openPort } from '../host/open-port';
import type { Workbench } from '../host/workbench';
import { GdbServer } from '../remote/gdb/gdb-server';
import { JtagServer } from '../remote/jtag-server';
import type { DebugServer, ServerHost } from '../remote/server';
import type { ServeOptions } from './serve-options';

/** OpenOCD aborts if its adapter goes away, and firmware may end before its `shutdown` gets through. */
const OPENOCD_GRACE_MS = 2000;

export interface Serving {
  readonly server: DebugServer;
  /** Call once all is ready for the machine to run. */
  admitClients(): void;
  close(exitCode: number): void;
}

/** Hands the machine to a server, which halts it. This is a bundle that only such runs load. */
export async function serve(
  { machine, info, platform }: Workbench,
  { protocol, port }: ServeOptions,
  host: ServerHost,
): Promise<Serving> {
  const server =
    protocol === 'gdb'
      ? new GdbServer(machine, info, platform.clock, host)
      : new JtagServer(machine, platform.clock, host);
  const listener = await openPort(platform.ports, port, `--${protocol}`, {
    isShared: false,
    accept: (link) => server.accept(link),
  });
  return {
    server,
    admitClients: () => {
      listener.admit();
      const client = protocol === 'gdb' ? 'GDB' : "OpenOCD's remote_bitbang";
      process.stderr.write(`fe310: halted, waiting for ${client} on ${listener.address}\n`);
    },
    close: (exitCode) => {
      server.finish(exitCode);
      listener.close(protocol === 'jtag' ? OPENOCD_GRACE_MS : 0);
    },
  };
}
