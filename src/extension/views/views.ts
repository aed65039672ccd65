import * as vscode from 'vscode';
import type { Platform } from '../../host/platform';
import type { ViewCommand, ViewName } from '../../views/common/messages';
import type { BoardSessions } from '../debug/board-sessions';
import { hostActions } from './host-actions';
import { type PageServices, ViewPage } from './view-page';

const TITLES: Readonly<Record<ViewName, string>> = {
  board: 'Board',
  peripherals: 'Peripherals',
  pins: 'Pins',
  interrupts: 'Interrupts',
  clocks: 'Clocks',
  memory: 'Memory',
  waveforms: 'Waveforms',
};

const panelType = (name: ViewName): string => `fe310.${name}.panel`;

function tabOf(name: ViewName): vscode.Tab | undefined {
  // The editor puts a prefix of its own on the type.
  const showsView = ({ input }: vscode.Tab): boolean =>
    input instanceof vscode.TabInputWebview && input.viewType.endsWith(panelType(name));
  return vscode.window.tabGroups.all.flatMap(({ tabs }) => tabs).find(showsView);
}

/** Serves every view, wherever it is shown. */
export class Views implements vscode.Disposable {
  private readonly pages = new Set<ViewPage>();
  private readonly services: PageServices;
  private readonly registrations: vscode.Disposable;
  /** Commands for views that are still being opened. */
  private readonly heldCommands = new Map<ViewName, ViewCommand>();

  constructor(platform: Platform, context: vscode.ExtensionContext, sessions: BoardSessions) {
    const actions = hostActions(platform, sessions, ({ view, command }) =>
      this.show(view, command),
    );
    this.services = { platform, context, sessions, actions, pagesOf: (name) => this.pagesOf(name) };
    this.registrations = vscode.Disposable.from(
      this.provide('fe310.peripheralsInDebug', 'peripherals'),
      ...(Object.keys(TITLES) as ViewName[]).flatMap((name) => [
        this.provide(`fe310.${name}`, name),
        vscode.commands.registerCommand(`fe310.${name}.openInEditor`, () => this.openPanel(name)),
        vscode.window.registerWebviewPanelSerializer(panelType(name), {
          deserializeWebviewPanel: (panel) => Promise.resolve(this.attach(name, panel)),
        }),
      ]),
    );
  }

  /** Passes a command to each copy of the view that is in sight, or to the one of this type. */
  tell(name: ViewName, command: ViewCommand, viewType?: string): void {
    for (const page of this.pagesOf(name)) {
      const { frame } = page;
      if (frame.visible && frame.viewType === (viewType ?? frame.viewType)) page.tell(command);
    }
  }

  async show(name: ViewName, command?: ViewCommand): Promise<void> {
    const page = this.pagesOf(name).find(({ frame }) => frame.visible);
    if (page) {
      if ('reveal' in page.frame) page.frame.reveal();
      else page.frame.show();
      if (command) page.tell(command);
      return;
    }
    const inSideBar = this.pagesOf(name).find(({ frame }) => frame.viewType === `fe310.${name}`);
    if (command && inSideBar) inSideBar.tell(command);
    else if (command) this.heldCommands.set(name, command);
    await vscode.commands.executeCommand(`fe310.${name}.focus`);
  }

  dispose(): void {
    this.registrations.dispose();
  }

  private pagesOf(name: ViewName): ViewPage[] {
    return [...this.pages].filter((page) => page.name === name);
  }

  private provide(id: string, name: ViewName): vscode.Disposable {
    return vscode.window.registerWebviewViewProvider(id, {
      resolveWebviewView: (view) => this.attach(name, view),
    });
  }

  private async openPanel(name: ViewName): Promise<void> {
    const panels = [...this.pages].flatMap(({ frame }) => ('reveal' in frame ? [frame] : []));
    const open = panels.find(({ viewType }) => viewType === panelType(name));
    if (open) return open.reveal();
    // After a reload, a panel that has not been in sight is only a tab, which nothing can reveal.
    const dormant = tabOf(name);
    const column =
      dormant?.group.viewColumn ?? panels.at(0)?.viewColumn ?? vscode.ViewColumn.Beside;
    if (dormant) await vscode.window.tabGroups.close(dormant);
    this.attach(name, vscode.window.createWebviewPanel(panelType(name), TITLES[name], column));
  }

  private attach(name: ViewName, frame: vscode.WebviewView | vscode.WebviewPanel): void {
    if ('reveal' in frame) {
      const icon = (theme: string): vscode.Uri =>
        vscode.Uri.joinPath(this.services.context.extensionUri, 'media', `chip-${theme}.svg`);
      frame.iconPath = { light: icon('light'), dark: icon('dark') };
    }
    const page = new ViewPage(name, frame, this.services);
    this.pages.add(page);
    frame.onDidDispose(() => this.pages.delete(page));
    const command = this.heldCommands.get(name);
    this.heldCommands.delete(name);
    if (command) page.tell(command);
  }
}
