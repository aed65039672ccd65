import type { CodePlace } from '../common/source-place';

/** What a view knows of the registers. The map is fixed for a session; only the values change. */
export interface PeripheralModel {
  name: string;
  description: string;
  /** Absent for the CSRs, which are not in the memory map. */
  base?: number;
  registers: RegisterModel[];
}

export interface RegisterModel {
  name: string;
  description: string;
  /** For a CSR, its number. */
  address: number;
  /** Read-write if left out. */
  access?: FieldModel['access'];
  /** Lowest bit first. Empty when the register is one plain number. */
  fields: FieldModel[];
  /** Present when each bit stands for one thing: bit n is `${prefix}${first + n}`. */
  bitNames?: { prefix: string; first: number };
}

export interface FieldModel {
  name: string;
  description: string;
  lowestBit: number;
  width: number;
  access: 'read-write' | 'read-only' | 'write-only' | 'write-one-to-clear';
  meanings?: Record<number, string>;
}

/** Unsigned values by peripheral name, in the order of that peripheral's `registers`. */
export type RegisterValues = Record<string, number[]>;

/** Something that a block's registers add up to, such as its baud rate. */
export interface Fact {
  name: string;
  text: string;
}

export interface BlockFacts {
  /** The one thing to know of a block that is in use. */
  headline?: string;
  facts: Fact[];
}

export type WatchedAccess = 'read' | 'write' | 'readWrite';

/** A register's path is `BLOCK.register`, and a field's is `BLOCK.register.field`. */
export interface RegisterSample {
  values: RegisterValues;
  /** The values at the previous stop, once there has been one. */
  previous?: RegisterValues;
  /** By block. */
  facts: Record<string, BlockFacts | undefined>;
  /** By path, the instruction that last wrote each register. */
  writers: Record<string, CodePlace | undefined>;
  /** By path, the accesses that stop the board. */
  watches: Record<string, WatchedAccess | undefined>;
}

export interface RegisterEdit {
  path: string;
  /** A number in hex, decimal or binary, or the meaning of one of a field's values. */
  text: string;
  /** Narrows a register's path to one bit. */
  bit?: number;
}

export interface RegisterRequests {
  'fe310/registerMap': { args: undefined; body: { peripherals: PeripheralModel[] } };
  'fe310/registerValues': { args: undefined; body: RegisterSample };
  'fe310/writeRegister': { args: RegisterEdit; body: undefined };
  /** Without `access`, it ends the watch. */
  'fe310/watchRegister': { args: { path: string; access?: WatchedAccess }; body: undefined };
}
