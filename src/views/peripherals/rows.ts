import type { RegisterSample } from '../../inspect/peripherals/model';
import type { Radix } from './format';

/** The context menu's commands are `fe310.register.` and one of these. */
export type RowAction =
  | 'edit'
  | 'copy'
  | 'pin'
  | 'unpin'
  | 'goToWriter'
  | 'breakOnWrite'
  | 'breakOnRead'
  | 'breakOnAccess'
  | 'removeBreakpoint';

const PINNED_PREFIX = 'pinned/';

/** A row's id is its path, with a prefix for its copy among the pinned. */
export const pinnedId = (path: string): string => PINNED_PREFIX + path;
export const pathOf = (id: string): string => id.replace(PINNED_PREFIX, '');
export const registerPathOf = (id: string): string => pathOf(id).split('.').slice(0, 2).join('.');

/** All that decides how the rows look, and what they can do. */
export interface RowContext {
  sample: RegisterSample;
  radix: Radix;
  pinned: readonly string[];
  /** Rows that the user opened or closed, by id. */
  choices: Record<string, boolean | undefined>;
  /** The row whose value is being edited. */
  editing: string | undefined;
  act(action: RowAction, id: string): void;
  endEdit(): void;
}

/** A value now and at the previous stop. The two are equal when the earlier one is unknown. */
export interface Reading {
  now: number;
  before: number;
}

export const hasChanged = ({ now, before }: Reading): boolean => now !== before;

export function readingOf(
  { values, previous = values }: RegisterSample,
  block: string,
  index: number,
): Reading {
  return { now: values[block][index], before: previous[block][index] };
}
