import { SOFTWARE, TIMER } from '../../board/interrupt-slots';
import type { Machine } from '../../board/machine';
import { Cause, CAUSE_NAMES, isEcall, isInterrupt, Privilege } from '../../cpu/causes';
import type { Hart } from '../../cpu/hart';
import { formatDuration, formatMoment, formatPercent } from '../../sim/format';
import { toSeconds } from '../../sim/time';
import type { Chip } from '../../soc/chip';
import type { Gateway } from '../../soc/plic';
import type { CodePlace } from '../common/source-place';
import type { InterruptLog, LoggedTrap } from './interrupt-log';
import type { GateKind, GateModel, SourceModel, SourceStatistics, TrapEntry } from './model';

const CORE_SOURCES = [
  {
    name: 'Timer',
    slot: TIMER,
    enable: 'mtie',
    pending: 'mtip',
    register: 'CLINT.mtimecmp',
    raised: 'mtime has reached mtimecmp',
    quiet: 'mtime is below mtimecmp',
  },
  {
    name: 'Software',
    slot: SOFTWARE,
    enable: 'msie',
    pending: 'msip',
    register: 'CLINT.msip',
    raised: 'msip is set',
    quiet: 'msip is clear',
  },
] as const;

/** The core's own two sources, then the PLIC's by number. */
export function interruptSources(machine: Machine, log: InterruptLog, all: boolean): SourceModel[] {
  const { chip, hart } = machine;
  const { plic } = chip;
  const { mie, mip } = hart.csrs;
  const describe = (slot: number, gates: GateModel[], isClaimed = false): Described => ({
    gates,
    ...judge(gates, log.isHandling(slot), isClaimed),
    ...statisticsOf(machine, log, slot),
  });

  const core = CORE_SOURCES.map(({ name, slot, enable, pending, register, raised, quiet }) => ({
    name,
    isInUse: mie.is(enable) || log.countOf(slot) > 0,
    ...describe(slot, [
      gate('pending', mip.is(pending), register, raised, quiet),
      ...coreGates(hart, enable),
    ]),
  }));
  const external = plic.gateways.slice(1).flatMap((gateway) => {
    const { id, name, driver, isListening } = gateway;
    const isInUse =
      plic.isEnabled(gateway) ||
      log.countOf(id) > 0 ||
      (driver.isEnabled() && driver.traits.enable.hasEnableBit);
    if (!isInUse && !all) return [];
    const isClaimed = !isListening && !plic.isPending(gateway);
    return { name, plicId: id, isInUse, ...describe(id, plicGates(chip, gateway), isClaimed) };
  });
  return [...core.filter(({ isInUse }) => isInUse || all), ...external];
}

type Described = Omit<SourceModel, 'name' | 'isInUse'>;

export function trapEntries(
  { plic }: Chip,
  log: InterruptLog,
  placeOf: (address: number) => CodePlace,
  most = Infinity,
): TrapEntry[] {
  const nameOf = ({ cause, slot }: LoggedTrap): string =>
    cause === Cause.ExternalInterrupt
      ? plic.gateways[slot].name
      : (CORE_SOURCES.find((source) => Number(source.slot) === slot)?.name ?? CAUSE_NAMES[cause]);
  return log.recent(most).map((trap) => {
    const { number, cause, seconds, steps, latency, cycles } = trap;
    return {
      number,
      name: nameOf(trap),
      kind: isInterrupt(cause) ? 'interrupt' : isEcall(cause) ? 'ecall' : 'fault',
      seconds,
      steps,
      moment: formatMoment(seconds, 6),
      from: placeOf(trap.pc),
      handler: placeOf(trap.handler),
      latency,
      cycles,
    };
  });
}

function gate(
  kind: GateKind,
  isOpen: boolean,
  register: string,
  open: string,
  closed: string,
): GateModel {
  return { kind, isOpen, register, text: isOpen ? open : closed };
}

function coreGates({ csrs, privilege }: Hart, enable: 'mtie' | 'msie' | 'meie'): GateModel[] {
  const isUser = privilege === Privilege.User;
  return [
    gate(
      'mie',
      csrs.mie.is(enable),
      `CSR.mie.${enable}`,
      `mie.${enable} is set`,
      `mie.${enable} is clear`,
    ),
    gate(
      'mstatus',
      isUser || csrs.mstatus.is('mie'),
      'CSR.mstatus.mie',
      isUser ? 'user mode cannot mask it' : 'mstatus.mie is set',
      'mstatus.mie is clear',
    ),
  ];
}

function plicGates({ plic, hart }: Chip, gateway: Gateway): GateModel[] {
  const { id, word, driver } = gateway;
  const { path, on, off } = driver.traits.enable;
  const isPending = plic.isPending(gateway);
  const [priority, { threshold }] = [plic.priorityOf(id), plic];
  const bit = `bit ${id % 32} of enable${word}`;
  return [
    // The PLIC keeps a request even if the device has since been disabled.
    driver.isEnabled()
      ? gate('device', true, path, on, off)
      : gate('device', isPending, path, 'off, but it has asked already', off),
    gate('pending', isPending, `PLIC.pending${word}`, 'a request waits', 'no request'),
    gate(
      'enable',
      plic.isEnabled(gateway),
      `PLIC.enable${word}`,
      `${bit} is set`,
      `${bit} is clear`,
    ),
    gate(
      'priority',
      priority > threshold,
      priority > 0 && priority <= threshold ? 'PLIC.threshold' : `PLIC.priority${id}`,
      `${priority} > threshold ${threshold}`,
      `${priority} ≤ threshold ${threshold}`,
    ),
    ...coreGates(hart, 'meie'),
  ];
}

function reasonOf({ kind, text }: GateModel): string {
  if (kind === 'enable') return 'not enabled in the PLIC';
  return kind === 'priority' ? `priority ${text}` : text;
}

function judge(
  gates: GateModel[],
  isHandling: boolean,
  isClaimed: boolean,
): Pick<SourceModel, 'state' | 'verdict'> {
  if (isHandling)
    return { state: 'handling', verdict: isClaimed ? 'In its handler, claimed' : 'In its handler' };
  if (isClaimed) return { state: 'claimed', verdict: 'Claimed, but not completed' };
  const isPending = gates.some(({ kind, isOpen }) => kind === 'pending' && isOpen);
  const closed = gates.find(({ kind, isOpen }) => kind !== 'pending' && !isOpen);
  if (!closed) {
    return isPending
      ? { state: 'due', verdict: 'Pending, and every gate is open' }
      : { state: 'armed', verdict: 'Ready, but not pending' };
  }
  const reason = reasonOf(closed);
  if (isPending) return { state: 'blocked', verdict: `Pending, but ${reason}` };
  return {
    state: 'off',
    verdict:
      closed.kind === 'device' ? `Off at the device: ${closed.text}` : `Not pending, and ${reason}`,
  };
}

function statisticsOf(machine: Machine, log: InterruptLog, slot: number): SourceStatistics {
  const count = log.countOf(slot);
  if (count === 0) return { count };
  const { latency, handler, seconds } = log.timingOf(slot);
  const share = formatPercent(seconds / toSeconds(machine.time));
  return { count, latency, handler, total: handler && `${formatDuration(seconds)}, ${share}` };
}
