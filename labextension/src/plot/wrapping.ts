import { shortened } from '../../../kernel/src/protocol/plot.ts';

const MOST_LINES = 4;
/** No line holds so many, and a plot's titles are measured on every frame. */
const MOST_CHARACTERS = 600;

let ruler: CanvasRenderingContext2D | null | undefined;

/** In pixels. `font` is as in CSS. */
export function textWidth(text: string, font: string): number {
  ruler ??= document.createElement('canvas').getContext('2d');
  if (!ruler) return 0;
  ruler.font = font;
  return ruler.measureText(text).width;
}

/** The lines of a text in `room` pixels. They break between words where they can, and the last may be cut short. */
export function wrapped(text: string | undefined, room: number, font: string): string[] {
  const fits = (characters: readonly string[]): boolean => textWidth(characters.join(''), font) <= room;
  const lines: string[] = [];
  let rest = [...shortened(text ?? '', MOST_CHARACTERS).trim()];
  while (rest.length > 1 && !fits(rest)) {
    let end = 1;
    while (fits(rest.slice(0, end + 1))) end++;
    if (lines.length === MOST_LINES - 1) return [...lines, `${rest.slice(0, end - 1).join('')}…`];
    const space = rest.lastIndexOf(' ', end);
    lines.push(rest.slice(0, space > 0 ? space : end).join(''));
    rest = rest.slice(space > 0 ? space + 1 : end);
  }
  return rest.length > 0 ? [...lines, rest.join('')] : lines;
}
