import assert from 'node:assert/strict';
import { bytePattern } from '../../src/scenario/byte-text';
import { PatternMatcher } from '../../src/scenario/pattern-matcher';
import { platform } from '../support/platform';

/** Each try takes `tryMs` on its clock, and is cut short if it is watched and that is too long. */
function timed(tryMs: number) {
  const seen = { time: 0, watches: 0 };
  const matcher = new PatternMatcher({
    clock: { now: () => (seen.time += tryMs) },
    runWithin: (limit, work) => {
      seen.watches++;
      return tryMs > limit ? undefined : work();
    },
  });
  return { seen, end: (pattern: RegExp, text: string) => matcher.endOfMatch(pattern, text, 0) };
}

describe("A scenario's patterns", () => {
  it('may nest repeats, look around and refer back', () => {
    const end = (source: string, text: string) =>
      new PatternMatcher(platform).endOfMatch(bytePattern(source), text, 0);
    assert.equal(end(String.raw`(\w+ ?)+done`, 'all is done.'), 11);
    assert.equal(end(String.raw`(?<=#)(\d+)=\1`, '7=7 #42=42'), 10);
    assert.equal(end(String.raw`(\w+ ?)+done`, 'not yet'), 'none');
  });

  it('are watched whenever one try could take long', () => {
    const isWatched = (source: string, text = 'a'.repeat(1025)) => {
      let watches = 0;
      const matcher = new PatternMatcher({ ...platform, runWithin: () => void watches++ });
      matcher.endOfMatch(bytePattern(source), text, 0);
      return watches > 0;
    };
    const risky = ['(a+)+b', '(a|a)*b', '(a?){30}b', 'a*\\x61*[\\]a]*b', 'a?'.repeat(30)];
    for (const source of [...risky, '(a|a)'.repeat(30), '(a*)\\1b', '\\\\(a+)+b', '(?=a*)b'])
      assert.ok(isWatched(source), source);
    assert.ok(isWatched('.*x', 'a'.repeat(65536)));
    const log = 'a=12 b=345 c=6 d=78\r\n'.repeat(50);
    for (const source of ['a=(\\d+) b=[+*\\d]+ c=\\d+ d=.*!', '\\(ok\\)+', 'yes|no', '[^]*x'])
      assert.ok(!isWatched(source, log), source);
  });

  it('are given up if each byte takes a little too long, and never if it takes a millisecond', () => {
    const tries = (tryMs: number) => {
      const { end } = timed(tryMs);
      let count = 0;
      while (count < 10_000 && end(/x/g, 'a') === 'none') count++;
      return count;
    };
    assert.equal(tries(1), 10_000);
    assert.ok(tries(100) >= 29 && tries(100) <= 31);
  });

  it('fail again without a wait in a replay', () => {
    const { seen, end } = timed(5000);
    const pattern = /(a+)+b/g;
    assert.deepEqual([end(pattern, 'a'), end(pattern, 'a')], ['too slow', 'too slow']);
    assert.equal(seen.watches, 1);
  });
});
