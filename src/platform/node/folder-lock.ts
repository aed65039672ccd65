import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { errorCode, ignoringFailure } from '../../host/files';
import type { Lock, LockHolder } from '../../host/platform';
import { lazy } from './lazy-modules';

const CLAIM = /^in-use\.([1-9]\d*)\.([^.]*)\.(\d*)\./;

/**
 * Each run makes a claim file of its own and then looks for others, so a claim that a killed
 * process left can be removed with no risk to a live one.
 */
export function lockFolder(folder: string): Lock | LockHolder {
  const thisHost = os.hostname().replace(/[^\w-]/g, '_');
  const ownStart = statusOf(process.pid)?.started ?? '';
  const unique = lazy.crypto().randomUUID().slice(0, 8);
  const claim = `in-use.${process.pid}.${thisHost}.${ownStart}.${unique}`;
  // One that cannot be removed stops counting when its process ends.
  const remove = (file: string): void =>
    ignoringFailure(() => fs.unlinkSync(path.join(folder, file)));
  fs.writeFileSync(path.join(folder, claim), '');
  try {
    for (const file of fs.readdirSync(folder)) {
      const [, pid, host, started] = CLAIM.exec(file) ?? [];
      if (!pid || file === claim) continue;
      if (host !== thisHost || isAlive(Number(pid), started)) {
        remove(claim);
        return { file, description: `process ${pid}${host === thisHost ? '' : ` on ${host}`}` };
      }
      remove(file);
    }
  } catch (error) {
    remove(claim);
    throw error;
  }
  return { release: () => remove(claim) };
}

/** Only Linux says. */
function statusOf(pid: number): { hasEnded: boolean; started: string } | undefined {
  try {
    const line = fs.readFileSync(`/proc/${pid}/stat`, 'latin1');
    const fromThirdField = line.slice(line.lastIndexOf(')') + 2).split(' ');
    return { hasEnded: fromThirdField[0] === 'Z', started: fromThirdField[19] };
  } catch {
    return undefined;
  }
}

/** The start time tells a process from a later one with the same id, as containers often have. */
function isAlive(pid: number, started: string): boolean {
  const status = statusOf(pid);
  if (status && started !== '') return !status.hasEnded && status.started === started;
  try {
    process.kill(pid, 0);
    return true;
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}
