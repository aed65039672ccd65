import assert from 'node:assert/strict';
import manifest from '../../package.json';
import { OLDEST_RELEASE } from '../../scripts/lib/code-server-install';
import { Host } from './driver/host';
import { expectLoginNeeded } from './driver/login';
import { expectTexts } from './driver/text';
import { Workbench } from './driver/workbench';
import { copyOfExamples } from './workspace';

describe(`The .vsix in VS Code ${OLDEST_RELEASE.vscodeVersion}`, () => {
  let host: Host;
  before(async () => (host = await Host.start({ release: OLDEST_RELEASE })));
  after(() => host?.stop());

  it('is in the oldest that its manifest allows', () => {
    assert.equal(manifest.engines.vscode, `^${OLDEST_RELEASE.vscodeVersion}.0`);
  });

  it('is served only to those with the password', () => expectLoginNeeded(host.origin));

  it('debugs an example, with its terminal and a view, and runs the scenarios', async () => {
    const workbench = await Workbench.open(host, copyOfExamples());
    const { editor, debug, terminal, quickInput, page } = workbench;
    await editor.addBreakpoint('timer-tick.c', 'ticks++');
    await debug.start('Timer tick');
    await editor.expectStoppedAt('timer-tick.c', 'clock_use_crystal()');
    await debug.click('Continue');
    await editor.expectStoppedAt('timer-tick.c', 'ticks++');
    await terminal.expectLines('The timer ticks twice a second.');

    const peripherals = await workbench.showPeripherals();
    await peripherals.expand('GPIO');
    // The LEDs are on pins 19, 21 and 22, and are dark when high.
    await expectTexts(peripherals.value('GPIO.output_val'), '0x00680000');

    await workbench.reset();
    await quickInput.runCommand('Test: Run All Tests');
    await page.locator('.test-output-peek-tree .codicon-testing-passed-icon').first().waitFor();
  });
});
