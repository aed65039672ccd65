import { hex } from '../../sim/hex';
import {
  type Access,
  accessOf,
  ALL_BITS,
  type FieldSpec,
  layoutOf,
  type RegisterSpec,
} from '../../sim/register-table';
import { type ChipSpec, interruptNames } from '../../soc/chips';
import { PAGE_SIZE } from '../../soc/memory-map';
import { element, xmlDocument, type XmlElement } from './xml';

export interface SvdPeripheral {
  readonly name: string;
  readonly description: string;
  readonly base: number;
  readonly size?: number;
  readonly registers: readonly { readonly name: string; readonly spec: RegisterSpec }[];
}

const PRIORITY_BITS = 3;
/** The other sources are named after their peripheral. */
const AON_SOURCES = ['WDOG', 'RTC'];

/** A CMSIS-SVD 1.3 description of the chip. Interrupt numbers are the PLIC's. */
export function svdOf(
  chip: ChipSpec,
  peripherals: readonly SvdPeripheral[],
  version: string,
): string {
  const sources = interruptNames(chip);
  const cpu = leaves({
    name: 'other',
    revision: 'r0p0',
    endian: 'little',
    mpuPresent: 'false',
    fpuPresent: 'false',
    nvicPrioBits: PRIORITY_BITS,
    vendorSystickConfig: 'true',
    deviceNumInterrupts: sources.length,
  });
  const device = [
    ...leaves({
      vendor: 'SiFive',
      name: identifier(chip.name),
      series: 'FE310',
      version,
      description: `The ${chip.name}, an RV32IMAC microcontroller, as FE310 Board models it`,
    }),
    element('cpu', cpu),
    ...leaves({ addressUnitBits: 8, width: 32, size: 32 }),
    element(
      'peripherals',
      peripherals.map((each) => peripheral(each, sources)),
    ),
  ];
  return xmlDocument(
    element('device', device, {
      schemaVersion: '1.3',
      'xmlns:xs': 'http://www.w3.org/2001/XMLSchema-instance',
      'xs:noNamespaceSchemaLocation': 'CMSIS-SVD.xsd',
    }),
  );
}

function peripheral(
  { name, description, base, size = PAGE_SIZE, registers }: SvdPeripheral,
  sources: string[],
): XmlElement {
  const owns = (source: string): boolean =>
    AON_SOURCES.includes(source) ? name === 'AON' : source.startsWith(name);
  const inOrder = registers.toSorted((a, b) => a.spec.offset - b.spec.offset);
  return element('peripheral', [
    ...leaves({ name: identifier(name), description, baseAddress: hex(base) }),
    element('addressBlock', leaves({ offset: 0, size: hex(size, 1), usage: 'registers' })),
    ...sources.map(
      (source, value) => owns(source) && element('interrupt', leaves({ name: source, value })),
    ),
    element('registers', inOrder.map(register)),
  ]);
}

function register({ name, spec }: SvdPeripheral['registers'][number]): XmlElement {
  const fields = Object.entries(spec.fields ?? impliedFields(spec));
  const accesses = new Set(fields.map(([, each]) => svdAccess(accessOf(spec, each))));
  const [access = svdAccess(accessOf(spec))] = accesses.size > 1 ? ['read-write'] : accesses;
  return element('register', [
    ...leaves({
      name: identifier(name),
      description: spec.description,
      addressOffset: hex(spec.offset, 3),
      access,
      resetValue: hex(spec.reset ?? 0),
      resetMask: hex(~(spec.unreset ?? 0)),
      modifiedWriteValues: writeEffect(accessOf(spec)),
      readAction: spec.readHasEffect ? 'modify' : undefined,
    }),
    fields.length > 0 &&
      element(
        'fields',
        fields.map(([fieldName, each]) => field(fieldName, each, accessOf(spec, each))),
      ),
  ]);
}

/** One for each pin or source, or one for the bits that a narrow register has. */
function impliedFields(spec: RegisterSpec): Record<string, FieldSpec> {
  const { mask = ALL_BITS, bitNames, description } = spec;
  const present = Array.from({ length: 32 }, (_, bit) => bit).filter((bit) => (mask >>> bit) & 1);
  if (bitNames) {
    const names = present.map((bits): [string, FieldSpec] => {
      const label = `${bitNames.prefix}${bitNames.first + bits}`;
      return [label.replaceAll(' ', '').toLowerCase(), { bits, description: label }];
    });
    return Object.fromEntries(names);
  }
  if (present.length % 32 === 0) return {};
  return { value: { bits: [Math.max(...present), present[0]], description } };
}

function field(name: string, spec: FieldSpec, access: Access): XmlElement {
  const { lowestBit, width } = layoutOf(spec);
  const meanings = Object.entries(spec.meanings ?? {});
  const names = meanings.map(([, meaning]) => identifier(meaning));
  const values = meanings.map(([value, description], index) => {
    const isShared = names.filter((other) => other === names[index]).length > 1;
    const unique = isShared ? `${names[index]}_${value}` : names[index];
    return element('enumeratedValue', leaves({ name: unique, description, value }));
  });
  return element('field', [
    ...leaves({
      name: identifier(name),
      description: spec.description,
      bitOffset: lowestBit,
      bitWidth: width,
      access: svdAccess(access),
      modifiedWriteValues: writeEffect(access),
    }),
    values.length > 0 && element('enumeratedValues', values),
  ]);
}

function svdAccess(access: Access): string {
  return access === 'write-one-to-clear' ? 'read-write' : access;
}

function writeEffect(access: Access): string | undefined {
  return access === 'write-one-to-clear' ? 'oneToClear' : undefined;
}

function leaves(values: Record<string, string | number | undefined>): XmlElement[] {
  return Object.entries(values).flatMap(([name, value]) =>
    value === undefined ? [] : element(name, value),
  );
}

/** Tools make C names of these. */
function identifier(text: string): string {
  const words = text.match(/[A-Za-z0-9_]+/g) ?? [];
  return words.join('_').replace(/^(?=\d|$)/, '_');
}
