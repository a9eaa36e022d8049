export interface Element {
  readonly attributes: string;
  readonly content: string;
}

const ENTITIES: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };
const patterns = new Map<string, RegExp>();

function pattern(source: string, flags = ''): RegExp {
  let known = patterns.get(source);
  if (!known) patterns.set(source, (known = new RegExp(source, flags)));
  return known;
}

/**
 * The elements of one name, with any namespace prefix. It is for those that are never nested in their own kind, where
 * it does what a parser would, many times faster, and expands no entities of the file's own making.
 */
export function elements(xml: string, name: string): Element[] {
  const found: Element[] = [];
  const opening = pattern(`<((?:\\w{1,20}:)?${name})(\\s[^<>]*?)?(/?)>`, 'g');
  opening.lastIndex = 0;
  for (let match = opening.exec(xml); match; match = opening.exec(xml)) {
    const [, tag, attributes = '', slash] = match;
    const end = slash ? opening.lastIndex : xml.indexOf(`</${tag}>`, opening.lastIndex);
    if (end < 0) break;
    found.push({ attributes, content: xml.slice(opening.lastIndex, end) });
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
