import type { BindingForm, Control, ControlEnvironment, ControlSlot } from '../display/controls/control.ts';
import { pythonCell } from '../library/python/index.ts';
import type { PipelineGraph } from '../pipeline/graph.ts';
import { checkProjectCell, extendProject, type Project } from '../project/index.ts';
import { LaharError, type Problem, Signal, type Source, type Span, toProblem } from '../protocol/errors.ts';
import { unheaded } from '../protocol/format-problem.ts';
import type { ArgumentEdit, CallAddress } from '../protocol/messages.ts';
import { addressKey, readArgument } from '../syntax/rewrite.ts';
import type { Expr } from '../types/expr.ts';
import { addressAt, letTarget } from './addresses.ts';
import { type Definition, MAGIC_NAMES } from './cell.ts';
import type { FileWatch } from './file-watch.ts';
import type { Part } from './part.ts';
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
export type Meaning = Expr | Project | readonly Source[];

export interface Lookup {
  readonly name: string;
  readonly statement: number;
  readonly definition?: Definition;
  /** Compared by identity. */
  readonly outcome: Meaning | Problem | undefined;
}

/** One check of a part: what it gave, and all that it read. */
export class Check {
  problem?: Problem;
  meaning = ({ name }: Definition): Meaning => {
    throw circularName(name);
  };
  readonly shown = new Map<string, Showing>();
  /** By the slot of their output. */
  readonly controls = new Map<string, PlacedControl>();
  readonly warnings = new Set<string>();
  /** The names that a `%%python` cell defines. */
  readonly functions = new Map<string, Expr>();
  /** These four grow after the check, since a function's body is checked whenever it is called. */
  readonly lookups = new Map<string, Lookup>();
  /** The bindings that its own text reads, by the offset of their names in the cell. */
  readonly uses = new Map<number, Definition>();
  readonly moves = new Map<string, unknown>();
  readonly files: FileWatch;
  /** Its chains, if it has any and they have no error. */
  graph?: PipelineGraph;
  /** What is wrong with the sections of a `%%project` cell. */
  faults?: readonly Problem[];

  private readonly program: Program;
  private readonly part: Part;
  private baseProject?: Project;
  private isRunning = false;

  constructor(program: Program, part: Part) {
    this.program = program;
    this.part = part;
    this.files = program.files.branch();
  }

  /** A failure is kept as its `problem`; only a `Signal` is thrown. */
  run(): void {
    const { syntax } = this.part;
    this.isRunning = true;
    try {
      if (syntax.kind === 'statements') this.checkStatements();
      else if (syntax.kind === 'project') this.checkProject(syntax.body);
      else this.checkPython(syntax.body);
    } catch (error) {
      if (error instanceof Signal) throw error;
      this.problem = toProblem(error);
    } finally {
      this.isRunning = false;
    }
  }

  /** Whether all that it read is still as it was. */
  holds(): boolean {
    const { program, part, baseProject } = this;
    if (this.problem?.kind === 'interrupt' && program.retriesInterrupted) return false;
    for (const [id, state] of this.moves) if (part.cell.moved.get(id) !== state) return false;
    if ((baseProject && baseProject !== program.baseProject()) || this.files.hasChanged()) return false;
    for (const { name, statement, definition, outcome } of this.lookups.values()) {
      const now = program.resolve(name, part.cell, statement);
      if (now !== definition || (now && now.part !== part && now.part.outcome(now, part) !== outcome))
        return false;
    }
    return true;
  }

  private checkStatements(): void {
    const environments = new Map<number, ControlEnvironment>();
    const check = new StatementsCheck(this.part.statements, {
      environment: (statement) => {
        if (!environments.has(statement)) environments.set(statement, this.environment(statement));
        return environments.get(statement) as ControlEnvironment;
      },
      isControl: ({ span }) =>
        [...this.controls.values()].some(
          (placed) => placed.span.from === span.from && placed.span.to === span.to,
        ),
    });
    this.meaning = ({ name, statement }) => check.value(name, statement);
    for (const [slot, showing] of check.finish()) this.shown.set(slot, showing);
    this.graph = check.wired;
  }

