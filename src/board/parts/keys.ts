import { type Field, type Fields, oneOf, type Shape, whole } from '../../sim/shape';

/** A key that a board file may leave out, and that the part sees a value for all the same. */
export interface DefaultedField<Value> extends Field<Value> {
  /** As a board file would give it. */
  readonly default: string | number | boolean;
}

export function defaulted<Value>(
  shape: Shape<Value>,
  value: DefaultedField<Value>['default'],
  description: string,
): DefaultedField<Value> {
  const sentences = `${description} By default ${JSON.stringify(value)}.`;
  return { shape, description: sentences, isRequired: false, default: value };
}

export function defaultsOf(keys: Fields): Record<string, unknown> {
  const defaults: Record<string, unknown> = {};
  for (const [name, field] of Object.entries(keys))
    if ('default' in field) defaults[name] = field.shape.read(field.default, [name]);
  return defaults;
}

export const I2C_BUS_KEY = defaulted(
  oneOf(['i2c0']),
  'i2c0',
  'SDA is GPIO 12, and SCL is GPIO 13.',
);

const I2C_ADDRESS = whole(
  0x08,
  0x77,
  'a 7-bit address from "0x08" to "0x77" (halve one that includes the read/write bit)',
);

export function i2cAddressKey(usual: string): DefaultedField<number> {
  return defaulted(I2C_ADDRESS, usual, 'Its I2C address.');
}
