import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { useWorkbench } from './driver/shared';
import { expectTexts, textsOf } from './driver/text';
import type { Workbench } from './driver/workbench';
import { eventually } from './eventually';

describe('Debugging the examples with the installed .vsix', () => {
  let workbench: Workbench;
  useWorkbench((shared) => (workbench = shared));

  it('stops in the timer handler, steps, and shows registers and output', async () => {
    const { editor, debug, terminal, sideBar } = workbench;
    await sideBar.show('Run and Debug');
    await debug.select('Timer tick');
    await editor.addBreakpoint('timer-tick.c', 'ticks++');
    await workbench.press('F5');
    await editor.expectStoppedAt('timer-tick.c', 'clock_use_crystal()');

    await workbench.press('F5');
    await editor.expectStoppedAt('timer-tick.c', 'ticks++');
    await terminal.expectLines('The timer ticks twice a second.');
    await eventually(async () => {
      const frames = await textsOf(debug.frames);
      assert.equal(frames[0], 'timer_handler');
      assert.ok(frames.includes('main'), `The stack does not cross the trap: ${frames}`);
    });
    await debug.expandScope('Registers');
    await eventually(async () =>
      assert.match((await textsOf(debug.variable('pc').locator('.value')))[0], /^0x2000\w{4}$/),
    );

    await workbench.press('F10');
    await editor.expectStoppedAt('timer-tick.c', 'led_toggle(');
    const peripherals = await workbench.showPeripherals();
    await peripherals.expand('GPIO');
    // The LEDs are on pins 19, 21 and 22. The green one, 19, is about to go low.
    await expectTexts(peripherals.value('GPIO.output_val'), '0x00680000');
    await debug.click('Step Over');
    await editor.expectStoppedAt('timer-tick.c', 'next_tick_time += ');
    await expectTexts(peripherals.changedValue('GPIO.output_val'), '0x00600000');

    await debug.click('Continue');
    await editor.expectStoppedAt('timer-tick.c', 'ticks++');
    await terminal.expectLines('The timer ticks twice a second.', 'tick 1');
  });

  it('echoes what is typed in the terminal', async () => {
    const { editor, debug, terminal } = workbench;
    const greeting = 'Type something, and I will echo it.';
    await debug.start('UART echo');
    await editor.expectStoppedAt('uart-echo.c', 'clock_use_crystal()');
    await debug.click('Continue');
    await terminal.expectLines(greeting);

    await terminal.type('hello <b>\ncafé');
    await terminal.expectLines(greeting, 'hello <b>', 'café');
    await debug.stop();
    await terminal.expectLines(greeting, 'hello <b>', 'café', 'The debug session has ended.');
  });

  it('says what to do about a program that has not been built', async () => {
    const elf = path.join(workbench.folder, 'elf/blink.elf');
    fs.renameSync(elf, `${elf}.away`);
    try {
      await workbench.debug.start('Blink');
      assert.match(await workbench.dialog.innerText(), /blink\.elf.*Build/is);
    } finally {
      fs.renameSync(`${elf}.away`, elf);
    }
  });

  it('offers the commands for a board only while there is one', async () => {
    const { debug, page, quickInput } = workbench;
    await debug.start('Blink');
    await quickInput.waitForCommand('FE310: Set Speed…');
    await debug.stop();
    const offered = page.locator('.quick-input-list .label-name');
    await eventually(async () => {
      await quickInput.dismiss();
      await quickInput.search('>FE310: S');
      await offered.filter({ hasText: 'FE310: Focus on Start View' }).waitFor();
      assert.ok(!(await textsOf(offered)).includes('FE310: Set Speed…'));
    });
  });

  describe('with no launch.json', () => {
    const launchJson = (): string => path.join(workbench.folder, '.vscode/launch.json');

    before(async () => {
      fs.renameSync(launchJson(), `${launchJson()}.away`);
      await workbench.sideBar.show('Run and Debug');
      await workbench.debug.welcome.waitFor();
    });

    after(async () => {
      fs.renameSync(`${launchJson()}.away`, launchJson());
      await workbench.sideBar.show('Run and Debug');
      await workbench.debug.configurationPicker.waitFor();
    });

    it('offers the ELF files on F5, and stops at main', async () => {
      const { editor, quickInput } = workbench;
      await editor.open('blink.c');
      await workbench.press('F5');
      await quickInput.choose('uart-echo.elf');
      await editor.expectStoppedAt('uart-echo.c', 'clock_use_crystal()');
    });
  });
});
