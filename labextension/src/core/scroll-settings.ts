import type { ScrollOptions } from '../../../kernel/src/protocol/table.ts';

export const DEFAULT_SCROLLING: ScrollOptions = {
  height: 340,
  vertical: 'as-needed',
  horizontal: 'as-needed',
  wheel: 'units',
  unit: 1,
  block: 0,
  unitX: 40,
  blockX: 0,
};

/** The user's defaults. It sends `change` when they do. */
export const scrollSettings = Object.assign(new EventTarget(), { current: DEFAULT_SCROLLING });
