import type { DebugProtocol } from '@vscode/debugprotocol';
import { type BreakpointRules, testsFor } from '../debugger/breakpoint-rules';
import type { CodeBreakpoint, Tests } from '../debugger/breakpoints';
import { EXCEPTION_FILTERS } from '../debugger/stop';
import { hex } from '../sim/hex';
import { UserError } from '../sim/user-error';
import { type Client, fromClientPath, type Handlers, offsetsOf, tell } from './client';
import { dataBreakpointInfo, watchFor } from './data-breakpoints';
import { interruptTest } from './interrupt-condition';
import { addressOf } from './memory-requests';
import type { Session } from './session';

type Result = DebugProtocol.Breakpoint;
type Base = Tests & { id: number };

/** How one kind of breakpoint is resolved and put in place. `resolve` throws a UserError if it cannot be. */
interface Kind<Wanted, Placed> {
  resolve(session: Session, wanted: Wanted, base: Base): [Placed, Partial<Result>];
  install(session: Session, placed: Placed[]): void;
}

/** Keeps the client's breakpoints, so that they can be set before a launch and again after a restart. */
export class BreakpointRequests {
  private readonly groups = new Map<string, (session: Session) => Result[]>();
  /** Clients send a whole group again for any change, which must not restart the others' hit counts. */
  private readonly tests = new Map<string, Map<string, Tests>>();
  private nextId = 1;

  constructor(
    private readonly client: Client,
    private readonly session: () => Session,
    private readonly isLaunched: () => boolean,
  ) {}

  readonly handlers = {
    setBreakpoints: ({ source, breakpoints, lines }: DebugProtocol.SetBreakpointsArguments) => {
      const file = fromClientPath(this.client, source.path ?? source.name ?? '');
      const wanted: DebugProtocol.SourceBreakpoint[] =
        breakpoints ?? lines?.map((line) => ({ line })) ?? [];
      return this.replaceCode(`file ${file}`, 'breakpoint', wanted, (session, { line }) => {
        const sites = session.sitesOf(file, line);
        if (sites) return sites;
        throw new UserError(
          session.workbench.sources.toBuilt(file).length > 0
            ? 'There is no code on this line or after it.'
            : 'The firmware has no line information for this file. Build it in, with -g.',
        );
      });
    },

    setFunctionBreakpoints: ({ breakpoints }: DebugProtocol.SetFunctionBreakpointsArguments) =>
      this.replaceCode(
        'functions',
        'function breakpoint',
        breakpoints,
        ({ workbench }, { name }) => {
          const isAddress = /^\*?\s*0x[\da-f]+$/i.test(name);
          const addresses = isAddress
            ? [addressOf(name.replace('*', ''))]
            : workbench.info.functionSites(name.trim());
          if (addresses.length > 0) return { addresses };
          throw new UserError(
            `The firmware has no function "${name}". The compiler may have left it out.`,
          );
        },
      ),

    setInstructionBreakpoints: ({
      breakpoints,
    }: DebugProtocol.SetInstructionBreakpointsArguments) =>
      this.replaceCode('instructions', 'instruction breakpoint', breakpoints, (_, wanted) => {
        const address = addressOf(wanted.instructionReference, wanted.offset);
        if (address % 2 === 0 && address === address >>> 0) return { addresses: [address] };
        throw new UserError('No instruction can start there. Use an even 32-bit address.');
      }),

    dataBreakpointInfo: (args: DebugProtocol.DataBreakpointInfoArguments) =>
      dataBreakpointInfo(this.session(), args),

    setDataBreakpoints: ({ breakpoints }: DebugProtocol.SetDataBreakpointsArguments) =>
      this.replace('data', breakpoints, {
        resolve: (session, wanted, base) => [watchFor(session, wanted, base), {}],
        install: (session, placed) => session.debugger.breakpoints.setData(placed),
      } satisfies Kind<DebugProtocol.DataBreakpoint, ReturnType<typeof watchFor>>),

    setExceptionBreakpoints: ({
      filters,
      filterOptions = [],
    }: DebugProtocol.SetExceptionBreakpointsArguments) => {
      const wanted = [
        ...filters.map((name) => ({ name, sources: '' })),
        ...filterOptions.map(({ filterId, condition = '' }) => ({
          name: filterId,
          sources: condition,
        })),
      ];
      return this.replace<
        (typeof wanted)[number] & BreakpointRules,
        (typeof EXCEPTION_FILTERS)[number]
      >('exceptions', wanted, {
        resolve: ({ debugger: { conditions, machine } }, { name, sources }) => {
          const filter = EXCEPTION_FILTERS.find((each) => each === name);
          if (!filter)
            throw new UserError(
              `There is no filter "${name}". Use ${EXCEPTION_FILTERS.join(', ')}.`,
            );
          if (filter === 'interrupts')
            conditions.wantsInterrupt = interruptTest(machine.chip, sources);
          return [filter, {}];
        },
        install: (session, placed) => (session.debugger.conditions.filters = new Set(placed)),
      });
    },
  } satisfies Handlers;

