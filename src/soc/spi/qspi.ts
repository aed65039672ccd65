import type { Hart } from '../../cpu/hart';
import { type Register, RegisterBank } from '../../sim/register-bank';
import type { Simulation } from '../../sim/simulation';
import type { ChipSpec } from '../chips';
import type { ClockConsumer } from '../peripheral';
import type { Gateway } from '../plic';
import { type FlashChip, FlashLink } from './flash-link';
import { FlashWindow } from './flash-window';
import { Spi } from './spi';
import { FLASH_WINDOW_REGISTERS } from './spi-registers';

/** The SPI controller that the flash hangs on, and that maps it into memory. */
export class Qspi extends Spi {
  override readonly description = 'SPI master for the flash';
  override readonly registers: readonly Register[];
  readonly window: FlashWindow;
  private readonly windowBank: RegisterBank<typeof FLASH_WINDOW_REGISTERS>;

  constructor(
    simulation: Simulation,
    chip: ChipSpec,
    flash: FlashChip,
    hart: Hart,
    gateway: Gateway,
  ) {
    super(simulation, {
      index: 0,
      selectCount: 1,
      txMarkAtReset: chip.flashPortTxMark,
      link: new FlashLink(simulation.store, flash),
      gateway,
    });
    this.windowBank = new RegisterBank(simulation.store, 'flash window', FLASH_WINDOW_REGISTERS);
    const named = { ...this.named, ...this.windowBank.named };
    this.registers = Object.values(named).sort((a, b) => a.spec.offset - b.spec.offset);
    this.window = new FlashWindow(simulation, named, flash, hart);

    const afterWrite = (): void => {
      this.window.reconfigure();
      if (this.window.isEnabled) this.release();
      else this.resume();
    };
    for (const register of [named.fctrl, named.ffmt, named.fmt, named.sckmode]) {
      register.behave({ afterWrite });
    }
  }

  override clockConsumers(): ClockConsumer[] {
    return super.clockConsumers().map((clock) => ({ ...clock, name: `${clock.name} (flash)` }));
  }

  override reset(): void {
    this.windowBank.reset(true);
    super.reset();
    this.window.reconfigure();
  }

  protected override isPaused(): boolean {
    return this.window.isEnabled;
  }
}
