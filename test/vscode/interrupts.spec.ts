import assert from 'node:assert/strict';
import { PeripheralsView } from './driver/peripherals-view';
import { useWorkbench } from './driver/shared';
import { expectTexts } from './driver/text';
import type { Workbench } from './driver/workbench';
import { eventually } from './eventually';

const GREETING = 'Type something, and I will echo it.';

describe('Interrupts in the editor', () => {
  let workbench: Workbench;
  useWorkbench((shared) => (workbench = shared));
  const expectStatus = (pattern: RegExp) =>
    eventually(async () => assert.match((await workbench.status.textContent()) ?? '', pattern));

  it('names the gate that holds one back, and leads to its register', async () => {
    await workbench.debug.start('UART echo');
    await workbench.editor.expectStoppedIn('uart-echo.c');
    await workbench.debug.click('Continue');
    await workbench.terminal.expectLines(GREETING);
    const interrupts = await workbench.openPanel('Interrupts');
    const uart = interrupts.getByRole('treeitem', { name: 'UART0 (PLIC 33)' });
    await expectTexts(uart.locator('.verdict'), 'Ready, but not pending');

    const registers = await workbench.showPeripherals();
    await registers.filter.fill('threshold');
    await registers.edit('PLIC.threshold', '1');
    await workbench.terminal.type('<b>x</b>');
    await expectTexts(uart.locator('.verdict'), 'Pending, but priority 1 ≤ threshold 1');
    await registers.filter.fill('uart0');
    await expectTexts(registers.fact('UART0', 'Receive FIFO'), '"<b>x</b>" (8/8)');

    await workbench.sideBar.show('Explorer');
    await uart.click();
    await interrupts.getByRole('treeitem', { name: 'Priority gate, closed' }).click();
    const revealed = new PeripheralsView(await workbench.findView('Peripherals'));
    await revealed.frame.locator('.tree:focus [id="node-PLIC.threshold"].focused').waitFor();
    for (const key of ['Enter', '0', 'Enter']) await workbench.press(key);
    await workbench.terminal.expectLines(GREETING, '<b>x</b>');
    await expectTexts(uart.locator('.count'), '1×');
    await workbench.sideBar.clickAction('Peripherals', 'Collapse All');

    const trap = interrupts.getByRole('treeitem', { name: 'Trap 1: UART0' });
    await trap.hover();
    await trap.getByRole('button', { name: 'Go to Interrupted Line' }).click();
    await workbench.editor.expectCursorAt('uart-echo.c', 'WAIT_FOR_INTERRUPT()');
    await trap.locator('.name').click();
    await workbench.editor.expectStoppedIn('start.S');
  });

  it('travels to a trap that is clicked in the log', async () => {
    await workbench.debug.start('Timer tick');
    await workbench.editor.expectStoppedIn('timer-tick.c');
    const interrupts = await workbench.openPanel('Interrupts');
    await workbench.debug.click('Run to Next Interrupt');
    await expectStatus(/0\.50\d+ s/);
    await workbench.debug.click('Run to Next Interrupt');
    await expectStatus(/1\.00\d+ s/);
    const second = interrupts.getByRole('treeitem', { name: /^Trap 2:/ });
    await second.waitFor();

    await interrupts
      .getByRole('treeitem', { name: /^Trap 1:/ })
      .locator('.name')
      .click();
    await expectStatus(/0\.50\d+ s/);
    await second.waitFor({ state: 'hidden' });
    await workbench.debug.stop();
  });

  it('goes from the welcome view to a handler, with the status bar following', async () => {
    await workbench.sideBar.show('FE310');
    await workbench.sideBar.expand('Start');
    await workbench.sideBar.element
      .getByRole('button', { name: 'Debug the Timer Example' })
      .click();
    await workbench.editor.expectStoppedIn('timer-tick.c');
    await expectStatus(/0\.000\d+ s · 13\.8 MHz · active · 1×/);

    await workbench.status.click();
    await workbench.quickInput.choose('As Fast as Possible');
    await workbench.debug.click('Run to Next Interrupt');
    await expectStatus(/0\.50\d+ s · 16 MHz · active · max/);

    await workbench.sideBar.show('Run and Debug');
    await workbench.debug.expandScope('Statics');
    const alarm = workbench.debug.variable('next_tick_time').locator('.value');
    await alarm.getByText(/^16\d{3}$/).waitFor();
    await workbench.quickInput.runCommand('FE310: Show Values in Hex');
    await alarm.getByText(/^0x0*40[\da-f]{2}$/).waitFor();
    await workbench.quickInput.runCommand('FE310: Show Values in Decimal');

    // Each is in the toolbar only while it would change something.
    await workbench.debug.click('Enable Stepping into Interrupts');
    await workbench.debug.click('Disable Stepping into Interrupts');
    await workbench.debug.stop();
    await workbench.status.waitFor({ state: 'hidden' });
  });
});