  /** Call for each new session. */
  restore(session: Session): void {
    this.tests.clear();
    if (session.options.noDebug) {
      session.debugger.conditions.filters = new Set();
      return;
    }
    for (const breakpoint of [...this.groups.values()].flatMap((place) => place(session))) {
      this.client.send('breakpoint', { reason: 'changed', breakpoint });
    }
  }

  private replaceCode<Wanted extends BreakpointRules>(
    group: string,
    reason: CodeBreakpoint['reason'],
    wanted: Wanted[],
    find: (session: Session, wanted: Wanted) => { addresses: number[]; line?: number },
  ): { breakpoints: Result[] } {
    return this.replace<Wanted, CodeBreakpoint>(group, wanted, {
      resolve: (session, each, base) => {
        const { addresses, line } = find(session, each);
        const { source, line: lineThere } = session.show(
          session.workbench.info.lineAt(addresses[0]),
        );
        const place = line === undefined ? source && { source, line: lineThere } : { line };
        const ownLine = line === undefined ? undefined : line - offsetsOf(this.client).line;
        return [
          { ...base, reason, addresses, line: ownLine },
          { ...place, instructionReference: hex(addresses[0]) },
        ];
      },
      install: (session, placed) => session.debugger.breakpoints.setCode(group, placed),
    });
  }

  private replace<Wanted extends BreakpointRules, Placed>(
    group: string,
    wanted: Wanted[],
    kind: Kind<Wanted, Placed>,
  ): { breakpoints: Result[] } {
    const ids = wanted.map(() => this.nextId++);
    const place = (session: Session): Result[] => {
      const placed: Placed[] = [];
      const [before, tests] = [this.tests.get(group), new Map<string, Tests>()];
      this.tests.set(group, tests);
      const results = wanted.map((each, index): Result => {
        const id = ids[index];
        try {
          const key = JSON.stringify(each);
          const test = before?.get(key) ?? this.testsFor(session, each);
          tests.set(key, test);
          const [breakpoint, result] = kind.resolve(session, each, { id, ...test });
          placed.push(breakpoint);
          return { id, verified: true, ...result };
        } catch (error) {
          if (!(error instanceof UserError)) throw error;
          return { id, verified: false, reason: 'failed', message: error.message };
        }
      });
      kind.install(session, placed);
      return results;
    };
    this.groups.set(group, place);
    if (this.isLaunched() && !this.session().options.noDebug)
      return { breakpoints: place(this.session()) };
    return { breakpoints: ids.map((id) => ({ id, verified: false, reason: 'pending' })) };
  }

  private testsFor(session: Session, rules: BreakpointRules): Tests {
    return testsFor(rules, session.debugger, {
      onLog: (text) => session.log(text),
      onBadCondition: (text) => tell(this.client, text, 'stderr'),
    });
  }
}
