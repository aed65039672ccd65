import type { HartObserver } from '../../cpu/observer';
import type { Target } from '../../debugger/call-stack';
import { remember } from '../../firmware/remember';
import { StackSampler } from './stack-sampler';

/** The Chrome DevTools Protocol's Profiler.Profile. Lines and columns start at 0. */
export interface CpuProfile {
  readonly nodes: ProfileNode[];
  readonly startTime: number;
  readonly endTime: number;
  readonly samples: number[];
  readonly timeDeltas: number[];
}

export interface ProfileNode {
  readonly id: number;
  readonly callFrame: {
    functionName: string;
    scriptId: string;
    url: string;
    lineNumber: number;
    columnNumber: number;
  };
  hitCount: number;
  readonly children: number[];
  positionTicks?: { line: number; ticks: number }[];
}

interface CallNode {
  readonly name: string;
  readonly place: { path: string; line: number } | undefined;
  readonly parent: CallNode | undefined;
  readonly callees: Map<string, CallNode>;
}

interface Sample {
  readonly node: CallNode;
  readonly line: number | undefined;
  /** The hart's total when it was taken. It stands for the cycles since the one before. */
  readonly cycles: number;
}

const FIRST_INTERVAL = 128;
/** With this many, every other one is dropped and the interval doubles. */
const MOST_SAMPLES = 8192;
/** Steps of this share spread the samples evenly over any loop, whatever its length. */
const GOLDEN_SHARE = (Math.sqrt(5) - 1) / 2;

/** Samples the call stack as the core spends cycles awake. */
export class Profiler implements HartObserver {
  sampleAt = 0;
  private readonly stack: StackSampler;
  private readonly root = callNode('(root)');
  private samples: Sample[] = [];
  private interval = FIRST_INTERVAL;
  private phase = 0;

  constructor(private readonly target: Target) {
    this.stack = new StackSampler(target);
  }

  /** The format's microseconds are cycles here. */
  profile(urlOf: (builtPath: string) => string): CpuProfile {
    const nodes = new Map<CallNode, ProfileNode>();
    const scripts = new Map<string, number>();
    const nodeOf = (call: CallNode): ProfileNode =>
      remember(nodes, call, () => {
        const parent = call.parent && nodeOf(call.parent);
        const url = call.place ? urlOf(call.place.path) : '';
        const callFrame = {
          functionName: call.name,
          scriptId: `${url ? remember(scripts, url, () => scripts.size + 1) : 0}`,
          url,
          lineNumber: (call.place?.line ?? 0) - 1,
          columnNumber: call.place ? 0 : -1,
        };
        parent?.children.push(nodes.size + 1);
        return { id: nodes.size + 1, callFrame, hitCount: 0, children: [] };
      });
    nodeOf(this.root);
    const samples = this.samples.map(({ node: call, line }) => {
      const node = nodeOf(call);
      node.hitCount++;
      if (line === undefined) return node.id;
      const known = (node.positionTicks ??= []).find((each) => each.line === line);
      if (known) known.ticks++;
      else node.positionTicks.push({ line, ticks: 1 });
      return node.id;
    });
    // Viewers let a sample last until the next one, so each is placed at the start of its cycles.
    const starts = [0, ...this.samples.map(({ cycles }) => cycles)];
    return {
      nodes: [...nodes.values()],
      startTime: 0,
      endTime: this.target.machine.hart.totals.cycles,
      samples,
      timeDeltas: samples.map((_, index) => starts[index] - starts[Math.max(index - 1, 0)]),
    };
  }

  onSample(): void {
    const { cycles } = this.target.machine.hart.totals;
    const { calls, end } = this.stack.sample();
    // A handler's cycles are its own, and not those of the code that it happened to interrupt.
    let node =
      end === 'root'
        ? this.root
        : calleeOf(this.root, end === 'trap' ? '(trap)' : '(deeper calls)');
    for (const { name, declaredAt } of calls.toReversed()) node = calleeOf(node, name, declaredAt);
    const place = calls.at(0)?.place;
    const line = place?.path === node.place?.path ? place?.line : undefined;
    if (this.samples.push({ node, line, cycles }) === MOST_SAMPLES) {
      this.samples = this.samples.filter((_, index) => index % 2 === 1);
      this.interval *= 2;
    }
    this.phase = (this.phase + GOLDEN_SHARE) % 1;
    this.sampleAt = cycles + Math.round(this.interval * (0.5 + this.phase));
  }
}

function callNode(name: string, place?: CallNode['place'], parent?: CallNode): CallNode {
  return { name, place, parent, callees: new Map() };
}

function calleeOf(caller: CallNode, name: string, place?: CallNode['place']): CallNode {
  return remember(caller.callees, `${name}\n${place?.path}`, () => callNode(name, place, caller));
}
