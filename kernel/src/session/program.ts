import type { ControlEnvironment, ControlHost } from '../display/controls/control.ts';
import { loadProject, NO_PROJECT, type Project, withProject } from '../project/index.ts';
import type { Workspace } from '../project/workspace.ts';
import { type Problem, Signal, toProblem } from '../protocol/errors.ts';
import { formatProblem } from '../protocol/format-problem.ts';
import type { Environment } from '../types/scope.ts';
import type { Activity } from './activity.ts';
import type { Cell, Definition } from './cell.ts';
import { CellOrder } from './cell-order.ts';
import { DryRun } from './dry-run.ts';
import { FileWatch } from './file-watch.ts';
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

interface Index {
  readonly cells: readonly Cell[];
  readonly hasFailedCell: boolean;
  readonly positions: ReadonlyMap<string, number>;
  /** In the order of `cells`. */
  readonly definers: ReadonlyMap<string, readonly Cell[]>;
}

/** The cells that have run, and what each name means from each of them. */
export class Program {
  readonly workspace: Workspace;
  readonly saving: Saving;
  readonly order = new CellOrder();
  readonly dryRun = new DryRun();
  /** A part that was found up to date is trusted until this changes. */
  epoch = 0;
  /** Counts the checks made, so that a caller can tell whether anything changed. */
  checks = 0;
  /** Whether a check that was interrupted is tried again, as it is when the user asks for its result. */
  retriesInterrupted = false;
  /** What is wrong with `project.ini`, until a cell has said so. */
  readonly untoldWarnings: string[] = [];

  private readonly activity: Activity;
  private readonly projectFile: string | null;
  private readonly byId = new Map<string, Cell>();
  private index?: Index;
  private base?: { readonly project: Project; readonly files: FileWatch; epoch: number };

  constructor(workspace: Workspace, activity: Activity, { project, saving }: ProgramOptions) {
    const { directory, host } = workspace;
    this.workspace = workspace;
    this.activity = activity;
    this.projectFile = project === undefined ? host.files.resolve(directory, 'project.ini') : project;
    this.saving = saving ?? defaultSaving(directory, host.files);
  }

  /** The cells that count, from top to bottom. */
  get cells(): readonly Cell[] {
    return this.indexed().cells;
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

  setCell(id: string, cell: Cell | undefined): void {
    if (cell) this.byId.set(id, cell);
    else this.byId.delete(id);
    this.rearranged();
  }

  /** Call it when the order has changed, or a cell's names, or whether it failed. */
  rearranged(): void {
    this.index = undefined;
    this.epoch++;
  }

  isPlaced(id: string): boolean {
    return this.indexed().positions.has(id);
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
    const names = [...this.indexed().definers.keys()];
    return names.filter((name) => !name.startsWith('\0') && this.resolve(name, from, statement));
  }

  /** The project file, as it is now. */
  baseProject(): Project {
    if (!this.base || (this.base.epoch !== this.epoch && this.base.files.hasChanged))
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

  warningText(problem: Problem): string {
    return formatProblem(problem, { heading: '' });
  }

  private loadBase(): NonNullable<Program['base']> {
    const { host } = this.workspace;
    const files = new FileWatch(host.files);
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
      warn(this.warningText(toProblem(error)));
    }
    for (const problem of project.problems) warn(this.warningText(problem));
    return { project, files, epoch: this.epoch };
  }

  /** For a cell with a place, the nearest above it. For one without, the one that had run last when it ran. */
  private definerAbove(name: string, from: Viewpoint): Cell | undefined {
    const { definers, positions } = this.indexed();
    const candidates = definers.get(name);
    const position = positions.get(from.id);
    if (position !== undefined)
      return candidates?.findLast(({ id }) => (positions.get(id) ?? Infinity) < position);
    let latest: { cell: Cell; run: number } | undefined;
    for (const cell of candidates ?? []) {
      const run = cell.id === from.id ? undefined : cell.runs.findLast((each) => each < from.lastRun);
      if (run !== undefined && run > (latest?.run ?? -1)) latest = { cell, run };
    }
    return latest?.cell;
  }

  private indexed(): Index {
    if (this.index) return this.index;
    const cells = this.order.ids.flatMap((id) => this.byId.get(id) ?? []);
    const definers = new Map<string, Cell[]>();
    for (const cell of cells) {
      for (const name of cell.definitions.keys()) {
        if (!definers.get(name)?.push(cell)) definers.set(name, [cell]);
      }
    }
    return (this.index = {
      cells,
      hasFailedCell: cells.some(({ hasFailed }) => hasFailed),
      positions: this.order.positions(),
      definers,
    });
  }
}
