import path from 'node:path';
import { projectRoot } from '../../../scripts/lib/commands';
import { copyOfExamples } from '../workspace';
import { Host } from './host';
import { Workbench } from './workbench';

// Starting these takes longer than most tests, so all spec files share one of each.
let host: Promise<Host> | undefined;
let workbench: Promise<Workbench> | undefined;

after(() =>
  host?.then(
    (started) => started.stop(),
    () => undefined,
  ),
);

export function sharedHost(): Promise<Host> {
  // Without this flag the workbench never starts the API suite.
  return (host ??= Host.start({ flags: ['--vscode-option=enable-smoke-test-driver'] }));
}

/**
 * Call this in a `describe`. Its tests each get the workbench with no session, breakpoint or
 * editor open, and one that fails leaves a screenshot in out/screenshots.
 */
export function useWorkbench(receive: (workbench: Workbench) => void): void {
  let opened: Workbench;

  before(async () => {
    workbench ??= sharedHost().then((started) => Workbench.open(started, copyOfExamples()));
    opened = await workbench;
    receive(opened);
  });

  afterEach(async function () {
    if (this.currentTest?.state === 'failed') {
      const name = this.currentTest.fullTitle().replace(/\W+/g, '-');
      await opened.page.screenshot({ path: path.join(projectRoot, `out/screenshots/${name}.png`) });
    }
    await opened.reset();
  });
}
