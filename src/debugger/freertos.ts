import { Op } from '../cpu/isa/instructions';
import type { FrameRegisters } from '../firmware/debug-info';
import { UserError } from '../sim/user-error';
import { currentRegisters, type Target } from './call-stack';
import { evaluate } from './expressions/evaluate';
import { extentOf } from './values';

export type TaskState = 'running' | 'ready' | 'blocked' | 'suspended' | 'deleted';

export interface Task {
  /** The address of its control block. */
  readonly handle: number;
  readonly name: string;
  readonly state: TaskState;
  readonly priority: number;
}

/** The kernel's lists, other than the ready ones. Some exist only in some configurations. */
const LISTS: readonly [string, TaskState][] = [
  ['xPendingReadyList', 'ready'],
  ['xDelayedTaskList1', 'blocked'],
  ['xDelayedTaskList2', 'blocked'],
  ['xSuspendedTaskList', 'suspended'],
  ['xTasksWaitingTermination', 'deleted'],
];

const CURRENT_TASK = 'pxCurrentTCB';
/** Where every version of the RISC-V port starts to restore a task. */
const RESTORE_LABEL = 'processed_source';
const [MOST_TASKS, LONGEST_RESTORE, MEPC, WAITING_FOR_NOTIFICATION] = [256, 200, 0x341, 1];

/** Where a member lies in its structure, and its size. */
type Member = { offset: number; size: number };

/** FreeRTOS's tasks, read from its own variables. Layouts come from the debug information. */
export class FreeRtos {
  private readonly members = new Map<string, Member | undefined>();

  constructor(private readonly target: Target) {}

  /** The running one first. Empty if the firmware has no FreeRTOS, or has not started its scheduler. */
  tasks(): Task[] {
    const { info } = this.target;
    const ready = info.symbol('pxReadyTasksLists');
    const current = this.variable(CURRENT_TASK);
    const listSize = info.symbol('xDelayedTaskList1')?.size;
    if (!ready || !current || !listSize || !this.variable('xSchedulerRunning')) return [];

    const states = new Map<number, TaskState>([[current, 'running']]);
    const add = (list: number | undefined, state: TaskState): void => {
      for (const handle of list === undefined ? [] : this.ownersIn(list)) {
        if (!states.has(handle))
          states.set(
            handle,
            state === 'suspended' && this.waitsForEver(handle) ? 'blocked' : state,
          );
      }
    };
    for (let offset = 0; offset < ready.size; offset += listSize)
      add(ready.address + offset, 'ready');
    for (const [name, state] of LISTS) add(info.symbol(name)?.address, state);
    return [...states].map(([handle, state]) => {
      return {
        handle,
        state,
        name: this.nameOf(handle),
        priority: this.wordOf(handle, 'uxPriority') ?? 0,
      };
    });
  }

  /**
   * The registers of a task that is switched out. The saved frame's layout changes between versions
   * of the port, so this follows the port's own restore code to see what it would load.
   */
  registersOf({ handle }: Task): FrameRegisters | undefined {
    const { machine, info, code } = this.target;
    const currentAddress = info.symbol(CURRENT_TASK)?.address;
    const { x } = currentRegisters(machine);
    const homes: FrameRegisters['homes'] = [];
    let [address, pc] = [info.symbol(RESTORE_LABEL)?.address, undefined as number | undefined];
    for (let count = 0; address !== undefined && count < LONGEST_RESTORE; count++) {
      const { spec, rd, rs1, imm, length } = code.at(address);
      const sum = ((x[rs1] ?? 0) + imm) >>> 0;
      if (spec.op === Op.Mret) return pc === undefined ? undefined : { pc, x, homes };
      if (spec.op === Op.Csrrw && imm === MEPC) pc = x[rs1];
      else if (spec.op === Op.Lw) x[rd] = sum === currentAddress ? handle : this.word(sum);
      else if (spec.op === Op.Auipc) x[rd] = (address + imm) >>> 0;
      else if (spec.op === Op.Addi || spec.op === Op.Lui) x[rd] = sum;
      x[0] = 0;
      homes[rd] = spec.op === Op.Lw ? { address: sum } : undefined;
      address += length;
    }
    return undefined;
  }

  private ownersIn(list: number): number[] {
    const end = this.member('xDelayedTaskList1', '.xListEnd');
    const next = this.member(`${CURRENT_TASK}->xStateListItem`, '.pxNext');
    const owner = this.member(`${CURRENT_TASK}->xStateListItem`, '.pvOwner');
    const owners: number[] = [];
    if (!end || !next || !owner) return owners;
    // The kernel may be stopped in the middle of changing the list.
    let item = this.word(list + end.offset + next.offset);
    while (item && item !== list + end.offset && owners.length < MOST_TASKS) {
      const handle = this.word(item + owner.offset);
      if (handle) owners.push(handle);
      item = this.word(item + next.offset);
    }
    return owners;
  }

  /** A wait with no timeout shares the suspended tasks' list. */
  private waitsForEver(handle: number): boolean {
    const container =
      this.wordOf(handle, 'xEventListItem.pxContainer') ??
      this.wordOf(handle, 'xEventListItem.pvContainer');
    return (
      Boolean(container) || this.bytesOf(handle, 'ucNotifyState').includes(WAITING_FOR_NOTIFICATION)
    );
  }

  private nameOf(handle: number): string {
    return new TextDecoder().decode(this.bytesOf(handle, 'pcTaskName')).split('\0')[0];
  }

  private bytesOf(handle: number, path: string): Uint8Array {
    const member = this.member(`(*${CURRENT_TASK})`, `.${path}`);
    return member
      ? this.target.machine.chip.bus.peekBytes(handle + member.offset, member.size)
      : new Uint8Array();
  }

  private wordOf(handle: number, path: string): number | undefined {
    const member = this.member(`(*${CURRENT_TASK})`, `.${path}`);
    return member && this.word(handle + member.offset);
  }

  private member(whole: string, path: string): Member | undefined {
    const key = whole + path;
    if (!this.members.has(key)) {
      const [outer, inner] = [whole, key].map((expression) => this.extent(expression));
      this.members.set(
        key,
        outer && inner && { offset: inner.address - outer.address, size: inner.size },
      );
    }
    return this.members.get(key);
  }

  private extent(expression: string): { address: number; size: number } | undefined {
    try {
      return extentOf(evaluate(this.target, undefined, expression));
    } catch (error) {
      if (error instanceof UserError) return undefined;
      throw error;
    }
  }

  private variable(name: string): number | undefined {
    const symbol = this.target.info.symbol(name);
    return symbol && this.word(symbol.address);
  }

  private word(address: number): number | undefined {
    return this.target.machine.chip.bus.peekWord(address);
  }
}
