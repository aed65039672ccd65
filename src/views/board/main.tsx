import './board.css';
import type { VNode } from 'preact';
import type { PartModel } from '../../inspect/board/model';
import { Icon, IconButton, Pending } from '../common/controls';
import { attempt, edit } from '../common/host';
import { useLive } from '../common/live';
import { startView, useBoard } from '../common/page';
import { BoardDrawing } from './board-drawing';
import { Sensor } from './sensor';

function Board(): VNode {
  const { data, error } = useLive('fe310/board', undefined);
  if (!data) return <Pending error={error} />;
  const sensors = data.parts.filter(({ sliders }) => sliders.length > 0);
  return (
    <>
      <div class="toolbar">
        <span class="title">{data.name}</span>
        <IconButton
          icon="plug"
          label="Power Cycle"
          onClick={() => attempt(edit('fe310/powerCycle', undefined))}
        />
      </div>
      <div class="board">
        <BoardDrawing board={data} />
        <div class="inputs">
          <HeldButtons buttons={data.parts.filter(({ button }) => button)} />
          {sensors.map((part) => (
            <Sensor key={part.id} part={part} />
          ))}
        </div>
      </div>
    </>
  );
}

/** A pointer can hold only one button, and none while it steps through the code. */
function HeldButtons({ buttons }: { buttons: PartModel[] }): VNode {
  const { isRunning } = useBoard();
  const waiting = isRunning ? [] : buttons.filter(({ button }) => button?.isQueued);
  const toggle = ({ id, button }: PartModel): void =>
    attempt(edit('fe310/setButton', { part: id, isPressed: !button?.isPressed, atOnce: true }));
  return (
    <section aria-label="Hold down">
      <h3>Hold down</h3>
      <div class="holds">
        {buttons.map((part) => (
          <button
            key={part.id}
            role="checkbox"
            aria-label={`Hold ${part.id} down`}
            aria-checked={part.button?.isPressed}
            onClick={() => toggle(part)}
          >
            <Icon name="check" />
            {part.id}
          </button>
        ))}
      </div>
      <p class="note" role="status">
        {waiting.length > 0 &&
          `The click on ${waiting.map(({ id }) => id).join(' and ')} ends when the board runs on.`}
      </p>
    </section>
  );
}

startView(Board, 'The board appears here while you debug, with its LEDs, buttons and sensors.');
