import type { Locator, Page } from 'playwright-core';
import type { QuickInput } from './quick-input';
import { exactly } from './text';

type ToolbarButton =
  | 'Continue'
  | 'Pause'
  | 'Step Over'
  | 'Step Into'
  | 'Step Out'
  | 'Restart'
  | 'Run to Next Interrupt'
  | `${'Enable' | 'Disable'} Stepping into Interrupts`;

/** The Run and Debug side bar, and the toolbar of a session. */
export class DebugView {
  /** The names in the call stack, innermost first. */
  readonly frames: Locator;
  /** What the side bar shows when there is no launch.json. */
  readonly welcome: Locator;
  readonly configurationPicker: Locator;
  private readonly toolbar: Locator;

  constructor(
    private readonly page: Page,
    private readonly quickInput: QuickInput,
  ) {
    this.frames = page.locator('.debug-call-stack .stack-frame .label');
    this.welcome = page.locator('.sidebar .welcome-view', { hasText: 'create a launch.json' });
    this.configurationPicker = page.locator('.sidebar .start-debug-action-item');
    this.toolbar = page.locator('.debug-toolbar');
  }

  /** Starts a configuration of launch.json. */
  async start(name: string): Promise<void> {
    await this.quickInput.search(`debug ${name}`);
    await this.quickInput.pick(name);
  }

  /** Chooses what F5 starts. The side bar must be showing. */
  async select(name: string): Promise<void> {
    await this.configurationPicker.locator('.configuration').click();
    await this.page.locator('.action-widget').getByText(name, { exact: true }).click();
    await this.configurationPicker.getByText(name, { exact: true }).waitFor();
  }

  async click(button: ToolbarButton): Promise<void> {
    await this.toolbar.locator(`a[aria-label^="${button}"]:not(.disabled)`).click();
  }

  async stop(): Promise<void> {
    if (!(await this.toolbar.isVisible())) return;
    await this.toolbar.locator('a[aria-label^="Stop"]').click();
    await this.toolbar.waitFor({ state: 'hidden' });
  }

  /** A row of the Variables pane. Only those in sight exist. */
  variable(name: string): Locator {
    const label = this.page
      .locator('.name, .scope')
      .filter({ hasText: RegExp(`^${name}( =|:)?$`) });
    return this.page.locator('.debug-variables .monaco-list-row').filter({ has: label });
  }

  async expandScope(name: string): Promise<void> {
    const scope = this.page
      .locator('.debug-variables .monaco-list-row')
      .filter({ hasText: exactly(name) });
    if ((await scope.getAttribute('aria-expanded')) !== 'true') await scope.click();
  }
}
