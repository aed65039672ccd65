import { COUNTER_VIEWS, csrName } from '../../cpu/csr-table';
import type { CompressedSpec } from '../../cpu/isa/compressed';
import { FORMATS, type Format, type InstructionSpec } from '../../cpu/isa/instructions';
import { REGISTER_NAMES, registerNumber } from '../../cpu/isa/register-names';
import { hex } from '../../sim/hex';
import type { ChipId } from '../../soc/chips';
import { matchAt, type Span, touches } from '../finding';
import type { Navigator, Target } from '../navigation';
import { type Explanation, registerAt, registersOf } from '../registers';
import { WORDS } from '../source-file';
import { DIRECTIVES, RELOCATION_MEANINGS } from './directives';
import { type Form, FORMS, signatureOf } from './forms';
import { absenceOf, CSR_NUMBERS, isAbsentCsr } from './other-chips';
import type { Scope } from './scope';

/** From bit 31 down. A number is that many bits of the instruction's fixed pattern. */
const LAYOUTS: Record<Format, string> = {
  upper: 'upper:20 rd:5 7',
  jump: 'offset[20|10..1|11|19..12]:20 rd:5 7',
  branch: 'offset[12|10..5]:7 rs2:5 rs1:5 3 offset[4..1|11]:5 7',
  load: 'imm[11..0]:12 rs1:5 3 rd:5 7',
  store: 'imm[11..5]:7 rs2:5 rs1:5 3 imm[4..0]:5 7',
  immediate: 'imm[11..0]:12 rs1:5 3 rd:5 7',
  shift: '7 shamt:5 rs1:5 3 rd:5 7',
  register: '7 rs2:5 rs1:5 3 rd:5 7',
  fence: 'fm:4 pred:4 succ:4 5 3 5 7',
  'fence-i': '12 5 3 5 7',
  plain: '12 5 3 5 7',
  csr: 'csr:12 rs1:5 3 rd:5 7',
  'csr-immediate': 'csr:12 uimm:5 3 rd:5 7',
  'load-reserved': '5 aq:1 rl:1 5 rs1:5 3 rd:5 7',
  atomic: '5 aq:1 rl:1 rs2:5 rs1:5 3 rd:5 7',
};

function encodingOf({ format, match }: InstructionSpec): string {
  const bits = (match >>> 0).toString(2).padStart(32, '0');
  let at = 0;
  const fields = LAYOUTS[format].split(' ').map((field) => {
    const [name, width = name] = field.split(':');
    at += Number(width);
    return name === width ? bits.slice(at - Number(width), at) : name.replaceAll('..', ':');
  });
  return `\`${fields.join(' ')}\` (match ${hex(match)}, mask ${hex(FORMATS[format].mask)})`;
}

function compressedEncodingOf(spec: CompressedSpec): string {
  const roleOf = (bit: number): string | undefined =>
    (['rd', 'rs1', 'rs2'] as const).find((role) => {
      const [high, low] = String(spec[role]).split(':').map(Number);
      return bit <= high && bit >= low;
    });
  const bits = Array.from({ length: 16 }, (_, index) => {
    const bit = 15 - index;
    if ((spec.mask >> bit) & 1) return String((spec.match >> bit) & 1);
    return ` ${roleOf(bit) ?? `imm[${spec.imm?.layout[12 - bit]}]`} `;
  });
  const fields = bits.filter((bit, index) => bit.length === 1 || bit !== bits[index - 1]).join('');
  const text = fields.replace(/\] {2}imm\[/g, '|').replace(/ +/g, ' ');
  return `\`${text}\` (match ${hex(spec.match, 4)}, mask ${hex(spec.mask, 4)})`;
}

function timingOf({ kind, latency }: InstructionSpec): string {
  if (kind === 'divide') return '2 to 33 cycles, depending on the operands';
  const cycles = `${latency} cycle${latency === 1 ? '' : 's'}`;
  if (kind === 'load' || kind === 'atomic') return `${cycles}, from the DTIM`;
  return /^(branch|jalr?)$/.test(kind) ? `${cycles}, and 3 more if mispredicted` : cycles;
}

