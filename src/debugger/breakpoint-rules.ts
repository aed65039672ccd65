import { UserError } from '../sim/user-error';
import type { Tests } from './breakpoints';
import { callStack, type CodeFrame, type Target } from './call-stack';
import { checkSyntax, evaluate } from './expressions/evaluate';
import { splitSuffix } from './expressions/suffix';
import { HitCounter } from './hit-counter';
import { formatValue, isTrue } from './values';

export interface BreakpointRules {
  readonly condition?: string;
  readonly hitCondition?: string;
  readonly logMessage?: string;
}

export interface RuleListener {
  onLog(text: string): void;
  onBadCondition(text: string): void;
}

const HIT_TESTS: Readonly<Record<string, (hits: number, count: number) => boolean>> = {
  '': (hits, count) => hits === count,
  '=': (hits, count) => hits === count,
  '==': (hits, count) => hits === count,
  '>': (hits, count) => hits > count,
  '>=': (hits, count) => hits >= count,
  '<': (hits, count) => hits < count,
  '<=': (hits, count) => hits <= count,
  '%': (hits, count) => hits % count === 0,
};

const LOG_EXPRESSION = /\{([^{}]+)\}/g;

/** Throws a UserError if a rule is malformed. */
export function testsFor(rules: BreakpointRules, target: Target, listener: RuleListener): Tests {
  const [condition, hitCondition] = [rules.condition?.trim(), rules.hitCondition?.trim()];
  const { logMessage } = rules;
  if (!condition && !hitCondition && !logMessage) return {};
  if (condition) checkSyntax(condition);
  const { wantsHit, hits } = parseHitCondition(hitCondition || '>0');
  const topFrame = (): CodeFrame => callStack(target).next().value as CodeFrame;
  /** A text is why the condition failed. */
  const verdict = (): boolean | string => {
    try {
      return !condition || isTrue(evaluate(target, topFrame(), condition));
    } catch (error) {
      return messageOf(error);
    }
  };
  const { hart } = target.machine;
  const tellOf = (failure: string): void =>
    listener.onBadCondition(`Stopped because the condition "${condition}" failed. ${failure}`);

  const test = (): boolean => {
    const result = verdict();
    if (typeof result === 'string') {
      tellOf(result);
      return true;
    }
    if (!result || !wantsHit(hits.count(hart.steps))) return false;
    if (!logMessage) return true;
    listener.onLog(
      logMessage.replace(LOG_EXPRESSION, (_, text: string) => show(target, topFrame(), text)),
    );
    return false;
  };
  let lastHeld: true | string = true;
  const holds = (): boolean => {
    const hit = hits.numberAt(hart.steps);
    const result = !logMessage && (hit === undefined || wantsHit(hit)) && verdict();
    if (result !== false) lastHeld = result;
    return result !== false;
  };
  const onFound = (): void => {
    if (lastHeld !== true) tellOf(lastHeld);
  };
  return { test, holds, onFound, forgetFuture: () => hits.forgetAfter(hart.steps) };
}

function parseHitCondition(text: string): { wantsHit: (hit: number) => boolean; hits: HitCounter } {
  const [, operator, count] = /^(==?|[<>]=?|%|)\s*(\d+)$/.exec(text) ?? [];
  if (count) {
    return {
      wantsHit: (hit) => HIT_TESTS[operator](hit, Number(count)),
      hits: new HitCounter(operator === '%' ? Infinity : Number(count) + 1),
    };
  }
  throw new UserError(
    `"${text}" is not a hit count. Use a number, or one after >=, >, <=, < or %.`,
  );
}

function show(target: Target, frame: CodeFrame, text: string): string {
  const { expression, own } = splitSuffix(text);
  try {
    return formatValue(evaluate(target, frame, expression), own);
  } catch (error) {
    return `<${messageOf(error)}>`;
  }
}

function messageOf(error: unknown): string {
  if (error instanceof UserError) return error.message;
  throw error;
}
