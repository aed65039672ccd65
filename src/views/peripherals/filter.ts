import type { FieldModel, PeripheralModel, RegisterModel } from '../../inspect/peripherals/model';

export interface RegisterMatch {
  register: RegisterModel;
  /** Its place among all of the peripheral's registers, and so among its values. */
  index: number;
  fields: FieldModel[];
  /** The filter matched only because of a field, so the fields should be shown. */
  foundByField: boolean;
}

export interface PeripheralMatch {
  peripheral: PeripheralModel;
  registers: RegisterMatch[];
}

/** Keeps what has each word of the filter somewhere in its path, as in "uart0 div" or "UART0.div". */
export function applyFilter(peripherals: PeripheralModel[], filter: string): PeripheralMatch[] {
  const words = filter.toLowerCase().split(/[\s.]+/);
  const matches = (...path: { name: string }[]): boolean =>
    words.every((word) => path.some(({ name }) => name.toLowerCase().includes(word)));

  return peripherals.flatMap((peripheral) => {
    const registers = peripheral.registers.flatMap((register, index) => {
      const fields = register.fields.filter((field) => matches(peripheral, register, field));
      const foundByField = !matches(peripheral, register);
      return foundByField && fields.length === 0 ? [] : [{ register, index, fields, foundByField }];
    });
    return registers.length > 0 ? [{ peripheral, registers }] : [];
  });
}
