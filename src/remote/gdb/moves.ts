import { type AddressRange, Attribute } from '../../cpu/address-space';
import type { Debugger } from '../../debugger/debugger';
import type { StepPlan } from '../../debugger/stepping';
import type { Stop } from '../../debugger/stop';
import type { Arrival, Journey } from '../../debugger/time-travel';

const ACCESSES: Readonly<Record<string, number | undefined>> = {
  load: Attribute.Read,
  store: Attribute.Write,
  atomic: Attribute.Read | Attribute.Write,
};

/** The debugger stops once for a loop of traps. GDB would then wait for ever, so it is told again. */
export function forwards(target: Debugger, move: () => void): void {
  const { hart, liveness } = target.machine;
  if (hart.activity === 'locked' && liveness.kind === 'stuck') target.stopAs({ reason: 'step' });
  else move();
}

/** GDB steps off a breakpoint by itself, so one that it leaves at the pc is to be hit at once. */
export function goOn(target: Debugger): void {
  const { hart } = target.machine;
  const hit = hart.activity === 'running' ? target.breakpoints.at(hart.pc).at(0) : undefined;
  if (hit) target.stopAs({ reason: hit.reason, ids: [hit.id] });
  else target.continue();
}

/** One instruction, and then more for as long as the pc stays in the range. */
export function* stepThrough({ stepper, machine }: Debugger, range?: AddressRange): StepPlan {
  const { hart } = machine;
  do yield* stepper.step('in', true, 0);
  while (range && hart.pc >= range.start && hart.pc < range.end);
  return 0;
}

export function* stepBack(target: Debugger): Journey<Arrival> {
  const arrival = yield* target.timeTravel.backInstruction(target.stepper.entersInterrupts);
  const stop = arrival.stop.reason === 'step' ? watchAtPc(target) : undefined;
  return yield* stayAfterAccess(target, stop ? { stop } : arrival);
}

export function* goBack(target: Debugger): Journey<Arrival> {
  return yield* stayAfterAccess(target, yield* target.timeTravel.backToBreakpoint());
}

/** Told of a watchpoint, GDB steps over the access in the way that it is going. */
function* stayAfterAccess({ timeTravel, machine }: Debugger, arrival: Arrival): Journey<Arrival> {
  if (arrival.stop.reason === 'data breakpoint') yield* timeTravel.toStep(machine.hart.steps + 1);
  return arrival;
}

function watchAtPc({ machine: { hart }, code, breakpoints }: Debugger): Stop | undefined {
  const { spec, rs1, imm } = code.at(hart.pc);
  const address = (hart.x[rs1] + imm) >>> 0;
  const ids = breakpoints
    .watching(address, spec.size, ACCESSES[spec.kind] ?? 0)
    .map(({ id }) => id);
  return ids.length > 0 ? { reason: 'data breakpoint', ids, address } : undefined;
}
