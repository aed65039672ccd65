import { RegisterWatches } from '../sim/observers';
import { Cause, InterruptLine, isInterrupt, Privilege } from '../cpu/causes';
import type { Trap } from '../cpu/trap-stack';
import { handlerOf } from '../cpu/trap-vector';
import { bitsOf } from '../sim/bits';
import type { TickTimer } from '../sim/clock';
import type { Site } from './diagnostic';
import type { Register } from '../sim/register-bank';
import { listOfNames } from '../sim/shape';
import type { Timer } from '../sim/scheduler';
import { MILLISECOND } from '../sim/time';
import { CHIPS, type ChipSpec, interruptNames } from '../soc/chips';
import type { Gateway } from '../soc/plic';
import { type Check, type CheckContext, type Ending, isBlanket } from './check';
import { isDeadLoop } from './code-shapes';
import { Masks } from './masks';
import { pollsMip } from './polling';
import { Sites } from './sites';
import { nameOfSlot, SLOTS, SOFTWARE, TIMER } from '../board/interrupt-slots';
import type { TrapListener } from './trap-filter';

const ROUND_MS = 25;
/** In rounds of the scan. */
const [LONG_PENDING, LONG_CLAIMED, BRIEFLY, SLOWEST_POLL] = [10, 4, 2, 200];
/** A `wfi` that returns at once this often is in a loop that expects a handler to run. */
const FUTILE_WAITS = 16;

interface Numbering {
  readonly spec: ChipSpec;
  readonly names: readonly string[];
}

/** Interrupts that the firmware set up, and that cannot come. It scans them only while it has suspects. */
export class InterruptCheck implements Check, TrapListener {
  readonly registers = new RegisterWatches();
  private readonly state = {
    isServed: new Uint8Array(SLOTS),
    /** For how many rounds in a row each slot has been blocked, misnumbered or left claimed. */
    blocked: new Uint8Array(SLOTS),
    misnumbered: new Uint8Array(SLOTS),
    claimed: new Uint8Array(SLOTS),
    /** Whether the open claim was completed while its source was disabled. */
    wasDropped: new Uint8Array(SLOTS),
    /** How many times `wfi` ran, and how many of those returned at once since the last suspect-free round. */
    waits: 0,
    recentWaits: 0,
    /** Whether the claim register has been read outside a handler. */
    hasPolled: false,
  };
  /** By slot: what enabled it in its device, what enabled it in the PLIC, and its claim. */
  private readonly armed: Sites<number>;
  private readonly admitted: Sites<number>;
  private readonly claims: Sites<number>;
  private readonly coreMasks: Masks;
  /** By word of the PLIC's enables. */
  private readonly plicMasks: Masks[] = [];
  private readonly scanTimer: Timer;
  private readonly alarm: TickTimer;
  /** How the family's other chips number their sources. */
  private readonly otherNumberings: readonly Numbering[];

  constructor(private readonly context: CheckContext) {
    const { machine } = context;
    const { chip, hart, scheduler, simulation } = machine;
    const { state } = this;
    simulation.store.keep('interrupt check', state);
    this.armed = new Sites(machine, 'device enable');
    this.admitted = new Sites(machine, 'PLIC enable');
    this.claims = new Sites(machine, 'claim');
    this.coreMasks = new Masks(simulation.store, this.registers, hart.csrs.mie);
    this.otherNumberings = Object.values(CHIPS)
      .filter((spec) => spec !== chip.spec)
      .map((spec) => ({ spec, names: interruptNames(spec) }));
    this.scanTimer = scheduler.timer('interrupt scan', () => this.scan());
    this.alarm = chip.lfclk.timer('timer scan', () => this.wake());
    this.observeDevices();
    this.observePlic();
    this.observeClint();
  }

  beforeWait(): void {
    this.state.waits++;
    if (this.context.machine.hart.enabledPending !== 0) this.state.recentWaits++;
  }

  beforeRequest(id: number): void {
    if (!this.state.isServed[id] && this.armed.get(id)) this.wake();
  }

  afterDroppedCompletion(id: number): void {
    this.state.wasDropped[id] = 1;
  }

  onUnusualTrap({ cause }: Trap): void {
    if (cause === Cause.TimerInterrupt) this.state.isServed[TIMER] = 1;
    else if (cause === Cause.SoftwareInterrupt) this.state.isServed[SOFTWARE] = 1;
  }

  beforeClaim(id: number): void {
    const { state } = this;
    const isPoll = this.context.machine.hart.traps.depth === 0;
    if (isPoll) state.hasPolled = true;
    if (id === 0) return;
    if (!state.isServed[id]) this.claims.note(id);
    state.isServed[id] = 1;
    state.claimed[id] = state.wasDropped[id] = 0;
    // A handler's claim is looked at only if it is still open at the mret.
    if (isPoll) this.wake();
  }

