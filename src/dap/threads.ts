import type { DebugProtocol } from '@vscode/debugprotocol';
import { callStack, type Frame } from '../debugger/call-stack';
import type { Debugger } from '../debugger/debugger';
import { FreeRtos, type Task } from '../debugger/freertos';
import type { FrameRegisters } from '../firmware/debug-info';
import { UserError } from '../sim/user-error';
import { HART_THREAD } from './client';

export const BARE_HART: DebugProtocol.Thread = { id: HART_THREAD, name: 'E31' };

/** The hart, which is also the running task, and a thread for each of an RTOS's other tasks. */
export class Threads {
  private readonly rtos: FreeRtos;
  private readonly handles: number[] = [];

  constructor(private readonly target: Debugger) {
    this.rtos = new FreeRtos(target);
  }

  get hasTasks(): boolean {
    return this.rtos.tasks().length > 0;
  }

  list(): DebugProtocol.Thread[] {
    const tasks = this.target.isRunning ? [] : this.rtos.tasks();
    if (tasks.length === 0) return [BARE_HART];
    return tasks.map((task) => ({
      id: this.idOf(task),
      name: `${task.name} (${task.state}, priority ${task.priority})`,
    }));
  }

  /** Undefined for the hart. */
  savedRegisters(id: number | undefined): FrameRegisters | undefined {
    if (id === undefined || id === HART_THREAD) return undefined;
    const task = this.rtos.tasks().find((each) => this.idOf(each) === id);
    if (!task) throw new UserError(`There is no thread ${id} now. Ask for the threads again.`);
    const registers = this.rtos.registersOf(task);
    if (registers) return registers;
    throw new UserError(
      `The registers of "${task.name}" cannot be found. Only FreeRTOS's own RISC-V port is understood.`,
    );
  }

  framesOf(id: number | undefined): Generator<Frame, void> {
    const registers = this.savedRegisters(id);
    const { machine, info, code } = this.target;
    return registers ? callStack({ machine, info, code }, registers, []) : callStack(this.target);
  }

  private idOf({ handle, state }: Task): number {
    if (state === 'running') return HART_THREAD;
    if (!this.handles.includes(handle)) this.handles.push(handle);
    return HART_THREAD + 1 + this.handles.indexOf(handle);
  }
}
