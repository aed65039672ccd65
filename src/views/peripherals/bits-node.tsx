import type { RegisterModel } from '../../inspect/peripherals/model';
import { attempt, edit } from '../common/host';
import type { TreeNode } from '../common/tree';
import { isBitSet, join, listSetBits } from './format';
import { pathOf, type Reading } from './rows';

/** All 32 bits in fixed places, so that nothing moves while the board runs. */
export function bitsNode(
  parentId: string,
  { access = 'read-write' }: RegisterModel,
  { prefix, first }: NonNullable<RegisterModel['bitNames']>,
  { now, before }: Reading,
): TreeNode {
  const label = now === 0 ? 'No bit is set' : `Set: ${prefix.trim()} ${listSetBits(now, first)}`;
  const onlyClears = access === 'write-one-to-clear';
  const cells = Array.from({ length: 32 }, (_, place) => {
    const bit = 31 - place;
    const set = isBitSet(now, bit);
    const changed = set !== isBitSet(before, bit);
    const canFlip = access === 'read-write' || (onlyClears && set);
    const text = set && !onlyClears ? '0' : '1';
    const flip = (): void =>
      attempt(edit('fe310/writeRegister', { path: pathOf(parentId), bit, text }));
    return (
      <span
        class={join(' ', 'bit', set && 'set', changed && 'flipped')}
        title={join(
          '\n',
          `${prefix}${first + bit} = ${Number(set)}${changed ? ', changed' : ''}`,
          canFlip && `Double-click to ${set ? 'clear' : 'set'} it`,
        )}
        onDblClick={canFlip ? flip : undefined}
      >
        {first + bit}
      </span>
    );
  });
  const content = <div class="bits">{cells}</div>;
  return { id: `${parentId}/bits`, label, tooltip: label, children: [], content };
}
