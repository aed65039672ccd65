import type { MachineObserver } from '../board/observer';
import { Cause, isInterrupt } from '../cpu/causes';
import { flowOf } from '../cpu/isa/flow';
import { SP } from '../cpu/isa/register-names';
import type { TrapRecord } from '../cpu/trap-stack';
import { handlerOf } from '../cpu/trap-vector';
import type { FrameRegisters } from '../firmware/debug-info';
import type { FirmwareSymbol } from '../firmware/symbols';
import type { Time } from '../sim/time';
import type { Breakpoints, DataBreakpoint, Tests } from './breakpoints';
import { physicalStack, type Target } from './call-stack';
import type { History } from './history';
import { isSameLine, lineShown } from './line-step';
import { type Journey, Replay } from './replay';
import type { Stop } from './stop';

export type { Journey };

export interface Arrival {
  readonly stop: Stop;
  readonly hiddenInlineFrames?: number;
}

/** One for each handler that mtvec can name. All exceptions share one. */
const VECTORED_CAUSES = [
  Cause.MachineEcall,
  Cause.SoftwareInterrupt,
  Cause.TimerInterrupt,
  Cause.ExternalInterrupt,
];
const AT_START: Arrival = {
  stop: { reason: 'entry', description: 'Paused at the start of the history' },
};
const NEVER_RAN: Arrival = {
  stop: { reason: 'pause', description: 'Paused: the history holds no earlier run of that task' },
};
const STEPPED: Arrival = { stop: { reason: 'step' } };

/** The user's moves backwards: where each of them ends. */
export class TimeTravel {
  private readonly replay: Replay;

  constructor(
    private readonly target: Target,
    history: History,
    private readonly breakpoints: Breakpoints,
  ) {
    this.replay = new Replay(history);
  }

  toTime(time: Time): Journey<void> {
    return this.replay.seek(time);
  }

  /** To the first moment at which the hart had taken this many steps. */
  *toStep(steps: number): Journey<Arrival> {
    return (yield* this.replay.seekCount('steps', steps)) ? { stop: { reason: 'goto' } } : AT_START;
  }

  *backInstruction(entersInterrupts: boolean): Journey<Arrival> {
    const { hart, time } = this.target.machine;
    const [pc, sp] = [hart.pc, hart.x[SP] >>> 0];
    for (;;) {
      if (!(yield* this.replay.seekCount('steps', hart.steps - 1))) return AT_START;
      yield* this.replay.passWait(time);
      const ending = hart.traps.records.at(0);
      const endsHandler = ending && flowOf(this.target.code.at(hart.pc)) === 'trap-return';
      if (entersInterrupts || !endsHandler) return STEPPED;
      // After a task switch, the trap is that of another task, which may run the same code.
      const trap = ending.x[SP] === sp ? ending : yield* this.lastTrapFrom(sp);
      if (trap?.pc !== pc || !isInterrupt(trap.cause)) return STEPPED;
      if (!(yield* this.replay.seekCount('cycles', trap.cycle))) return AT_START;
    }
  }

  /**
   * To the start of this line, or from there to that of the one before, passing over calls.
   * It goes no further than an earlier visit to one of the `limits`.
   */
  *backLine(hidden: number, entersInterrupts: boolean, limits: number[] = []): Journey<Arrival> {
    const { machine, info } = this.target;
    const { hart } = machine;
    const [frame, outer] = physicalStack(this.target);
    const symbol = info.lineAt(hart.pc) && (yield* this.symbolBehind());
    if (symbol && frame.kind === 'code') {
      const arrival = yield* this.toLineStart(symbol.address, frame.cfa, hidden, limits);
      if (hart.pc !== symbol.address || info.afterPrologue(hart.pc) === hart.pc) return arrival;
    }
    const hasLine = info.lineAt(hart.pc) !== undefined;
    const arrival = yield* this.backInstruction(entersInterrupts);
    if (arrival === AT_START || !hasLine || outer?.kind !== 'code') return arrival;
    const span = info.lineAt(hart.pc);
    return span?.start === hart.pc && span.isStatement
      ? arrival
      : // Out of a call in a one-line loop, the step stays in this turn of it.
        yield* this.backLine(0, entersInterrupts, [hart.pc]);
  }

  /** Goes back to where a task was switched out, and steps it back from there. */
  *backInTask(
    { pc, x }: FrameRegisters,
    byInstruction: boolean,
    entersInterrupts: boolean,
  ): Journey<Arrival> {
    const { machine, info } = this.target;
    const trap = yield* this.lastTrapFrom(x[SP]);
    if (!trap) return NEVER_RAN;
    if (!(yield* this.replay.seekCount('cycles', trap.cycle))) return AT_START;
    // A task that yields is shown after its `ecall`, so one instruction has been undone already.
    const span = info.lineAt(machine.hart.pc);
    const isAtLineStart = !span || (span.start === machine.hart.pc && span.isStatement);
    if (trap.pc !== pc && (byInstruction || isAtLineStart)) return STEPPED;
    return yield* byInstruction
      ? this.backInstruction(entersInterrupts)
      : this.backLine(0, entersInterrupts);
  }

