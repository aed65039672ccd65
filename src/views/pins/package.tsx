import type { VNode } from 'preact';
import type { PinMapModel } from '../../inspect/pins/model';
import { lookOf, summaryOf } from './words';

const LEADS_PER_SIDE = 12;
const PITCH = 12;
/** From the centre to the edge of the body, and to the end of a GPIO's label. */
const [BODY, REACH] = [89, 140];
/** The longer names lie to the left and below. */
const VIEW_BOX = '-152 -148 294 306';

interface PackageProps {
  map: PinMapModel;
  open: number | undefined;
  onChoose: (gpio: number) => void;
}

/** The chip from above, with pin 1 at the top left. The list does all that it does, by keyboard. */
export function Package({ map, open, onChoose }: PackageProps): VNode {
  const leads = map.package.map(({ name, description, gpio }, index) => {
    const pin = gpio === undefined ? undefined : map.pins[gpio];
    const side = Math.floor(index / LEADS_PER_SIDE);
    // Left, bottom, right, top. The bottom and top are the left and right, turned.
    const outwards = side < 2 ? -1 : 1;
    const y = -outwards * PITCH * ((index % LEADS_PER_SIDE) - (LEADS_PER_SIDE - 1) / 2);
    const span = (from: number, to: number): { x: number; width: number } => {
      return { x: outwards < 0 ? -to : from, width: to - from };
    };
    const classes = pin
      ? `gpio ${lookOf(pin)} ${pin.problem?.severity ?? ''} ${gpio === open ? 'open' : ''}`
      : '';
    return (
      <g
        class={`lead ${classes}`}
        transform={`rotate(${side % 2 ? -90 : 0}) translate(0 ${y})`}
        data-gpio={gpio}
        onClick={() => gpio !== undefined && onChoose(gpio)}
      >
        <title>{`Pin ${index + 1}: ${pin ? summaryOf(pin) : `${name}. ${description}`}`}</title>
        <rect class="area" {...span(BODY - 5, REACH)} y={-PITCH / 2} height={PITCH} rx={2} />
        <rect class="metal" {...span(BODY - 5, BODY + 5)} y={-3.5} height={7} rx={1.5} />
        <text class="number" x={outwards * (BODY - 7)} text-anchor={side < 2 ? 'start' : 'end'}>
          {index + 1}
        </text>
        <text class="label" x={outwards * (BODY + 8)} text-anchor={side < 2 ? 'end' : 'start'}>
          {pin ? <tspan class="gpio-number">{gpio}</tspan> : name}
          {pin?.header && <tspan dx={4}>{pin.header}</tspan>}
        </text>
      </g>
    );
  });
  return (
    <svg
      class="package"
      viewBox={VIEW_BOX}
      role="img"
      aria-label={`The pins of the ${map.chip}, in its QFN48 package`}
    >
      <rect class="body" x={-BODY} y={-BODY} width={2 * BODY} height={2 * BODY} rx={5} />
      <circle class="dot" cx={-BODY + 30} cy={-BODY + 30} r={3} />
      <text class="chip" y={-6}>
        {map.chip}
      </text>
      <text class="kind" y={10}>
        QFN48, from above
      </text>
      {leads}
    </svg>
  );
}
