import type { VNode } from 'preact';
import type { BoardModel, HeaderModel } from '../../inspect/board/model';
import { BOARD_WIDTH, flow, ownGroups } from './layout';
import { TileDrawing } from './part-drawing';

const RIGHT = BOARD_WIDTH - 0.5;
/** The Arduino header's digital pins run along the top edge, and the rest along the bottom. */
const PINS_ON_TOP = 14;
const HEADER_PITCH = 17;
const EDGE_HEIGHT = 38;

/** The board, and under it a breadboard with the parts that the user added. */
export function BoardDrawing({ board }: { board: BoardModel }): VNode {
  const hasEdgeConnector = board.headers.every(({ name }) => name.startsWith('P'));
  const own = flow(ownGroups(board), hasEdgeConnector ? 16 : EDGE_HEIGHT + 6);
  const bottom = own.bottom + EDGE_HEIGHT;
  const addedParts = board.parts.filter(({ isAdded }) => isAdded);
  const added = flow([addedParts], bottom + 26);
  const height = addedParts.length > 0 ? added.bottom : bottom;
  return (
    <svg
      class="drawing"
      viewBox={`0 0 ${BOARD_WIDTH} ${height + 1}`}
      // It grows with the page only while all of it stays in sight.
      style={{ maxHeight: `max(${height}px, 100vh - 80px)` }}
      role="group"
      aria-label={board.name}
    >
      {hasEdgeConnector ? (
        <EdgeBoard headers={board.headers} bottom={bottom} />
      ) : (
        <ArduinoBoard headers={board.headers} bottom={bottom} />
      )}
      {addedParts.length > 0 && (
        <rect
          class="breadboard"
          x={0.5}
          y={bottom + 12.5}
          width={BOARD_WIDTH - 1}
          height={height - bottom - 12}
          rx={6}
        />
      )}
      {[...own.tiles, ...added.tiles].map((tile) => (
        <TileDrawing key={tile.part?.id ?? ''} tile={tile} board={board} />
      ))}
    </svg>
  );
}

interface OutlineProps {
  headers: HeaderModel[];
  bottom: number;
}

function titleOf({ name, gpio, level }: HeaderModel): VNode {
  return <title>{`${name}: GPIO ${gpio}, ${level === 'wave' ? 'PWM' : level}`}</title>;
}

function ArduinoBoard({ headers, bottom }: OutlineProps): VNode {
  const socket = (pins: HeaderModel[], y: number, labelOffset: number): VNode => {
    const left = BOARD_WIDTH - 18 - pins.length * HEADER_PITCH;
    return (
      <g class="header" transform={`translate(${left} ${y})`}>
        <rect class="case" x={0.5} y={-7.5} width={pins.length * HEADER_PITCH} height={15} rx={2} />
        {pins.map((pin, n) => (
          <g class={pin.level} transform={`translate(${(n + 0.5) * HEADER_PITCH + 0.5} 0)`}>
            {titleOf(pin)}
            <rect class="contact" x={-4} y={-4} width={8} height={8} rx={1} />
            <text y={labelOffset}>{pin.name.slice(1)}</text>
          </g>
        ))}
        <text x={-7} y={labelOffset}>
          {pins[0]?.name[0]}
        </text>
      </g>
    );
  };
  const edge = `M6 .5H${RIGHT - 12}l6 6V40l6 6V${bottom - 30}l-6 6V${bottom - 5}q0 5.5 -6 5.5`;
  return (
    <g aria-hidden="true">
      <path class="pcb" d={`${edge}H6q-5.5 0 -5.5 -5.5V6q0 -5.5 5.5 -5.5z`} />
      <circle class="hole" cx={13} cy={14} r={4.5} />
      <circle class="hole" cx={13} cy={bottom - 13} r={4.5} />
      {socket(headers.slice(0, PINS_ON_TOP).reverse(), 14, 19)}
      {socket(headers.slice(PINS_ON_TOP), bottom - 13, -12)}
    </g>
  );
}

function EdgeBoard({ headers, bottom }: OutlineProps): VNode {
  const pitch = (BOARD_WIDTH - 28) / headers.length;
  const sides = `M16 .5H${RIGHT - 16}l16 16V${bottom - 36}l-10 10V${bottom + 0.5}`;
  return (
    <g aria-hidden="true">
      <path class="pcb" d={`${sides}H10.5V${bottom - 26}l-10 -10V16z`} />
      <circle class="hole" cx={17} cy={18} r={4.5} />
      <circle class="hole" cx={BOARD_WIDTH - 17} cy={18} r={4.5} />
      <g class="header" transform={`translate(14 ${bottom})`}>
        {headers.map((pin, n) => (
          <g class={pin.level} transform={`translate(${(n + 0.5) * pitch} 0)`}>
            {titleOf(pin)}
            <rect class="contact" x={-5} y={-20} width={10} height={18} rx={2} />
            <text y={-25}>{(n === 0 ? 'P' : '') + pin.name.slice(1)}</text>
          </g>
        ))}
      </g>
    </g>
  );
}
