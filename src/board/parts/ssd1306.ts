import { oneOf } from '../../sim/shape';
import type { StateStore } from '../../sim/state';
import { declarePart } from './declaration';
import { I2C_PINS } from './i2c-bus';
import { defaulted, i2cAddressKey } from './keys';
import type { PartSite, Picture } from './part';

const WIDTH = 128;
const PAGES = 8;
const ROWS = 8 * PAGES;
const [MOSI_PIN, SCK_PIN] = [3, 5];

export const SSD1306 = declarePart({
  type: 'ssd1306',
  description: 'An OLED display, 128 pixels wide.',
  keys: (pin) => ({
    bus: defaulted(oneOf(['i2c0', 'spi1']), 'i2c0', 'On "spi1", MOSI is GPIO 3 and SCK is GPIO 5.'),
    address: i2cAddressKey('0x3C'),
    height: defaulted(oneOf([32, 64]), ROWS, 'In pixels.'),
    cs: defaulted(pin, 2, 'On SPI, the chip select.'),
    dc: defaulted(pin, 9, 'On SPI, the pin that tells data from commands.'),
  }),
  validate: ({ bus, cs, dc }, given) => {
    const isOnSpi = bus === 'spi1';
    const stray = (isOnSpi ? ['address'] : ['cs', 'dc']).find((key) => key in given);
    if (stray) {
      return {
        key: stray,
        message: `"${stray}" means nothing on this bus. Remove it, or set "bus" to "${isOnSpi ? 'i2c0' : 'spi1'}".`,
      };
    }
    const shared = [MOSI_PIN, SCK_PIN, cs, dc].find((pin, n, pins) => pins.indexOf(pin) !== n);
    if (shared === undefined) return undefined;
    return {
      key: given.dc === shared ? 'dc' : 'cs',
      message: `GPIO ${shared} cannot carry two of the display's signals. Give "cs" and "dc" pins of their own.`,
    };
  },
  wiring: ({ bus, address, cs, dc }) =>
    bus === 'spi1'
      ? { pins: [MOSI_PIN, SCK_PIN, cs, dc] }
      : { pins: I2C_PINS, i2cAddresses: [address] },
  drawing: { kind: 'display' },
  build: (settings, site) => {
    const controller = new Controller(site.simulation.store, settings.id, settings.height);
    const resetBus = (settings.bus === 'spi1' ? connectSpi : connectI2c)(
      controller,
      settings,
      site,
    );
    return {
      picture: () => controller.picture(),
      powerCycle: () => {
        resetBus();
        controller.reset();
      },
    };
  },
});

const enum Addressing {
  Horizontal,
  Vertical,
  Page,
}

/** How many bytes follow each command that takes any. */
// prettier-ignore
const ARGUMENT_COUNTS: Readonly<Record<number, number | undefined>> = {
  0x20: 1, 0x21: 2, 0x22: 2, 0x23: 1, 0x26: 6, 0x27: 6, 0x29: 5, 0x2a: 5, 0x81: 1, 0x8d: 1, 0xa3: 2,
  0xa8: 1, 0xd3: 1, 0xd5: 1, 0xd6: 1, 0xd9: 1, 0xda: 1, 0xdb: 1,
};

const AT_RESET = {
  command: [] as number[],
  addressing: Addressing.Page,
  column: 0,
  firstColumn: 0,
  lastColumn: WIDTH - 1,
  page: 0,
  firstPage: 0,
  lastPage: PAGES - 1,
  startLine: 0,
  offset: 0,
  lastRow: ROWS - 1,
  contrast: 0x7f,
  isOn: false,
  hasChargePump: false,
  allLit: false,
  isInverted: false,
  remapsColumns: false,
  remapsRows: false,
};

/** The display controller, apart from its bus. */
class Controller {
  private readonly state: typeof AT_RESET;
  private readonly memory: Uint8Array;

  constructor(
    store: StateStore,
    id: string,
    private readonly height: number,
  ) {
    this.state = store.keep(`part ${id}`, { ...AT_RESET });
    this.memory = store.keep(`part ${id} memory`, new Uint8Array(WIDTH * PAGES));
  }

  reset(): void {
    Object.assign(this.state, AT_RESET);
    this.memory.fill(0);
  }

  take(byte: number, isData: boolean): void {
    const { state } = this;
    if (isData) return this.store(byte);
    const command = [...state.command, byte];
    const isWhole = command.length > (ARGUMENT_COUNTS[command[0]] ?? 0);
    state.command = isWhole ? [] : command;
    if (isWhole) this.execute(command);
  }

