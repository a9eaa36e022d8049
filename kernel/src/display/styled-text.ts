import { displayWidth, printable } from '../protocol/text-width.ts';

/** What a reader sees as one character, with the ANSI colours in force there. */
export interface Glyph {
  readonly text: string;
  readonly width: number;
  readonly style: string;
}

const ESCAPE = '\u001b';
const RESET = `${ESCAPE}[0m`;
const COLOUR = new RegExp(`(${ESCAPE}\\[[\\d;]*m)`);

let segmenter: Intl.Segmenter | undefined;

function graphemes(text: string): string[] {
  if (/^[ -~]*$/.test(text)) return text.split('');
  segmenter ??= new Intl.Segmenter();
  return Array.from(segmenter.segment(text), ({ segment }) => segment);
}

/** The lines of a text. Colours are kept, and any other control character becomes a symbol. */
export function glyphLines(text: string): Glyph[][] {
  let style = '';
  return text.split(/\r?\n/).map((line) =>
    line.split(COLOUR).flatMap((part, index) => {
      if (index % 2 === 0) {
        return graphemes(printable(part)).map((glyph) => ({
          text: glyph,
          width: displayWidth(glyph),
          style,
        }));
      }
      style = part === RESET || part === `${ESCAPE}[m` ? '' : style + part;
      return [];
    }),
  );
}

export function widthOf(glyphs: readonly Glyph[]): number {
  return glyphs.reduce((sum, glyph) => sum + glyph.width, 0);
}

/** Ends with the colours off, so that they never run into padding or the next cell. */
export function render(glyphs: readonly Glyph[]): string {
  let [text, style] = ['', ''];
  for (const glyph of glyphs) {
    if (glyph.style !== style) text += (style && RESET) + glyph.style;
    style = glyph.style;
    text += glyph.text;
  }
  return text + (style && RESET);
}

/** The index after the last glyph from `start` that fits in `width`. */
function fit(glyphs: readonly Glyph[], start: number, width: number): number {
  let end = start;
  for (let used = 0; end < glyphs.length && (used += glyphs[end].width) <= width;) end++;
  return end;
}

export function truncate(glyphs: Glyph[], width: number): Glyph[] {
  if (widthOf(glyphs) <= width) return glyphs;
  const kept = glyphs.slice(0, fit(glyphs, 0, width - 1));
  return [...kept, { text: '…', width: 1, style: glyphs[kept.length].style }];
}

/** Breaks at spaces and beside wide characters, and inside a word only when it fills a whole line. */
export function wrap(glyphs: Glyph[], firstWidth: number, laterWidth: number): Glyph[][] {
  const canBreakAt = (at: number): boolean =>
    glyphs[at].text === ' ' || glyphs[at].width > 1 || glyphs[at - 1].width > 1;
  const lines: Glyph[][] = [];
  let start = 0;
  do {
    const limit = Math.max(start + 1, fit(glyphs, start, lines.length === 0 ? firstWidth : laterWidth));
    let end = limit;
    while (end > start && end < glyphs.length && !canBreakAt(end)) end--;
    if (end === start) end = limit;
    const line = glyphs.slice(start, end);
    while (line.at(-1)?.text === ' ') line.pop();
    lines.push(line);
    for (start = end; glyphs[start]?.text === ' ';) start++;
  } while (start < glyphs.length);
  return lines;
}
