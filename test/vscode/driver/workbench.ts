import type { Frame, Locator, Page } from 'playwright-core';
import { DebugView } from './debug-view';
import { Editor } from './editor';
import type { Host } from './host';
import { PeripheralsView } from './peripherals-view';
import { QuickInput } from './quick-input';
import { SideBar } from './side-bar';
import { Terminal } from './terminal';
import { hasStalledWebview, webviewFrame } from './webview';

const ONE_LOAD_MS = 10_000;

/** One VS Code window, driven as a user would: by keys and clicks. */
export class Workbench {
  readonly quickInput: QuickInput;
  readonly editor: Editor;
  readonly sideBar: SideBar;
  readonly debug: DebugView;
  readonly terminal: Terminal;
  readonly dialog: Locator;
  /** Our item in the status bar. */
  readonly status: Locator;

  private constructor(
    readonly page: Page,
    readonly folder: string,
  ) {
    this.quickInput = new QuickInput(page);
    this.editor = new Editor(page, this.quickInput, folder);
    this.sideBar = new SideBar(page);
    this.debug = new DebugView(page, this.quickInput);
    this.terminal = new Terminal(page);
    this.status = page.locator('.statusbar-item[id$="fe310.status"]');
    this.dialog = page.locator('.monaco-dialog-box');
  }

  static async open(host: Host, folder: string): Promise<Workbench> {
    const page = await host.newPage();
    await page.goto(host.address({ folder }));
    return Workbench.loadingIn(page, folder);
  }

  /** Waits until a page that is loading the folder can be used. */
  static async loadingIn(page: Page, folder: string): Promise<Workbench> {
    await page.locator('.explorer-folders-view .monaco-list-row').first().waitFor();
    const workbench = new Workbench(page, folder);
    // Until the extension host has started and this command exists, F5 only opens a side bar.
    await workbench.quickInput.waitForCommand('Debug: Start Debugging');
    return workbench;
  }

  press(key: string): Promise<void> {
    return this.page.keyboard.press(key);
  }

  async showPeripherals(where: 'FE310' | 'Run and Debug' = 'FE310'): Promise<PeripheralsView> {
    return new PeripheralsView(await this.showView('Peripherals', where));
  }

  /** Gives one view, such as "Pins", the whole side bar, which is 300 pixels wide. */
  async showView(title: string, where = 'FE310'): Promise<Frame> {
    await this.sideBar.show(where);
    if (where === 'FE310') await this.sideBar.collapseAllBut(title);
    await this.sideBar.expand(title);
    try {
      return await webviewFrame(this.page, title.toLowerCase(), 'side', ONE_LOAD_MS);
    } catch {
      if (await hasStalledWebview(this.page)) {
        await this.sideBar.show('Explorer');
        await this.sideBar.show(where);
      }
      return this.findView(title);
    }
  }

  /** Waits for a view to show in the side bar. */
  findView(title: string): Promise<Frame> {
    return webviewFrame(this.page, title.toLowerCase(), 'side');
  }

  async openPanel(title: string): Promise<Frame> {
    await this.quickInput.runCommand(`FE310: Open ${title} in Editor`);
    return webviewFrame(this.page, title.toLowerCase(), 'panel');
  }

  /** Such as "Dark Modern", "Light Modern" or "Dark High Contrast". */
  async useTheme(name: string): Promise<void> {
    await this.quickInput.runCommand('Preferences: Color Theme');
    await this.quickInput.choose(name);
  }

  /** Takes the item of the open context menu by keys, as a click this soon would be ignored. */
  async chooseFromMenu(label: string): Promise<void> {
    const item = this.page.getByRole('menuitem', { name: label, exact: true });
    await item.hover();
    await this.press('Enter');
  }

  async reset(): Promise<void> {
    if (await this.dialog.isVisible()) await this.dialog.press('Escape');
    await this.quickInput.dismiss();
    await this.debug.stop();
    await this.sideBar.show('Explorer');
    await this.quickInput.runCommand('Remove All Breakpoints');
    await this.quickInput.runCommand('View: Close All Editors');
    await this.page.locator('.editor-group-container.empty').waitFor();
  }
}
