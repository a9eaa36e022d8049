import { type Span, textOf } from './errors.ts';

const MAX_QUOTED = 60;

/** At most `length` UTF-16 units. Half an emoji would be text that Jupyter cannot save. */
export function startOf(text: string, length: number): string {
  return text.slice(0, (text.codePointAt(length - 1) ?? 0) > 0xffff ? length - 1 : length);
}

/** As `startOf`, with `…` after it if some is left out. */
export function clipped(text: string, length: number): string {
  return text.length > length ? `${startOf(text, length)}…` : text;
}

/** Source text, short enough for a message. */
export function written(span: Span): string {
  return clipped(textOf(span).replace(/\s+/g, ' '), MAX_QUOTED);
}
