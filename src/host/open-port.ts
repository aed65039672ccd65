import { UserError } from '../sim/user-error';
import { errorCode } from './files';
import type { Port, Ports, Service } from './platform';

export const HIGHEST_PORT = 65535;

const REASONS: Readonly<Record<string, string | undefined>> = {
  EADDRINUSE: 'is in use. Stop the program that has it, or choose another',
  EACCES: 'needs privileges. Choose one above 1023',
};

/** `option` is how the user named the port. */
export async function openPort(
  ports: Ports,
  port: number,
  option: string,
  service: Service,
): Promise<Port> {
  try {
    return await ports.listen(port, service);
  } catch (error) {
    const code = errorCode(error);
    if (code === undefined) throw error;
    const reason = REASONS[code] ?? `cannot be opened (${code}). Choose another`;
    throw new UserError(`${option}: port ${port} ${reason}; port 0 picks a free one.`);
  }
}