  onUnusualReturn(): void {
    if (this.context.machine.chip.plic.hasOpenClaim) this.wake();
  }

  afterCoreStart(): void {
    const { state } = this;
    for (const counts of [state.isServed, state.blocked, state.misnumbered, state.claimed])
      counts.fill(0);
    state.waits = state.recentWaits = 0;
    state.hasPolled = false;
    for (const sites of [this.armed, this.admitted, this.claims]) sites.clear();
    for (const masks of [this.coreMasks, ...this.plicMasks]) masks.reset();
  }

  conclude(ending: Ending): void {
    const { state } = this;
    const isFinal = ending === 'idle';
    for (const slot of this.slots) {
      const gateway = this.context.machine.chip.plic.gateways.at(slot);
      // Firmware that polls the PLIC may well exit between a claim and its completion.
      const isLate = isFinal || this.claims.get(slot)?.frame?.handler !== undefined;
      if (gateway && isLate && this.isLeftClaimed(gateway)) this.reportClaimed(gateway);
      else if (gateway && this.mistakenFor(gateway)) this.reportMisnumbered(gateway);
      else if (isFinal || (state.blocked[slot] > 0 && !this.mayBePolled(slot)))
        this.reportBlocked(slot);
    }
  }

  private get slots(): number[] {
    return [
      ...this.context.machine.chip.plic.gateways.slice(1).map(({ id }) => id),
      SOFTWARE,
      TIMER,
    ];
  }

  private observeDevices(): void {
    const tell = ({ id }: Gateway, isArmed: boolean): void => {
      if (isArmed) this.arm(id);
      else if (!this.state.isServed[id]) this.armed.forget(id);
    };
    for (const arming of this.context.machine.chip.plic.armingRegisters)
      this.registers.onWrite(arming.register, (_, before) => arming.interpret(before, tell));
  }

  private observePlic(): void {
    const { simulation, chip } = this.context.machine;
    const { plic } = chip;
    const { state } = this;
    const enables = plic.registers.filter(({ name }) => name.startsWith('enable'));
    this.plicMasks.push(
      ...enables.map((register) => new Masks(simulation.store, this.registers, register)),
    );
    enables.forEach((register, word) =>
      this.registers.onWrite(register, (_, before) => {
        const added = register.value & ~before;
        if (isBlanket(added)) return;
        for (const id of bitsOf(added).map((bit) => 32 * word + bit)) {
          if (state.isServed[id]) continue;
          this.admitted.note(id);
          this.wake();
        }
      }),
    );
    for (const { id } of plic.gateways.slice(1)) {
      this.registers.onWrite(plic.registers[id - 1], () => {
        if (!state.isServed[id] && this.armed.get(id)) this.wake();
      });
    }
  }

  private observeClint(): void {
    const { clint } = this.context.machine.chip;
    const { msip, mtimecmp, mtimecmph } = clint.bank.named;
    this.registers.onWrite(msip, () => {
      if (msip.value !== 0) this.arm(SOFTWARE);
    });
    for (const half of [mtimecmp, mtimecmph]) {
      this.registers.onWrite(half, () => {
        if (this.state.isServed[TIMER]) return;
        this.state.blocked[TIMER] = 0;
        if (half === (mtimecmp as Register)) this.armed.note(TIMER);
        this.alarm.afterTicks(Math.max(clint.ticksToInterrupt, 1));
      });
    }
  }

  private arm(slot: number): void {
    if (this.state.isServed[slot]) return;
    this.armed.note(slot);
    this.wake();
  }

  private wake(): void {
    if (!this.scanTimer.pending) this.scanTimer.after(BigInt(ROUND_MS) * MILLISECOND);
  }

