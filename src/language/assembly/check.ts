import type { CoreSpec } from '../../cpu/core-spec';
import { ABSENT_CSRS, csrName, presenceOf } from '../../cpu/csr-table';
import { ALIASES } from '../../cpu/isa/aliases';
import { Op } from '../../cpu/isa/instructions';
import { registerNumber, ZERO } from '../../cpu/isa/register-names';
import { hex } from '../../sim/hex';
import { CHIPS } from '../../soc/chips';
import { parseInteger } from '../expression';
import { type Finding, finding, type Span } from '../finding';
import { type Statement, WORDS } from '../source-file';
import { type Form, FORMS, signatureOf } from './forms';
import { checkLabels } from './labels';
import { type Misfit, OperandJudge } from './operands';
import { absenceOf, CSR_NUMBERS, hasForeignOperand, isAbsentCsr } from './other-chips';
import { isProbe } from './probes';
import type { Scope } from './scope';

const NUMBERS_OF_ABSENT = new Map([...ABSENT_CSRS].map(([number, name]) => [name, number]));
const COUNTER_READS = new Map(
  ALIASES.filter(({ name }) => name.startsWith('rd')).map(({ name }) => [name, name.slice(2)]),
);

/** With no board chosen, this many RV64 instructions show that the file is for such a chip. */
const RV64_EVIDENCE = 3;
const LACKING = new Set(['floating-point', 'rv64', 'extension']);

/** With several `cores`, a CSR is absent only if none has it. */
export function checkAssembly(
  scope: Scope,
  isBoardChosen = true,
  cores: readonly CoreSpec[] = [CHIPS.g003.core],
): Finding[] {
  const { file } = scope;
  if (scope.isForeign()) return [];
  const findings: Finding[] = [];
  file.statements.forEach((statement, index) => {
    const found = checkStatement(statement, scope, cores);
    if (found && !(found.code === 'absent-csr' && isProbe(file, index))) findings.push(found);
  });
  if (!isBoardChosen && findings.filter(({ code }) => code === 'rv64').length >= RV64_EVIDENCE)
    return [];
  // The build may then enable the extension, and the assembler take the line.
  const mayAssemble = !isBoardChosen || /\.(option|attribute)\s+arch\b/.test(file.code);
  return [...findings, ...checkLabels(scope)]
    .map((each): Finding =>
      mayAssemble && LACKING.has(each.code) ? { ...each, severity: 'warning' } : each,
    )
    .sort((a, b) => a.start - b.start);
}

function nameSpan({ start, name }: Statement): Span {
  return { start, end: start + name.length };
}

function usesParameter(text: string, { parameters }: Statement): boolean {
  if (text.includes('\\')) return true;
  // After .altmacro, a parameter needs no backslash.
  return parameters.length > 0 && (text.match(WORDS) ?? []).some((w) => parameters.includes(w));
}

function checkStatement(
  statement: Statement,
  scope: Scope,
  cores: readonly CoreSpec[],
): Finding | undefined {
  const { name, operands, reach } = statement;
  if (name[0] === '.' || reach === 'never') return undefined;
  if (scope.isMacro(name) || usesParameter(name, statement)) return undefined;
  if (reach === 'maybe' && hasForeignOperand(statement)) return undefined;
  const forms = FORMS.get(name.toLowerCase());
  if (!forms) return checkStranger(statement, scope);

  const texts: string[] = [];
  for (const { text } of operands) {
    const expanded = usesParameter(text, statement) ? undefined : scope.expand(text, statement);
    if (expanded === undefined || (expanded !== text && expanded.includes(','))) return undefined;
    texts.push(expanded);
  }

  const judge = new OperandJudge(scope, statement);
  let best: { index: number; misfit: Misfit; score: number } | undefined;
  for (const form of forms) {
    if (form.slots.length !== texts.length) continue;
    let [index, misfit] = [0, undefined as Misfit | undefined];
    while (index < texts.length && !(misfit = judge.misfit(texts[index], form.slots[index])))
      index++;
    if (!misfit)
      return reach === 'always' ? checkOnThisChip(statement, form, texts, judge, cores) : undefined;
    const score = 2 * index + Number(misfit.isNearMiss);
    if (!best || score > best.score) best = { index, misfit, score };
  }
  if (best) {
    const { index, misfit } = best;
    if (scope.isOpaque(texts[index])) return undefined;
    if (reach === 'maybe' && misfit.code === 'range' && mayFitElsewhere(statement, index))
      return undefined;
    const span = operands[index].text ? operands[index] : nameSpan(statement);
    return finding(span, 'error', misfit.code, misfit.explain());
  }
  if (texts.some((text) => scope.isOpaque(text))) return undefined;
  const usage = forms.map((form) => `"${signatureOf(form)}"`).join(' or ');
  const span = { start: statement.start, end: operands.at(-1)?.end ?? nameSpan(statement).end };
  return finding(span, 'error', 'operand-count', `Wrong number of operands. Write ${usage}.`);
}

