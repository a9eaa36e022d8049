import { CharClass } from './char-class.ts';

/** A fault in the text form of character classes. `line` counts from 1. */
export class CharClassError extends Error {
  readonly line: number;

  constructor(cause: string, line: number) {
    super(`Line ${line}: ${cause}`);
    this.name = 'CharClassError';
    this.line = line;
  }
}

const WORDS = new Map([
  ['space', ' '],
  ['null', '\0'],
]);
const ESCAPES = new Map([
  ['t', '\t'],
  ['n', '\n'],
  ['r', '\r'],
  ['0', '\0'],
]);

function singleCharacter(item: string): string | undefined {
  if (/^.$/su.test(item)) return item;
  const code = /^\\u(?:([\da-f]{4})|\{([\da-f]{1,5}|10[\da-f]{4})\})$/i.exec(item);
  if (code) return String.fromCodePoint(parseInt(code[1] ?? code[2], 16));
  const escaped = /^\\(.)$/su.exec(item)?.[1];
  if (escaped === undefined) return WORDS.get(item.toLowerCase());
  return ESCAPES.get(escaped) ?? (CharClass.namePart.has(escaped) ? undefined : escaped);
}

function parseItem(item: string, line: number): CharClass {
  if (item.toLowerCase() === 'any') return CharClass.any;
  if (/^\\p\{[\w=]+\}$/.test(item)) {
    try {
      return CharClass.matching(new RegExp(item, 'u'));
    } catch {
      throw new CharClassError(`${item} is not a Unicode property.`, line);
    }
  }
  const single = singleCharacter(item);
  if (single !== undefined) return CharClass.of(single);
  const [first, last] = /^(.+?)\.\.(.+)$/su.exec(item)?.slice(1).map(singleCharacter) ?? [];
  if (first === undefined || last === undefined) {
    throw new CharClassError(`'${item}' is not a character, a range, an escape, any, space or null.`, line);
  }
  if (first.codePointAt(0)! > last.codePointAt(0)!) {
    throw new CharClassError(`The range '${item}' runs backwards.`, line);
  }
  return CharClass.range(first, last);
}

/** Reads a definition such as `any !a..z`. Items apply from left to right: each adds, or with `!` removes. */
export function parseCharClass(definition: string, line = 1): CharClass {
  const items = definition
    .split(/[ \t]+/)
    .filter((item) => item !== '')
    .map((item) => {
      if (item === '!') throw new CharClassError('Write \\! for an exclamation mark.', line);
      const removes = item.startsWith('!');
      return { removes, members: parseItem(removes ? item.slice(1) : item, line) };
    })
    .reverse();
  if (items.length === 0) throw new CharClassError('The class lists no characters.', line);
  return new CharClass((codePoint) => items.find((item) => item.members.has(codePoint))?.removes === false);
}

/** Reads a `CharClasses … End` block of `Name = definition` lines. A name given twice keeps the characters of both. */
export function parseCharClasses(text: string): Map<string, CharClass> {
  const lines = text
    .split(/\r\n|\r|\n/)
    .map((content, index) => ({ content: content.trim(), line: index + 1 }))
    .filter(({ content }) => content !== '');
  const [first, last] = [lines.at(0), lines.at(-1)];
  if (first?.content.toLowerCase() !== 'charclasses') {
    throw new CharClassError("Expected 'CharClasses'.", first?.line ?? 1);
  }
  if (last?.content.toLowerCase() !== 'end') throw new CharClassError("Expected 'End'.", last?.line ?? 1);
  const classes = new Map<string, CharClass>();
  for (const { content, line } of lines.slice(1, -1)) {
    const parts = /^([^\s=]+)\s*=(.*)$/su.exec(content);
    if (!parts) throw new CharClassError("Expected 'Name = characters'.", line);
    const members = parseCharClass(parts[2], line);
    classes.set(parts[1], classes.get(parts[1])?.union(members) ?? members);
  }
  return classes;
}
