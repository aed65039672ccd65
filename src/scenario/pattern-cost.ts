/** An escape, a class, the start of a group, or any other character. */
const TOKEN = /\\(?:x[\da-fA-F]{2}|u[\da-fA-F]{4}|.)|\[(?:\\.|[^\]\\])*\]|\(\?.|./gs;
/** A lookaround, a back reference or a rare escape. */
const HARD_TO_BOUND = /^(\(\?[^:]|\\[\dck])/;
const NO_CHARACTER = /^[()|?*+]/;

/** An upper bound on the ways in which a regular expression can try a text. */
export class PatternCost {
  /** For each repeated character or class, what finds its runs. */
  private readonly repeats: RegExp[] = [];
  /** From its alternatives and optional parts. A repeated group makes it endless. */
  private choices = 1;

  constructor(readonly pattern: RegExp) {
    let before = '(';
    for (const [token] of pattern.source.matchAll(TOKEN)) {
      const isRepeat = '*+{'.includes(token);
      if (HARD_TO_BOUND.test(token) || (isRepeat && NO_CHARACTER.test(before))) {
        this.choices = Infinity;
        return;
      }
      if (isRepeat) this.repeats.push(new RegExp(`(?:${before})+`, 'g'));
      else if (token === '|' || token === '?') this.choices *= 2;
      before = token;
    }
  }

  mayExceed(most: number, text: string): boolean {
    const starts = text.length + 1;
    let ways = this.choices * starts;
    if (ways * starts ** this.repeats.length <= most) return false;
    for (const repeat of this.repeats)
      ways *=
        (text.match(repeat) ?? []).reduce((longest, run) => Math.max(longest, run.length), 0) + 1;
    return ways > most;
  }
}
