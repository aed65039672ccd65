import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import type { Machine } from '../../src/board/machine';
import type { MachineObserver } from '../../src/board/observer';
import { Attribute } from '../../src/cpu/address-space';
import { Cause } from '../../src/cpu/causes';
import { DebugInfo } from '../../src/firmware/debug-info';
import { ElfFile } from '../../src/firmware/elf';
import { RegisterWatches } from '../../src/sim/observers';
import { MICROSECOND, SECOND } from '../../src/sim/time';
import { Rig, type RigOptions } from '../support/machine';
import { buildTangledProgram } from '../support/tangled-program';
import { compile } from '../support/toolchain';

const TURNS = 300;
const TOP = 0x80001000;
const COUNTER = 0x80000000;

/** Each turn makes a call two frames deep, a store, a write to a device and an ecall. */
const SOURCE = `.option norvc; .globl _start
_start: li sp, ${TOP}; la t0, handler; csrw mtvec, t0
        li s0, ${TURNS}; li s1, ${COUNTER}; li s2, 0x10013000
loop:   jal outer
store:  sh s0, (s1)
        sw s0, 0x18(s2); lw t1, 0x18(s2)
        ecall
        addi s0, s0, -1
again:  bnez s0, loop
        wfi
outer:  addi sp, sp, -16; sw ra, (sp); jal inner; lw ra, (sp); addi sp, sp, 16; ret
inner:  addi sp, sp, -16; addi sp, sp, 16; ret
handler: csrr t0, mepc; addi t0, t0, 4; csrw mepc, t0; mret
`;

const WAYS: Record<string, RigOptions> = {
  interpreter: { engine: 'interpreter' },
  JIT: { engine: 'jit', hot: 1 },
  pipeline: { timing: 'pipeline' },
};

for (const [way, options] of Object.entries(WAYS)) {
  describe(`observers, under the ${way}`, () => {
    let elf: string;
    let at: (label: string) => number;
    let machine: Machine;
    before(() => {
      const script = 'ENTRY(_start) SECTIONS { .text 0x20000000 : { *(.text) } }';
      elf = compile({ sources: { 'a.s': SOURCE, 'link.ld': script }, flags: ['-nostdlib'] });
      const info = new DebugInfo([new ElfFile(readFileSync(elf), elf)]);
      at = (label) => info.symbol(label)!.address;
    });
    beforeEach(() => (machine = new Rig(elf, options).machine));

    const runWith = (...observers: MachineObserver[]) => {
      machine.observers.add(...observers);
      assert.equal(machine.run(SECOND), 'idle');
    };
    const countdown = Array.from({ length: TURNS }, (_, n) => TURNS - n);
    const eachTurn = <Each>(...each: Each[]) => countdown.flatMap(() => each);

    it('hear each trap, return from one and wait', () => {
      const heard: unknown[] = [];
      runWith({
        afterTrap: ({ cause, handler }) => heard.push([cause, handler]),
        afterTrapReturn: () => heard.push('mret'),
        beforeWait: () => heard.push('wfi'),
      });
      const turns = eachTurn<unknown>([Cause.MachineEcall, at('handler')], 'mret');
      assert.deepEqual(heard, [...turns, 'wfi']);
    });

    it('hear where each call and return goes', () => {
      const heard: number[] = [];
      // The boot ROM's `jr t0` is a return too, by the ISA's hints.
      const note = (from: number) => from >= at('_start') && heard.push(machine.hart.pc);
      runWith({ afterCall: note, afterReturn: note });
      assert.deepEqual(heard, eachTurn(at('outer'), at('inner'), at('outer') + 12, at('store')));
    });

    it('hear only the instructions and accesses that each asked for', () => {
      const [first, second, stored]: number[][] = [[], [], []];
      runWith(
        { addresses: new Set([at('store')]), afterInstruction: (pc) => first.push(pc) },
        { addresses: new Set([at('inner')]), afterInstruction: (pc) => second.push(pc) },
        {
          watches: [{ start: COUNTER, end: COUNTER + 4, on: Attribute.Write }],
          afterAccess: (_address, _size, _access, value) => stored.push(value),
        },
      );
      assert.deepEqual([first, second], [eachTurn(at('store')), eachTurn(at('inner'))]);
      assert.deepEqual(stored, countdown);
    });

    it('hear every instruction and access if they name none', () => {
      let [instructions, accesses] = [0, 0];
      runWith({ afterInstruction: () => instructions++, afterAccess: () => accesses++ });
      // The boot ROM has loads of its own.
      assert.ok(accesses >= 5 * TURNS && accesses < 5 * TURNS + 5, `${accesses}`);
      assert.equal(instructions, machine.hart.csrs.minstret.peek());
    });

    it("hear the firmware's accesses to a register", () => {
      const heard: unknown[] = [];
      const registers = new RegisterWatches();
      const { div } = machine.chip.uarts[0].named;
      registers.onWrite(div, (value) => heard.push(value));
      registers.onRead(div, () => heard.push('read'));
      runWith({ registers });
      assert.deepEqual(
        heard,
        countdown.flatMap((value) => [value, 'read']),
      );
    });

    it('each have a stack limit of their own', () => {
      const heard: number[][] = [];
      const guard = (stackLimit: number): MachineObserver => ({
        stackLimit,
        onStackLimit: (before) => heard.push([stackLimit, before]),
      });
      runWith(guard(TOP - 8), guard(TOP - 24), guard(TOP - 32));
      assert.deepEqual(heard, eachTurn([TOP - 8, TOP], [TOP - 24, TOP - 16]));
    });

    it('hear an instruction once, though another stops before it', () => {
      let [stops, runs, isResuming] = [0, 0, false];
      const addresses = new Set([at('again')]);
      machine.observers.add(
        { addresses, afterInstruction: () => runs++ },
        { addresses, beforeInstruction: () => (isResuming = !isResuming) },
      );
      while (machine.run(SECOND) === 'stopped') stops++;
      assert.deepEqual([stops, runs], [TURNS, TURNS]);
    });

    it('hear nothing once they are deleted', () => {
      let heard = 0;
      const registers = new RegisterWatches();
      const note = () => void heard++;
      registers.onWrite(machine.chip.uarts[0].named.div, note);
      const observer = { registers, afterTrap: note, afterCall: note, afterAccess: note };
      machine.observers.add(observer);
      machine.run(100n * MICROSECOND);
      const before = heard;
      machine.observers.delete(observer);
      runWith();
      assert.ok(before > 0 && heard === before, `${before}, ${heard}`);
    });
  });
}