  /** To the last breakpoint that was passed, or to just before the last watched access. */
  *backToBreakpoint(): Journey<Arrival> {
    const { machine } = this.target;
    const { breakpoints } = this;
    const holding = <Each extends Tests>(all: readonly Each[]): Each[] =>
      all.filter(({ holds }) => holds?.() ?? true);
    let found: { time: Time; stop: Stop; hits: Tests[] } | undefined;
    let access: { time: Time; address: number; watches: DataBreakpoint[] } | undefined;
    const observer = (onFind: () => void): MachineObserver => ({
      addresses: new Set(breakpoints.addresses),
      watches: breakpoints.data,
      beforeInstruction: (pc) => {
        const hits = holding(breakpoints.at(pc));
        if (hits.length === 0) return false;
        found = {
          time: machine.time,
          stop: { reason: hits[0].reason, ids: hits.map(({ id }) => id) },
          hits,
        };
        onFind();
        return false;
      },
      beforeAccess: (address, size, kind) => {
        access = {
          time: machine.time,
          address,
          watches: breakpoints.watching(address, size, kind),
        };
        machine.requestStop();
        return false;
      },
    });
    // A condition on data speaks of what the access left.
    const afterRun = (onFind: () => void): void => {
      const hits = holding(access?.watches ?? []);
      const ids = hits.map(({ id }) => id);
      if (access && ids.length > 0) {
        found = {
          time: access.time,
          stop: { reason: 'data breakpoint', ids, address: access.address },
          hits,
        };
        onFind();
      }
      access = undefined;
    };
    const isAnySet = breakpoints.data.length > 0 || [...breakpoints.addresses].length > 0;
    if (isAnySet) yield* this.replay.searchBack({ observer, afterRun, gainsGround: true });
    yield* this.replay.seek(found?.time ?? 0n);
    for (const { onFound } of found?.hits ?? []) onFound?.();
    return found ?? AT_START;
  }

  /** The trap that switched out the task with this stack pointer. The machine ends where it was. */
  private *lastTrapFrom(sp: number | undefined): Journey<TrapRecord | undefined> {
    const { hart, time } = this.target.machine;
    const handlers = VECTORED_CAUSES.map((cause) => handlerOf(hart.csrs.mtvec.value, cause));
    let found: TrapRecord | undefined;
    const observer = (onFind: () => void): MachineObserver =>
      this.visitsTo(handlers, undefined, () => {
        const trap = hart.traps.records.at(0);
        if (trap?.handler !== hart.pc || trap.x[SP] !== sp) return false;
        found = trap;
        onFind();
        return false;
      });
    yield* this.replay.searchBack({ observer });
    yield* this.replay.seek(time);
    return found;
  }

  /**
   * The function or label that this frame ran last. None if a call, a jump or a trap has only just
   * brought the hart here, which in hand-written code need not be at a symbol's start.
   */
  private *symbolBehind(): Journey<FirmwareSymbol | undefined> {
    const { machine, info, code } = this.target;
    const { hart, time } = machine;
    const { pc } = hart;
    const symbol = info.symbolAt(pc);
    if (symbol?.kind === 'function' && symbol.address === pc) return undefined;
    if (hart.traps.records.at(0)?.handler === pc) return undefined;
    yield* this.backInstruction(false);
    const [from, flow] = [info.symbolAt(hart.pc), flowOf(code.at(hart.pc))];
    yield* this.replay.seek(time);
    const hasReturned =
      flow === 'trap-return' ||
      ((flow === 'return' || flow === 'indirect-jump') && code.followsCall(pc));
    if (hasReturned) return info.symbolAt(pc - 1);
    return from === symbol ? symbol : undefined;
  }

  private *toLineStart(
    entry: number,
    cfa: number | undefined,
    hidden: number,
    limits: number[],
  ): Journey<Arrival> {
    const { machine, info, code } = this.target;
    const scopes = info.functionsAt(machine.hart.pc).slice(hidden);
    const depthAt = (address: number): number =>
      Math.max(
        0,
        info.functionsAt(address).findIndex((scope) => scopes.includes(scope)),
      );
    const symbol = info.symbolAt(entry);
    const starts = [entry];
    for (
      let at = entry;
      info.symbolAt(at) === symbol && info.lineAt(at);
      at += code.at(at).length
    ) {
      if (info.lineAt(at)?.start === at && info.lineAt(at)?.isStatement) starts.push(at);
    }
    const lineOf = (address: number): ReturnType<typeof lineShown> =>
      lineShown(info, address, depthAt(address));
    if (!(yield* this.toLastVisit(starts, cfa))) return AT_START;

    // A loop may have visited this line for long. Watching only the other lines passes that quickly.
    const line = lineOf(machine.hart.pc);
    const onLine = starts.filter((address) => isSameLine(lineOf(address), line));
    const end = machine.time;
    if (machine.hart.pc !== entry)
      yield* this.toLastVisit(
        [entry, ...limits, ...starts.filter((address) => !onLine.includes(address))],
        cfa,
      );
    let hasArrived = false;
    const visits = this.visitsTo(onLine, cfa, () => (hasArrived = true));
    yield* this.replay.watching(
      [visits],
      this.replay.runTo(end, () => hasArrived),
    );
    return { ...STEPPED, hiddenInlineFrames: depthAt(machine.hart.pc) };
  }

  /** Returns false, at the start of the history, if the frame never ran any of these. */
  private *toLastVisit(addresses: number[], cfa: number | undefined): Journey<boolean> {
    const times: Time[] = [];
    const observer = (onFind: () => void): MachineObserver =>
      this.visitsTo(addresses, cfa, () => {
        times[0] = this.target.machine.time;
        onFind();
        return false;
      });
    yield* this.replay.searchBack({ observer });
    yield* this.replay.seek(times.at(0) ?? 0n);
    return times.length > 0;
  }

  /** `onVisit` returns whether to stop. */
  private visitsTo(
    addresses: number[],
    cfa: number | undefined,
    onVisit: () => boolean,
  ): MachineObserver {
    const beforeInstruction = (): boolean => {
      if (cfa === undefined) return onVisit();
      const [frame] = physicalStack(this.target, undefined, []);
      return frame.kind === 'code' && frame.cfa === cfa && onVisit();
    };
    return { addresses: new Set(addresses), beforeInstruction };
  }
}
