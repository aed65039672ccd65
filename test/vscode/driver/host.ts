import { type Browser, chromium, type Page } from 'playwright-core';
import { type CodeServer, startCodeServer } from '../../../scripts/lib/code-server';
import { currentRelease } from '../../../scripts/lib/code-server-install';
import { findOnPath } from '../../../scripts/lib/commands';
import { BROWSER_COMMANDS } from '../../../scripts/lib/system-tools';
import { packageExtension } from '../../../scripts/lib/vsix';
import { scratchDir } from '../../support/toolchain';
import { TIMEOUT_MS } from '../eventually';

const SETTINGS = {
  // This puts the terminal's text in the DOM.
  'terminal.integrated.gpuAcceleration': 'off',
  // A breakpoint would otherwise switch the side bar while a test is choosing another.
  'debug.openDebug': 'neverOpen',
  'workbench.reduceMotion': 'on',
  'editor.minimap.enabled': false,
};

const BROWSER_FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-proxy-server',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

/** code-server with the packaged extension installed, and a browser that can reach nothing else. */
export class Host {
  private constructor(
    readonly vsix: string,
    private readonly server: CodeServer,
    private readonly browser: Browser,
  ) {}

  static async start({ release = currentRelease(), flags = [] as string[] } = {}): Promise<Host> {
    const executablePath = findOnPath(...BROWSER_COMMANDS);
    if (!executablePath) throw new Error('The tests need Chromium. Run `npm run setup`.');
    const vsix = await packageExtension({ folder: scratchDir(), quiet: true });
    const server = await startCodeServer({ release, vsix, settings: SETTINGS, flags });
    try {
      return new Host(vsix, server, await chromium.launch({ executablePath, args: BROWSER_FLAGS }));
    } catch (error) {
      server.stop();
      throw error;
    }
  }

  get origin(): string {
    return this.server.origin;
  }

  /** It has logged in. */
  async newPage(): Promise<Page> {
    const page = await this.browser.newPage({ viewport: { width: 1400, height: 1000 } });
    page.setDefaultTimeout(TIMEOUT_MS);
    const { origin, password } = this.server;
    await page.request.post(`${origin}/login`, { form: { password }, maxRedirects: 0 });
    return page;
  }

  address(query: Record<string, string>): string {
    return `${this.server.origin}/?${new URLSearchParams(query)}`;
  }

  /** How the workbench names a file on the server. */
  remoteUri(file: string): string {
    return `vscode-remote://${new URL(this.server.origin).host}${encodeURI(file)}`;
  }

  async stop(): Promise<void> {
    await this.browser.close().finally(() => this.server.stop());
  }
}
