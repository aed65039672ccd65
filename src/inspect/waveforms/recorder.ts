import type { Machine } from '../../board/machine';
import { UserError } from '../../sim/user-error';
import { type ChunkSink, VcdWriter } from '../export/vcd';
import type {
  Nanoseconds,
  SignalChoice,
  WaveLevel,
  WaveQuery,
  WaveState,
  WaveWindow,
} from './model';
import { interruptSignals, padSignals, type Signal } from './signals';
import { Trace } from './trace';

const MOST_SIGNALS = 48;
const MOST_COLUMNS = 4096;
const SHORTEST_FIT: Nanoseconds = 1000;

interface Channel {
  readonly signal: Signal;
  readonly trace: Trace;
  /** What was last recorded, to spare the trace a look at its ring. */
  state?: WaveState;
  stop?: () => void;
}

/** Records the chosen signals only, since a watched pad makes its driver produce every edge. */
export class WaveRecorder {
  /** Whether anyone has chosen signals yet, be it none. */
  private hasChoice = false;
  private readonly signals: readonly Signal[];
  private channels: readonly Channel[] = [];
  private isPaused = false;

  constructor(private readonly machine: Machine) {
    this.signals = [...padSignals(machine.chip), ...interruptSignals(machine)];
    machine.simulation.store.afterRestore(() => {
      for (const channel of this.channels) {
        channel.trace.timeline.dropAfter(this.now);
        this.connect(channel);
      }
    });
  }

  get choices(): SignalChoice[] {
    return this.signals.map((signal) => ({
      name: signal.name,
      description: signal.detail?.() ?? signal.description,
      isInUse: signal.isInUse(),
    }));
  }

  /** Signals that stay chosen keep what they have recorded. */
  choose(names: readonly string[]): void {
    const wanted = [...new Set(names)].map((name) => this.signalNamed(name));
    if (wanted.length > MOST_SIGNALS) {
      throw new UserError(`At most ${MOST_SIGNALS} signals can be recorded. Remove some first.`);
    }
    const before = this.channels;
    for (const { signal, stop } of before) if (!wanted.includes(signal)) stop?.();
    this.channels = wanted.map(
      (signal) =>
        before.find((channel) => channel.signal === signal) ??
        this.connect({ signal, trace: new Trace() }),
    );
    this.hasChoice = true;
  }

  /** Chooses what a view remembers from another board, unless there is a choice already. */
  suggest(names: readonly string[]): void {
    if (this.hasChoice || names.length === 0) return;
    this.choose(names.filter((name) => this.signals.some((signal) => signal.name === name)));
  }

  setPaused(isPaused: boolean): void {
    this.isPaused = isPaused;
    for (const channel of this.channels) this.connect(channel);
  }

  window(query: WaveQuery): WaveWindow {
    const { now, oldest, isPaused } = this;
    const { end = now, span = Math.max(now - oldest, SHORTEST_FIT), columns, probe } = query;
    if (!(span > 0 && columns >= 1 && Number.isFinite(span + end))) {
      throw new UserError('Ask for a span of time above zero, and at least one column.');
    }
    const start = Math.max(end - span, 0);
    const lanes = this.channels.map(({ signal, trace }) => ({
      name: signal.name,
      detail: signal.detail?.(),
      ...trace.runs(start, span, Math.min(columns, MOST_COLUMNS)),
    }));
    const pulse = probe && this.traceOf(probe.signal)?.pulseAt(probe.time);
    return { start, span, now, oldest, isPaused, lanes, pulse };
  }

  traceOf(name: string): Trace | undefined {
    return this.channels.find(({ signal }) => signal.name === name)?.trace;
  }

  /** What was not recorded is `x`. */
  writeVcd(sink: ChunkSink): void {
    const { channels } = this;
    const whole = (time: Nanoseconds): bigint => BigInt(Math.round(time));
    const wires = channels.map(({ signal }) => signal);
    const writer = new VcdWriter(wires, whole(this.oldest), sink);
    const next = channels.map(() => 0);
    for (;;) {
      let [wire, time] = [-1, Infinity];
      channels.forEach(({ trace: { timeline } }, each) => {
        if (next[each] < timeline.length && timeline.timeAt(next[each]) < time) {
          [wire, time] = [each, timeline.timeAt(next[each])];
        }
      });
      if (wire < 0) return writer.end(whole(this.now));
      const state = channels[wire].trace.stateAt(next[wire]++);
      writer.set(whole(time), wire, state === '?' || state === '#' ? 'x' : state);
    }
  }

  private get now(): Nanoseconds {
    return this.machine.scheduler.nanoseconds;
  }

  private get oldest(): Nanoseconds {
    const starts = this.channels.flatMap(({ trace: { timeline } }) =>
      timeline.length > 0 ? timeline.timeAt(0) : [],
    );
    return Math.min(this.now, ...starts);
  }

  private signalNamed(name: string): Signal {
    const signal = this.signals.find((each) => each.name === name);
    if (signal) return signal;
    throw new UserError(`There is no signal "${name}". Use a name such as gpio19 or irq_timer.`);
  }

  /** Records the present level, and watches for the next unless recording is paused. */
  private connect(channel: Channel): Channel {
    const { signal, trace } = channel;
    trace.record(this.now, (channel.state = this.isPaused ? '?' : signal.level()));
    if (this.isPaused) {
      channel.stop?.();
      channel.stop = undefined;
    } else {
      channel.stop ??= signal.watch((level: WaveLevel) => {
        if (level !== channel.state) trace.record(this.now, (channel.state = level));
      });
    }
    return channel;
  }
}
