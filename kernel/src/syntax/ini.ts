import type { Problem, Source, Span } from '../protocol/errors.ts';

export interface IniEntry {
  readonly key: string;
  readonly keySpan: Span;
  /** The value with no comment and no triple quotes, and with continued lines joined. */
  readonly text: string;
  /** The value for a parser: it keeps its lines, so that an error in it points into the file. */
  readonly source: Source;
}

export interface IniSection {
  /** What stands between the brackets. */
  readonly title: string;
  readonly span: Span;
  /** In the file's order. A key may repeat. */
  readonly entries: IniEntry[];
  /** The first line of this section that could not be read. */
  problem?: Problem;
}

export interface IniFile {
  readonly sections: IniSection[];
  /** Faults that belong to no section. */
  readonly problems: Problem[];
}

interface Line {
  readonly text: string;
  readonly from: number;
}

const FENCES = ['"""', "'''", '```'];
/** The start of a line that carries on the expression above it. */
const CARRIES_ON = /^((and|or)\s|&&|\|\||->)/i;

export function valueSpan({ source }: IniEntry): Span {
  return { source, from: 0, to: source.text.length };
}

function splitLines(text: string): Line[] {
  return Array.from(text.matchAll(/([^\r\n]*)(?:\r\n|\r|\n|$)/g), (found) => ({
    text: found[1],
    from: found.index,
  }));
}

/** A comment starts at a `#` that follows a space, unless a quoted word or text holds it. */
function withoutComment(text: string): string {
  for (const found of text.matchAll(/(?<![\w\\])'(?:\\.|[^'\\])*'(?!\w)|(?<![\w\\])"[^"]*"|\s#/g)) {
    if (found[0].endsWith('#')) return text.slice(0, found.index).trimEnd();
  }
  return text.trimEnd();
}

class IniParser {
  readonly #source: Source;
  readonly #lines: Line[];
  readonly #file: IniFile = { sections: [], problems: [] };
  #section: IniSection | undefined;
  #index = 0;

  constructor(source: Source) {
    this.#source = source;
    this.#lines = splitLines(source.text);
  }

  parse(): IniFile {
    for (; this.#index < this.#lines.length; this.#index++) {
      const content = this.#lines[this.#index].text.trim();
      if (content === '' || content.startsWith('#') || content.startsWith(';')) continue;
      if (content.startsWith('[')) this.#header(withoutComment(content));
      else this.#entry();
    }
    return this.#file;
  }

  /** The current line from its first visible character up to a column. */
  #span(end?: number): Span {
    const { text, from } = this.#lines[this.#index];
    const to = from + text.slice(0, end).trimEnd().length;
    return { source: this.#source, from: from + text.length - text.trimStart().length, to };
  }

  #fail(message: string, hint?: string, span = this.#span()): void {
    const problem: Problem = { kind: 'syntax', message, hint, span };
    if (this.#section) this.#section.problem ??= problem;
    else this.#file.problems.push(problem);
  }

  #header(content: string): void {
    const closed = content.endsWith(']');
    const title = (closed ? content.slice(1, -1) : content.slice(1).split(']')[0]).trim();
    this.#section = { title, span: this.#span(), entries: [] };
    this.#file.sections.push(this.#section);
    if (!closed) this.#fail("A section's header must end with ']'.");
  }

  #entry(): void {
    const { text } = this.#lines[this.#index];
    const equals = text.indexOf('=');
    const key = text.slice(0, Math.max(0, equals)).trim();
    // `and depth = 0` would pass as an unknown key, and leave half a filter in force. Prose loses nothing.
    const isStranded =
      CARRIES_ON.test(key) && !/description$/i.test(this.#section?.entries.at(-1)?.key ?? '');
    if (key === '' || /[:({]/.test(key) || isStranded) {
      const hint = /^\s*[\w.-]+\s*:/.test(text)
        ? 'Only = separates a key from its value.'
        : 'To go on over several lines, end each with \\ or put the value between """ marks.';
      return this.#fail("Expected 'key = value'.", hint);
    }
    const keySpan = this.#span(equals);
    const firstLine = (this.#source.firstLine ?? 1) + this.#index;
    let start = text.length - text.slice(equals + 1).trimStart().length;
    const fence = FENCES.find((mark) => text.startsWith(mark, start));
    start += fence?.length ?? 0;
    const value = fence ? this.#fencedValue(fence, start) : this.#plainValue(start);
    if (!this.#section) {
      return this.#fail(
        `'${key}' is outside any section.`,
        'Put a header such as [project] above it.',
        keySpan,
      );
    }
    const source = { ...this.#source, text: value.lines, firstLine, linePrefix: text.slice(0, start) };
    this.#section.entries.push({ key, keySpan, text: value.text, source });
  }

  #fencedValue(fence: string, column: number): { text: string; lines: string } {
    const whole = this.#source.text;
    const from = this.#lines[this.#index].from + column;
    let to = whole.indexOf(fence, from);
    if (to < 0) {
      this.#fail(`The closing ${fence} is missing.`);
      return { text: '', lines: '' };
    }
    // In '''f('a')''' or '''x = 'a'''' the last three quotes close the value.
    while (whole.startsWith(fence, to + 1)) to++;
    while (this.#lines[this.#index + 1]?.from <= to) this.#index++;
    const line = this.#lines[this.#index];
    const rest = line.text.slice(to + fence.length - line.from).trim();
    if (rest !== '' && !rest.startsWith('#')) {
      this.#fail(`Only a comment may follow the closing ${fence}.`, `Is an earlier ${fence} left open?`);
    }
    const lines = whole.slice(from, to).replace(/\r\n?/g, '\n');
    return { text: lines.trim(), lines };
  }

  #plainValue(column: number): { text: string; lines: string } {
    // The character before the value decides whether a leading # is a comment.
    let part = withoutComment(this.#lines[this.#index].text.slice(column - 1)).slice(1);
    let [text, lines] = ['', ''];
    let inText = false;
    while (this.#continues(part)) {
      const body = part.slice(0, -1);
      if ((body.match(/(?<!\\)'/g)?.length ?? 0) % 2 === 1) inText = !inText;
      text += body.trimStart();
      lines += inText ? body : `${body}\n`;
      part = withoutComment(this.#lines[++this.#index].text);
      if (inText) part = part.trimStart();
    }
    return { text: (text + part.trimStart()).trim(), lines: lines + part };
  }

  /** A Windows folder ends in a backslash too, and must not swallow the next key or header. */
  #continues(part: string): boolean {
    const next = this.#lines.at(this.#index + 1)?.text;
    if (!part.endsWith('\\') || next === undefined) return false;
    const looksLikeFolder = /[\w.]\\$/.test(part);
    return !looksLikeFolder || !/^(\s*$|\[|[\w.-]+\s*=)/.test(next);
  }
}

/** Never throws: a line that cannot be read marks its section, and reading goes on. */
export function parseIni(source: Source): IniFile {
  return new IniParser(source).parse();
}
