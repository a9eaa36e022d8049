import type { BindingForm, Control, ControlEnvironment, ControlSlot } from '../display/controls/control.ts';
import { pythonCell } from '../library/python/index.ts';
import type { PipelineGraph } from '../pipeline/graph.ts';
import { checkProjectCell, extendProject, type Project } from '../project/index.ts';
import {
  LaharError,
  type Problem,
  Signal,
  type Source,
  type Span,
  textOf,
  toProblem,
} from '../protocol/errors.ts';
import { unheaded } from '../protocol/format-problem.ts';
import type { CallAddress } from '../protocol/messages.ts';
import { addressKey } from '../syntax/rewrite.ts';
import type { Expr } from '../types/expr.ts';
import { addressAt, letTarget } from './addresses.ts';
import { type Cell, type Definition, MAGIC_NAMES } from './cell.ts';
import type { NumberedStatement, PartSyntax } from './cell-syntax.ts';
import type { FileWatch } from './file-watch.ts';
import type { Program } from './program.ts';
import { circularName, type Showing, showingOf, StatementsCheck } from './statements.ts';

export interface PlacedControl {
  readonly id: string;
  readonly part: Part;
  readonly address: CallAddress;
  readonly name?: string;
  readonly span: Span;
  readonly control: Control;
}

/** What a name stands for: a value, a project, or the `%%python` cells so far. */
type Meaning = Expr | Project | readonly Source[];

interface Lookup {
  readonly name: string;
  readonly statement: number;
  readonly definition?: Definition;
  /** Compared by identity. */
  readonly outcome: Meaning | Problem | undefined;
}

/** One check of a part: what it gave, and all that it read. */
export interface Checked {
  problem?: Problem;
  meaning(definition: Definition): Meaning;
  readonly shown: Map<string, Showing>;
  /** By the slot of their output. */
  readonly controls: Map<string, PlacedControl>;
  readonly warnings: Set<string>;
  /** The names that a `%%python` cell defines. */
  readonly functions: Map<string, Expr>;
  /** These four grow after the check, since a function's body is checked whenever it is called. */
  readonly lookups: Map<string, Lookup>;
  /** The bindings that its own text reads, by the offset of their names in the cell. */
  readonly uses: Map<number, Definition>;
  readonly moves: Map<string, unknown>;
  readonly files: FileWatch;
  baseProject?: Project;
  /** Its chains, if it has any and they have no error. */
  graph?: PipelineGraph;
  /** What is wrong with the sections of a `%%project` cell. */
  faults?: readonly Problem[];
}

/** Statements that are checked as one. They are checked again only when something that they read has changed. */
export class Part {
  readonly cell: Cell;
  syntax: PartSyntax;

  private readonly program: Program;
  /** The parts whose trust rests on this one. */
  private readonly readers = new Set<Part>();
  private checked?: Checked;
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

