import type { LoopStyle } from '../../../kernel/src/protocol/controls.ts';

export interface PlayHead {
  readonly frame: number;
  readonly direction: 1 | -1;
}

/** The frame after `head` among frames 0 to `last`, or undefined at the end of a single play. */
export function advance({ frame, direction }: PlayHead, last: number, loop: LoopStyle): PlayHead | undefined {
  const next = frame + direction;
  if (next >= 0 && next <= last) return { frame: next, direction };
  if (loop === 'once' || last === 0 || last === Infinity) return undefined;
  if (loop === 'loop') return { frame: direction === 1 ? 0 : last, direction };
  return { frame: frame - direction, direction: direction === 1 ? -1 : 1 };
}
