import { clamp } from '../../sim/clamp';
import type { Nanoseconds, Pulse, WaveRuns, WaveState } from './model';
import { Timeline } from './timeline';

export const TRACE_CAPACITY = 2 ** 18;
const UNRECORDED = '?'.charCodeAt(0);

/** One signal's newest changes. */
export class Trace {
  readonly timeline: Timeline;
  private readonly states: Uint8Array;

  constructor(capacity = TRACE_CAPACITY) {
    this.timeline = new Timeline(capacity);
    this.states = new Uint8Array(capacity);
  }

  stateAt(index: number): WaveState {
    return String.fromCharCode(this.codeAt(index)) as WaveState;
  }

  /** Of several changes at one moment only the last counts, so recording one again is harmless. */
  record(time: Nanoseconds, state: WaveState): void {
    const { timeline } = this;
    let at = time;
    if (timeline.length > 0 && time <= timeline.timeAt(timeline.length - 1)) {
      at = timeline.timeAt(--timeline.length);
    }
    const code = state.charCodeAt(0);
    if (code !== this.codeAt(timeline.length - 1)) this.states[timeline.push(at)] = code;
  }

  /** At most two runs for each column, found without visiting the edges within a column. */
  runs(start: Nanoseconds, span: Nanoseconds, columns: number): WaveRuns {
    const { timeline } = this;
    const { timeAt } = timeline;
    const column = span / columns;
    const last = timeline.indexAt(start + span);
    const times: Nanoseconds[] = [];
    let states = '';
    let stride = 0;
    for (let index = Math.max(timeline.indexAt(start), 0); index <= last; index++) {
      const first = index;
      while (index < last && timeAt(index + 1) - timeAt(index) < column) {
        // In a steady wave, each column holds about as many edges as the one before.
        const next = timeline.indexNear(timeAt(index) + column, index, stride);
        stride = clamp(next, index + 1, last) - index;
        index += stride;
      }
      if (index > first) {
        times.push(timeAt(first));
        states += '#';
      }
      times.push(timeAt(index));
      states += this.stateAt(index);
    }
    return { times, states };
  }

  /** The nearest edge after `time`, or before it if `direction` is negative. */
  edgeFrom(time: Nanoseconds, direction: number): Nanoseconds | undefined {
    const { timeline } = this;
    const step = direction < 0 ? -1 : 1;
    for (let index = timeline.indexAt(time); index < timeline.length; index += step) {
      if (index < 0 && step < 0) break;
      if (this.isEdge(index) && step * (timeline.timeAt(index) - time) > 0) {
        return timeline.timeAt(index);
      }
    }
    return undefined;
  }

  pulseAt(time: Nanoseconds): Pulse {
    const index = this.timeline.indexAt(time);
    const state = this.stateAt(index);
    const width = this.widthOf(index);
    if (width === undefined) return { state };
    const other = [index + 1, index - 1].find((each) => this.widthOf(each) !== undefined);
    if (other === undefined || !['01', '10'].includes(state + this.stateAt(other))) {
      return { state, width };
    }
    const period = width + (this.widthOf(other) ?? 0);
    return { state, width, period, duty: (state === '1' ? width : period - width) / period };
  }

  private codeAt(index: number): number {
    return index < 0 ? UNRECORDED : this.states[this.timeline.slotOf(index)];
  }

  /** Where recording starts or stops is no edge. */
  private isEdge(index: number): boolean {
    if (index >= this.timeline.length) return false;
    return this.stateAt(index) !== '?' && this.stateAt(index - 1) !== '?';
  }

  private widthOf(index: number): Nanoseconds | undefined {
    const { timeAt } = this.timeline;
    return this.isEdge(index) && this.isEdge(index + 1)
      ? timeAt(index + 1) - timeAt(index)
      : undefined;
  }
}
