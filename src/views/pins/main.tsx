import './pins.css';
import type { VNode } from 'preact';
import type { PinModel } from '../../inspect/pins/model';
import { IconButton, Pending } from '../common/controls';
import { attempt, edit } from '../common/host';
import { useLive } from '../common/live';
import { startView, useKept } from '../common/page';
import { Package } from './package';
import { PinList, rowOf } from './pin-list';

function Pins(): VNode {
  const { data, error } = useLive('fe310/pins', undefined);
  const [{ open }, keepOpen] = useKept<{ open?: number }>('open', {});
  const [showsPackage, setShowsPackage] = useKept('showsPackage', true);
  const [showsUnbonded, setShowsUnbonded] = useKept('showsUnbonded', true);
  if (!data) return <Pending error={error} />;

  const driven = data.pins.filter(({ probe }) => probe !== 'none');
  const letGo = ({ gpio }: PinModel): void =>
    attempt(edit('fe310/drivePin', { pin: gpio, drive: 'none' }));
  const reveal = (gpio: number): void => {
    keepOpen({ open: gpio });
    rowOf(gpio)?.focus({ preventScroll: true });
    requestAnimationFrame(() => rowOf(gpio)?.closest('li')?.scrollIntoView({ block: 'nearest' }));
  };
  return (
    <>
      <div class="toolbar">
        <span class="title">{countsOf(data.pins, driven.length)}</span>
        <IconButton
          icon="debug-disconnect"
          label="Let All Pins Go"
          disabled={driven.length === 0}
          onClick={() => driven.forEach(letGo)}
        />
        <IconButton
          icon="filter"
          label="Hide Pads That Have No Pin"
          pressed={!showsUnbonded}
          onClick={() => setShowsUnbonded(!showsUnbonded)}
        />
        <IconButton
          icon="chip"
          label="Show the Package"
          pressed={showsPackage}
          onClick={() => setShowsPackage(!showsPackage)}
        />
      </div>
      <div class="pin-map">
        {showsPackage && <Package map={data} open={open} onChoose={reveal} />}
        <PinList
          pins={data.pins.filter(({ packagePin }) => showsUnbonded || packagePin !== undefined)}
          open={open}
          onOpen={(gpio) => keepOpen({ open: gpio })}
        />
      </div>
    </>
  );
}

function countsOf(pins: PinModel[], driven: number): string {
  const inUse = pins.filter(({ isInput, isOutput }) => isInput || isOutput).length;
  const problems = pins.filter(({ problem }) => problem).length;
  return [
    `${inUse} in use`,
    driven > 0 && `${driven} driven`,
    problems > 0 && `${problems} ${problems === 1 ? 'problem' : 'problems'}`,
  ]
    .filter(Boolean)
    .join(', ');
}

startView(Pins, 'The level and function of each pin appear here while you debug.');
