import assert from 'node:assert/strict';
import { BOARD_NAME, startButtonFirmware } from './button-firmware';
import { useWorkbench } from './driver/shared';
import { expectTexts } from './driver/text';
import type { Workbench } from './driver/workbench';

describe('The Board view', () => {
  let workbench: Workbench;
  useWorkbench((shared) => (workbench = shared));

  it('presses buttons, also while the board is stopped, and lights the LED', async () => {
    const { editor, debug, terminal } = workbench;
    await startButtonFirmware(workbench);
    await editor.addBreakpoint('buttons.c', 'led_toggle');
    const view = await workbench.showView('Board');
    await expectTexts(view.locator('.title'), BOARD_NAME);
    const button = (pressed?: boolean) =>
      view.getByRole('button', { name: 'Press button1', pressed });

    await button().click();
    await editor.expectStoppedAt('buttons.c', 'led_toggle');
    await view.getByRole('img', { name: 'led: off' }).waitFor();
    await debug.click('Step Over');
    await view.getByRole('img', { name: 'led: red 100%' }).waitFor();

    await button().press('Space');
    await view.getByText('The click on button1 ends when the board runs on.').waitFor();
    await debug.click('Continue');
    await editor.expectStoppedAt('buttons.c', 'led_toggle');
    await debug.click('Continue');
    await terminal.expectLines('Ready', 'Fall on 10', 'Fall on 10');
    await button(false).waitFor();

    await view.getByRole('checkbox', { name: 'Hold reset down' }).click();
    await view.getByRole('img', { name: 'FE310-G003: in reset' }).waitFor();
    await view.getByRole('checkbox', { name: 'Hold reset down' }).click();
    await terminal.expectLines('Ready', 'Fall on 10', 'Fall on 10', 'Ready');
    await view.getByRole('button', { name: 'Power Cycle' }).click();
    await terminal.expectLines('Ready', 'Fall on 10', 'Fall on 10', 'Ready', 'Ready');
  });

  it('sets what the sensors sense, and refuses a value out of range', async () => {
    await workbench.debug.start('I2C sensor');
    await workbench.editor.expectStoppedIn('i2c-sensor.c');
    const view = await workbench.showView('Board');
    const light = view.getByRole('slider', { name: 'Illuminance' });
    const typeLight = async (text: string) => {
      await view.getByRole('button', { name: 'Type a value for Illuminance' }).click();
      await view.getByRole('textbox').fill(text);
      await workbench.press('Enter');
    };

    await typeLight('70000');
    await expectTexts(view.getByRole('alert'), 'Illuminance must be from 0 to 64000 lx.');
    await workbench.press('Escape');
    await view.locator('button.value:focus').waitFor();
    assert.equal(await light.getAttribute('aria-valuetext'), '300 lx');
    await typeLight('0');
    await view.getByRole('slider', { name: 'Acceleration along X' }).press('End');
    await workbench.debug.click('Continue');
    await workbench.quickInput.runCommand('FE310: Show UART0 Terminal');
    // At ±2 g the sensor stops at 2047 digits of 0.98 mg.
    const report = /x 2006 mg, .* 0 lux/;
    await workbench.page.locator('.terminal-wrapper.active', { hasText: report }).waitFor();
  });
});
