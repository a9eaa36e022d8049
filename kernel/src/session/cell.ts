import type { Source } from '../protocol/errors.ts';
import type { CallEdit } from '../protocol/messages.ts';
import { rewriteCalls } from '../syntax/rewrite.ts';
import { ArgumentHistory } from './argument-history.ts';
import { namesOf, parseParts, type PartSyntax, stepNamesOf } from './cell-syntax.ts';
import type { Output } from './output.ts';
import { Part } from './part.ts';
import type { Program } from './program.ts';

/** The names under which `%%` cells build on those above them. No user can write them. */
export const MAGIC_NAMES = { project: '\0project', python: '\0python' } as const;

/** Where a name gets its value. */
export interface Definition {
  readonly name: string;
  readonly part: Part;
  readonly statement: number;
  /** A step's name holds in its whole cell, and a `let` only below itself. */
  readonly isStep: boolean;
}

export interface CellSettings {
  readonly id: string;
  readonly source: Source;
  /** When it ran, each time, by the session's count of runs. */
  readonly runs: readonly number[];
  /** Whether the parser took a name for a relation. Later parses of the same run must agree. */
  readonly relations: Map<string, boolean>;
  readonly history?: ArgumentHistory;
}

/** A cell as it last ran without failing, and as its controls have rewritten it since. */
export class Cell {
  readonly id: string;
  /** The text that it was run with, to which Reset returns. */
  readonly runSource: Source;
  readonly runs: readonly number[];
  readonly relations: Map<string, boolean>;
  readonly history: ArgumentHistory;
  readonly parts: readonly Part[];
  /** In the order written. */
  readonly definitions = new Map<string, Definition[]>();
  text: string;
  /** Set through `Program.setOutputs`. */
  outputs: readonly Output[] = [];
  /** Whether a later run failed, so that these are only its last good values. */
  hasFailed = false;

  private readonly states = new Map<string, unknown>();

  /** `isRelation` is asked of the names that `settings.relations` lacks. */
  constructor(program: Program, settings: CellSettings, isRelation: (name: string) => boolean = () => false) {
    this.id = settings.id;
    this.runSource = settings.source;
    this.runs = settings.runs;
    this.relations = settings.relations;
    this.history = settings.history ?? new ArgumentHistory();
    this.text = settings.source.text;
    this.parts = this.parse(this.text, isRelation).map((syntax) => new Part(program, this, syntax));
    for (const part of this.parts) {
      const { syntax } = part;
      if (syntax.kind !== 'statements') this.define(part, [MAGIC_NAMES[syntax.kind]]);
      for (const { index, syntax: statement } of syntax.kind === 'statements' ? syntax.statements : []) {
        this.define(part, namesOf(statement), index, stepNamesOf(statement));
      }
    }
    for (const list of this.definitions.values()) list.sort((a, b) => a.statement - b.statement);
  }

  /** What messages call it. */
  get name(): string {
    return this.runSource.name;
  }

  get lastRun(): number {
    return this.runs[this.runs.length - 1];
  }

  /** The states of controls in the middle of a gesture, by control id. */
  get moved(): ReadonlyMap<string, unknown> {
    return this.states;
  }

  /** With no state, the control is again what the text says. */
  setMoved(id: string, state?: unknown): void {
    if (state === undefined) this.states.delete(id);
    else this.states.set(id, state);
    for (const part of this.parts) if (part.lastChecked?.moves.has(id)) part.doubt();
  }

  /** The functions of a `%%python` cell are known only once it has run. */
  define(part: Part, names: Iterable<string>, statement = 0, stepNames: readonly string[] = []): void {
    for (const name of names) {
      const definition = { name, part, statement, isStep: stepNames.includes(name) };
      this.definitions.set(name, [...(this.definitions.get(name) ?? []), definition]);
    }
  }

  rewrite(calls: readonly CallEdit[]): void {
    this.history.record(this.text, calls);
    this.setText(rewriteCalls(this.text, calls, true).text);
  }

  /** The text may differ only in arguments, so that its statements stay as they are. */
  setText(text: string): void {
    if (text === this.text) return;
    const syntaxes = this.parse(text, () => false);
    this.text = text;
    const statements = syntaxes.flatMap((syntax) => (syntax.kind === 'statements' ? syntax.statements : []));
    const byIndex = new Map(statements.map((statement) => [statement.index, statement]));
    for (const part of this.parts) part.replaceStatements(byIndex);
  }

  private parse(text: string, isRelation: (name: string) => boolean): PartSyntax[] {
    return parseParts({ ...this.runSource, text }, (name) => {
      if (!this.relations.has(name)) this.relations.set(name, isRelation(name));
      return this.relations.get(name) as boolean;
    });
  }
}