type Note = (...facts: unknown[]) => void;

const KINDS: Record<string, (machine: Machine, note: Note) => MachineObserver> = {
  traps: (_, note) => ({ afterTrap: ({ pc }) => note(pc), afterTrapReturn: note }),
  calls: (_, note) => ({ afterCall: note, afterReturn: note }),
  instructions: (_, note) => ({ afterInstruction: (pc) => note(pc) }),
  accesses: (_, note) => ({ afterAccess: note }),
  'some stores': (_, note) => ({
    watches: [{ start: 0x80000000, end: 0x80008000, on: Attribute.Write }],
    afterAccess: note,
  }),
  jumps: (_, note) => ({ afterBlock: (_start, stop, jumped) => jumped && note(stop) }),
  samples: ({ hart }, note) => {
    const sampler = {
      sampleAt: 0,
      onSample: () => {
        note(hart.pc);
        sampler.sampleAt = hart.totals.cycles + 97;
      },
    };
    return sampler;
  },
};

describe('any mix of observers', () => {
  const board = 'hifive-inventor';

  function run(elf: string, kinds: string[], options: RigOptions) {
    const { machine } = new Rig(elf, { board, ...options });
    const heard = new Map(kinds.map((kind) => [kind, [] as string[]]));
    for (const [kind, log] of heard) {
      const note: Note = (...facts) => void log.push(`${machine.hart.steps}: ${facts.join()}`);
      machine.observers.add(KINDS[kind](machine, note));
    }
    machine.run(2000n * MICROSECOND);
    return { heard, state: [...machine.snapshot()].filter(([name]) => name !== 'flash array') };
  }

  it('leaves the run as it was, and each hears what it would alone', () => {
    const elf = buildTangledProgram({ seed: 3, place: 'flash', isUser: false });
    const plain = run(elf, [], {});
    const names = Object.keys(KINDS);
    const alone = new Map(names.map((kind) => [kind, run(elf, [kind], WAYS.interpreter).heard]));
    for (const [kind, heard] of alone) assert.ok(heard.get(kind)!.length > 0, kind);
    const mixes = fc.shuffledSubarray(names, { minLength: 1 });
    const property = fc.property(mixes, fc.constantFrom(1, 20), (kinds, hot) => {
      const { heard, state } = run(elf, kinds, { hot });
      assert.deepEqual(state, plain.state);
      for (const kind of kinds) assert.deepEqual(heard.get(kind), alone.get(kind)!.get(kind), kind);
    });
    fc.assert(property, { seed: 1, numRuns: 12, endOnFailure: true });
  });
});
