import { BOARDS } from '../../board/boards';
import type { Input } from '../../board/inputs';
import type { Machine } from '../../board/machine';
import {
  isButton,
  type Lamp,
  type Part,
  type Picture,
  sensedBy,
  type Wiring,
} from '../../board/parts/part';
import { UserError } from '../../sim/user-error';
import { waveOn } from '../pins/pin-wave';
import { BoardButtons } from './buttons';
import { LampMeter } from './lamp-meter';
import type { BoardModel, HeaderModel, PartModel, PictureModel, SliderModel } from './model';

/** The board as the user sees and touches it. */
export class BoardFace {
  readonly buttons: BoardButtons;
  private readonly meters = new Map<Lamp, LampMeter>();

  constructor(
    private readonly machine: Machine,
    private readonly apply: (input: Input) => void,
  ) {
    this.buttons = new BoardButtons(machine, apply);
  }

  look(isRunning: boolean): BoardModel {
    const { board, chip, hart, parts } = this.machine;
    const isAsleep = chip.aon.pmu.isAsleep && !this.machine.isResetHeld;
    return {
      name: board.name,
      chip: chip.spec.name,
      flash: board.flash,
      power: hart.activity !== 'in-reset' ? 'on' : isAsleep ? 'asleep' : 'in reset',
      headers: Object.entries(board.headers).map(([name, gpio]): HeaderModel => {
        const level = waveOn(this.machine, gpio) ? 'wave' : chip.gpio.nets[gpio].level;
        return { name, gpio, level };
      }),
      parts: parts.map((part) => this.partModel(part, isRunning)),
    };
  }

  /** Sets what a sensor senses. */
  sense(part: string, name: string, value: number): void {
    const slider = slidersOf(this.machine.part(part)).find((each) => each.name === name);
    if (!slider) throw new UserError(`This board has no sensor "${part}" that senses "${name}".`);
    const { description, lowest, highest, unit } = slider;
    if (!(Number.isFinite(value) && value >= lowest && value <= highest)) {
      throw new UserError(`${description} must be from ${lowest} to ${highest} ${unit}.`);
    }
    this.apply({ kind: 'control', part, name, value });
  }

  private partModel(part: Part, isRunning: boolean): PartModel {
    const { id, type, drawing, lamps } = part;
    const spec = this.machine.board.parts.find((each) => each.id === id);
    const picture = part.picture?.();
    return {
      id,
      type,
      drawing,
      isAdded: spec !== undefined && !BOARDS.some(({ parts }) => parts.includes(spec)),
      wiring: describeWiring(part),
      button: isButton(part)
        ? { isPressed: this.buttons.isPressed(id), isQueued: this.buttons.isQueued(id) }
        : undefined,
      lamps: lamps?.map((lamp) => ({
        color: lamp.color,
        brightness: this.meterOf(lamp).read(isRunning),
      })),
      picture: picture && runsOf(picture),
      sliders: slidersOf(part),
    };
  }

  private meterOf(lamp: Lamp): LampMeter {
    const meter = this.meters.get(lamp) ?? new LampMeter(this.machine, lamp);
    this.meters.set(lamp, meter);
    return meter;
  }
}

function slidersOf(part: Part | undefined): SliderModel[] {
  return sensedBy(part?.controls).map(([name, control]) => {
    const { description, unit, lowest, highest } = control;
    return { name, description, unit, lowest, highest, value: control.get() };
  });
}

function describeWiring({ pins, i2cAddresses: addresses = [] }: Wiring): string {
  if (addresses.length === 0) return pins.length > 0 ? `GPIO ${pins.join(', ')}` : '';
  const names = addresses.map((address) => `0x${address.toString(16).toUpperCase()}`);
  return `I2C ${names.length > 2 ? `${names[0]} to ${names.at(-1)}` : names.join(', ')}`;
}

function runsOf({ width, height, pixels }: Picture): PictureModel {
  const runs: number[] = [];
  for (let at = 0; at < pixels.length; at++) {
    if (at % width > 0 && pixels[at] === pixels[at - 1]) runs[runs.length - 2]++;
    else runs.push(1, pixels[at]);
  }
  return { width, height, runs };
}
