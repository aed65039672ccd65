import assert from 'node:assert/strict';
import { PeripheralsView } from './driver/peripherals-view';
import { useWorkbench } from './driver/shared';
import { expectTexts } from './driver/text';
import { webviewFrame } from './driver/webview';
import type { Workbench } from './driver/workbench';

describe('The Clocks view', () => {
  let workbench: Workbench;
  useWorkbench((shared) => (workbench = shared));

  it('follows the PLL to 320 MHz, reveals a field, and marks a stage out of range', async () => {
    await workbench.debug.start('PLL to 320 MHz');
    await workbench.editor.expectStoppedIn('pll.c');
    const view = await workbench.showView('Clocks');
    const stage = (name: string) => view.getByRole('button', { name });
    await stage('hfclk: 13.8 MHz').waitFor();
    await stage('F × 64: off').waitFor();

    await workbench.debug.click('Continue');
    await stage('Core: 320 MHz').waitFor();
    await stage('HFROSC: 13.8 MHz, trim 16, ÷ 5, running but unused').waitFor();

    await stage('R ÷ 2: 8 MHz').press('ArrowDown');
    await workbench.press('Enter');
    const registers = new PeripheralsView(
      await webviewFrame(workbench.page, 'peripherals', 'side'),
    );
    await registers.value('PRCI.pllcfg.pllf').dblclick();
    await registers.row('PRCI.pllcfg.pllf').getByRole('textbox').fill('63');
    await workbench.press('Enter');
    await expectTexts(view.getByRole('alert'), 'F × 128 is at 1024 MHz: must be 384 to 768 MHz.');
    await expectTexts(view.locator('.wrong .name'), 'F × 128', 'Q ÷ 2');
  });

  it('stays in sight as a panel when a stop opens another file', async () => {
    await workbench.debug.start('PLL to 320 MHz');
    await workbench.editor.expectStoppedIn('pll.c');
    const view = await workbench.openPanel('Clocks');
    await workbench.debug.click('Step Into');
    await workbench.editor.expectStoppedIn('clock.c');
    await expectTexts(workbench.page.locator('.tab.active .tab-label'), 'clock.c', 'Clocks');
    await view.getByRole('button', { name: 'hfclk: 13.8 MHz' }).waitFor();
  });

  it('draws itself and its icons without fetching a file, which can fail', async () => {
    await workbench.debug.start('PLL to 320 MHz');
    await workbench.editor.expectStoppedIn('pll.c');
    const view = await workbench.showView('Clocks');
    await view.getByRole('button', { name: 'hfclk: 13.8 MHz' }).waitFor();
    const loaded = await view.evaluate(async () => ({
      fonts: (await document.fonts.load('16px codicon')).length,
      files: performance.getEntriesByType('resource').length,
    }));
    assert.deepEqual(loaded, { fonts: 1, files: 0 });
  });
});
