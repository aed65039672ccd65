import path from 'node:path';
import { Host } from '../test/vscode/driver/host';
import { Workbench } from '../test/vscode/driver/workbench';
import { copyOfExamples } from '../test/vscode/workspace';
import { projectRoot, runScript } from './lib/commands';

const WINDOW = { width: 1280, height: 760 };
/** Time for the views to draw, and for tooltips and progress bars to go. */
const SETTLE_MS = 1500;

/** Each brings the window to what its picture in media/screenshots shows. */
const SCENES: Record<string, (workbench: Workbench) => Promise<void>> = {
  async interrupt(workbench) {
    const { editor, debug, terminal } = workbench;
    await debug.start('UART echo');
    await editor.expectStoppedIn('uart-echo.c');
    await debug.click('Continue');
    await terminal.type('hello');
    await terminal.expectLines('Type something, and I will echo it.', 'hello');
    await editor.addBreakpoint('uart-echo.c', 'echo_received_bytes();');
    await terminal.type('!');
    await editor.expectStoppedAt('uart-echo.c', 'echo_received_bytes();');
    await (await workbench.showPeripherals()).expand('UART0', 'UART0.ie');
    const interrupts = await workbench.openPanel('Interrupts');
    await interrupts.getByRole('treeitem', { name: 'UART0 (PLIC 33)' }).click();
  },

  async board(workbench) {
    await workbench.debug.start('LED matrix');
    await workbench.editor.expectStoppedIn('led-matrix.c');
    await workbench.debug.click('Continue');
    await workbench.quickInput.runCommand('View: Close All Editors');
    await workbench.quickInput.runCommand('View: Toggle Panel Visibility');
    await workbench.showView('Board');
    await workbench.openPanel('Clocks');
  },
};

runScript(async () => {
  const host = await Host.start();
  try {
    const workbench = await Workbench.open(host, copyOfExamples());
    const { page } = workbench;
    await page.setViewportSize(WINDOW);
    await workbench.useTheme('Dark Modern');
    for (const [name, arrange] of Object.entries(SCENES)) {
      await arrange(workbench);
      await workbench.quickInput.runCommand('Notifications: Clear All Notifications');
      // Where it calls up no tooltip.
      await page.mouse.move(WINDOW.width / 8, 10);
      await page.waitForTimeout(SETTLE_MS);
      const file = path.join(projectRoot, 'media/screenshots', `${name}.png`);
      await page.screenshot({ path: file });
      console.log(path.relative(projectRoot, file));
      await workbench.reset();
    }
  } finally {
    await host.stop();
  }
});
