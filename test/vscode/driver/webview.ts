import assert from 'node:assert/strict';
import type { Frame, Page } from 'playwright-core';
import { eventually } from '../eventually';

/** The page of src/views/NAME. Hiding a view discards its page, so ask again after showing it. */
export function webviewFrame(
  page: Page,
  name: string,
  placement: 'side' | 'panel',
  timeout?: number,
): Promise<Frame> {
  const body = `body[data-view="${name}"][data-placement="${placement}"]`;
  return eventually(async () => {
    for (const frame of page.frames()) {
      if ((await frame.locator(body).count()) === 0) continue;
      if (await (await frame.frameElement()).isVisible()) return frame;
    }
    assert.fail(`The ${name} view is not showing.`);
  }, timeout);
}

/**
 * In a browser, VS Code's webviews share one service worker. When two load at once, one can get the
 * other's, and wait for ever before it loads the extension's page. Showing it again cures that.
 */
export async function hasStalledWebview(page: Page): Promise<boolean> {
  for (const frame of page.mainFrame().childFrames()) {
    if (!frame.url().includes('/webview/') || frame.childFrames().length > 0) continue;
    const worker: string = await frame.evaluate(
      'navigator.serviceWorker.controller?.scriptURL ?? ""',
    );
    if (!worker.includes(`id=${new URL(frame.url()).searchParams.get('id')}`)) return true;
  }
  return false;
}
