import type { Locator, Page } from 'playwright-core';
import { eventually } from '../eventually';
import { exactly } from './text';

const ONE_LOOK_MS = 1500;
const ONE_CLICK_MS = 10_000;

/** The Command Palette, Quick Open and the pickers of extensions. */
export class QuickInput {
  private readonly labels: Locator;
  private readonly widget: Locator;
  private readonly input: Locator;

  constructor(private readonly page: Page) {
    this.widget = page.locator('.quick-input-widget');
    this.input = this.widget.locator('.quick-input-box input');
    this.labels = this.widget.locator('.quick-input-list .label-name');
  }

  /** Takes the title as the palette shows it, such as "Debug: Stop". */
  async runCommand(title: string): Promise<void> {
    // A stop takes the focus, which closes the palette.
    await eventually(async () => {
      await this.search(`>${title}`);
      await this.item(title).click({ timeout: ONE_CLICK_MS });
    });
  }

  /** An open palette never learns of new commands, so this asks again and again. */
  async waitForCommand(title: string): Promise<void> {
    await eventually(async () => {
      await this.search(`>${title}`);
      try {
        await this.item(title).waitFor({ timeout: ONE_LOOK_MS });
      } finally {
        await this.dismiss();
      }
    });
  }

  /** Opens the box and types in it. The first character chooses the kind of search. */
  async search(text: string): Promise<void> {
    // A stop may close it before the text is in.
    await eventually(async () => {
      await this.page.keyboard.press('F1');
      await this.input.fill(text, { timeout: ONE_CLICK_MS });
    });
  }

  /** Narrows an open picker first, as a long list draws only the rows in sight. */
  async choose(label: string): Promise<void> {
    await this.input.fill(label);
    await this.pick(label);
  }

  async pick(label: string): Promise<void> {
    await this.item(label).click();
  }

  async dismiss(): Promise<void> {
    if (await this.widget.isVisible()) await this.input.press('Escape');
  }

  private item(label: string): Locator {
    return this.labels.filter({ hasText: exactly(label) }).first();
  }
}
