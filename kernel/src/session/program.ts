import type { ControlEnvironment, ControlHost } from '../display/controls/control.ts';
import { loadProject, NO_PROJECT, type Project, withProject } from '../project/index.ts';
import type { Workspace } from '../project/workspace.ts';
import { Signal, toProblem } from '../protocol/errors.ts';
import { unheaded } from '../protocol/format-problem.ts';
import type { Environment } from '../types/scope.ts';
import type { Activity } from './activity.ts';
import type { Cell, Definition } from './cell.ts';
import { CellOrder } from './cell-order.ts';
import { Definers } from './definers.ts';
import { DryRun } from './dry-run.ts';
import { FileWatch } from './file-watch.ts';
import type { Output } from './output.ts';
import { defaultSaving, type Saving } from './saves.ts';

export interface ProgramOptions {
  /** The absolute path of the project file, or null for none. By default, `project.ini` beside the notebook. */
  readonly project?: string | null;
  /** By default, files go to `output/` beside the notebook and replace older ones. */
  readonly saving?: Saving;
}

/** Where names are read from: a cell, or a place where one might be. */
export type Viewpoint = Pick<Cell, 'id' | 'lastRun'> & Partial<Pick<Cell, 'definitions'>>;

export interface EnvironmentParts extends Pick<Environment, 'binding' | 'bindingNames' | 'onBindingUse'> {
  readonly project: Project;
  readonly controls?: ControlHost;
  warn?(message: string): void;
  onFile?(path: string): void;
}

function haveSameNames(a?: Cell, b?: Cell): boolean {
  const names = [...(a?.definitions.keys() ?? [])];
  return names.length === (b?.definitions.size ?? 0) && names.every((name) => b?.definitions.has(name));
}

/**
 * The cells that have run, and what each name means from each of them. A run or a move puts in doubt only the parts
 * that read what it changed. What is rarer, such as a cell moved or a file changed, puts them all in doubt.
 */
export class Program {
  readonly workspace: Workspace;
  readonly saving: Saving;
  readonly order = new CellOrder(() => this.rearranged());
  readonly dryRun = new DryRun();
  /** Every file that a trusted part or a settled output came from. */
  readonly files: FileWatch;
  /** The ids of the cells that have come or gone, or whose outputs may be behind. */
  readonly unsettled = new Set<string>();
  /** A part that was found up to date is trusted until this changes, or until it is doubted. */
  epoch = 0;
  /** Grows with each check and each change to the cells, so that a caller can tell whether anything changed. */
  changes = 0;
  /** Whether some trusted part's check was interrupted. */
  hasInterrupted = false;
  /** Whether a check that was interrupted is tried again, as it is when the user asks for its result. */
  retriesInterrupted = false;
  /** What is wrong with `project.ini`, until a cell has said so. */
  readonly untoldWarnings: string[] = [];

  private readonly activity: Activity;
  private readonly projectFile: string | null;
  private readonly byId = new Map<string, Cell>();
  private readonly outputs = new Map<string, Output>();
  private index?: Definers;
  private base?: { readonly project: Project; readonly files: FileWatch; epoch: number };

  constructor(workspace: Workspace, activity: Activity, { project, saving }: ProgramOptions) {
    const { directory, host } = workspace;
    this.workspace = workspace;
    this.activity = activity;
    this.files = new FileWatch(host.files);
    this.projectFile = project === undefined ? host.files.resolve(directory, 'project.ini') : project;
    this.saving = saving ?? defaultSaving(directory, host.files);
  }

  /** The cells that count, from top to bottom. */
  get cells(): Cell[] {
    return this.order.ids.flatMap((id) => this.byId.get(id) ?? []);
  }

  /** Deleted cells too, while they are kept. */
  get everyCell(): Cell[] {
    return [...this.byId.values()];
  }

  get hasFailedCell(): boolean {
    return this.indexed().hasFailedCell;
  }

  cell(id: string): Cell | undefined {
    return this.byId.get(id);
  }

  /** Those of these cells that count, from top to bottom. */
  inOrder(ids: Iterable<string>): Cell[] {
    const cells = [...ids].flatMap((id) => (this.order.has(id) && this.byId.get(id)) || []);
    const rank = ({ id, runs }: Cell): number => this.order.placeOf(id) ?? 2 ** 32 + runs[0];
    return cells.sort((a, b) => rank(a) - rank(b));
  }

