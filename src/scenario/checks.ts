import type { Target } from '../debugger/call-stack';
import { evaluate } from '../debugger/expressions/evaluate';
import { binary } from '../debugger/expressions/operators';
import { formatValue, isTrue } from '../debugger/values';
import { UserError } from '../sim/user-error';
import { fromUtf8, printable, quoteBytes } from './byte-text';
import type { PatternMatcher } from './pattern-matcher';
import type { Check, Mismatch, TextCheck, ValueCheck } from './steps';
import { describeWave, formatShare, meets, type WaveMeter } from './wave-meter';

/** What a scenario has gathered so far. */
export interface Evidence {
  /** What each UART has sent since the last text that was expected of it. */
  heard: string[];
  /** How much of that the present step has searched. */
  searched: number;
  meter: WaveMeter;
}

/** A pattern is tried again at every byte, so it looks back only this far for its start. */
const LONGEST_MATCH = 1024;
const LONGEST_QUOTE = 200;

/** Whether what the check looks for is there now. Text that is found is used up. */
export function lookFor(
  check: Check,
  target: Target,
  evidence: Evidence,
  matcher: PatternMatcher,
): boolean | 'too slow' {
  const { machine } = target;
  switch (check.kind) {
    case 'text':
      return findText(check, evidence, matcher);
    case 'pin':
      return machine.chip.gpio.nets[check.pin].level === check.level;
    case 'wave':
      return meets(evidence.meter.latest, check);
    case 'value':
      return lookAt(check, target).holds;
    case 'exit':
      return machine.exitCode === check.code;
  }
}

export function mismatchOf(check: Check, target: Target, { heard, meter }: Evidence): Mismatch {
  const { chip, exitCode } = target.machine;
  switch (check.kind) {
    case 'text': {
      const { wanted, uart, mustNotCome } = check;
      const text =
        typeof wanted === 'string'
          ? quoteBytes(wanted)
          : `text that matches /${printable(fromUtf8(wanted.source) ?? wanted.source)}/`;
      const tail = heard[uart].slice(-LONGEST_QUOTE);
      return {
        expected: `${mustNotCome ? 'no ' : ''}${text} on UART${uart}`,
        came: tail ? `${tail === heard[uart] ? '' : '…'}${quoteBytes(tail)}` : 'nothing',
      };
    }
    case 'pin':
      return {
        expected: `GPIO ${check.pin} to be ${check.level}`,
        came: `a pin that stayed ${chip.gpio.nets[check.pin].level}`,
      };
    case 'wave': {
      const tooFew =
        meter.edges === 0
          ? `a pin that stayed ${chip.gpio.nets[check.pin].level}`
          : `only ${meter.periods} of the ${check.periods} periods to measure`;
      return {
        expected: `${describeWave(check)} (±${formatShare(check.tolerance)}) on GPIO ${check.pin}`,
        came: meter.latest ? describeWave(meter.latest) : tooFew,
      };
    }
    case 'value':
      return {
        expected: printable(`${check.expression} to be ${check.equals ?? 'true'}`),
        came: printable(lookAt(check, target).shown),
      };
    case 'exit':
      return {
        expected: `an exit with code ${check.code}`,
        came: exitCode === undefined ? 'no exit' : `code ${exitCode}`,
      };
  }
}

function findText(
  { uart, wanted, mustNotCome }: TextCheck,
  evidence: Evidence,
  matcher: PatternMatcher,
): boolean | 'too slow' {
  const { searched } = evidence;
  const heard = evidence.heard[uart];
  evidence.searched = heard.length;
  let end: ReturnType<PatternMatcher['endOfMatch']>;
  if (typeof wanted === 'string') {
    const start = heard.indexOf(wanted, searched - wanted.length);
    end = start < 0 ? 'none' : start + wanted.length;
  } else {
    end = matcher.endOfMatch(wanted, heard, Math.max(0, searched - LONGEST_MATCH));
  }
  if (end === 'none') return false;
  if (end === 'too slow') return end;
  evidence.heard[uart] = mustNotCome ? heard.slice(0, end) : heard.slice(end);
  return true;
}

function lookAt(
  { expression, equals }: ValueCheck,
  target: Target,
): { holds: boolean; shown: string } {
  try {
    const value = evaluate(target, undefined, expression);
    const shown = formatValue(value);
    if (equals === undefined) return { holds: isTrue(value), shown };
    // C would compare the addresses of two strings.
    const holds = equals.startsWith('"')
      ? shown === equals || shown.endsWith(` ${equals}`)
      : isTrue(binary('==', value, evaluate(target, undefined, equals)));
    return { holds, shown };
  } catch (error) {
    // A pointer may not have been set yet.
    if (error instanceof UserError) return { holds: false, shown: `<${error.message}>` };
    throw error;
  }
}
