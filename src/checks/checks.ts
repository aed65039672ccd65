import type { MachineObserver } from '../board/observer';
import { CodeReader } from '../debugger/code-reader';
import { explainLockUp } from '../debugger/explain-trap';
import { DIAGNOSTIC_CODES, type DiagnosticCode } from '../sim/diagnostic-codes';
import { AccessCheck } from './accesses';
import type { Check, CheckContext, Ending } from './check';
import { ClockCheck } from './clocks';
import { CriticalSectionCheck } from './critical-sections';
import { DeadEnds } from './dead-ends';
import { InterruptCheck } from './interrupts';
import { LoaderRegisterCheck } from './loader-registers';
import { PadCheck } from './pads';
import { PortCheck } from './ports';
import { Reporter } from './reporter';
import { RetryCheck } from './retries';
import { SleepProgramCheck } from './sleep-program';
import { StackCheck } from './stack';
import { StormCheck } from './storms';
import { TrapFilter } from './trap-filter';
import { TrapCheck } from './traps';
import { WatchdogCheck } from './watchdog';

export type Subject = Pick<CheckContext, 'machine' | 'info' | 'programs'> &
  Partial<Pick<CheckContext, 'suitedBoards'>>;

/** All that explains misuse on one machine. Make it before the first snapshot, and add its `observers`. */
export class Checks {
  readonly reporter: Reporter;
  readonly deadEnds: DeadEnds;
  readonly observers: readonly MachineObserver[];
  private readonly context: CheckContext;
  private readonly traps: TrapCheck | undefined;
  private readonly all: readonly Check[] = [];

  /** With every code silenced, only `deadEnds` is left, as an exit code depends on it. */
  constructor(
    { machine, info, programs, suitedBoards = () => [] }: Subject,
    silence: readonly DiagnosticCode[] = [],
  ) {
    const reporter = (this.reporter = new Reporter(machine, info, new Set(silence)));
    const code = new CodeReader(machine.chip.bus);
    const context = (this.context = { machine, info, programs, suitedBoards, code, reporter });
    this.deadEnds = new DeadEnds(context);
    this.observers = [this.deadEnds];
    if (reporter.silenced.size === DIAGNOSTIC_CODES.length) return;

    const [accesses, stack] = [new AccessCheck(context), new StackCheck(context)];
    const filter = new TrapFilter(machine);
    const storms = new StormCheck(context, filter);
    const [watchdog, pads] = [new WatchdogCheck(context), new PadCheck(context)];
    const traps = (this.traps = new TrapCheck(context, this.deadEnds));
    const [clocks, ports] = [new ClockCheck(context), new PortCheck(context)];
    const interrupts = new InterruptCheck(context);
    const sections = new CriticalSectionCheck(context, filter, storms);
    const retries = new RetryCheck(context);
    const ofLoader = [new LoaderRegisterCheck(context), new SleepProgramCheck(context)];
    filter.listeners = [storms, retries, traps, interrupts, sections];
    this.all = [
      accesses,
      stack,
      watchdog,
      pads,
      traps,
      clocks,
      ports,
      interrupts,
      storms,
      retries,
      ...ofLoader,
    ];
    const atExit = { onExit: () => this.conclude('exit') };
    this.observers = [this.deadEnds, reporter, filter, ...this.all, atExit];
  }

  /** Reports, as a diagnostic, why the firmware cannot go on. */
  explainIdle(): void {
    const { machine } = this.context;
    const { liveness } = machine;
    if (!this.traps || this.traps.reportDeadEnd()) return;
    const lockUp = explainLockUp(machine);
    if (lockUp) return this.traps.report(lockUp.code, () => lockUp.message, lockUp.trap);
    this.conclude(liveness.kind === 'stuck' ? 'idle' : 'exit');
    if (liveness.kind !== 'live' && machine.scheduler.coreClockRuns) {
      const describe = (): string => `The firmware cannot go on: ${liveness.reason}`;
      this.reporter.report('never-wakes', describe, machine.lastPc());
    }
  }

  private conclude(ending: Ending): void {
    for (const check of this.all) check.conclude?.(ending);
  }
}
