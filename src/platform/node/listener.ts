import type { AddressInfo, Server, Socket } from 'node:net';
import type { Port, Service } from '../../host/platform';
import { Connection } from './connection';
import { lazy } from './lazy-modules';

const HOST = '127.0.0.1';
const MOST_CLIENTS = 16;
/** How long a client may take over the last of what it was sent. */
const LAST_READ_MS = 2000;

export function listen(port: number, service: Service): Promise<Port> {
  // A terminal such as socat shuts its sending side as its own input ends, and still listens.
  const server = lazy.net().createServer({ noDelay: true, allowHalfOpen: service.isShared });
  return new Promise((resolve, reject) => {
    // Later on, failing to accept one client is no reason to end the run.
    server.on('error', reject);
    server.listen(port, HOST, () => resolve(new Listener(server, service)));
  });
}

/** A port on this computer alone. */
class Listener implements Port {
  readonly address: string;
  private clients: Connection[] = [];
  private admits = false;

  constructor(
    private readonly server: Server,
    private readonly service: Service,
  ) {
    this.address = `${HOST}:${(server.address() as AddressInfo).port}`;
    server.on('connection', (socket) => this.add(socket));
  }

  admit(): void {
    this.admits = true;
    this.serve();
  }

  close(graceMs = 0): void {
    this.server.close();
    this.admits = false;
    for (const { socket, isServed } of this.clients) {
      if (!isServed) socket.destroy();
      else if (graceMs === 0) socket.end().resume().unref();
      setTimeout(() => socket.destroy(), graceMs || LAST_READ_MS).unref();
    }
  }

  private add(socket: Socket): void {
    // Only a write would show whether one that has stopped sending is still there.
    if (this.clients.length >= MOST_CLIENTS) {
      const gone = this.clients.find((each) => each.socket.readableEnded);
      (gone?.socket ?? socket).destroy();
      if (!gone) return;
      this.remove(gone);
    }
    const client = new Connection(socket, () => this.serve());
    this.clients.push(client);
    socket.on('close', () => {
      this.remove(client);
      this.serve();
    });
    this.serve();
  }

  private remove(client: Connection): void {
    this.clients = this.clients.filter((each) => each !== client);
  }

  private serve(): void {
    const { clients, service } = this;
    if (!this.admits) return;
    for (const client of clients) {
      // A turn at a debug server halts the board, so it waits for a first word that is not HTTP.
      const isDue =
        service.isShared || (client.hasSpoken && !clients.some((each) => each.isServed));
      if (isDue && !client.isServed) client.serve((link) => service.accept(link));
    }
  }
}
