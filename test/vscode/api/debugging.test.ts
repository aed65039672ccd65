import assert from 'node:assert/strict';
import fs from 'node:fs';
import * as vscode from 'vscode';
import { contributes } from '../../../package.json';
import { eventually } from '../eventually';
import { lineOf } from '../source-lines';
import { DebugRun, inWorkspace } from './debug-run';

function breakAt(file: string, text: string): number {
  const line = lineOf(inWorkspace(file), text);
  const position = new vscode.Position(line - 1, 0);
  const location = new vscode.Location(vscode.Uri.file(inWorkspace(file)), position);
  vscode.debug.addBreakpoints([new vscode.SourceBreakpoint(location)]);
  return line;
}

const consoles = (): vscode.Terminal[] =>
  vscode.window.terminals.filter(({ name }) => name.endsWith(' UART0'));

describe('Debugging through the vscode API', () => {
  afterEach(async () => {
    await DebugRun.stopAll();
    vscode.debug.removeBreakpoints(vscode.debug.breakpoints);
  });

  it('activates for a configuration in launch.json, and shows main in the editor', async () => {
    const { reason, frame } = await (await DebugRun.launch('Blink')).nextStop();
    assert.deepEqual([reason, frame.name], ['entry', 'main']);
    await eventually(() =>
      assert.equal(vscode.window.activeTextEditor?.document.uri.fsPath, inWorkspace('blink.c')),
    );
  });

  it('registers every command of the manifest', async () => {
    await vscode.extensions.getExtension('fe310-board.fe310-board')?.activate();
    const registered = await vscode.commands.getCommands();
    const missing = contributes.commands.filter(({ command }) => !registered.includes(command));
    assert.deepEqual(missing, []);
  });

  it('finds a relative program, and keeps its breakpoint and stepping across a restart', async () => {
    const line = breakAt('timer-tick.c', 'ticks++');
    const run = await DebugRun.launch({ program: 'elf/timer-tick.elf', speed: 'max' });
    const first = await run.nextStop();
    assert.deepEqual([first.reason, first.frame.line], ['breakpoint', line]);

    await vscode.commands.executeCommand('fe310.stepIntoInterrupts.enable');
    await vscode.commands.executeCommand('workbench.action.debug.restart');
    const second = await run.nextStop();
    assert.deepEqual([second.reason, second.frame.line], ['breakpoint', line]);
    assert.equal((await run.session.customRequest('fe310/status')).stepsIntoInterrupts, true);
  });

  it('debugs the file that a context menu names', async () => {
    const file = vscode.Uri.file(inWorkspace('elf/uart-echo.elf'));
    const run = await DebugRun.startedBy(() =>
      vscode.commands.executeCommand('fe310.debugFile', file),
    );
    const { frame } = await run.nextStop();
    assert.deepEqual([frame.name, frame.source?.name], ['main', 'uart-echo.c']);
  });

  it("passes the terminal's input to UART0", async () => {
    const line = breakAt('uart-echo.c', 'uart_put_char(character)');
    const run = await DebugRun.launch('UART echo');
    await run.nextStop();
    await run.session.customRequest('continue', { threadId: 1 });
    consoles()[0].sendText('x', false);
    assert.equal((await run.nextStop()).frame.line, line);
  });

  it('gives each of two boards a terminal in its name, and reuses both', async () => {
    for (let round = 0; round < 2; round++) {
      for (const name of ['Blink', 'Timer tick']) await (await DebugRun.launch(name)).nextStop();
      await eventually(() => {
        const names = consoles().map(({ name }) => name);
        assert.deepEqual(names.sort(), ['Blink UART0', 'Timer tick UART0']);
      });
      await DebugRun.stopAll();
    }
  });

  it('opens no second panel beside a tab that it has yet to restore', async () => {
    const { tabGroups } = vscode.window;
    const panels = (): vscode.Tab[] =>
      tabGroups.all
        .flatMap(({ tabs }) => tabs)
        .filter(({ input }) => input instanceof vscode.TabInputWebview);
    const expectPanel = (label: string) =>
      eventually(() =>
        assert.deepEqual(
          panels().map((tab) => tab.label),
          [label],
        ),
      );
    vscode.window.createWebviewPanel('fe310.pins.panel', 'Left over', vscode.ViewColumn.One);
    await expectPanel('Left over');
    await vscode.commands.executeCommand('fe310.pins.openInEditor');
    await expectPanel('Pins');
    await tabGroups.close(panels());
  });

  it('pauses a running board', async () => {
    const run = await DebugRun.launch({ program: 'elf/blink.elf', speed: 'max' });
    await eventually(async () => {
      const { values } = await run.session.customRequest('fe310/registerValues');
      assert.ok(values.GPIO.some(Boolean), 'The firmware has not set up its LEDs.');
    });
    await run.session.customRequest('pause', { threadId: 1 });
    assert.equal((await run.nextStop()).reason, 'pause');
  });

  it('saves the state folder and gives it up when the session ends', async () => {
    const run = await DebugRun.launch({ program: 'elf/blink.elf', state: 'state' });
    await run.stop();
    await eventually(() => assert.deepEqual(fs.readdirSync(inWorkspace('state')), ['board.state']));
  });
});