/** The fence is longer than any run of backticks in the text, so the text stays text. */
function codeBlock(text: string): string {
  const fence = '`'.repeat(Math.max(2, ...(text.match(/`+/g) ?? []).map((run) => run.length)) + 1);
  return `${fence}riscv\n${text}\n${fence}`;
}

export function describeForms(forms: readonly Form[]): string {
  const [{ spec, compressed, isPseudo }] = forms;
  const [first, ...others] = forms.map(
    (form) => `${codeBlock(signatureOf(form))}\n\n${form.meaning}.`,
  );
  const facts = spec && [
    `Encoding${isPseudo ? ` of ${spec.name}` : ''}: ${compressed ? compressedEncodingOf(compressed) : encodingOf(spec)}`,
    `E31 latency: ${timingOf(spec)}.`,
  ];
  return [first, ...(facts ?? []), ...others].join('\n\n');
}

const ROLES: readonly (readonly [RegExp, string])[] = [
  [/^zero/, 'Always 0. Writes are ignored'],
  [/^ra/, 'Return address. A call overwrites it'],
  [/^sp/, 'Stack pointer. Keep it a multiple of 16'],
  [/^gp/, 'Global pointer, from which the linker reaches small variables'],
  [/^tp/, 'Thread pointer'],
  [/^s0/, 'Frame pointer (fp), or a saved register. A function must restore it'],
  [/^s/, 'Saved register. A function must restore it'],
  [/^a[01]/, 'Argument and result. A call may overwrite it'],
  [/^a/, 'Argument. A call may overwrite it'],
  [/^t/, 'Temporary. A call may overwrite it'],
];

export function roleOfRegister(number: number): string {
  return ROLES.find(([pattern]) => pattern.test(REGISTER_NAMES[number]))?.[1] ?? '';
}

function describeCsr(number: number, chip: ChipId): Explanation | string {
  const [block] = registersOf(chip);
  const register = block.registers.find(({ address }) => address === number);
  if (register) return { register: { block, register } };
  const name = csrName(number) ?? '';
  const head = `**CSR ${name}** number ${hex(number, 3)}\n\n`;
  if (COUNTER_VIEWS.has(number)) return `${head}A read-only view of m${name}.`;
  return head + (CSR_NUMBERS.has(name) ? 'Always zero on this chip.' : 'This chip lacks it.');
}

function describeSymbol({ file, definition }: Target, scope: Scope, chip: ChipId): Explanation {
  const { name, kind, start } = definition;
  const line = matchAt(file.text, start, /.+/g)?.text.trim() ?? name;
  const place = file === scope.file ? '' : `# ${scope.workspace.paths.basename(file.path)}\n`;
  const paragraphs = [codeBlock(place + line.slice(0, 300))];
  const value =
    kind === 'constant' || kind === 'define' ? scope.measure(scope.expand(name) ?? '') : undefined;
  if (typeof value === 'bigint') {
    paragraphs.push(
      `Value: ${value} (0x${BigInt.asUintN(value < 0n ? 32 : 64, value).toString(16)})`,
    );
    const register =
      value >= 0x0200_0000n ? registerAt(registersOf(chip), Number(value)) : undefined;
    return { markdown: paragraphs.join('\n\n'), register };
  }
  return { markdown: paragraphs[0] };
}

export function hoverInAssembly(
  scope: Scope,
  navigator: Navigator,
  offset: number,
  chip: ChipId,
): (Span & Explanation) | undefined {
  const { file } = scope;
  const word = matchAt(file.code, offset, WORDS);
  if (!word) return undefined;
  const { text, start } = word;
  const statement = file.statements.find((each) => touches(each, start));
  const forms = FORMS.get(statement?.name.toLowerCase() ?? '');

  const builtIn = (): Explanation | string | undefined => {
    if (statement?.start === start) {
      if (scope.isMacro(text)) return undefined;
      if (forms) return describeForms(forms);
      const directive = DIRECTIVES.get(text.toLowerCase());
      if (!directive) return absenceOf(text.toLowerCase())?.message;
      return `${codeBlock(`${text} ${directive.operands.join(', ')}`.trimEnd())}\n\n${directive.meaning}.`;
    }
    if (file.code[start - 1] === '%') return RELOCATION_MEANINGS.get(text)?.concat('.');
    const register = registerNumber(text);
    if (register !== undefined)
      return `**${REGISTER_NAMES[register]}** (x${register})\n\n${roleOfRegister(register)}.`;
    const index = statement?.operands.findIndex((operand) => operand.text === text) ?? -1;
    if (forms?.[0].labels[index] !== 'csr') return undefined;
    if (isAbsentCsr(text)) return `**CSR ${text}**\n\nThis chip gives firmware no such CSR.`;
    const number = CSR_NUMBERS.get(text) ?? Number(text);
    return number < 4096 ? describeCsr(number, chip) : undefined;
  };
  const symbol = (): Explanation | undefined => {
    const target = navigator.symbolAt(file, offset)?.targets[0];
    return target && describeSymbol(target, scope, chip);
  };
  // Other architectures use some of our mnemonics and registers, with other meanings.
  const found = (scope.isForeign() ? undefined : builtIn()) ?? symbol();
  if (found === undefined) return undefined;
  return { ...word, ...(typeof found === 'string' ? { markdown: found } : found) };
}
