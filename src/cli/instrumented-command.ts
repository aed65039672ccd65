import { Instruments } from './instruments';
import { runCommand } from './run-command';

/** `fe310 run` with scenarios and recordings, in a bundle that a plain run never loads. */
export function instrumentedCommand(args: string[]): Promise<number> {
  return runCommand(args, (platform, options) => new Instruments(platform, options));
}
