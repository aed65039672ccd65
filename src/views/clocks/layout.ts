import type { ClockId, ClockNode, ClockTreeModel } from '../../inspect/clocks/model';
import { clamp } from '../common/clamp';

const NODE_HEIGHT = 34;
/** Two oscillators share a row, so each has its rate on a line of its own. */
const OSCILLATOR_HEIGHT = 48;
const GAP = 14;
const PITCH = NODE_HEIGHT + GAP;
const CONSUMER_PITCH = NODE_HEIGHT + 5;
const COLUMN = { narrowest: 232, widest: 340, gap: 16 };
/** Where, from a column's left, its long wires run and its boxes start. */
const [RAIL, INDENT, BYPASS_RAIL, PLL_INDENT] = [16, 32, 48, 72];

export interface Box {
  x: number;
  y: number;
  width: number;
}

export interface PlacedNode extends Box {
  node: ClockNode;
  shape: 'box' | 'mux' | 'oscillator';
  height: number;
}

export interface Wire {
  /** An SVG path. */
  path: string;
  /** Where its arrow ends, and whether that points right instead of down. */
  tip: { x: number; y: number; isSideways: boolean };
  state: ClockNode['state'];
}

export interface Diagram {
  width: number;
  height: number;
  /** In reading order. */
  nodes: PlacedNode[];
  /** Lit ones last, so that they lie on top. */
  wires: Wire[];
  pll: Box & { height: number };
}

/** Lays the tree out in one, two or three columns, as `room` pixels allow. */
export function layOut(tree: ClockTreeModel, room: number): Diagram {
  const fitting = Math.floor((room + COLUMN.gap) / (COLUMN.narrowest + COLUMN.gap));
  const columns = clamp(fitting, 1, 3);
  const share = Math.floor((room + COLUMN.gap) / columns) - COLUMN.gap;
  const width = clamp(share, COLUMN.narrowest, COLUMN.widest);
  const left = (column: number): number => column * (width + COLUMN.gap);
  const sheet = new Sheet(tree, width);

  const { pll, bottom } = sheet.addGenerator();
  const fastTop = columns === 1 ? bottom + GAP : 0;
  const fastLeft = columns === 1 ? 0 : left(1);
  const feed = `M${RAIL} ${bottom}` + (columns === 1 ? '' : `v${GAP}H${fastLeft + RAIL}`);
  const fastBottom = sheet.addConsumers(tree.fast, fastLeft, fastTop, feed);
  const slowTop = columns === 3 ? 0 : Math.max(bottom + GAP, fastBottom) + 2 * GAP;
  const slowBottom = sheet.addSlowClocks(columns === 3 ? left(2) : 0, slowTop);

  const order = ['stopped', 'idle', 'active'];
  return {
    width: left(columns) - COLUMN.gap,
    height: Math.max(bottom + GAP, fastBottom, slowBottom),
    nodes: sheet.nodes,
    wires: sheet.wires.sort((a, b) => order.indexOf(a.state) - order.indexOf(b.state)),
    pll,
  };
}

class Sheet {
  readonly nodes: PlacedNode[] = [];
  readonly wires: Wire[] = [];
  /** The width of one of two oscillators that stand side by side. */
  private readonly half: number;
  /** Where the wires under the right-hand oscillator run. */
  private readonly spine: number;

  constructor(
    private readonly tree: ClockTreeModel,
    private readonly width: number,
  ) {
    this.half = Math.floor((width - 8) / 2);
    this.spine = Math.round(width - this.half / 2);
  }

  addGenerator(): { pll: Diagram['pll']; bottom: number } {
    const { width, half, spine } = this;
    const reference = OSCILLATOR_HEIGHT + GAP;
    const first = reference + PITCH + GAP;
    const bypass = first + 3 * PITCH + 6;
    const [divided, hfclk] = [bypass + PITCH, bypass + 2 * PITCH];
    const inPll = (n: number): Box => {
      return { x: PLL_INDENT + 8, y: first + n * PITCH, width: width - PLL_INDENT - 14 };
    };
    const indented = (y: number): Box => ({ x: INDENT, y, width: width - INDENT });
    this.place('hfrosc', { x: 0, y: 0, width: half }, 'oscillator');
    this.place('crystal', { x: width - half, y: 0, width: half }, 'oscillator');
    this.place('reference', indented(reference), 'mux');
    this.place('afterR', inPll(0));
    this.place('vco', inPll(1));
    this.place('afterQ', inPll(2));
    this.place('bypass', indented(bypass), 'mux');
    this.place('divided', indented(divided));
    this.place('hfclk', { x: 0, y: hfclk, width }, 'mux');

    this.drop('hfrosc', 'reference', Math.round(half * 0.7));
    this.drop('hfrosc', 'hfclk', RAIL);
    this.drop('reference', 'bypass', BYPASS_RAIL);
    const chain = ['crystal', 'reference', 'afterR', 'vco', 'afterQ', 'bypass', 'divided'] as const;
    chain.forEach((id, n) => this.drop(id, chain[n + 1] ?? 'hfclk', spine));
    const x = PLL_INDENT - 12;
    return {
      pll: { x, y: first - 12, width: width - x, height: 3 * PITCH + 4 },
      bottom: hfclk + NODE_HEIGHT,
    };
  }

  /** Returns where they end. */
  addSlowClocks(x: number, y: number): number {
    const { width, half, spine } = this;
    this.place('lfrosc', { x, y, width: half }, 'oscillator');
    this.place('lfexternal', { x: x + width - half, y, width: half }, 'oscillator');
    const mux = y + OSCILLATOR_HEIGHT + GAP;
    this.place('lfclk', { x, y: mux, width }, 'mux');
    this.drop('lfrosc', 'lfclk', x + width - spine);
    this.drop('lfexternal', 'lfclk', x + spine);
    const bottom = mux + NODE_HEIGHT;
    return this.addConsumers(this.tree.slow, x, bottom + GAP, `M${x + RAIL} ${bottom}`);
  }

  /** `feed` is a path to their rail. Returns where they end. */
  addConsumers(consumers: ClockNode[], left: number, top: number, feed: string): number {
    consumers.forEach((node, n) => {
      const box = { x: left + INDENT, y: top + n * CONSUMER_PITCH, width: this.width - INDENT };
      const tip = { x: box.x, y: box.y + NODE_HEIGHT / 2, isSideways: true };
      this.nodes.push({ ...box, node, shape: 'box', height: NODE_HEIGHT });
      this.wires.push({ path: `${feed}V${tip.y}H${tip.x - 4}`, tip, state: node.state });
    });
    return top + (consumers.length - 1) * CONSUMER_PITCH + NODE_HEIGHT;
  }

  private place(id: ClockId, box: Box, shape: PlacedNode['shape'] = 'box'): void {
    const height = shape === 'oscillator' ? OSCILLATOR_HEIGHT : NODE_HEIGHT;
    this.nodes.push({ ...box, node: this.tree.stages[id], shape, height });
  }

  /** A wire straight down from one stage to another. */
  private drop(from: ClockId, to: ClockId, x: number): void {
    const [source, target] = [from, to].map((id) => this.tree.stages[id]);
    const [above, below] = [source, target].flatMap((stage) =>
      this.nodes.filter(({ node }) => node === stage),
    );
    const isChosen = target.from === from;
    this.wires.push({
      path: `M${x} ${above.y + above.height}V${below.y - 4}`,
      tip: { x, y: below.y, isSideways: false },
      state: isChosen && source.state !== 'stopped' ? target.state : 'stopped',
    });
  }
}
