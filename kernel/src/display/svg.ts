import type { Size } from '../protocol/label.ts';
import { escapeMarkup } from './markup.ts';

export type Attributes = Readonly<Record<string, string | number | undefined>>;

/** A tenth of a pixel is as fine as a picture needs. */
export function rounded(value: number): number {
  return Math.round(value * 10) / 10;
}

/** An element. `content` is markup. */
export function tag(name: string, attributes: Attributes, content?: string): string {
  const written = Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined
      ? []
      : ` ${key}="${typeof value === 'number' ? rounded(value) : escapeMarkup(value)}"`,
  );
  return content === undefined
    ? `<${name}${written.join('')}/>`
    : `<${name}${written.join('')}>${content}</${name}>`;
}

export function textTag(content: string, attributes: Attributes): string {
  return tag('text', attributes, escapeMarkup(content));
}

/** A whole picture, whose own white ground keeps it legible on a dark page. */
export function svgDocument(
  { width, height }: Size,
  description: string,
  style: Attributes,
  content: readonly string[],
): string {
  const frame = {
    xmlns: 'http://www.w3.org/2000/svg',
    width,
    height,
    viewBox: `0 0 ${width} ${height}`,
    role: 'img',
  };
  const ground = [tag('title', {}, escapeMarkup(description)), tag('rect', { width, height, fill: '#fff' })];
  return tag('svg', { ...frame, ...style }, [...ground, ...content].join(''));
}
