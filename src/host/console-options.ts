import type { ConsoleBaud } from '../board/serial-console';
import { UserError } from '../sim/user-error';
import { HIGHEST_PORT } from './open-port';

const HIGHEST_BAUD = 20e6;

/** A UART that is to be put on a TCP port. */
export interface SerialOption {
  readonly uart: number;
  readonly port: number;
}

/** Each text is UART:PORT. `option` is what the user called it. */
export function parseSerial(texts: readonly string[], option: string): SerialOption[] {
  const all = texts.map((text) => {
    const [, uart, port] = /^(?:uart)?([01]):(\d+)$/i.exec(text) ?? [];
    if (Number(port) <= HIGHEST_PORT) return { uart: Number(uart), port: Number(port) };
    throw new UserError(
      `${option}: ${JSON.stringify(text)} is not UART:PORT. Give 0 or 1, a colon, and a port up ` +
        `to ${HIGHEST_PORT} or 0 for a free one, such as 0:4000.`,
    );
  });
  const again = all.find(({ uart }, index) => all.findIndex((each) => each.uart === uart) < index);
  if (!again) return all;
  throw new UserError(
    `${option}: UART${again.uart} is named twice. Give it one port, which its clients can share.`,
  );
}

export function parseConsoleBaud(given: unknown, option: string): ConsoleBaud | undefined {
  if (given === undefined || given === null) return undefined;
  if (given === 'any') return given;
  const baud = typeof given === 'string' && /^\d+$/.test(given) ? Number(given) : given;
  if (typeof baud === 'number' && Number.isInteger(baud) && baud >= 1 && baud <= HIGHEST_BAUD)
    return baud;
  throw new UserError(
    `${option}: ${JSON.stringify(given)} is not a baud rate. Give a whole number from 1 to ${HIGHEST_BAUD}, or any.`,
  );
}
