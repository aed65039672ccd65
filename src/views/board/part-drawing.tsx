import type { VNode } from 'preact';
import type { BoardModel, PartModel } from '../../inspect/board/model';
import { caption, type Tile } from './layout';
import { describeLamps, describePicture, Lamps, Picture } from './lights';
import { PushButton } from './push-button';

export function TileDrawing({ tile, board }: { tile: Tile; board: BoardModel }): VNode {
  const { part, x, y, height } = tile;
  if (!part) return <Chip board={board} x={x} y={y} />;
  const { id, type, wiring, lamps, picture, button } = part;
  const shows = (lamps && describeLamps(lamps)) ?? (picture && describePicture(picture)) ?? type;
  return (
    <g
      class="part"
      transform={`translate(${x} ${y})`}
      role={button ? undefined : 'img'}
      aria-label={button ? undefined : `${id}: ${shows}`}
    >
      <title>{[id, type, wiring].filter(Boolean).join(', ')}</title>
      <Body part={part} />
      <text class="name" y={height + 12}>
        {caption(id)}
      </text>
      <text class="wiring" y={height + 23}>
        {caption(wiring)}
      </text>
    </g>
  );
}

function Body({
  part: { id, drawing, button, lamps = [], picture },
}: {
  part: PartModel;
}): VNode | null {
  switch (drawing.kind) {
    case 'button':
      return <PushButton id={id} isPressed={button?.isPressed ?? false} />;
    case 'lamps':
      return <Lamps lamps={lamps} />;
    case 'led-matrix':
    case 'display':
      return picture ? <Picture picture={picture} drawing={drawing} /> : null;
    case 'symbol':
      return <path class="symbol" d={drawing.path} />;
    case 'package':
      return <SmallPackage x={0} y={5} />;
  }
}

function SmallPackage({ x, y }: { x: number; y: number }): VNode {
  return (
    <g transform={`translate(${x} ${y})`}>
      <path class="legs" d="M-9 -3v26M-3 -3v26M3 -3v26M9 -3v26" />
      <rect class="case" x={-14.5} y={0.5} width={29} height={19} rx={2} />
      <circle class="dot" cx={-10} cy={15} r={1.5} />
    </g>
  );
}

/** The FE310, with its flash and crystal beside it. */
function Chip({ board, x, y }: { board: BoardModel; x: number; y: number }): VNode {
  const [family, revision] = board.chip.split('-');
  const legs = Array.from({ length: 12 }, (_, n) => 4.4 * (n - 5.5))
    .map((at) => `M${at} -33v66M-33 ${at}h66`)
    .join('');
  return (
    <g
      class={`part chip ${board.power === 'on' ? 'on' : ''}`}
      transform={`translate(${x + 32} ${y + 34})`}
      role="img"
      aria-label={`${board.chip}: ${board.power}`}
    >
      <path class="trace" d="M-56 -24h24M-56 -19.5h24M-56 -15h24M-60 20h28M-60 24.5h28" />
      <path class="legs" d={legs} />
      <rect class="case" x={-29.5} y={-29.5} width={59} height={59} rx={3} />
      <circle class="dot" cx={-22} cy={-22} r={2} />
      <text class="family" y={-1}>
        {family}
      </text>
      <text class="wiring" y={11}>
        {board.power === 'on' ? revision : board.power}
      </text>
      <SmallPackage x={-70} y={-30} />
      <text class="wiring" x={-70} y={4}>
        {board.flash}
      </text>
      <rect class="case" x={-82.5} y={16.5} width={25} height={12} rx={6} />
    </g>
  );
}
