import { LaharError, type Problem, type Span, textOf } from '../protocol/errors.ts';
import { didYouMean } from '../protocol/suggest.ts';
import { type IniEntry, valueSpan } from '../syntax/index.ts';
import type { Environment } from '../types/scope.ts';

export const SECTION_KINDS = ['model', 'parameter', 'subpipeline', 'type', 'function', 'bookmark'] as const;

export type SectionKind = (typeof SECTION_KINDS)[number];

export interface SectionText {
  readonly kind: SectionKind | 'project';
  readonly id: string;
  readonly span: Span;
  readonly entries: readonly IniEntry[];
  readonly problem?: Problem;
}

/** One `[kind id]` of a project. Its values are text until something uses them. */
export class Section implements SectionText {
  readonly kind: SectionKind | 'project';
  readonly id: string;
  readonly span: Span;
  readonly entries: readonly IniEntry[];
  /** Why it cannot be used. */
  readonly problem?: Problem;

  constructor({ kind, id, span, entries, problem }: SectionText) {
    this.kind = kind;
    this.id = id;
    this.span = span;
    // What follows a dot is the user's own name, whose case counts.
    this.entries = entries.map((entry) => ({
      ...entry,
      key: entry.key.replace(/^[^.]+/, (head) => head.toLowerCase()),
    }));
    this.problem = problem;
  }

  get title(): string {
    return `[${`${this.kind} ${this.id}`.trim()}]`;
  }

  get description(): string {
    return joinedText(this.all('description'));
  }

  /** Throws if the section is broken. */
  usable(): this {
    if (this.problem) throw LaharError.from(this.problem);
    return this;
  }

  error(message: string, entry?: IniEntry, hint?: string): LaharError {
    return new LaharError('type', message, { span: entry ? valueSpan(entry) : this.span, hint });
  }

  all(key: string): IniEntry[] {
    return this.entries.filter((entry) => entry.key === key);
  }

  /** A key that takes one value. Two different values are an error, as either could be meant. */
  one(key: string): IniEntry | undefined {
    const [first, ...others] = this.all(key);
    const rival = others.find((other) => other.text !== first.text);
    if (!rival) return first;
    throw new LaharError('type', `${this.title} gives '${key}' two different values.`, {
      span: rival.keySpan,
      notes: [{ message: 'the first is here', span: first.keySpan }],
    });
  }

  /** The keys that start with `prefix`: the rest of each name, and the whole. */
  keysAfter(prefix: string): [name: string, key: string][] {
    const keys = this.entries.map(({ key }) => key).filter((key) => key.startsWith(prefix));
    return keys.map((key) => [key.slice(prefix.length).replace(/^"(.*)"$/, '$1'), key]);
  }

  /** The one value of each such key, by the rest of its name. */
  prefixed(prefix: string): Map<string, IniEntry> {
    return new Map(this.keysAfter(prefix).map(([name, key]) => [name, this.one(key)!]));
  }

  /** The entry for one of two keys that exclude each other. */
  either(key: string, other: string): IniEntry {
    const [first, second] = [this.one(key), this.one(other)];
    if (first && second)
      throw this.error(`${this.title} has both '${key}' and '${other}'. Keep one.`, second);
    return first ?? second ?? this.missing(`'${key}' or '${other}'`, [key, other]);
  }

  required(key: string): IniEntry {
    return this.one(key) ?? this.missing(`'${key}'`, [key]);
  }

  /** A warning for each key that is a near miss of a known one. Other unknown keys are tolerated. */
  misspeltKeys(known: readonly string[]): Problem[] {
    return this.entries.flatMap(({ key, keySpan }) => {
      const head = key.split('.')[0];
      const hint = known.includes(head) ? undefined : didYouMean(head, known);
      return hint
        ? [{ kind: 'type' as const, message: `The key '${key}' is ignored.`, span: keySpan, hint }]
        : [];
    });
  }

  warnOfMisspeltKeys(known: readonly string[], environment: Pick<Environment, 'warn'>): void {
    for (const { message, hint, span } of this.misspeltKeys(known))
      environment.warn(`${message} ${hint}`, span);
  }

  /** A warning for each key for which `advice` has something to say. */
  warnOfIgnoredKeys(
    advice: (key: string) => string | undefined,
    environment: Pick<Environment, 'warn'>,
  ): void {
    for (const { key, keySpan } of this.entries) {
      const hint = advice(key);
      if (hint) environment.warn(`The key '${key}' is ignored. ${hint}`, keySpan);
    }
  }

  private missing(what: string, keys: readonly string[]): never {
    throw this.error(
      `${this.title} needs ${what}.`,
      undefined,
      this.misspeltKeys(keys).map(({ span, hint }) => `It has '${span && textOf(span)}'. ${hint}`)[0],
    );
  }
}

/** A plain value may be written in quotes. */
export function unquoted(text: string): string {
  return /^(['"])([^'"]*)\1$/.exec(text)?.[2] ?? text;
}

/** A long description may be written by repeating its key. */
export function joinedText(entries: readonly IniEntry[]): string {
  return entries.map(({ text }) => text).join(' ');
}