  /** Modules mount the glass so that it is upright with both remaps on, as their drivers set them. */
  picture(): Picture {
    const { state, height } = this;
    const pixels = new Uint32Array(WIDTH * height);
    const white = 0x010101 * (0x80 + (state.contrast >>> 1));
    const rows = state.isOn && state.hasChargePump ? Math.min(height, state.lastRow + 1) : 0;
    for (let y = 0; y < rows; y++) {
      const row =
        ((state.remapsRows ? y : state.lastRow - y) + state.startLine + state.offset) % ROWS;
      for (let x = 0; x < WIDTH; x++) {
        const isSet = ((this.memory[(row >>> 3) * WIDTH + x] >>> (row & 7)) & 1) === 1;
        if (state.allLit || isSet !== state.isInverted) pixels[y * WIDTH + x] = white;
      }
    }
    return { width: WIDTH, height, pixels };
  }

  private execute([command, first, second]: number[]): void {
    const { state } = this;
    const isOdd = (command & 1) === 1;
    if (command < 0x10) state.column = (state.column & 0x70) | command;
    else if (command < 0x20) state.column = ((command & 7) << 4) | (state.column & 0x0f);
    else if (command === 0x20) state.addressing = Math.min(first & 3, Addressing.Page);
    else if (command === 0x21)
      [state.column, state.firstColumn, state.lastColumn] = [
        first & 127,
        first & 127,
        second & 127,
      ];
    else if (command === 0x22)
      [state.page, state.firstPage, state.lastPage] = [first & 7, first & 7, second & 7];
    else if (command >>> 6 === 1) state.startLine = command & 63;
    else if (command === 0x81) state.contrast = first;
    else if (command === 0x8d) state.hasChargePump = (first & 4) !== 0;
    else if ((command & ~1) === 0xa0) state.remapsColumns = isOdd;
    else if ((command & ~1) === 0xa4) state.allLit = isOdd;
    else if ((command & ~1) === 0xa6) state.isInverted = isOdd;
    else if (command === 0xa8) state.lastRow = Math.max(first & 63, 15);
    else if ((command & ~1) === 0xae) state.isOn = isOdd;
    else if ((command & ~7) === 0xb0) state.page = command & 7;
    else if ((command & ~15) === 0xc0) state.remapsRows = (command & 8) !== 0;
    else if (command === 0xd3) state.offset = first & 63;
  }

  /** The column remap acts as bytes are stored, so it leaves alone what is there already. */
  private store(byte: number): void {
    const { state } = this;
    this.memory[
      state.page * WIDTH + (state.remapsColumns ? state.column : WIDTH - 1 - state.column)
    ] = byte;
    const nextColumn = (): boolean => {
      const wraps = state.column === state.lastColumn;
      state.column = wraps ? state.firstColumn : (state.column + 1) % WIDTH;
      return wraps;
    };
    const nextPage = (): boolean => {
      const wraps = state.page === state.lastPage;
      state.page = wraps ? state.firstPage : (state.page + 1) % PAGES;
      return wraps;
    };
    if (state.addressing === Addressing.Vertical) {
      if (nextPage()) nextColumn();
    } else if (nextColumn() && state.addressing === Addressing.Horizontal) {
      nextPage();
    }
  }
}

/** Puts the module's side of its bus back as power-on leaves it. */
type ResetBus = () => void;

function connectI2c(
  controller: Controller,
  { id, address }: { id: string; address: number },
  site: PartSite,
): ResetBus {
  const state = site.simulation.store.keep(`part ${id} bus`, { control: 0, wantsControl: true });
  site.i2cBus().attach(address, {
    begin: () => (state.wantsControl = true),
    write: (byte) => {
      if (state.wantsControl) state.control = byte;
      else controller.take(byte, (state.control & 0x40) !== 0);
      // With bit 7 of the control byte set, each byte has a control byte of its own.
      state.wantsControl = !state.wantsControl && (state.control & 0x80) !== 0;
      return true;
    },
    read: () => 0,
  });
  return () => site.i2cBus().powerCycle();
}

function connectSpi(
  controller: Controller,
  { id, cs, dc }: { id: string; cs: number; dc: number },
  { simulation, nets }: PartSite,
): ResetBus {
  const state = simulation.store.keep(`part ${id} bus`, { shifter: 1 });
  nets[cs].watch(() => (state.shifter = 1));
  nets[SCK_PIN].watch((level) => {
    if (level !== 'high' || nets[cs].isHigh) return;
    state.shifter = (state.shifter << 1) | Number(nets[MOSI_PIN].isHigh);
    if (state.shifter < 0x100) return;
    controller.take(state.shifter & 0xff, nets[dc].isHigh);
    state.shifter = 1;
  });
  return () => (state.shifter = 1);
}
