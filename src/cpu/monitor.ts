import type { Cause, InterruptLine } from './causes';
import type { Trap } from './trap-stack';

/**
 * How a debugger watches the hart. Returning true stops the hart before the instruction has had any
 * effect; when the hart runs again, it asks again.
 */
export interface Monitor {
  /** Called only for marked addresses. */
  beforeInstruction(pc: number): boolean;
  /** Called only for watched addresses. `access` holds Attribute.Read, Attribute.Write or both. */
  beforeAccess(address: number, size: number, access: number): boolean;
  beforeException(cause: Cause, value: number): boolean;
}

export const NO_MONITOR: Monitor = {
  beforeInstruction: () => false,
  beforeAccess: () => false,
  beforeException: () => false,
};

/** For those who keep account of traps. They must not change the machine. */
export interface TrapObserver {
  afterTrap(trap: Trap): void;
  afterReturn?(): void;
}

/** The diagnostics' observer. It is apart from the others so that V8 can inline the calls to it. */
export interface TrapAudit extends Required<TrapObserver> {
  /** A line of mip has been set or cleared, perhaps to what it was. */
  afterLine(line: InterruptLine, isHigh: boolean): void;
}
