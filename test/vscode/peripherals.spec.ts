import assert from 'node:assert/strict';
import { PeripheralsView } from './driver/peripherals-view';
import { useWorkbench } from './driver/shared';
import { expectTexts } from './driver/text';
import type { Workbench } from './driver/workbench';
import { eventually } from './eventually';

const FOCUS_MS = 3000;

describe('The Peripherals view', () => {
  let workbench: Workbench;
  useWorkbench((shared) => (workbench = shared));

  it('starts a bundled example, and follows it while it runs', async () => {
    const view = await workbench.showPeripherals();
    await view.frame.getByRole('button', { name: 'try an example' }).click();
    await workbench.quickInput.choose('Blink');
    await workbench.editor.expectStoppedIn('blink.c');
    await workbench.debug.click('Continue');

    await view.filter.fill('gpio output_val');
    const seen = new Set<string | null>();
    await eventually(async () => {
      seen.add(await view.value('GPIO.output_val').textContent());
      assert.ok(seen.size > 2, `The LEDs showed only ${[...seen]}`);
    });
    await view.filter.press('Escape');

    await workbench.debug.stop();
    await view.frame.getByRole('button', { name: 'Debug an ELF file' }).waitFor();
  });

  it('filters, decodes fields, answers keys, and keeps its layout when hidden', async () => {
    await workbench.editor.addBreakpoint('timer-tick.c', 'ticks++');
    await workbench.debug.start('Timer tick');
    await workbench.editor.expectStoppedAt('timer-tick.c', 'clock_use_crystal()');
    await workbench.debug.click('Continue');
    await workbench.editor.expectStoppedAt('timer-tick.c', 'ticks++');

    const view = await workbench.showPeripherals();
    await view.filter.fill('uart0.txctrl');
    await expectTexts(view.names, 'UART0', 'txctrl');
    for (const key of ['ArrowDown', 'ArrowDown', 'ArrowRight']) await workbench.press(key);
    await expectTexts(view.names, 'UART0', 'txctrl', 'txen [0]', 'nstop [1]', 'txcnt [19:16]');

    const besideStack = await workbench.showPeripherals('Run and Debug');
    await expectTexts(besideStack.value('UART0.txctrl.txen'), '1');

    const again = await workbench.showPeripherals();
    await expectTexts(again.value('UART0.txctrl.txen'), '1');
    await workbench.sideBar.clickAction('Peripherals', 'Collapse All');
    await expectTexts(again.names, 'UART0');
    await again.filter.press('Escape');
  });

  it('edits in place, breaks on a write, and finds the line that made it', async () => {
    await workbench.debug.start('UART echo');
    await workbench.editor.expectStoppedAt('uart-echo.c', 'clock_use_crystal()');
    const view = await workbench.showPeripherals();
    await view.filter.fill('uart0');
    await view.row('UART0.div').locator('.name').click();
    await workbench.press('Shift+F10');
    await workbench.chooseFromMenu('Break on Write');
    await view.row('UART0.div').getByLabel('Remove Breakpoint').waitFor();
    // A menu that opens the instant after a click may not hand the focus back to the webview at all.
    await eventually(async () => {
      await view.row('UART0.div').locator('.name').click();
      await workbench.press('Shift+F10');
      await workbench.page.getByRole('menuitem', { name: 'Copy Value', exact: true }).hover();
      await workbench.press('Escape');
      await workbench.page.getByRole('menu').waitFor({ state: 'hidden' });
      await view.frame.locator('.tree:focus').waitFor({ timeout: FOCUS_MS });
    });
    await workbench.debug.click('Continue');
    await workbench.editor.expectStoppedIn('uart.c');
    // 16 MHz ÷ 139
    await expectTexts(view.changedValue('UART0.div'), '0x0000008a');
    await expectTexts(view.fact('UART0', 'Rate'), '115108 baud, 8N1');
    await view.clickAction('UART0.div', 'Go to Last Write');
    await workbench.editor.expectCursorAt('common/uart.c', 'UART0_DIV =');

    await view.edit('UART0.div', '0x10000');
    await view.frame.getByRole('alert').getByText('div has only the bits 0x0000ffff').waitFor();
    await workbench.press('Escape');
    await expectTexts(view.value('UART0.div'), '0x0000008a');
    for (const key of ['F2', '1', '5', 'Enter']) await workbench.press(key);
    await expectTexts(view.fact('UART0', 'Rate'), '1000000 baud, 8N1');

    await view.clickAction('UART0.div', 'Pin');
    await view.filter.press('Escape');
    await view.frame.getByLabel('Number format').selectOption('binary');
    await expectTexts(view.value('pinned/UART0.div'), '0b1111');
    await view.frame.getByLabel('Number format').selectOption('hex');
    const panel = new PeripheralsView(await workbench.openPanel('Peripherals'));
    await panel.clickAction('pinned/UART0.div', 'Unpin');
    await view.row('pinned/UART0.div').waitFor({ state: 'detached' });

    await view.filter.fill('uart1 tx');
    await view.edit('UART1.txdata', '0x41');
    await view.expand('UART1.txctrl');
    await view.edit('UART1.txctrl.txen', '1');
    await expectTexts(view.value('UART1.txctrl.txen'), '1');
    await view.filter.press('Escape');
    await workbench.debug.click('Step Over');
    await workbench.editor.expectStoppedAt('common/uart.c', 'UART0_RXCTRL =');
    await workbench.page.getByRole('listitem', { name: 'FE310 UART1' }).waitFor();
    await workbench.terminal.expectLines();
    await workbench.quickInput.runCommand('FE310: Show UART1 Terminal');
    await workbench.terminal.expectLines('A');
  });
});
