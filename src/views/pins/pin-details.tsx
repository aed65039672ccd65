import type { VNode } from 'preact';
import type { PinModel } from '../../inspect/pins/model';
import { Icon } from '../common/controls';
import { revealRegister } from '../common/host';
import { PadCircuit } from './pad-circuit';
import { CONDITION_NAMES, directionOf, levelOf } from './words';

const REGISTERS = ['iof_en', 'iof_sel', 'output_en', 'output_val', 'input_en', 'pue', 'out_xor'];

export function PinDetails({ pin }: { pin: PinModel }): VNode {
  const { problem, parts, probe, interrupts } = pin;
  const link = (register: string, text = register): VNode => (
    <button class="link" onClick={() => revealRegister(`GPIO.${register}`)}>
      {text}
    </button>
  );
  const enabled = interrupts.filter(({ isEnabled }) => isEnabled);
  const latched = interrupts.filter(({ isEnabled, isPending }) => isPending && !isEnabled);
  return (
    <div class="details" role="group" aria-label={`Details of GPIO ${pin.gpio}`}>
      <PadCircuit pin={pin} />
      <div>
        {problem && (
          <p class={problem.severity}>
            <Icon name={problem.severity} />
            {problem.text}
          </p>
        )}
        <dl>
          <dt>Level</dt>
          <dd>{levelOf(pin) + (probe === 'none' ? '' : `; you drive it ${probe}`)}</dd>
          <dt>Direction</dt>
          <dd>{directionOf(pin) + (pin.isOutput && pin.isStrong ? ', strong drive' : '')}</dd>
          {parts.length > 0 && [<dt>Wired to</dt>, <dd>{parts.join(', ')}</dd>]}
          <dt>Interrupts</dt>
          <dd class="links">
            {enabled.length === 0 && 'none enabled'}
            {enabled.map(({ condition, isPending }) =>
              link(`${condition}_ie`, CONDITION_NAMES[condition] + (isPending ? ' (pending)' : '')),
            )}
          </dd>
          {latched.length > 0 && [
            <dt title="Pending, so enabling it would interrupt at once">Latched</dt>,
            <dd class="links">
              {latched.map(({ condition }) => link(`${condition}_ip`, condition))}
            </dd>,
          ]}
          <dt>Registers</dt>
          <dd class="links">{REGISTERS.map((register) => link(register))}</dd>
        </dl>
      </div>
    </div>
  );
}
