import assert from 'node:assert/strict';
import fs from 'node:fs';
import { fe310 } from '../support/command';
import { EXAMPLES, OTHER_DRIVE } from './layout';

/** As Windows PowerShell writes a file: UTF-16 with a byte-order mark, and CRLF. */
function writeAsPowerShell(file: string, ...lines: string[]): void {
  fs.writeFileSync(file, `\ufeff${lines.join('\r\n')}\r\n`, 'utf16le');
}

describe('Scenarios on Windows', () => {
  for (const name of fs.readdirSync(EXAMPLES).filter((each) => each.endsWith('.scenario.yaml'))) {
    it(`passes ${name} from another drive`, () => {
      const args = ['run', '--scenario', `${EXAMPLES}\\${name}`];
      const { code, stderr } = fe310(args, { cwd: OTHER_DRIVE });
      assert.equal(code, 0, stderr);
    });
  }

  it('finds firmware on another drive, and a board by backslashes from the scenario', () => {
    const cwd = fs.mkdtempSync(`${OTHER_DRIVE}\\project `);
    fs.mkdirSync(`${cwd}\\my tests`);
    writeAsPowerShell(`${cwd}\\mine.board.json`, '{', '"name": "Mine"', '}');
    writeAsPowerShell(
      `${cwd}\\my tests\\écho.scenario.yaml`,
      `firmware: ${EXAMPLES}\\elf\\uart-echo.elf`,
      'board: ..\\MINE.board.json',
      'steps:',
      '  - send: café',
      '  - expect: café',
    );
    const args = ['run', '--scenario', 'my tests\\écho.scenario.yaml', '--junit', '.\\report.xml'];
    const { code, stderr } = fe310(args, { cwd });
    assert.equal(code, 0, stderr);
    assert.match(
      fs.readFileSync(`${cwd}\\report.xml`, 'utf8'),
      /<testsuite name="écho".* failures="0"/,
    );
  });

  it('fails with the file and line of the step', () => {
    const file = `${OTHER_DRIVE}\\fails.scenario.yaml`;
    writeAsPowerShell(file, 'steps:', '  - expect: tick 1', '  - expect: tock');
    const { code, stderr } = fe310(['run', `${EXAMPLES}\\elf\\timer-tick.elf`, '--scenario', file]);
    assert.equal(code, 1);
    assert.ok(stderr.includes(`${file}:3:`), stderr);
  });
});
