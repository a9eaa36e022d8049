const LAST_CODE_POINT = 0x10ffff;
const ASCII_SIZE = 128;

/** A set of Unicode code points. */
export class CharClass {
  readonly #test: (codePoint: number) => boolean;
  readonly #ascii: Uint8Array;

  constructor(test: (codePoint: number) => boolean) {
    this.#test = test;
    this.#ascii = Uint8Array.from({ length: ASCII_SIZE }, (_, codePoint) => Number(test(codePoint)));
  }

  static of(characters: string): CharClass {
    const members = new Set(Array.from(characters, (character) => character.codePointAt(0)));
    return new CharClass((codePoint) => members.has(codePoint));
  }

  /** Both ends are included. */
  static range(first: string, last: string): CharClass {
    const [from, to] = [first.codePointAt(0) ?? 0, last.codePointAt(0) ?? -1];
    return new CharClass((codePoint) => codePoint >= from && codePoint <= to);
  }

  /** The characters that a pattern such as `/\p{L}/u` matches. */
  static matching(pattern: RegExp): CharClass {
    const stateless = new RegExp(pattern.source, pattern.flags.replace(/[gy]/g, ''));
    return new CharClass((codePoint) => stateless.test(String.fromCodePoint(codePoint)));
  }

  static readonly any = new CharClass(() => true);
  static readonly none = new CharClass(() => false);
  static readonly digit = CharClass.range('0', '9');
  static readonly whitespace = CharClass.matching(/\s/u);
  static readonly lineBreak = CharClass.of('\r\n');
  static readonly nameStart = CharClass.matching(/[\p{ID_Start}_]/u);
  static readonly namePart = CharClass.matching(/\p{ID_Continue}/u);

  /** False for anything that is no code point, such as the end of a stream. */
  has(character: number | string): boolean {
    const codePoint = typeof character === 'string' ? (character.codePointAt(0) ?? -1) : character;
    if (codePoint < ASCII_SIZE) return this.#ascii[codePoint] === 1;
    return codePoint <= LAST_CODE_POINT && this.#test(codePoint);
  }

  union(...others: readonly CharClass[]): CharClass {
    return new CharClass((codePoint) => this.has(codePoint) || others.some((other) => other.has(codePoint)));
  }

  without(other: CharClass): CharClass {
    return new CharClass((codePoint) => this.has(codePoint) && !other.has(codePoint));
  }
}
