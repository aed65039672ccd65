import type { DebugProtocol } from '@vscode/debugprotocol';
import { writableLength } from '../board/inputs';
import { disassemble } from '../cpu/isa/disassembler';
import { listing, type ListingRow } from '../debugger/listing';
import { clamp } from '../sim/clamp';
import { hex } from '../sim/hex';
import { UserError } from '../sim/user-error';
import { PAGE_SIZE } from '../soc/memory-map';
import type { Handlers } from './client';
import type { Session } from './session';

const [LONGEST_READ, LONGEST_LISTING] = [2 ** 24, 100_000];

export function addressOf(reference: string, offset = 0): number {
  const address = Number(reference) + offset;
  if (String(reference).trim() !== '' && Number.isInteger(address)) return address;
  throw new UserError(`"${reference}" is not an address. Give a number, such as 0x80000000.`);
}

const isAddress = (address: number): boolean => address >= 0 && address < 2 ** 32;

export function memoryRequests(session: () => Session): Handlers {
  return {
    readMemory: ({ memoryReference, offset, count }: DebugProtocol.ReadMemoryArguments) => {
      const { bus } = session().workbench.machine.chip;
      const address = addressOf(memoryReference, offset);
      if (!isAddress(address)) return { address: String(address), unreadableBytes: count };
      const length = clamp(count, 0, LONGEST_READ);
      const bytes = bus.peekBytes(address, length);
      let end = address + bytes.length;
      while (end < address + length && (!isAddress(end) || !bus.regionAt(end)))
        end += PAGE_SIZE - (end % PAGE_SIZE);
      const unreadableBytes = Math.min(end - address, length) - bytes.length;
      return {
        address: hex(address),
        data: session().platform.codecs.toBase64(bytes),
        unreadableBytes,
      };
    },

    writeMemory: ({
      memoryReference,
      offset,
      data,
      allowPartial,
    }: DebugProtocol.WriteMemoryArguments) => {
      const target = session().debugger;
      const address = addressOf(memoryReference, offset);
      const bytes = session().platform.codecs.fromBase64(data);
      const bytesWritten = isAddress(address)
        ? writableLength(target.machine, address, bytes.length)
        : 0;
      if (bytesWritten < bytes.length && !allowPartial) {
        throw new UserError(
          `${hex(address + bytesWritten)} cannot be written, so nothing was. Write to RAM, flash, OTP or a register.`,
        );
      }
      if (bytesWritten > 0) target.apply({ kind: 'memory', address, bytes });
      session().client.send('invalidated', { areas: ['variables'] });
      return { bytesWritten };
    },

    disassemble: (args: DebugProtocol.DisassembleArguments) => {
      const { instructionOffset = 0, instructionCount } = args;
      if (!(Math.abs(instructionOffset) + instructionCount <= LONGEST_LISTING)) {
        throw new UserError(`Ask for at most ${LONGEST_LISTING} instructions at a time.`);
      }
      const address = addressOf(args.memoryReference, args.offset);
      const rows = listing(
        session().debugger,
        address - (address & 1),
        instructionOffset,
        instructionCount,
      );
      return { instructions: rows.map((row) => describeRow(session(), row)) };
    },
  };
}

function describeRow(
  session: Session,
  { address, length, instruction }: ListingRow,
): DebugProtocol.DisassembledInstruction {
  // Editors leave out rows at this address.
  if (!isAddress(address)) return { address: '-1', instruction: '', presentationHint: 'invalid' };
  if (!instruction)
    return { address: hex(address), instruction: '??', presentationHint: 'invalid' };
  const { info } = session.workbench;
  const nameOf = (at: number): string | undefined => {
    const symbol = info.symbolAt(at);
    return (
      symbol &&
      info.displayName(symbol.name) +
        (at === symbol.address ? '' : `+${hex(at - symbol.address, 1)}`)
    );
  };
  const { mnemonic, operands, target } = disassemble(instruction, address);
  const targetName = target === undefined ? undefined : nameOf(target);
  const bytes = Array.from({ length }, (_, index) =>
    hex((instruction.bits >>> (8 * index)) & 0xff, 2).slice(2),
  );
  const { source, line } = session.show(info.lineAt(address));
  return {
    address: hex(address),
    instructionBytes: bytes.join(' '),
    instruction:
      `${mnemonic.padEnd(7)} ${operands}${targetName ? ` <${targetName}>` : ''}`.trimEnd(),
    symbol: info.symbolAt(address)?.address === address ? nameOf(address) : undefined,
    ...(source && { location: source, line }),
  };
}
