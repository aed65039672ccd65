import './clocks.css';
import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { ClockTreeModel } from '../../inspect/clocks/model';
import { Icon, Pending } from '../common/controls';
import { useLive } from '../common/live';
import { startView } from '../common/page';
import { ClockDiagram } from './diagram';
import { layOut } from './layout';

/** The page's padding and its scroll bar. */
const MARGINS = 30;

function Clocks(): VNode {
  const { data, error } = useLive('fe310/clocks', undefined);
  const width = useWindowWidth();
  if (!data) return <Pending error={error} />;
  return (
    <>
      <Summary tree={data} />
      <div class="clocks">
        <ClockDiagram diagram={layOut(data, width - MARGINS)} />
      </div>
    </>
  );
}

function Summary({ tree: { stages, source } }: { tree: ClockTreeModel }): VNode {
  const { hertz, rate } = stages.hfclk;
  const wrong = Object.values(stages).find(({ problem }) => problem);
  return (
    <header>
      <p>
        <strong>{hertz ? rate : 'Stopped'}</strong> from {source}
      </p>
      {wrong && (
        <p class="problem" role="alert">
          <Icon name="error" />
          {`${wrong.name} is ${wrong.hertz ? 'at ' : ''}${wrong.rate}: ${wrong.problem}.`}
        </p>
      )}
    </header>
  );
}

function useWindowWidth(): number {
  const [width, setWidth] = useState(window.innerWidth);
  useEffect(() => {
    const measure = (): void => setWidth(window.innerWidth);
    measure();
    window.addEventListener('resize', measure);
    return () => window.removeEventListener('resize', measure);
  }, []);
  return width;
}

startView(Clocks, 'The clock tree and its frequencies appear here while you debug.');
