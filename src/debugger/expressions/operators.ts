import {
  type FloatType,
  type IntegerType,
  plain,
  type PointerType,
  sizeOf,
  type Type,
  typeName,
} from '../../firmware/dwarf/types';
import { UserError } from '../../sim/user-error';
import { mostDerived, sequenceOf, withInnerParts } from '../values/members';
import {
  addressOf,
  bitSizeOf,
  decayed,
  INT,
  integerType,
  isScalarType,
  isTrue,
  LONG_LONG,
  partOf,
  pointee,
  pointerToValue,
  referent,
  type Scalar,
  scalarOf,
  scalarValue,
  UNSIGNED,
  UNSIGNED_LONG_LONG,
  type Value,
  valueAt,
} from '../values/value';

const COMPARISONS: Readonly<Record<string, ((a: Scalar, b: Scalar) => boolean) | undefined>> = {
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '>': (a, b) => a > b,
  '<=': (a, b) => a <= b,
  '>=': (a, b) => a >= b,
};

const ON_FLOATS: Readonly<Record<string, ((a: number, b: number) => number) | undefined>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
};

const ON_INTEGERS: Readonly<Record<string, (a: bigint, b: bigint) => bigint>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / divisor(b),
  '%': (a, b) => a % divisor(b),
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => a << shiftCount(b),
  '>>': (a, b) => a >> shiftCount(b),
};

const WIDEST_SHIFT = 128n;

function divisor(value: bigint): bigint {
  if (value === 0n) throw new UserError('The expression divides by zero.');
  return value;
}

function shiftCount(value: bigint): bigint {
  if (value < 0n) throw new UserError(`The expression shifts by a negative count, ${value}.`);
  return value < WIDEST_SHIFT ? value : WIDEST_SHIFT;
}

function integerOfSize(size: number, isSigned: boolean): IntegerType {
  if (size <= 4) return isSigned ? INT : UNSIGNED;
  if (size <= 8) return isSigned ? LONG_LONG : UNSIGNED_LONG_LONG;
  return integerType(isSigned ? '__int128' : 'unsigned __int128', 16, isSigned);
}

/** C's integer promotions. A pointer that is compared or masked counts as unsigned. */
function promoted(value: Value): IntegerType | FloatType {
  const type = plain(value.type);
  if (type.kind === 'float') return type;
  if (type.kind === 'pointer') return UNSIGNED;
  if (type.kind !== 'integer')
    throw new UserError(`A value of type ${typeName(value.type)} is not a number.`);
  return bitSizeOf(value) < 32 ? INT : integerOfSize(type.size, type.isSigned);
}

/** C's usual arithmetic conversions. */
function commonType(left: Value, right: Value): IntegerType | FloatType {
  const [a, b] = [promoted(left), promoted(right)];
  if (a.kind !== b.kind) return a.kind === 'float' ? a : b;
  if (a.size !== b.size) return a.size > b.size ? a : b;
  return a.kind === 'integer' && a.isSigned ? b : a;
}

function scalarAs(value: Value, type: Type): Scalar {
  return scalarOf(scalarValue(value.target, type, scalarOf(value)));
}

export function truth({ target }: Value, holds: boolean): Value {
  return scalarValue(target, INT, BigInt(holds));
}

export function integerOf(value: Value, role: string): bigint {
  const scalar = scalarOf(value);
  if (typeof scalar !== 'bigint')
    throw new UserError(`${role} must be an integer, not ${typeName(value.type)}.`);
  return scalar;
}

export function unary(operator: string, given: Value): Value {
  const { target } = given;
  if (operator === 'sizeof') {
    const type = plain(given.type);
    const isReference = type.kind === 'pointer' && type.symbol !== '*';
    return sizeValue(given, isReference ? type.target : type);
  }
  if (operator === '&') return pointerToValue(referent(given));
  if (operator === '*') return element(given, 0);
  if (operator === '!') return truth(given, !isTrue(given));
  const value = decayed(given);
  const type = promoted(value);
  if (operator === '~') return scalarValue(target, type, ~integerOf(value, 'The operand of ~'));
  return scalarValue(target, type, operator === '-' ? -scalarOf(value) : scalarOf(value));
}

export function sizeValue({ target }: Pick<Value, 'target'>, type: Type): Value {
  const base = plain(type);
  if (base.kind === 'struct' && !base.layout()) {
    throw new UserError(`The program only declares ${typeName(type)}, so its size is unknown.`);
  }
  return scalarValue(target, UNSIGNED, BigInt(sizeOf(type) % 2 ** 32 || 0));
}

/** `value[index]`. As in GDB, a bare address is taken to point to an `int`. */
export function element(given: Value, index: number): Value {
  const value = referent(given);
  const type = plain(value.type);
  const sequence = sequenceOf(value);
  if (sequence) {
    if (
      (index >= 0 && index < sequence.length) ||
      (type.kind === 'array' && (type.length === undefined || addressOf(value) !== undefined))
    )
      return sequence.at(index);
    throw new UserError(`Index ${index} is outside the ${sequence.length} elements.`);
  }
  if (type.kind === 'function') return value;
  if (type.kind === 'integer' && index === 0)
    return valueAt(value.target, INT, Number(BigInt.asUintN(32, integerOf(value, 'An address'))));
  if (type.kind !== 'pointer')
    throw new UserError(
      `A value of type ${typeName(value.type)} is neither a pointer nor an array.`,
    );
  if (plain(type.target).kind === 'void')
    throw new UserError('A void pointer has no contents. Cast it first, as in *(int *)pointer.');
  return pointee(value, type.target, index);
}

