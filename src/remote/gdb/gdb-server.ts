import type { Input } from '../../board/inputs';
import type { Machine } from '../../board/machine';
import { Debugger } from '../../debugger/debugger';
import type { WallClock } from '../../debugger/pacer';
import type { DebugInfo } from '../../firmware/debug-info';
import type { Conversation, Link } from '../../host/platform';
import type { DebugServer, ServerHost } from '../server';
import { GdbSession } from './session';

/** GDB's remote protocol, on the debug adapter's run control. The past outlasts each connection. */
export class GdbServer implements DebugServer {
  private readonly target: Debugger;
  private session: GdbSession | undefined;

  constructor(
    machine: Machine,
    info: DebugInfo,
    clock: WallClock,
    private readonly host: ServerHost,
  ) {
    this.target = new Debugger(machine, info, clock, host.speed, {
      onStop: (stop) => this.session?.onStop(stop),
      onStuck: () => host.onStuck(),
      onProgress: () => host.onProgress(),
    });
    this.target.limit = () => host.limit();
  }

  get isUnattended(): boolean {
    const { isRunning, machine } = this.target;
    return !this.session && (isRunning || machine.hart.activity === 'locked');
  }

  accept(link: Link): Conversation {
    this.target.pause();
    const session = (this.session = new GdbSession(this.target, link, () => this.host.onKill()));
    return {
      receive: (bytes) => session.receive(bytes),
      close: () => {
        this.session = undefined;
        session.close();
      },
    };
  }

  apply(input: Input): void {
    this.target.apply(input);
  }

  finish(code: number): void {
    this.target.dispose();
    this.session?.onExit(code);
  }
}
