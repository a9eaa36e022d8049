import { elements, unescaped } from '../common/xml.ts';

/** Excel writes characters that XML forbids as `_x000D_`. */
export function cellString(xml: string): string {
  const text = unescaped(xml);
  if (!text.includes('_x')) return text;
  return text.replace(/_x([\da-fA-F]{4})_/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
}

/** The text of a string that may be in several styled runs, without its pronunciation guide. */
export function stringOf(xml: string): string {
  const guide = xml.search(/<(\w{1,20}:)?rPh\b/);
  const runs = elements(guide < 0 ? xml : xml.slice(0, guide), 't');
  return runs.map(({ content }) => cellString(content.replaceAll('\r\n', '\n'))).join('');
}