/** A condition may be there to test a constant's size, or to choose RV64's longer shifts. */
function mayFitElsewhere({ name, operands }: Statement, index: number): boolean {
  const { text } = operands[index];
  const value = parseInteger(text.replace(/\(\w+\)$/, ''));
  if (value === undefined) return !/^-\d/.test(text);
  return /^(c\.)?s(ll|rl|ra)i?$/i.test(name) && value < 64n;
}

function checkStranger(statement: Statement, scope: Scope): Finding | undefined {
  const { name, reach } = statement;
  const absence = absenceOf(name.toLowerCase());
  // Code under a condition may well be meant for another chip.
  if (absence) return reach === 'always' ? { ...nameSpan(statement), ...absence } : undefined;
  if (scope.mayInvent('macro') || scope.mayComeFromOutside(name)) return undefined;
  const similar = similarMnemonic(name.toLowerCase());
  // Under a condition it may be for another assembler, unless it looks like a slip.
  if (reach !== 'always' && !similar) return undefined;
  const advice = similar ? `Did you mean "${similar}"?` : 'If it is a label, end it with a colon.';
  const message = `There is no instruction or macro "${name}". ${advice}`;
  return finding(nameSpan(statement), 'error', 'unknown-mnemonic', message);
}

/** One that differs by a letter too many, a letter too few, or two letters swapped. */
function similarMnemonic(name: string): string | undefined {
  if (name.length > 16) return undefined;
  for (let at = name.length; at >= 0; at--) {
    const [head, tail] = [name.slice(0, at), name.slice(at)];
    const found = [
      head + tail.slice(1, 2) + tail.slice(0, 1) + tail.slice(2),
      head + tail.slice(1),
      ...[...'abcdeijlnrsuvwz'].map((letter) => head + letter + tail),
    ].find((each) => FORMS.has(each));
    if (found) return found;
  }
  return undefined;
}

/** For what assembles, but does not do what it seems to on an FE310. */
function checkOnThisChip(
  statement: Statement,
  { name, spec, labels, slots }: Form,
  texts: readonly string[],
  judge: OperandJudge,
  cores: readonly CoreSpec[],
): Finding | undefined {
  if (spec?.op === Op.Lr || spec?.op === Op.Sc) {
    const message = `"${name}" always faults on this chip, which has no data cache to hold a reservation. Use an AMO instruction, or turn interrupts off.`;
    return finding(nameSpan(statement), 'warning', 'lr-sc', message);
  }
  const label = slots.findIndex(({ kind }) => kind === 'address' || kind === 'symbol');
  if (label >= 0 && registerNumber(texts[label]) !== undefined && !judge.isSymbol(texts[label])) {
    const advice =
      spec?.kind === 'branch'
        ? ''
        : ` For the address in it, ${slots[label].kind === 'symbol' ? `write "0(${texts[label]})"` : 'use jr, jalr or mv'}.`;
    const message = `The assembler takes "${texts[label]}" here for a label, not for the register.${advice}`;
    return finding(statement.operands[label], 'warning', 'register-as-label', message);
  }
  if (name === 'li') {
    const value = judge.measure(texts[1]);
    if (typeof value !== 'bigint' || (value >= -(2n ** 32n) && value < 2n ** 32n)) return undefined;
    return finding(statement.operands[1], 'warning', 'range', `${value} does not fit in 32 bits.`);
  }
  const index = labels.indexOf('csr');
  const csr = index >= 0 ? texts[index] : COUNTER_READS.get(name);
  if (csr === undefined) return undefined;
  const span = index >= 0 ? statement.operands[index] : nameSpan(statement);
  const absent = (shown: string): Finding => {
    const advice = /^timeh?$/.test(shown) ? ' Read mtime in the CLINT, at 0x0200bff8.' : '';
    const message = `This chip gives firmware no CSR ${shown}, so this raises an illegal-instruction exception.${advice}`;
    return finding(span, 'warning', 'absent-csr', message);
  };
  const known = CSR_NUMBERS.get(csr) ?? NUMBERS_OF_ABSENT.get(csr);
  if (known === undefined && isAbsentCsr(csr)) return absent(csr);
  const measured = known ?? judge.measure(csr);
  if (typeof measured === 'string') return undefined;
  const number = Number(measured);
  const shown = csrName(number) ?? hex(number, 3);
  if (cores.every((core) => presenceOf(core, number) === 'absent')) return absent(shown);

  const source = index >= 0 ? texts.at(index + 1) : undefined;
  if (number >>> 10 !== 3 || source === undefined) return undefined;
  const register = registerNumber(source);
  const changesNothing = register === undefined ? judge.measure(source) === 0n : register === ZERO;
  if (changesNothing && spec?.op !== Op.Csrrw && spec?.op !== Op.Csrrwi) return undefined;
  const message = `${shown} is read-only, so a write raises an illegal-instruction exception.`;
  return finding(span, 'warning', 'read-only-csr', message);
}
