import type { Speed } from '../../debugger/pacer';
import type { RegisterValues } from '../../inspect/peripherals/model';
import { registerValues } from '../../inspect/peripherals/registers';
import type { CodePlace } from '../../inspect/common/source-place';
import type { CustomEvents } from '../custom-protocol';
import type { Session } from '../session';
import { RegisterWatches } from './peripheral-watches';

const PLACES_KEPT = 4096;

/** What a session keeps for the editor's views, whether or not any is open. */
export class ViewRecords {
  readonly watches: RegisterWatches;
  speed: Speed;

  private atStops: { latest?: RegisterValues; before?: RegisterValues } = {};
  private readonly places = new Map<number, CodePlace>();
  private readonly uart1 = { bytes: [] as number[], decoder: new TextDecoder(), isUsed: false };

  constructor(private readonly session: Session) {
    this.watches = new RegisterWatches(session);
    this.speed = session.options.speed;
    session.workbench.machine.consoles[1].onOutput = (byte) => this.uart1.bytes.push(byte);
  }

  /** The registers at the last stop that the board has since moved on from. */
  get previousValues(): RegisterValues | undefined {
    return this.session.debugger.isRunning ? this.atStops.latest : this.atStops.before;
  }

  onStop(): void {
    const latest = registerValues(this.session.workbench.machine.chip);
    this.atStops = { latest, before: this.atStops.latest };
  }

  onProgress(): void {
    const { uart1, session } = this;
    const { canReceive, registers } = session.workbench.machine.chip.uarts[1];
    // Some boot loaders leave the receiver on, which says nothing of the firmware.
    const startsToListen =
      !uart1.isUsed && canReceive && registers.some(({ writerPc }) => writerPc !== 0);
    if (uart1.bytes.length === 0 && !startsToListen) return;
    const text = uart1.decoder.decode(Uint8Array.from(uart1.bytes), { stream: true });
    uart1.bytes = [];
    uart1.isUsed = true;
    session.client.send('fe310/uartOutput', {
      uart: 1,
      text,
    } satisfies CustomEvents['fe310/uartOutput']);
  }

  /** Views ask for the same few addresses many times a second. */
  placeOf(address: number): CodePlace {
    const known = this.places.get(address);
    if (known) return known;
    const { info, sources } = this.session.workbench;
    const span = info.lineAt(address);
    const path = span && sources.toLocal(span.path);
    const symbol = info.symbolAt(address);
    const place = {
      address,
      symbol: symbol && info.displayName(symbol.name),
      source: span && path !== undefined ? { path, line: span.line } : undefined,
    };
    if (this.places.size === PLACES_KEPT) this.places.clear();
    this.places.set(address, place);
    return place;
  }
}
