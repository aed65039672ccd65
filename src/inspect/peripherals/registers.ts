import type { Register } from '../../sim/register-bank';
import { accessOf, layoutOf } from '../../sim/register-table';
import { UserError } from '../../sim/user-error';
import type { Chip } from '../../soc/chip';
import type { FieldModel, PeripheralModel, RegisterValues } from './model';

export interface RegisterBlock extends Omit<PeripheralModel, 'registers'> {
  readonly registers: readonly Register[];
}

export interface FoundRegister {
  readonly register: Register;
  readonly field: FieldModel | undefined;
  /** Undefined for a CSR. */
  readonly address: number | undefined;
}

function fieldModels({ spec }: Register): FieldModel[] {
  const fields = Object.entries(spec.fields ?? {}).map(([name, field]) => {
    const { lowestBit, width } = layoutOf(field);
    const { description, meanings } = field;
    return { name, description, lowestBit, width, access: accessOf(spec, field), meanings };
  });
  return fields.sort((a, b) => a.lowestBit - b.lowestBit);
}

export function registerBlocks({ peripherals, hart }: Chip): RegisterBlock[] {
  const registers = hart.csrFile.all;
  return [{ name: 'CSR', description: "The core's control and status", registers }, ...peripherals];
}

export function registerMap(chip: Chip): PeripheralModel[] {
  return registerBlocks(chip).map(({ name, description, base, registers }) => ({
    name,
    description,
    base,
    registers: registers.map((register) => ({
      name: register.name,
      description: register.spec.description,
      address: (base ?? 0) + register.spec.offset,
      access: register.spec.access,
      fields: fieldModels(register),
      bitNames: register.spec.bitNames,
    })),
  }));
}

export function registerValues(chip: Chip): RegisterValues {
  return Object.fromEntries(
    registerBlocks(chip).map(({ name, registers }) => [
      name,
      registers.map((each) => each.peek() >>> 0),
    ]),
  );
}

export function findRegister(chip: Chip, path: string): FoundRegister {
  const [blockName, registerName, ...rest] = path.split('.');
  const block = registerBlocks(chip).find(({ name }) => name === blockName);
  const register = block?.registers.find(({ name }) => name === registerName);
  const field = register && fieldModels(register).find(({ name }) => name === rest.join('.'));
  if (!block || !register || (rest.length > 0 && !field)) {
    throw new UserError(`There is no register "${path}". Name one as in UART0.txctrl.txen.`);
  }
  const address = block.base === undefined ? undefined : block.base + register.spec.offset;
  return { register, field, address };
}
