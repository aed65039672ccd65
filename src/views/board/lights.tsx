import type { VNode } from 'preact';
import type { LampModel, PartModel, PictureModel } from '../../inspect/board/model';
import { BEZEL, gridOf } from './layout';

type Light = [red: number, green: number, blue: number];

/** What each colour of LED gives at full brightness. */
const EMITTERS: Record<string, Light | undefined> = {
  red: [1, 0.02, 0.02],
  orange: [1, 0.25, 0],
  yellow: [1, 0.75, 0],
  green: [0.02, 1, 0.05],
  blue: [0.02, 0.15, 1],
};
const WHITE: Light = [1, 1, 1];
/** Beyond this many, a matrix is drawn as plain pixels. */
const MOST_ROUND_LEDS = 256;

/** A duty is linear in light, and a screen's values are not. */
const encoded = (light: number): number => light ** (1 / 2.2);

/** Its hue at full strength, and how strong it looks: lightness goes with the cube root. */
function appearanceOf(light: Light): { color: string; strength: number } {
  const peak = Math.max(...light);
  const channels = light.map((channel) => Math.round(255 * encoded(peak && channel / peak)));
  return { color: `rgb(${channels.join(' ')})`, strength: Math.cbrt(Math.min(peak, 1)) };
}

function Led({
  light,
  x,
  y,
  radius,
}: {
  light: Light;
  x: number;
  y: number;
  radius: number;
}): VNode {
  const { color, strength } = appearanceOf(light);
  return (
    <g transform={`translate(${x} ${y})`}>
      <circle class="lens" r={radius} />
      <g class="light" fill={color} opacity={strength}>
        <circle r={radius * 1.7} opacity={0.14} />
        <circle r={radius * 1.3} opacity={0.25} />
        <circle r={radius} />
        <circle r={radius * 0.4} fill="white" opacity={0.5 * strength} />
      </g>
    </g>
  );
}

/** One package, whose lamps mix. */
export function Lamps({ lamps }: { lamps: LampModel[] }): VNode {
  const light = WHITE.map((_, n) =>
    lamps.reduce(
      (sum, { color, brightness }) => sum + brightness * (EMITTERS[color] ?? WHITE)[n],
      0,
    ),
  ) as Light;
  return (
    <>
      <rect class="well" x={-15} width={30} height={30} rx={4} />
      <Led light={light} x={0} y={15} radius={8} />
    </>
  );
}

export function describeLamps(lamps: LampModel[]): string {
  const lit = lamps.filter(({ brightness }) => brightness > 0);
  const parts = lit.map(({ color, brightness }) => `${color} ${Math.round(100 * brightness)}%`);
  return parts.join(', ') || 'off';
}

interface Run {
  start: number;
  length: number;
  color: number;
}

function runsOf({ runs }: PictureModel): Run[] {
  const all: Run[] = [];
  for (let at = 0, start = 0; at < runs.length; start += runs[at], at += 2) {
    all.push({ start, length: runs[at], color: runs[at + 1] });
  }
  return all;
}

export function describePicture(picture: PictureModel): string {
  const lit = runsOf(picture).reduce((sum, { length, color }) => sum + (color ? length : 0), 0);
  return `${picture.width} by ${picture.height}, ${lit} lit`;
}

/** A matrix of LEDs, or a display. */
export function Picture({
  picture,
  drawing,
}: {
  picture: PictureModel;
  drawing: PartModel['drawing'];
}): VNode {
  const { columns, rows, pitch } = gridOf(picture, drawing);
  const [width, height] = [columns * pitch + 2 * BEZEL, rows * pitch + 2 * BEZEL];
  const isRound = drawing.kind === 'led-matrix' && columns * rows <= MOST_ROUND_LEDS;
  return (
    <>
      <rect class="well" x={-width / 2} width={width} height={height} rx={4} />
      <g transform={`translate(${BEZEL - width / 2} ${BEZEL}) scale(${pitch})`}>
        {(isRound ? roundLeds : pixels)(runsOf(picture), columns)}
      </g>
    </>
  );
}

function roundLeds(runs: Run[], columns: number): VNode[] {
  return runs.flatMap(({ start, length, color }) => {
    const light = [16, 8, 0].map((shift) => ((color >>> shift) & 255) / 255) as Light;
    return Array.from({ length }, (_, n) => {
      const [x, y] = [(start + n) % columns, Math.floor((start + n) / columns)];
      return <Led light={light} x={x + 0.5} y={y + 0.5} radius={0.3} />;
    });
  });
}

/** One path for each colour, which keeps a display to a single element. */
function pixels(runs: Run[], columns: number): VNode[] {
  const paths = new Map<number, string>();
  for (const { start, length, color } of runs.filter((run) => run.color !== 0)) {
    for (let at = start; at < start + length;) {
      const count = Math.min(start + length - at, columns - (at % columns));
      const strip = `M${at % columns} ${Math.floor(at / columns)}h${count}v1h${-count}z`;
      paths.set(color, (paths.get(color) ?? '') + strip);
      at += count;
    }
  }
  return [...paths].map(([color, path]) => (
    <path class="pixels" d={path} fill={`#${color.toString(16).padStart(6, '0')}`} />
  ));
}
