import { useWorkbench } from './driver/shared';
import type { Workbench } from './driver/workbench';

describe('Scenarios as tests', () => {
  let workbench: Workbench;
  useWorkbench((opened) => (workbench = opened));

  it('all run from the palette, though the Testing view has never been open', async () => {
    await workbench.quickInput.runCommand('Test: Run All Tests');
    await workbench.page
      .locator('.test-output-peek-tree .codicon-testing-passed-icon')
      .first()
      .waitFor();
  });
});