  private scan(): void {
    const { state } = this;
    const { hart, chip } = this.context.machine;
    if (hart.activity === 'in-reset') return;
    let suspects = 0;
    /** Returns whether the slot has been a suspect for `rounds` whole rounds. */
    const ages = (counts: Uint8Array, slot: number, holds: boolean, rounds: number): boolean => {
      counts[slot] = holds ? Math.min(counts[slot] + 1, rounds + 1) : 0;
      if (holds && counts[slot] <= rounds) suspects++;
      return counts[slot] > rounds;
    };
    for (const slot of this.slots) {
      const gateway = chip.plic.gateways.at(slot);
      if (state.isServed[slot]) {
        if (!gateway || !this.isClaimed(gateway)) continue;
        if (!this.isLeftClaimed(gateway) && hart.activity === 'running') suspects++;
        if (ages(state.claimed, slot, this.isLeftClaimed(gateway), LONG_CLAIMED))
          this.reportClaimed(gateway);
      } else if (gateway && this.mistakenFor(gateway)) {
        const rounds = gateway.driver.isHigh() ? BRIEFLY : LONG_PENDING;
        if (ages(state.misnumbered, slot, true, rounds)) this.reportMisnumbered(gateway);
      } else {
        state.misnumbered[slot] = 0;
        const isBlocked = this.closedGate(slot) !== undefined;
        const rounds = isBlocked && this.mayBePolled(slot) ? SLOWEST_POLL : LONG_PENDING;
        if (ages(state.blocked, slot, isBlocked, rounds)) this.reportBlocked(slot);
      }
    }
    if (suspects > 0) this.wake();
    else state.recentWaits = 0;
  }

  private isClaimed(gateway: Gateway): boolean {
    return !gateway.isListening && !this.context.machine.chip.plic.isPending(gateway);
  }

  private isLeftClaimed(gateway: Gateway): boolean {
    if (!this.isClaimed(gateway)) return false;
    return !this.context.machine.hart.traps.records.some(({ source }) => source !== 0);
  }

  /** The source that the firmware enabled in this one's place, if it used another chip's number. */
  private mistakenFor(gateway: Gateway): Gateway | undefined {
    const { plic } = this.context.machine.chip;
    if (!this.armed.get(gateway.id) || this.state.isServed[gateway.id]) return undefined;
    if (plic.isEnabled(gateway) || !gateway.driver.isEnabled()) return undefined;
    return this.otherNumberings
      .flatMap(({ names }) => plic.gateways[names.indexOf(gateway.name)] ?? [])
      .find((other) => this.standsFor(other, gateway));
  }

  private standsFor(other: Gateway, gateway: Gateway): boolean {
    if (!this.admitted.get(other.id) || !this.context.machine.chip.plic.isEnabled(other))
      return false;
    const [meant, used] = [gateway.driver.traits.comparator, other.driver.traits.comparator];
    // The chips' numbers for the PWMs overlap, so it takes a comparator that was never set.
    if (meant && used) return meant.writerPc !== 0 && used.writerPc === 0;
    return !other.driver.isEnabled() || used?.writerPc === 0;
  }

  /** A source that only waits to be claimed, in firmware that polls the PLIC or has no handler. */
  private mayBePolled(slot: number): boolean {
    const { chip, hart } = this.context.machine;
    const { mie, mtvec } = hart.csrs;
    const gateway = chip.plic.gateways.at(slot);
    if (!gateway || mie.is('meie')) return false;
    if (!chip.plic.isEnabled(gateway) || chip.plic.priorityOf(slot) === 0) return false;
    const handler = handlerOf(mtvec.value, Cause.ExternalInterrupt);
    return this.state.hasPolled || mtvec.value === 0 || isDeadLoop(this.context.code, handler);
  }

  private isPolledInMip(slot: number, site: Site): boolean {
    const line = slot === TIMER ? InterruptLine.Timer : InterruptLine.Software;
    return !(this.context.machine.hart.csrs.mie.value & line) && pollsMip(this.context, site, line);
  }

  /** A driver that polls may set its device's enable too, so a source that the PLIC shuts out needs more. */
  private expectsHandler(gateway: Gateway): boolean {
    const { chip, hart, loader } = this.context.machine;
    const { plic } = chip;
    const { mie, mstatus } = hart.csrs;
    if (plic.isEnabled(gateway)) return true;
    const ranked = plic.gateways.filter((each) => plic.priorityOf(each.id) > 0);
    if (ranked.includes(gateway) && ranked.length < plic.gateways.length / 2) return true;
    // The core is open to interrupts, and neither the boot loader nor another source explains why.
    if (!mie.is('meie')) return mstatus.is('mie') && (mie.value & ~loader.leftIn('CSR.mie')) === 0;
    return mstatus.is('mie') && !plic.gateways.some((each) => plic.isEnabled(each));
  }

  private get isInInterrupt(): boolean {
    return this.context.machine.hart.traps.records.some(({ cause }) => isInterrupt(cause));
  }

  /** Start-up code that zeroes mtimecmp sets no alarm by it. */
  private get isTimerCleared(): boolean {
    const { mtimecmp, mtimecmph } = this.context.machine.chip.clint.bank.named;
    return (mtimecmp.peek() | mtimecmph.peek()) === 0;
  }

