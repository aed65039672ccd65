import { HIGHEST_PORT } from '../host/open-port';
import type { Protocol } from '../remote/server';
import { UserError } from '../sim/user-error';

export interface ServeOptions {
  readonly protocol: Protocol;
  readonly port: number;
}

export function readServeOptions({
  gdb,
  jtag,
}: Partial<Record<Protocol, string>>): ServeOptions | undefined {
  if (gdb !== undefined && jtag !== undefined) {
    throw new UserError(
      '--gdb and --jtag cannot both control the hart. Choose one: OpenOCD serves GDB too.',
    );
  }
  const [protocol, text] = gdb === undefined ? (['jtag', jtag] as const) : (['gdb', gdb] as const);
  if (text === undefined) return undefined;
  if (!/^\d+$/.test(text) || Number(text) > HIGHEST_PORT) {
    throw new UserError(
      `--${protocol}: ${JSON.stringify(text)} is not a port. Give a number up to ${HIGHEST_PORT}, or 0 for a free one.`,
    );
  }
  return { protocol, port: Number(text) };
}
