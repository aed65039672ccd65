import * as vscode from 'vscode';
import { readWholeFile } from '../../host/files';
import type { Platform } from '../../host/platform';

/**
 * Loads the bundle of src/views/NAME. The page can run that script and reach nothing else.
 * It is all inline: the editor serves a page's files through a service worker, which each new page
 * replaces, so one of two views that open together could get none and stay blank.
 */
export function loadWebviewPage(
  platform: Pick<Platform, 'paths' | 'files' | 'codecs'>,
  webview: vscode.Webview,
  extension: vscode.Uri,
  name: string,
  placement: 'side' | 'panel',
): void {
  const readBytes = (file: string): Uint8Array => {
    const { fsPath } = vscode.Uri.joinPath(extension, 'dist', 'views', file);
    return readWholeFile(platform, fsPath, fsPath, Infinity, 'Install FE310 Board again.');
  };
  const read = (file: string): string => new TextDecoder().decode(readBytes(file));
  const styles = read(`${name}.css`).replace(
    /\.\/([\w-]+\.ttf)\?\w+/,
    (_, font: string) => `data:font/ttf;base64,${platform.codecs.toBase64(readBytes(font))}`,
  );
  const nonce = platform.codecs.toBase64(crypto.getRandomValues(new Uint8Array(18)));
  const policy = [
    "default-src 'none'",
    `script-src 'nonce-${nonce}'`,
    `style-src 'nonce-${nonce}'`,
    'font-src data:',
  ].join('; ');

  webview.options = { enableScripts: true, enableForms: false, localResourceRoots: [] };
  webview.html = `<!DOCTYPE html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <style nonce="${nonce}">${styles}</style>
  </head>
  <body data-view="${name}" data-placement="${placement}" data-vscode-context='{"preventDefaultContextMenuItems": true}'>
    <script nonce="${nonce}">${read(`${name}.js`)}</script>
  </body>
</html>`;
}
