import { type Problem, textOf } from '../protocol/errors.ts';
import type { Cell, Definition } from './cell.ts';
import type { NumberedStatement, PartSyntax } from './cell-syntax.ts';
import { Check, type Lookup, type Meaning } from './check.ts';
import type { Program } from './program.ts';
import { circularName } from './statements.ts';

/** Statements that are checked as one. They are checked again only when something that they read has changed. */
export class Part {
  readonly cell: Cell;
  syntax: PartSyntax;

  private readonly program: Program;
  /** The parts whose trust rests on this one. */
  private readonly readers = new Set<Part>();
  private checked?: Check;
  private epoch = -1;
  private isBusy = false;

  constructor(program: Program, cell: Cell, syntax: PartSyntax) {
    this.program = program;
    this.cell = cell;
    this.syntax = syntax;
  }

  get statements(): readonly NumberedStatement[] {
    return this.syntax.kind === 'statements' ? this.syntax.statements : [];
  }

  get text(): string {
    const { syntax } = this;
    return syntax.kind === 'statements'
      ? syntax.statements.map((each) => textOf(each.syntax.span)).join('\n')
      : syntax.body.text;
  }

  /** False for a cell that has been replaced, or that is only being typed. */
  get isCurrent(): boolean {
    return this.program.cell(this.cell.id) === this.cell;
  }

  /** The last check, which may be out of date. */
  get lastChecked(): Check | undefined {
    return this.checked;
  }

  /** The other parts that its last check read, and whose names still mean them. */
  get sources(): Part[] {
    return this.lastRead
      .filter(
        ({ name, statement, definition }) => this.program.resolve(name, this.cell, statement) === definition,
      )
      .map(({ definition }) => definition.part);
  }

  /**
   * Itself and the sources that are `wanted`, by any route through them, each after its own. Recursion would run out
   * of stack on a long chain of cells.
   */
  withSources(wanted: (source: Part) => boolean): Part[] {
    const found: Part[] = [];
    const seen = new Set<Part>([this]);
    const path = [{ part: this as Part, rest: this.sources }];
    while (path.length > 0) {
      const { part, rest } = path[path.length - 1];
      const source = rest.pop();
      if (!source) {
        path.pop();
        found.push(part);
      } else if (!seen.has(source) && wanted(source)) {
        seen.add(source);
        path.push({ part: source, rest: source.sources });
      }
    }
    return found;
  }

  /** The check as things are now. A failure is in its `problem`; only a `Signal` is thrown. */
  update(): Check {
    if (this.checked && (this.epoch === this.program.epoch || this.isBusy)) return this.checked;
    this.isBusy = true;
    this.epoch = this.program.epoch;
    try {
      for (const part of this.withSources(({ epoch }) => epoch !== this.epoch))
        if (part !== this) part.update();
      const checked = this.checked?.holds() ? this.checked : this.check();
      for (const { definition } of this.lastRead) this.follow(definition.part);
      if (checked.problem?.kind === 'interrupt') this.program.hasInterrupted = true;
      return checked;
    } catch (error) {
      this.forget();
      throw error;
    } finally {
      this.isBusy = false;
    }
  }

  /** From now on it is doubted whenever `source` is. */
  follow(source: Part): void {
    if (source !== this && this.isCurrent) source.readers.add(this);
  }

  /** Something that it read may have changed, and with that whatever read it. */
  doubt(): void {
    const doubted = new Set<Part>([this]);
    for (const part of doubted) {
      part.epoch = -1;
      if (part.isCurrent) this.program.unsettled.add(part.cell.id);
      for (const reader of part.readers) doubted.add(reader);
      part.readers.clear();
    }
  }

  /** Call it as its cell leaves the program, so that no part holds on to it. */
  retire(): void {
    this.doubt();
    this.unfollow();
  }

  forget(): void {
    this.retire();
    this.checked = undefined;
  }

  replaceStatements(byIndex: ReadonlyMap<number, NumberedStatement>): void {
    if (this.syntax.kind !== 'statements') return;
    const before = this.text;
    this.syntax = {
      kind: 'statements',
      statements: this.statements.map((old) => byIndex.get(old.index) ?? old),
    };
    if (this.text !== before) this.forget();
  }

  /** What one of its names stands for now, or why it stands for nothing. */
  outcome(definition: Definition, asker?: Part): Meaning | Problem {
    if (this.isBusy && asker !== this) return circularName(definition.name).problem;
    const checked = this.update();
    return checked.problem ?? checked.meaning(definition);
  }

  private get lastRead(): Required<Lookup>[] {
    return [...(this.checked?.lookups.values() ?? [])].filter(
      (lookup): lookup is Required<Lookup> =>
        lookup.definition !== undefined && lookup.definition.part !== this,
    );
  }

  private unfollow(): void {
    for (const { definition } of this.lastRead) definition.part.readers.delete(this);
  }

  private check(): Check {
    this.unfollow();
    const check = (this.checked = new Check(this.program, this));
    this.program.changes++;
    check.run();
    return check;
  }
}
