import { Attribute } from '../cpu/address-space';
import { DebugCause } from '../cpu/debug-mode';
import type { Drive } from '../sim/net';
import { ALL_BITS } from '../sim/register-table';
import { factoryOtp } from '../soc/otp';
import { ERASED } from './flash/nor-flash';
import type { Image } from './loader';
import type { Machine } from './machine';
import { memoryAt } from './memories';

/** Everything that can reach the machine from outside. Plain data, so that it can be replayed. */
export type Input =
  | { readonly kind: 'console'; readonly uart: number; readonly bytes: Uint8Array }
  | { readonly kind: 'console-end' }
  | { readonly kind: 'pin'; readonly pin: number; readonly drive: Drive }
  | {
      readonly kind: 'control';
      readonly part: string;
      readonly name: string;
      readonly value: number;
    }
  /** New levels on the JTAG inputs, as JtagPin bits. */
  | { readonly kind: 'jtag'; readonly pins: number }
  /** Puts a running hart in debug mode, to wait for a JTAG debugger. */
  | { readonly kind: 'halt' }
  /** Says what a debugger has just written to memory, so that the next boot starts it. */
  | { readonly kind: 'program'; readonly image: Image }
  | { readonly kind: 'reset' }
  | { readonly kind: 'power-cycle' }
  | { readonly kind: 'factory-reset'; readonly memory: 'flash' | 'OTP' }
  | { readonly kind: 'register'; readonly number: number; readonly value: number }
  | { readonly kind: 'pc'; readonly value: number }
  | { readonly kind: 'csr'; readonly number: number; readonly value: number }
  | { readonly kind: 'memory'; readonly address: number; readonly bytes: Uint8Array };

export function applyInput(machine: Machine, input: Input): void {
  const { chip, hart } = machine;
  switch (input.kind) {
    case 'console':
      return machine.consoles[input.uart].type(input.bytes);
    case 'console-end':
      return machine.consoles[0].endInput();
    case 'pin':
      machine.probes[input.pin] = input.drive;
      return chip.gpio.nets[input.pin].changed();
    case 'control':
      return machine.part(input.part)?.controls[input.name]?.set(input.value);
    case 'jtag':
      return chip.tap.drive(input.pins);
    case 'halt':
      if (hart.activity === 'in-reset' || hart.debug.isActive) return;
      return hart.debug.enter(DebugCause.HaltRequest);
    case 'program':
      return machine.loader.adopt(input.image);
    case 'reset':
      return chip.aon.reset('debugger');
    case 'power-cycle':
      for (const part of machine.parts) part.powerCycle?.();
      machine.flash.powerOn();
      return chip.aon.reset('power-on');
    case 'factory-reset':
      hart.pipeline?.instructionCache.invalidate();
      factoryReset(machine, input.memory);
      return hart.executor.fetcher.staleCode.synchronise();
    case 'register':
      if (input.number !== 0) hart.x[input.number] = input.value;
      break;
    case 'pc':
      hart.pc = input.value;
      if (hart.activity !== 'in-reset') hart.activity = 'running';
      break;
    case 'csr':
      hart.csrFile.at(input.number)?.write(input.value, ALL_BITS);
      break;
    case 'memory':
      writeMemory(machine, input.address, input.bytes);
      // A debugger empties the instruction cache after its edits.
      hart.executor.fetcher.staleCode.synchronise();
      break;
  }
  // The edit may have mended what kept the hart in its loop of traps.
  if (hart.activity === 'locked') hart.activity = 'running';
}

function factoryReset({ chip, flash }: Machine, memory: 'flash' | 'OTP'): void {
  if (memory === 'OTP') return chip.otp.array.write(0, factoryOtp());
  flash.array.modify(0, flash.model.size, (all) => all.fill(ERASED));
  flash.powerOn(0);
}

/** How many of the bytes from `address` on a `memory` input can change. */
export function writableLength(
  { memories, chip }: Machine,
  address: number,
  length: number,
): number {
  const memory = memoryAt(memories, address);
  if (memory) return Math.min(length, memory.base + memory.bytes.length - address);
  const region = chip.bus.regionAt(address);
  if (!region || !(region.attributes & Attribute.Device)) return 0;
  return Math.min(length, region.base + region.size - address);
}

/** Flash and OTP take the bytes as they are. Registers take them as stores, a word where they can. */
function writeMemory(machine: Machine, address: number, given: Uint8Array): void {
  const bytes = given.subarray(0, writableLength(machine, address, given.length));
  const memory = memoryAt(machine.memories, address);
  if (memory) {
    machine.hart.pipeline?.instructionCache.invalidate();
    return memory.write(address - memory.base, bytes);
  }
  const region = machine.chip.bus.regionAt(address);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let at = 0; region && at < bytes.length;) {
    const size = (address + at) % 4 === 0 && at + 4 <= bytes.length ? 4 : 1;
    region.write(
      address + at - region.base,
      size,
      size === 4 ? view.getInt32(at, true) : bytes[at],
    );
    at += size;
  }
}