export function binary(operator: string, givenLeft: Value, givenRight: Value): Value {
  if (operator === '@')
    return repeated(referent(givenLeft), integerOf(givenRight, 'The count after @'));
  const [left, right] = [decayed(givenLeft), decayed(givenRight)];
  const moved =
    operator === '+' || operator === '-' ? pointerArithmetic(operator, left, right) : undefined;
  if (moved) return moved;

  const isShift = operator === '<<' || operator === '>>';
  const type = isShift ? promoted(left) : commonType(left, right);
  const [a, b] = [scalarAs(left, type), isShift ? scalarOf(right) : scalarAs(right, type)];
  const compare = COMPARISONS[operator];
  if (compare) return truth(left, compare(a, b));
  if (typeof a === 'bigint' && typeof b === 'bigint')
    return scalarValue(left.target, type, ON_INTEGERS[operator](a, b));
  const calculate = ON_FLOATS[operator];
  if (!calculate) throw new UserError(`The operands of ${operator} must be integers.`);
  return scalarValue(left.target, type, calculate(Number(a), Number(b)));
}

function repeated(first: Value, count: bigint): Value {
  if (count < 1n || count >= 2 ** 32) throw new UserError(`The count after @ cannot be ${count}.`);
  if (addressOf(first) === undefined)
    throw new UserError('What is before @ must be in memory, as in *pointer@8.');
  return partOf(first, { kind: 'array', element: first.type, length: Number(count) }, 0);
}

function pointerArithmetic(operator: '+' | '-', left: Value, right: Value): Value | undefined {
  const [a, b] = [plain(left.type), plain(right.type)];
  const stride = ({ target }: PointerType): bigint => BigInt(sizeOf(target) % 2 ** 32 || 1);
  if (a.kind !== 'pointer') {
    if (b.kind !== 'pointer') return undefined;
    if (operator === '+') return pointerArithmetic(operator, right, left);
    throw new UserError('A pointer cannot be subtracted from a number. Cast it to unsigned first.');
  }
  const [from, amount] = [left, right].map((each) => integerOf(each, 'What is added to a pointer'));
  if (b.kind !== 'pointer') {
    return scalarValue(
      left.target,
      left.type,
      from + (operator === '+' ? amount : -amount) * stride(a),
    );
  }
  if (operator === '+')
    throw new UserError('Two pointers cannot be added. Cast one to unsigned first.');
  return scalarValue(left.target, INT, BigInt.asIntN(32, from - amount) / stride(a));
}

/** The part of an object that is of this class: itself, or one of its bases. */
function basePart(object: Value, type: Type): Value | undefined {
  const wanted = plain(type);
  if (wanted.kind !== 'struct' || plain(object.type).kind !== 'struct') return undefined;
  return withInnerParts(object).find((part) => typeName(plain(part.type)) === wanted.name);
}

/** A cast between pointers to related classes moves the address to the right part of the object. */
function castPointer(value: Value, from: PointerType, to: PointerType): bigint {
  const { target } = value;
  const address = integerOf(value, 'A pointer');
  if (address === 0n) return address;
  const [asBefore, asAfter] = [from, to].map((type) =>
    valueAt(target, type.target, Number(address)),
  );
  // Only the whole object knows how far a virtual base is from the class that derives from it.
  const part = basePart(asBefore, to.target) ?? basePart(mostDerived(asBefore), to.target);
  const moved = addressOf(part ?? basePart(asAfter, from.target) ?? asBefore) ?? Number(address);
  return part ? BigInt(moved) : 2n * address - BigInt(moved);
}

export function cast(given: Value, type: Type): Value {
  const to = plain(type);
  if (to.kind === 'pointer' && to.symbol !== '*') {
    const object = referent(given);
    return basePart(object, to.target) ?? partOf(object, to.target, 0);
  }
  if (isScalarType(to)) {
    const value = decayed(given);
    const from = plain(value.type);
    const scalar =
      from.kind === 'pointer' && to.kind === 'pointer'
        ? castPointer(value, from, to)
        : scalarOf(value);
    return scalarValue(value.target, type, scalar);
  }
  const value = referent(given);
  const part = basePart(value, type) ?? basePart(mostDerived(value), type);
  if (part) return { ...part, type };
  // Like GDB, look at the same bytes as another type.
  if (to.kind !== 'void' && (addressOf(value) !== undefined || sizeOf(type) === sizeOf(value.type)))
    return partOf(value, type, 0);
  throw new UserError(
    `A value of type ${typeName(value.type)} cannot become ${typeName(type)}. Cast a pointer instead.`,
  );
}
