import type { Machine } from '../../board/machine';
import type { Lamp } from '../../board/parts/part';
import type { Level, Net } from '../../sim/net';
import { MILLISECOND, type Time } from '../../sim/time';
import { waveOn } from '../pins/pin-wave';

/** The eye sees anything slower as blinking. */
const SLOWEST_STEADY_HERTZ = 30;
/** These two end a measurement, so a fast pin or a view that has closed costs next to nothing. */
const MOST_EDGES = 128;
const LONGEST_MEASUREMENT = 250n * MILLISECOND;

/** A moment, with how long the lamp had been lit by then. */
interface Mark {
  readonly time: Time;
  readonly lit: Time;
}

interface Measurement {
  readonly start: Time;
  last: Mark;
  isLit: boolean;
  edges: number;
  /** Each time that it lit up. */
  readonly onsets: Mark[];
  wasCutShort: boolean;
}

/** How bright a lamp looks. Each reading starts the measurement that the next one reports. */
export class LampMeter {
  private readonly net: Net;
  /** The pads that can drive the lamp. */
  private readonly pins: number[];
  private readonly litAt: Level;
  private measurement: Measurement | undefined;
  private lastReading = 0;

  constructor(
    private readonly machine: Machine,
    lamp: Lamp,
  ) {
    const { nets } = machine.chip.gpio;
    this.net = nets[lamp.pin];
    this.pins = this.net.wiredNets.map((net) => nets.indexOf(net));
    this.litAt = lamp.activeLow ? 'low' : 'high';
    machine.simulation.store.afterRestore(() => this.stop());
  }

  /** From 0 to 1. A stopped board shows the level that software has left, not an average. */
  read(isRunning: boolean): number {
    if (!isRunning || this.isDrivenByPeripheral) {
      this.stop();
      return this.dutyOfPwm() ?? Number(this.isLit);
    }
    const { measurement, isLit } = this;
    const { time } = this.machine;
    // Two views that ask at the same moment get the same answer.
    if (measurement?.start === time && measurement.edges === 0) return this.lastReading;
    this.lastReading = (measurement && averageOf(measurement, time)) ?? Number(isLit);
    this.stop();
    const last = { time, lit: 0n };
    this.measurement = { start: time, last, isLit, edges: 0, onsets: [], wasCutShort: false };
    this.net.watch(this.onEdge);
    return this.lastReading;
  }

  private get isLit(): boolean {
    return this.net.level === this.litAt;
  }

  private get isDrivenByPeripheral(): boolean {
    return this.pins.some((pin) => this.machine.chip.gpio.functionOn(pin) !== undefined);
  }

  private dutyOfPwm(): number | undefined {
    const { machine, pins, litAt } = this;
    const wave = pins.map((pin) => waveOn(machine, pin)).find((found) => found !== undefined);
    if (!wave || wave.hertz < SLOWEST_STEADY_HERTZ) return undefined;
    const darkAt = litAt === 'low' ? 'high' : 'low';
    if (pins.some((pin) => machine.probes[pin] === darkAt)) return 0;
    return litAt === 'high' ? wave.duty : 1 - wave.duty;
  }

  private stop(): void {
    if (this.measurement && !this.measurement.wasCutShort) this.net.unwatch(this.onEdge);
    this.measurement = undefined;
  }

  private readonly onEdge = (level: Level): void => {
    const { measurement } = this;
    if (!measurement) return;
    if (this.isDrivenByPeripheral) return this.stop();
    const { time } = this.machine;
    const isLit = level === this.litAt;
    measurement.last = markAt(measurement, time);
    if (isLit && !measurement.isLit) measurement.onsets.push(measurement.last);
    measurement.isLit = isLit;
    if (++measurement.edges < MOST_EDGES && time - measurement.start < LONGEST_MEASUREMENT) return;
    measurement.wasCutShort = true;
    this.net.unwatch(this.onEdge);
  };
}

function markAt({ last, isLit }: Measurement, time: Time): Mark {
  return { time, lit: last.lit + (isLit ? time - last.time : 0n) };
}

/** Undefined if the measurement says less than the present level does. */
function averageOf(measurement: Measurement, now: Time): number | undefined {
  const { start, onsets, wasCutShort } = measurement;
  if (onsets.length >= 2) {
    // Whole periods only, or a software PWM would beat against the view's frames.
    const [first, last] = [onsets[0], onsets[onsets.length - 1]];
    const span = last.time - first.time;
    const period = span / BigInt(onsets.length - 1);
    const goesOn = wasCutShort || now - last.time <= 2n * period;
    if (goesOn && span > 0n) return Number(last.lit - first.lit) / Number(span);
  }
  if (wasCutShort || now === start) return undefined;
  return Number(markAt(measurement, now).lit) / Number(now - start);
}
