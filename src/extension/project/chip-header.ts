import type { FieldModel, PeripheralModel } from '../../inspect/peripherals/model';
import { registersOf } from '../../language/registers';
import { hex } from '../../sim/hex';
import { CHIPS, type ChipId, interruptNames } from '../../soc/chips';

const define = (name: string, value: string, note?: string): string =>
  `#define ${name.toUpperCase()} ${value}${note ? ` /* ${note} */` : ''}`;

function fieldLines(prefix: string, { name, lowestBit, width, description }: FieldModel): string[] {
  const [full, mask] = [`${prefix}_${name}`, hex((2 ** width - 1) * 2 ** lowestBit)];
  if (width === 1) return [define(full, `BIT(${lowestBit})`, description)];
  return [
    `#define ${full.toUpperCase()}(value) ((value) << ${lowestBit}) /* ${description} */`,
    define(`${full}_SHIFT`, String(lowestBit)),
    define(`${full}_MASK`, `UNSIGNED(${mask})`),
  ];
}

/** Blocks of one kind share their fields' names: UART_TXCTRL_TXEN serves UART0 and UART1. */
function blockLines(
  { name, description, base, registers }: PeripheralModel,
  written: Set<string>,
): string[] {
  const family = name.replace(/^Q|\d$/g, '');
  const lines = ['', `/* ${name}: ${description} */`];
  if (base !== undefined) lines.push(define(`${name}_BASE`, hex(base)));
  for (const register of registers) {
    if (base !== undefined)
      lines.push(
        define(`${name}_${register.name}`, `REG(${hex(register.address)})`, register.description),
      );
    const prefix = base === undefined ? register.name : `${family}_${register.name}`;
    for (const field of register.fields) {
      if (!written.has(`${prefix}_${field.name}`)) lines.push(...fieldLines(prefix, field));
      written.add(`${prefix}_${field.name}`);
    }
  }
  return lines;
}

/** For C, C++ and assembly, from the tables that the emulator runs on. */
export function chipHeader(id: ChipId): string {
  const chip = CHIPS[id];
  const written = new Set<string>();
  return [
    `/* The registers of the ${chip.name}. In assembly, a register's name is its address. */`,
    '#ifndef FE310_H',
    '#define FE310_H',
    '',
    '#ifdef __ASSEMBLER__',
    '#define UNSIGNED(number) number',
    '#define REG(address) address',
    '#else',
    '#include <stdint.h>',
    '#define UNSIGNED(number) number##u',
    '#define REG(address) (*(volatile uint32_t *)(address))',
    '#endif',
    '#define BIT(n) (UNSIGNED(1) << (n))',
    ...registersOf(id).flatMap((block) => blockLines(block, written)),
    '',
    "/* The PLIC's interrupt sources */",
    ...interruptNames(chip).flatMap((name, n) =>
      n > 0 ? define(`PLIC_SOURCE_${name}`, String(n)) : [],
    ),
    '',
    '#endif',
    '',
  ].join('\n');
}
