import type { Locator, Page } from 'playwright-core';
import { eventually } from '../eventually';

const ONE_PRESS_MS = 5000;

export class SideBar {
  readonly element: Locator;

  constructor(private readonly page: Page) {
    this.element = page.locator('.part.sidebar');
  }

  /** Takes the name in the activity bar, such as "Run and Debug". */
  async show(title: string): Promise<void> {
    const tab = this.page.locator(`.activitybar li.action-item:has(a[aria-label^="${title}"])`);
    // A click on the open one would close the side bar.
    if ((await tab.getAttribute('aria-selected')) !== 'true') await tab.click();
    await this.element.locator('.title-label', { hasText: title }).waitFor();
  }

  async expand(pane: string): Promise<void> {
    const header = this.element.locator(`.pane-header[aria-label^="${pane}"]`);
    if ((await header.getAttribute('aria-expanded')) !== 'true') await header.press('ArrowRight');
  }

  async collapseAllBut(pane: string): Promise<void> {
    const named = `[aria-label^="${pane}"]`;
    await this.element.locator(`.pane-header${named}`).waitFor();
    // Panes come and go as a session starts, so this looks afresh each time.
    const others = this.element.locator(`.pane-header[aria-expanded="true"]:not(${named})`);
    await eventually(async () => {
      while ((await others.count()) > 0)
        await others.last().press('ArrowLeft', { timeout: ONE_PRESS_MS });
    });
  }

  /** Clicks a button in the title of a pane. */
  async clickAction(pane: string, label: string): Promise<void> {
    const header = this.element.locator(`.pane-header[aria-label^="${pane}"]`);
    await header.hover();
    await header.locator(`a[aria-label^="${label}"]`).click();
  }
}
