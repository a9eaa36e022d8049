import type { BindingForm, Control, ControlEnvironment, ControlSlot } from '../display/controls/control.ts';
import { pythonCell } from '../library/python/index.ts';
import type { PipelineGraph } from '../pipeline/graph.ts';
import { checkProjectCell, extendProject, type Project } from '../project/index.ts';
import { LaharError, type Problem, Signal, type Source, type Span, toProblem } from '../protocol/errors.ts';
import type { CallAddress } from '../protocol/messages.ts';
import { addressKey } from '../syntax/rewrite.ts';
import type { Expr } from '../types/expr.ts';
import { addressAt, letTarget } from './addresses.ts';
import { type Cell, type Definition, MAGIC_NAMES } from './cell.ts';
import { type NumberedStatement, type PartSyntax, textOf } from './cell-syntax.ts';
import { FileWatch } from './file-watch.ts';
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

  /** The check as things are now. A failure is in its `problem`; only a `Signal` is thrown. */
  update(): Checked {
    if (this.checked && (this.epoch === this.program.epoch || this.isBusy)) return this.checked;
    this.isBusy = true;
    try {
      if (!this.checked || !this.holds(this.checked)) this.check();
      this.epoch = this.program.epoch;
      return this.checked as Checked;
    } catch (error) {
      this.forget();
      throw error;
    } finally {
      this.isBusy = false;
    }
  }

  forget(): void {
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

  private holds({ problem, lookups, moves, files, baseProject }: Checked): boolean {
    const { program, cell } = this;
    if (problem?.kind === 'interrupt' && program.retriesInterrupted) return false;
    for (const [id, state] of moves) if (cell.moved.get(id) !== state) return false;
    if ((baseProject && baseProject !== program.baseProject()) || files.hasChanged) return false;
    for (const { name, statement, definition, outcome } of lookups.values()) {
      const now = program.resolve(name, cell, statement);
      if (now !== definition || (now && now.part !== this && now.part.outcome(now, this) !== outcome))
        return false;
    }
    return true;
  }

  private check(): void {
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
      files: new FileWatch(this.program.workspace.host.files),
    };
    this.checked = checked;
    this.program.checks++;
    try {
      if (this.syntax.kind === 'statements') this.checkStatements(checked);
      else if (this.syntax.kind === 'project') this.checkProject(checked, this.syntax.body);
      else this.checkPython(checked, this.syntax.body);
    } catch (error) {
      if (error instanceof Signal) throw error;
      checked.problem = toProblem(error);
    }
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
    for (const problem of checked.faults) checked.warnings.add(this.program.warningText(problem));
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
      // A function that is called from text still being typed has nothing to tell its own cell.
      warn: (message) => void ((this.isBusy || !program.dryRun.isOn) && checked.warnings.add(message)),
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