  setCell(id: string, cell: Cell | undefined): void {
    const old = this.byId.get(id);
    if (old === cell) return;
    const index = this.indexed();
    const place = this.order.placeOf(id);
    // No cell that has run can see a new one that is below them all, or that has no place.
    const isUnseen = !old && this.order.has(id) && (place ?? Infinity) > index.lastPlace;
    if (old) this.setOutputs(old, []);
    for (const part of old?.parts ?? []) part.retire();
    if (cell) this.byId.set(id, cell);
    else this.byId.delete(id);
    this.unsettled.add(id);
    this.changes++;
    if (old?.hasFailed || !(isUnseen || haveSameNames(old, cell))) this.rearranged();
    else if (cell && this.order.has(id)) index.add(cell, place, old ? [cell.lastRun] : cell.runs);
  }

  /** The output of this id, in a deleted cell too. */
  output(id: string): Output | undefined {
    return this.outputs.get(id);
  }

  setOutputs(cell: Cell, outputs: readonly Output[]): void {
    for (const { id } of cell.outputs) this.outputs.delete(id);
    for (const output of outputs) this.outputs.set(output.id, output);
    cell.outputs = outputs;
    this.unsettled.add(cell.id);
  }

  /** Call it when a cell's names have changed, or whether it failed. */
  rearranged(): void {
    this.index = undefined;
    this.changes++;
    this.doubtAll();
  }

  doubtAll(): void {
    this.epoch++;
    this.hasInterrupted = false;
    this.files.clear();
    for (const id of this.byId.keys()) this.unsettled.add(id);
  }

  /** Call it before any work. `isAskedFor` when the user wants the result, so that interrupted checks are made again. */
  lookAround(isAskedFor: boolean): void {
    this.retriesInterrupted = isAskedFor;
    if (this.files.hasChanged() || (isAskedFor && this.hasInterrupted)) this.doubtAll();
  }

  isPlaced(id: string): boolean {
    return this.order.placeOf(id) !== undefined;
  }

  resolve(name: string, from: Viewpoint, statement = 0): Definition | undefined {
    const own = from.definitions?.get(name);
    return (
      own?.findLast((definition) => definition.statement < statement) ??
      own?.find((definition) => definition.isStep && definition.statement > statement) ??
      this.definerAbove(name, from)?.definitions.get(name)?.at(-1) ??
      own?.find((definition) => definition.isStep)
    );
  }

  isRelation(name: string, from: Viewpoint): boolean {
    const definition = this.resolve(name, from);
    const outcome = definition?.part.outcome(definition);
    return outcome !== undefined && 'op' in outcome && outcome.type.kind === 'relation';
  }

  namesAt(from: Viewpoint, statement = 0): string[] {
    return this.indexed().names.filter(
      (name) => !name.startsWith('\0') && this.resolve(name, from, statement),
    );
  }

  /** The project file, as it is now. */
  baseProject(): Project {
    if (!this.base || (this.base.epoch !== this.epoch && this.base.files.hasChanged()))
      this.base = this.loadBase();
    this.base.epoch = this.epoch;
    return this.base.project;
  }

  environment({
    project,
    binding,
    bindingNames,
    onBindingUse,
    controls,
    warn,
    onFile,
  }: EnvironmentParts): ControlEnvironment {
    const { activity, dryRun } = this;
    const cancelled = (): boolean => {
      dryRun.poll();
      return activity.job.cancelled?.() ?? false;
    };
    const environment: ControlEnvironment = {
      ...dryRun.guard(this.workspace.environment({ ...activity.job, cancelled, warn, onFile })),
      binding,
      bindingNames,
      onBindingUse,
      outputDirectory: this.saving.folder,
      controls,
    };
    return withProject(environment, project);
  }

  private loadBase(): NonNullable<Program['base']> {
    const { host } = this.workspace;
    const files = this.files.branch();
    const path = this.projectFile;
    const warn = (message: string): void => void this.untoldWarnings.push(message);
    let project = NO_PROJECT;
    if (path !== null) files.add(path);
    this.untoldWarnings.length = 0;
    try {
      if (path !== null && host.files.status(path))
        project = loadProject(path, this.workspace.environment({ warn, onFile: files.add }));
    } catch (error) {
      if (error instanceof Signal) throw error;
      warn(unheaded(toProblem(error)));
    }
    for (const problem of project.problems) warn(unheaded(problem));
    return { project, files, epoch: this.epoch };
  }

  /** For a cell with a place, the nearest above it. For one without, the one that had run last when it ran. */
  private definerAbove(name: string, from: Viewpoint): Cell | undefined {
    const [index, place] = [this.indexed(), this.order.placeOf(from.id)];
    const id =
      place === undefined ? index.latestBefore(name, from.lastRun, from.id) : index.nearestAbove(name, place);
    return id === undefined ? undefined : this.byId.get(id);
  }

  private indexed(): Definers {
    if (this.index) return this.index;
    const index = new Definers();
    for (const cell of this.cells) index.add(cell, this.order.placeOf(cell.id), cell.runs);
    return (this.index = index);
  }
}
