import { toBase64 } from '../../protocol/binary.ts';
import { isOneColour, type Legend } from '../../protocol/map.ts';
import { shortened } from '../../protocol/plot.ts';
import { type Attributes, svgDocument, tag, textTag } from '../svg.ts';
import type { MapPicture } from './picture.ts';

const MAP_WIDTH = 600;
const MAP_HEIGHT = 400;
const LEGEND_WIDTH = 170;
const GAP = 12;
const LINE = 17;

function text(content: string, x: number, y: number, attributes: Attributes = {}): string {
  return textTag(content, { x, y, ...attributes });
}

function legendMarks(legends: readonly Legend[], top: number): { marks: string[]; bottom: number } {
  const marks: string[] = [];
  let y = top;
  for (const legend of legends.toReversed()) {
    const { title, ramp, ticks, swatches, note } = legend;
    const isPlain = isOneColour(legend);
    if (!isPlain) marks.push(text(shortened(title), 0, (y += LINE) - 5, { 'font-weight': 'bold' }));
    if (ramp) {
      // Pages hold many pictures in one document, so an id must follow from what it names.
      const id = `ramp${ramp.join('').replaceAll('#', '')}`;
      const stops = ramp.map((colour, index) =>
        tag('stop', { offset: index / (ramp.length - 1), 'stop-color': colour }),
      );
      marks.push(
        tag('linearGradient', { id }, stops.join('')),
        tag('rect', { y, width: LEGEND_WIDTH, height: 10, fill: `url(#${id})` }),
      );
      y += 10 + LINE;
      for (const { at, text: label } of ticks ?? []) {
        marks.push(
          text(label, at * LEGEND_WIDTH, y - 4, {
            'text-anchor': ['start', 'middle', 'end'][Math.round(at * 2)],
          }),
        );
      }
    }
    for (const swatch of swatches) {
      marks.push(tag('rect', { y: y + 2, width: 11, height: 11, rx: 2, fill: swatch.colour }));
      marks.push(text(shortened(isPlain ? title : swatch.text), 17, (y += LINE) - 5));
    }
    if (note) marks.push(text(note.split(',')[0], 0, (y += LINE) - 5, { 'font-style': 'italic' }));
    y += GAP;
  }
  return { marks, bottom: y };
}

/** The picture with its legend, for clients without the plugins. */
export function mapSvg(
  picture: MapPicture,
  legends: readonly Legend[],
  title: string | undefined,
  description: string,
): string {
  const zoom = Math.min(MAP_WIDTH / picture.width, MAP_HEIGHT / picture.height);
  const size = { width: Math.round(picture.width * zoom), height: Math.round(picture.height * zoom) };
  const top = title ? 26 : 0;
  const { marks, bottom } = legendMarks(legends, top + GAP / 2);
  const width = size.width + LEGEND_WIDTH + 2 * GAP;
  const height = Math.max(top + size.height, bottom);
  const content = [
    title ? text(title, 4, 18, { 'font-size': 14, 'font-weight': 'bold' }) : '',
    tag('rect', { y: top, ...size, fill: '#f4f5f7' }),
    tag('image', { y: top, ...size, href: `data:image/png;base64,${toBase64(picture.png)}` }),
    tag('g', { transform: `translate(${size.width + GAP})` }, marks.join('')),
  ];
  const style = { 'font-family': 'sans-serif', 'font-size': 12, fill: '#24292f' };
  return svgDocument({ width, height }, description, style, content);
}
