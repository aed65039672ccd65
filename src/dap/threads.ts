import type { DebugProtocol } from '@vscode/debugprotocol';
import { SP } from '../cpu/isa/register-names';
import { callStack, type Frame, physicalStack } from '../debugger/call-stack';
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
    const tasks = this.target.isRunning ? [] : this.tasksById();
    if (tasks.length === 0) return [BARE_HART];
    return tasks.map(({ id, task }) => ({
      id,
      name: `${task.name} (${task.state}, priority ${task.priority})`,
    }));
  }

  /** Undefined for the hart. */
  savedRegisters(id: number | undefined): FrameRegisters | undefined {
    if (id === undefined || id === HART_THREAD) return undefined;
    const task = this.tasksById().find((each) => each.id === id)?.task;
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

  /** The hart's first. Late in a task switch, its stack is still that of the task being left. */
  private tasksById(): { id: number; task: Task }[] {
    const tasks = this.rtos.tasks();
    if (tasks.length === 0) return [];
    const trap = [...physicalStack(this.target)].findLast((frame) => frame.kind === 'trap')?.trap;
    const interrupted =
      trap && tasks.find((task) => this.rtos.registersOf(task)?.x[SP] === trap.x[SP]);
    const onHart = interrupted ?? tasks[0];
    const others = tasks.filter((task) => task !== onHart);
    return [
      { id: HART_THREAD, task: onHart },
      ...others.map((task) => ({ id: this.idOf(task), task })),
    ];
  }

  private idOf({ handle }: Task): number {
    if (!this.handles.includes(handle)) this.handles.push(handle);
    return HART_THREAD + 1 + this.handles.indexOf(handle);
  }
}