  private checkProject(body: Source): void {
    const environment = this.environment(0);
    const project = extendProject(this.project(0), body, environment);
    this.meaning = () => project;
    this.faults = checkProjectCell(project, body, environment);
    for (const problem of this.faults) this.warnings.add(unheaded(problem));
  }

  private checkPython(body: Source): void {
    const above = (this.lookUp(MAGIC_NAMES.python, 0) ?? []) as readonly Source[];
    const sources = [...above, body];
    for (const [name, value] of pythonCell(body, above, this.environment(0))) this.functions.set(name, value);
    this.meaning = ({ name }) => {
      const meaning = name === MAGIC_NAMES.python ? sources : this.functions.get(name);
      if (meaning) return meaning;
      throw new LaharError('type', `${this.part.cell.name} no longer defines '${name}'.`);
    };
  }

  private lookUp(name: string, statement: number): Meaning | undefined {
    const definition = this.program.resolve(name, this.part.cell, statement);
    // A `%%python` cell does not read its own functions while it runs.
    if (definition?.part === this.part && this.part.syntax.kind !== 'statements') return undefined;
    const outcome = definition?.part.outcome(definition, this.part);
    this.lookups.set(`${statement} ${name}`, { name, statement, definition, outcome });
    if (definition && this.part.lastChecked === this) this.part.follow(definition.part);
    if (outcome && 'message' in outcome) throw LaharError.from(outcome);
    return outcome;
  }

  private project(statement: number): Project {
    const extended = this.lookUp(MAGIC_NAMES.project, statement) as Project | undefined;
    return extended ?? (this.baseProject = this.program.baseProject());
  }

  private environment(statement: number): ControlEnvironment {
    const { program } = this;
    const { cell } = this.part;
    const formOf = (name: string): BindingForm | undefined => {
      const definition = program.resolve(name, cell, statement);
      return definition && (letTarget(definition)?.form ?? 'other');
    };
    const argumentOf = (name: string, argument: ArgumentEdit): string | null | undefined => {
      const definition = program.resolve(name, cell, statement);
      const address = definition && letTarget(definition)?.address;
      return address && readArgument(definition.part.cell.text, address, argument)?.text;
    };
    return program.environment({
      project: this.project(statement),
      binding: (name) => this.lookUp(name, statement) as Expr | undefined,
      bindingNames: () => program.namesAt(cell, statement),
      onBindingUse: (name, { source, from }) => {
        const isOwn = this.part.statements.some(({ syntax }) => syntax.span.source === source);
        const definition = isOwn ? this.lookups.get(`${statement} ${name}`)?.definition : undefined;
        if (definition) this.uses.set(from, definition);
      },
      warn: (message) => {
        // A function that is called from text still being typed has nothing to tell its own cell.
        if (!this.isRunning && program.dryRun.isOn) return;
        this.warnings.add(message);
        if (this.part.isCurrent) program.unsettled.add(cell.id);
      },
      onFile: this.files.add,
      controls: { slot: (call) => this.slot(call), formOf, argumentOf },
    });
  }

  private slot(call: Span): ControlSlot<unknown> | undefined {
    const holder = this.part.statements.find(
      ({ syntax: { span } }) => span.source === call.source && span.from <= call.from && call.to <= span.to,
    )?.syntax;
    const address = holder && addressAt(call);
    if (!holder || !address) return undefined;
    const slot = `control ${addressKey(address)}`;
    const id = `${this.part.cell.id} ${slot}`;
    const isWhole =
      holder.kind === 'let' && holder.value.span.from === call.from && holder.value.span.to === call.to;
    const name = isWhole ? holder.name.text : undefined;
    const moved = this.part.cell.moved.get(id);
    this.moves.set(id, moved);
    const show = (control: Control): void => {
      this.controls.set(slot, { id, part: this.part, address, name, span: call, control });
      this.shown.set(slot, showingOf(control.view, call.from));
    };
    return { id, name, moved, show };
  }
}
