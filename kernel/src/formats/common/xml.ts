export interface Element {
  /** Without its namespace prefix. */
  readonly name: string;
  readonly attributes: string;
  readonly content: string;
}

/** A document is held as one string. */
export const MAX_XML_BYTES = 500_000_000;

const ENTITIES: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };
const patterns = new Map<string, RegExp>();

function pattern(source: string, flags = ''): RegExp {
  let known = patterns.get(source);
  if (!known) patterns.set(source, (known = new RegExp(source, flags)));
  return known;
}

/**
 * The elements of one name, or of several as `a|b`, with any namespace prefix. For those that are never nested in
 * their own kind, this does what a parser would, and expands no entities of the file's making.
 */
export function elements(xml: string, name: string): Element[] {
  const found: Element[] = [];
  const opening = pattern(`<((?:\\w{1,20}:)?(${name}))(\\s[^<>]*?)?(/?)>`, 'g');
  opening.lastIndex = 0;
  for (let match = opening.exec(xml); match; match = opening.exec(xml)) {
    const [, tag, own, attributes = '', slash] = match;
    const end = slash ? opening.lastIndex : xml.indexOf(`</${tag}>`, opening.lastIndex);
    if (end < 0) break;
    found.push({ name: own, attributes, content: xml.slice(opening.lastIndex, end) });
    opening.lastIndex = end;
  }
  return found;
}

export function attribute({ attributes }: Element, name: string): string | undefined {
  const match = pattern(`[\\s:]${name}\\s*=\\s*(?:"([^"]*)"|'([^']*)')`).exec(attributes);
  return match ? unescaped(match[1] ?? match[2]) : undefined;
}

export function unescaped(text: string): string {
  if (!text.includes('&')) return text;
  return text.replace(
    /&(?:(amp|lt|gt|quot|apos)|#(\d{1,7}|x[\da-fA-F]{1,6}));/g,
    (whole, name?: string, digits?: string) => {
      if (name) return ENTITIES[name];
      const code = Number(`0${digits}`);
      return code <= 0x10ffff ? String.fromCodePoint(code) : whole;
    },
  );
}

/** The same XML without comments or CDATA sections, in which `elements` would find what only looks like markup. */
export function plainXml(xml: string): string {
  return xml.replace(/<!--.*?(?:-->|$)|<!\[CDATA\[(.*?)(?:\]\]>|$)/gs, (_, text: string = '') =>
    text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;'),
  );
}
