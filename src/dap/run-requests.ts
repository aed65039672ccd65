import type { DebugProtocol } from '@vscode/debugprotocol';
import type { StepKind } from '../debugger/line-step';
import { hex } from '../sim/hex';
import { UserError } from '../sim/user-error';
import { fromClientPath, type Handlers } from './client';
import type { Session } from './session';

export function runRequests(session: () => Session): Handlers {
  const step = (kind: StepKind) => (args: DebugProtocol.NextArguments) => {
    const target = session().requireStopped();
    const byInstruction = args.granularity === 'instruction';
    const task = session().threads.savedRegisters(args.threadId);
    const { stepper, hiddenInlineFrames } = target;
    const isOutermost = (): boolean => [...session().threads.framesOf(args.threadId)].length < 2;
    if (kind === 'out' && isOutermost() && (task || !stepper.isInLongJump)) {
      throw new UserError(
        'This is the outermost frame, so there is no caller to step out to. Use Continue instead.',
      );
    }
    target.follow(
      task
        ? stepper.stepTask(task, kind, byInstruction)
        : stepper.step(kind, byInstruction, hiddenInlineFrames),
    );
  };
  return {
    continue: () => {
      const target = session().debugger;
      if (!target.isRunning) target.continue();
      return { allThreadsContinued: true };
    },
    pause: () => session().debugger.pause(),
    next: step('over'),
    stepIn: step('in'),
    stepOut: step('out'),
    stepBack: ({ granularity, threadId }: DebugProtocol.StepBackArguments) => {
      session().requireHistory();
      const target = session().requireStopped();
      const {
        timeTravel,
        hiddenInlineFrames,
        stepper: { entersInterrupts },
      } = target;
      const byInstruction = granularity === 'instruction';
      const task = session().threads.savedRegisters(threadId);
      if (task) target.travel(timeTravel.backInTask(task, byInstruction, entersInterrupts));
      else if (byInstruction) target.travel(timeTravel.backInstruction(entersInterrupts));
      else target.travel(timeTravel.backLine(hiddenInlineFrames, entersInterrupts));
    },
    reverseContinue: () => {
      session().requireHistory();
      const target = session().requireStopped();
      target.travel(target.timeTravel.backToBreakpoint());
    },

    // A target's id is half its address, since ids must fit in 31 bits.
    gotoTargets: ({ source, line }: DebugProtocol.GotoTargetsArguments) => {
      const { info, machine } = session().requireStopped();
      const file = fromClientPath(session().client, source.path ?? '');
      const sites = session().sitesOf(file, line);
      const here = info.symbolAt(machine.hart.pc);
      const reachable = sites?.addresses.filter(
        (address) => here?.kind !== 'function' || info.symbolAt(address) === here,
      );
      if (reachable?.length === 0) {
        throw new UserError(
          'That line is in another function, whose frame is not on the stack. Choose a line in this one.',
        );
      }
      const targets = (reachable ?? []).map((address) => ({
        id: address / 2,
        label: `Line ${sites?.line}, at ${hex(address)}`,
        line: sites?.line,
        instructionPointerReference: hex(address),
      }));
      return { targets };
    },
    goto: ({ targetId }: DebugProtocol.GotoArguments) => {
      const target = session().requireStopped();
      target.apply({ kind: 'pc', value: 2 * targetId });
      target.stopAs({ reason: 'goto' });
    },

    exceptionInfo: (): DebugProtocol.ExceptionInfoResponse['body'] => {
      const stop = session().debugger.lastStop;
      if (stop?.reason !== 'exception')
        throw new UserError('The board did not stop for an exception.');
      return { exceptionId: stop.title, description: stop.explanation, breakMode: 'always' };
    },
  };
}
