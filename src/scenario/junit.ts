import { element, xmlDocument } from '../inspect/export/xml';
import type { ScenarioReport } from './steps';

/** One suite, with a case for each step. Times are virtual, so a report repeats exactly. */
export function junitReport({ name, file, steps }: ScenarioReport, output: string): string {
  const totals = {
    name,
    tests: steps.length,
    failures: steps.filter(({ failure }) => failure).length,
    errors: 0,
    skipped: steps.filter(({ seconds }) => seconds === undefined).length,
    time: steps.reduce((total, { seconds = 0 }) => total + seconds, 0).toFixed(6),
  };
  const cases = steps.map(({ title, line, seconds, failure }, index) => {
    const details = `${file}:${line}\nExpected: ${failure?.expected}\nGot: ${failure?.came}`;
    return element(
      'testcase',
      [
        failure && element('failure', details, { message: failure.message, type: 'expectation' }),
        seconds === undefined && element('skipped', []),
      ],
      {
        name: `${index + 1}. ${title}`,
        classname: name,
        file,
        line,
        time: (seconds ?? 0).toFixed(6),
      },
    );
  });
  const suite = element('testsuite', [...cases, element('system-out', output)], {
    ...totals,
    file,
  });
  return xmlDocument(element('testsuites', [suite], totals));
}
