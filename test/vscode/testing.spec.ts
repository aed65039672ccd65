import { useWorkbench } from './driver/shared';
import type { Workbench } from './driver/workbench';
import { eventually } from './eventually';

const ONE_RUN_MS = 15_000;

describe('Scenarios as tests', () => {
  let workbench: Workbench;
  useWorkbench((opened) => (workbench = opened));

  it('all run from the palette, though the Testing view has never been open', async () => {
    const passed = workbench.page.locator('.test-output-peek-tree .codicon-testing-passed-icon');
    await workbench.quickInput.waitForCommand('Test: Run All Tests');
    // In a new window the command is there a moment before the editor knows of any tests.
    await eventually(async () => {
      await workbench.quickInput.runCommand('Test: Run All Tests');
      await passed.first().waitFor({ timeout: ONE_RUN_MS });
    });
  });
});