  /** The last check, which may be out of date. */
  get lastChecked(): Checked | undefined {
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
  update(): Checked {
    if (this.checked && (this.epoch === this.program.epoch || this.isBusy)) return this.checked;
    this.isBusy = true;
    this.epoch = this.program.epoch;
    try {
      for (const part of this.withSources(({ epoch }) => epoch !== this.epoch))
        if (part !== this) part.update();
      const checked = this.checked && this.holds(this.checked) ? this.checked : this.check();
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

  /** False for a cell that has been replaced, or that is only being typed. */
  private get isCurrent(): boolean {
    return this.program.cell(this.cell.id) === this.cell;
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

  private follow(source: Part): void {
    if (source !== this && this.isCurrent) source.readers.add(this);
  }

  private holds({ problem, lookups, moves, files, baseProject }: Checked): boolean {
    const { program, cell } = this;
    if (problem?.kind === 'interrupt' && program.retriesInterrupted) return false;
    for (const [id, state] of moves) if (cell.moved.get(id) !== state) return false;
    if ((baseProject && baseProject !== program.baseProject()) || files.hasChanged()) return false;
    for (const { name, statement, definition, outcome } of lookups.values()) {
      const now = program.resolve(name, cell, statement);
      if (now !== definition || (now && now.part !== this && now.part.outcome(now, this) !== outcome))
        return false;
    }
    return true;
  }

  private check(): Checked {
    this.unfollow();
    const checked: Checked = {
      meaning: ({ name }) => {
        throw circularName(name);
      },
      shown: new Map(),
      controls: new Map(),
      warnings: new Set(),
      functions: new Map(),
      lookups: new Map(),
      uses: new Map(),
      moves: new Map(),
      files: this.program.files.branch(),
    };
    this.checked = checked;
    this.program.changes++;
    try {
      if (this.syntax.kind === 'statements') this.checkStatements(checked);
      else if (this.syntax.kind === 'project') this.checkProject(checked, this.syntax.body);
      else this.checkPython(checked, this.syntax.body);
    } catch (error) {
      if (error instanceof Signal) throw error;
      checked.problem = toProblem(error);
    }
    return checked;
  }

  private checkStatements(checked: Checked): void {
    const environments = new Map<number, ControlEnvironment>();
    const check = new StatementsCheck(this.statements, {
      environment: (statement) => {
        if (!environments.has(statement)) environments.set(statement, this.environment(checked, statement));
        return environments.get(statement) as ControlEnvironment;
      },
      isControl: ({ span }) =>
        [...checked.controls.values()].some(
          (placed) => placed.span.from === span.from && placed.span.to === span.to,
        ),
    });
    checked.meaning = ({ name, statement }) => check.value(name, statement);
    for (const [slot, showing] of check.finish()) checked.shown.set(slot, showing);
    checked.graph = check.wired;
  }

  private checkProject(checked: Checked, body: Source): void {
    const environment = this.environment(checked, 0);
    const project = extendProject(this.project(checked, 0), body, environment);
    checked.meaning = () => project;
    checked.faults = checkProjectCell(project, body, environment);
    for (const problem of checked.faults) checked.warnings.add(unheaded(problem));
  }

  private checkPython(checked: Checked, body: Source): void {
    const above = (this.lookUp(checked, MAGIC_NAMES.python, 0) ?? []) as readonly Source[];
    const sources = [...above, body];
    for (const [name, value] of pythonCell(body, above, this.environment(checked, 0)))
      checked.functions.set(name, value);
    checked.meaning = ({ name }) => {
      const meaning = name === MAGIC_NAMES.python ? sources : checked.functions.get(name);
      if (meaning) return meaning;
      throw new LaharError('type', `${this.cell.name} no longer defines '${name}'.`);
    };
  }

  private lookUp(checked: Checked, name: string, statement: number): Meaning | undefined {
    const definition = this.program.resolve(name, this.cell, statement);
    // A `%%python` cell does not read its own functions while it runs.
    if (definition?.part === this && this.syntax.kind !== 'statements') return undefined;
    const outcome = definition?.part.outcome(definition, this);
    checked.lookups.set(`${statement} ${name}`, { name, statement, definition, outcome });
    if (definition && checked === this.checked) this.follow(definition.part);
    if (outcome && 'message' in outcome) throw LaharError.from(outcome);
    return outcome;
  }

  private project(checked: Checked, statement: number): Project {
    const extended = this.lookUp(checked, MAGIC_NAMES.project, statement) as Project | undefined;
    return extended ?? (checked.baseProject = this.program.baseProject());
  }

  private environment(checked: Checked, statement: number): ControlEnvironment {
    const { program, cell } = this;
    const formOf = (name: string): BindingForm | undefined => {
      const definition = program.resolve(name, cell, statement);
      return definition && (letTarget(definition)?.form ?? 'other');
    };
    return program.environment({
      project: this.project(checked, statement),
      binding: (name) => this.lookUp(checked, name, statement) as Expr | undefined,
      bindingNames: () => program.namesAt(cell, statement),
      onBindingUse: (name, { source, from }) => {
        const isOwn = this.statements.some(({ syntax }) => syntax.span.source === source);
        const definition = isOwn ? checked.lookups.get(`${statement} ${name}`)?.definition : undefined;
        if (definition) checked.uses.set(from, definition);
      },
      warn: (message) => {
        // A function that is called from text still being typed has nothing to tell its own cell.
        if (!this.isBusy && program.dryRun.isOn) return;
        checked.warnings.add(message);
        if (this.isCurrent) program.unsettled.add(cell.id);
      },
      onFile: checked.files.add,
      controls: { slot: (call) => this.slot(checked, call), formOf },
    });
  }

  private slot(checked: Checked, call: Span): ControlSlot<unknown> | undefined {
    const holder = this.statements.find(
      ({ syntax: { span } }) => span.source === call.source && span.from <= call.from && call.to <= span.to,
    )?.syntax;
    const address = holder && addressAt(call);
    if (!holder || !address) return undefined;
    const slot = `control ${addressKey(address)}`;
    const id = `${this.cell.id} ${slot}`;
    const isWhole =
      holder.kind === 'let' && holder.value.span.from === call.from && holder.value.span.to === call.to;
    const name = isWhole ? holder.name.text : undefined;
    const moved = this.cell.moved.get(id);
    checked.moves.set(id, moved);
    const show = (control: Control): void => {
      checked.controls.set(slot, { id, part: this, address, name, span: call, control });
      checked.shown.set(slot, showingOf(control.view, call.from));
    };
    return { id, name, moved, show };
  }
}
