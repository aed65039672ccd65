import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { PartModel, SliderModel } from '../../inspect/board/model';
import { InlineInput } from '../common/controls';
import { attempt, edit } from '../common/host';
import { positionOf, valueAt } from './slider-scale';

export function Sensor({ part: { id, type, sliders } }: { part: PartModel }): VNode {
  return (
    <section aria-label={id}>
      <h3>
        {id} <span>{type}</span>
      </h3>
      {sliders.map((slider) => (
        <Slider key={slider.name} part={id} slider={slider} />
      ))}
    </section>
  );
}

function Slider({ part, slider }: { part: string; slider: SliderModel }): VNode {
  const { name, description, unit, lowest, highest } = slider;
  const [isTyping, setTyping] = useState(false);
  const valueButton = useRef<HTMLButtonElement>(null);
  // The board's answers lag behind a drag, and would pull the thumb back.
  const [dragged, setDragged] = useState<number>();
  if (dragged === slider.value) setDragged(undefined);
  const value = dragged ?? slider.value;

  const send = (next: number): Promise<unknown> =>
    edit('fe310/setSensor', { part, name, value: next });
  const submit = async (text: string): Promise<void> => {
    const typed = text.trim() === '' ? NaN : Number(text);
    if (!Number.isFinite(typed)) throw new Error(`Type a number from ${lowest} to ${highest}.`);
    await send(typed);
  };
  const close = (): void => {
    const hadFocus = document.activeElement?.closest('.inline-input');
    setTyping(false);
    requestAnimationFrame(() => {
      // By now the user may have moved on to another control.
      if (hadFocus && document.activeElement === document.body) valueButton.current?.focus();
    });
  };
  return (
    <div class="slider">
      <span class="label" title={description}>
        {description.replace(' along', '')}
      </span>
      {isTyping ? (
        <InlineInput
          label={`${description}, in ${unit}`}
          initial={String(value)}
          onSubmit={submit}
          onClose={close}
        />
      ) : (
        <>
          <input
            type="range"
            aria-label={description}
            aria-valuetext={`${value} ${unit}`}
            min={positionOf(slider, lowest)}
            max={positionOf(slider, highest)}
            value={positionOf(slider, value)}
            onInput={(event) => {
              const next = valueAt(slider, event.currentTarget.valueAsNumber);
              setDragged(next);
              attempt(send(next));
            }}
            onBlur={() => setDragged(undefined)}
          />
          <button
            ref={valueButton}
            class="value"
            title="Type a value"
            aria-label={`Type a value for ${description}`}
            onClick={() => setTyping(true)}
          >
            {value} <span>{unit}</span>
          </button>
        </>
      )}
    </div>
  );
}
