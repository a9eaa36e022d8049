import type { CharClass } from './char-class.ts';

/** What `peek` and `next` give once the text is used up. */
export const END_OF_TEXT = -1;

/** `offset` counts UTF-16 units from 0; `line` and `column` count from 1, the column in code points. */
export interface Location {
  readonly offset: number;
  readonly line: number;
  readonly column: number;
}

/** A cursor over a text, which it never copies. Characters are code points. */
export class CharStream {
  readonly text: string;
  #offset = 0;
  #lineStarts: number[] | undefined;

  constructor(text: string) {
    this.text = text;
  }

  get offset(): number {
    return this.#offset;
  }

  get atEnd(): boolean {
    return this.#offset >= this.text.length;
  }

  get location(): Location {
    return this.locate(this.#offset);
  }

  peek(): number {
    return this.text.codePointAt(this.#offset) ?? END_OF_TEXT;
  }

  next(): number {
    const codePoint = this.peek();
    if (codePoint !== END_OF_TEXT) this.#offset += codePoint > 0xffff ? 2 : 1;
    return codePoint;
  }

  /** Consumes a string, or one character of a class, if it comes next. */
  nextIf(expected: string | CharClass): boolean {
    if (typeof expected !== 'string') return expected.has(this.peek()) && this.next() !== END_OF_TEXT;
    if (!this.text.startsWith(expected, this.#offset)) return false;
    this.#offset += expected.length;
    return true;
  }

  /** Says whether it moved. */
  skipWhile(characters: CharClass): boolean {
    const start = this.#offset;
    while (characters.has(this.peek())) this.next();
    return this.#offset > start;
  }

  /** Moves back, or on, to an offset or to a location seen earlier. */
  rewind(to: number | Location): void {
    this.#offset = Math.max(0, Math.min(typeof to === 'number' ? to : to.offset, this.text.length));
  }

  /** LF, CR and CRLF each end a line. Lines are indexed on first use, so lexing alone pays nothing for them. */
  locate(offset: number): Location {
    const starts = (this.#lineStarts ??= [
      0,
      ...Array.from(this.text.matchAll(/\r\n|\r|\n/g), (found) => found.index + found[0].length),
    ]);
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (starts[middle] <= offset) low = middle;
      else high = middle - 1;
    }
    let column = 1;
    for (let at = starts[low]; at < offset; at += (this.text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1) column++;
    return { offset, line: low + 1, column };
  }
}