  /** What holds back a pending interrupt that the firmware asked for, and how to open it. */
  private closedGate(slot: number): string | undefined {
    const { chip, hart } = this.context.machine;
    const { plic } = chip;
    const { mip, mie, mstatus } = hart.csrs;
    const { isServed, waits, recentWaits } = this.state;
    if (isServed[slot] || !this.armed.get(slot)) return undefined;
    // A handler that keeps others waiting is for the CriticalSectionCheck.
    const isOn = mstatus.is('mie') || hart.privilege === Privilege.User || this.isInInterrupt;
    const hasWoken = waits > (hart.activity === 'waiting' ? 1 : 0);
    const gateway = plic.gateways.at(slot);
    const [line, bit] = gateway
      ? [InterruptLine.External, 'MEIE']
      : slot === TIMER
        ? [InterruptLine.Timer, 'MTIE']
        : [InterruptLine.Software, 'MSIE'];
    if (this.coreMasks.has(line)) return undefined;
    if (gateway) {
      if (this.plicMasks[gateway.word].has(gateway.bit)) return undefined;
      if (!gateway.driver.isEnabled() || !gateway.driver.isHigh()) return undefined;
      const { hasEnableBit } = gateway.driver.traits.enable;
      if (!hasEnableBit && !(this.admitted.get(slot) && plic.isEnabled(gateway))) return undefined;
      if (!plic.isEnabled(gateway))
        return `it is not enabled in the PLIC. Set bit ${slot % 32} of PLIC.enable${slot >>> 5}`;
      if (!plic.passes(gateway)) {
        return (
          `its priority, ${plic.priorityOf(slot)}, is not above the PLIC's threshold, ` +
          `${plic.threshold}. Raise PLIC.priority${slot}, or lower the threshold`
        );
      }
    } else if (
      !(mip.value & line) ||
      (!(mie.value & line) && (!isOn || (hasWoken && this.coreMasks.hasOpened(line))))
    ) {
      // Firmware may poll mip, or enable the timer only around a wfi.
      return undefined;
    } else if (slot === TIMER && !(mie.value & line) && this.isTimerCleared) {
      return undefined;
    }
    if (!(mie.value & line)) return `mie.${bit} is clear. Set it`;
    const onlyWakes = waits > 0 && recentWaits < FUTILE_WAITS;
    return isOn || onlyWakes ? undefined : 'mstatus.MIE is clear. Set it';
  }

  private reportBlocked(slot: number): void {
    const gate = this.closedGate(slot);
    const gateway = this.context.machine.chip.plic.gateways.at(slot);
    const site = this.armed.get(slot);
    if (gate === undefined || !site) return;
    if (gateway ? !this.expectsHandler(gateway) : this.isPolledInMip(slot, site)) return;
    const name = nameOfSlot(this.context.machine.chip.plic, slot);
    const describe = (): string =>
      `${name} stays pending and its handler never runs, as on a real board, because ${gate}.`;
    this.context.reporter.report('interrupt-blocked', describe, site);
  }

  private reportClaimed(gateway: Gateway): void {
    const { id } = gateway;
    const { chip } = this.context.machine;
    const fix =
      chip.plic.isEnabled(gateway) && !this.state.wasDropped[id]
        ? `Write ${id} back to PLIC.claim at the end of the handler.`
        : `The PLIC ignores the completion of a disabled source, so write ${id} to PLIC.claim before you disable it.`;
    const describe = (): string =>
      `${nameOfSlot(chip.plic, id)} was claimed and never completed, so it cannot come ` +
      `again, as on a real board. ${fix}`;
    this.context.reporter.report('interrupt-never-completed', describe, this.claims.get(id));
  }

  private reportMisnumbered(gateway: Gateway): void {
    const { machine } = this.context;
    const used = this.mistakenFor(gateway);
    if (!used) return;
    const chips = this.otherNumberings
      .filter(({ names }) => names[used.id] === gateway.name)
      .map(({ spec }) => spec);
    const choice = (): string => {
      const boards = this.context.suitedBoards().filter(({ chip }) => chips.includes(CHIPS[chip]));
      return boards.length > 0
        ? `Choose the board ${listOfNames(boards.map(({ id }) => id))}, or use`
        : 'No built-in board with that numbering would take this firmware, so use';
    };
    const describe = (): string =>
      `PLIC source ${used.id} is enabled, which is ${gateway.name} on the ${chips.map(({ name }) => name).join(' and ')} but ` +
      `${used.name} on this ${machine.chip.spec.name}, so ${gateway.name}'s interrupt never comes, ` +
      `as on a real board. ${choice()} source ${gateway.id}.`;
    this.context.reporter.report('wrong-chip-interrupt-id', describe, this.admitted.get(used.id));
  }
}
