import { Reopen } from '../formats/format.ts';
import type { Project } from '../project/index.ts';
import type { Workspace } from '../project/workspace.ts';
import type { CellEvent, DriverOptions, ExecuteRequest, SessionEvent } from '../protocol/driver.ts';
import { LaharError, toProblem } from '../protocol/errors.ts';
import { unheaded } from '../protocol/format-problem.ts';
import type { Expr } from '../types/expr.ts';
import type { Environment } from '../types/scope.ts';
import { Activity } from './activity.ts';
import { type Cell, MAGIC_NAMES } from './cell.ts';
import { type Client, Clients } from './clients.ts';
import { ClusterChoice } from './cluster-choice.ts';
import { JournalWriter } from './journal.ts';
import { Moves } from './moves.ts';
import type { Output } from './output.ts';
import { StepExplorer } from './panel/explorer.ts';
import { Program, type ProgramOptions, type Viewpoint } from './program.ts';
import { Refresher, type RefreshOptions } from './refresher.ts';
import { CellRun } from './run-cell.ts';

export interface SessionOptions extends DriverOptions, ProgramOptions {
  readonly workspace: Workspace;
  /** How long a refresh may take before its output waits to be asked: 2 s unless given. */
  readonly slowMs?: number;
  /** Set for an exported page, which writes no file: whether it makes a cell's output of this position. */
  readonly exported?: (cell: string, position: number) => boolean;
  /** Set if the command line chose a cluster, which `%dask` must then leave alone. */
  readonly ignoresDask?: boolean;
}

/** A client that sends no cell ids makes a new cell with every run. Only so many keep their outputs live. */
const MOST_NAMELESS_CELLS = 200;
const NAMELESS = '\0run ';

/** The state that a notebook's cells share. Its methods must not overlap: the driver calls one at a time. */
export class Session {
  readonly workspace: Workspace;
  readonly activity: Activity;
  readonly program: Program;
  readonly clients: Clients;
  readonly refresher: Refresher;
  readonly moves = new Moves(this);
  readonly explorer = new StepExplorer(this);
  readonly emit: (event: SessionEvent) => void;
  readonly exported: SessionOptions['exported'];
  readonly cluster: ClusterChoice;
  /** Counts the runs of cells. */
  lastRun = 0;
  /** The cell whose editor has the focus, if a page has said so. */
  editedCell?: string;

  private readonly journal = new JournalWriter(this);
  /** The ids of the nameless cells whose outputs are live, oldest first. */
  private readonly nameless: string[] = [];
  private announced = -1;

  constructor(options: SessionOptions) {
    this.workspace = options.workspace;
    this.exported = options.exported;
    this.cluster = new ClusterChoice(options.workspace, options.ignoresDask);
    this.emit = (event) => options.emit(event);
    this.activity = new Activity(options.interrupt);
    this.program = new Program(options.workspace, this.activity, options);
    this.clients = new Clients(this.emit, (commId) => this.program.order.leave(commId));
    this.refresher = new Refresher(this, options.slowMs);
  }

  /** Runs a cell, then refreshes what depends on it. Rejects with the cell's error. */
  async execute(request: ExecuteRequest, emit: (event: CellEvent) => void): Promise<void> {
    const { program } = this;
    for (const deleted of request.deletedCells ?? []) program.order.delete(deleted);
    this.lastRun++;
    const id = request.cellId ?? `${NAMELESS}${this.lastRun}`;
    const previous = program.cell(id);
    if (previous) this.retire(previous);
    program.order.ran(id);
    const { address } = this.cluster;
    let cell: Cell;
    try {
      cell = await new CellRun(this, id, request, emit).perform(
        [...(previous?.runs ?? []), this.lastRun],
        previous,
      );
    } catch (error) {
      program.setCell(id, previous);
      if (previous) {
        previous.hasFailed = true;
        program.rearranged();
      } else program.order.forget(id);
      await this.cluster.returnTo(address);
      await this.rearrange();
      throw error;
    }
    this.admit(cell);
    await this.makeFirstMoves(cell, emit);
    await this.rearrange();
  }

  /** Refreshes the outputs. Unless a gesture is under way, the notebook's stored copies follow. */
  async refresh(isGesture = false, options?: RefreshOptions): Promise<void> {
    if (!isGesture) await this.retrying(false, () => this.moves.finishAbandoned());
    await this.refresher.refresh(options);
    if (isGesture) return;
    this.journal.write(await this.refresher.store());
    if (this.program.changes !== this.announced) this.clients.broadcast({ type: 'changed' });
    this.announced = this.program.changes;
  }

  /** Like `refresh`, after cells have come, gone or moved. */
  async rearrange(): Promise<void> {
    const { program } = this;
    for (const output of program.order.deleted.flatMap((id) => program.cell(id)?.outputs ?? [])) {
      output.release();
      this.refresher.setStatus(output, { state: 'detached' });
    }
    for (const id of program.order.takeExpired()) program.setCell(id, undefined);
    await this.refresh();
  }

  /** Counts a cell that has joined the program. */
  admit({ id }: Cell): void {
    const { program, nameless } = this;
    if (!id.startsWith(NAMELESS) || nameless.push(id) <= MOST_NAMELESS_CELLS) return;
    const oldest = program.cell(nameless.shift() as string);
    if (oldest) this.retire(oldest);
    if (oldest?.definitions.size !== 0) return;
    program.setCell(oldest.id, undefined);
    program.order.forget(oldest.id);
  }

  /** Checks anew whatever may have changed, and again if a library had to load or a file to be opened differently. */
  retrying<T>(isAskedFor: boolean, work: () => T | Promise<T>): Promise<T> {
    const { program } = this;
    return this.workspace.retrying(async () => {
      program.lookAround(isAskedFor);
      try {
        return await work();
      } catch (error) {
        const parts = error instanceof Reopen ? program.everyCell.flatMap((cell) => cell.parts) : [];
        for (const part of parts)
          if (part.lastChecked?.files.paths.includes((error as Reopen).path)) part.forget();
        throw error;
      }
    });
  }

  /** Tells animators to play, in the page that asked for it. */
  start(animators: readonly Output[], client: Client | undefined): void {
    for (const output of animators) {
      if (client?.attached.has(output.id)) client.outbox.push({ type: 'start', output: output.id });
      else output.waitsToStart = true;
    }
  }

  /** Forgets outputs that a page has cleared, unless another page shows them. Controls and saves still count. */
  clear(ids: readonly string[], client: Client): void {
    for (const id of ids) client.attached.delete(id);
    const isGone = ({ id, part, slot, saved }: Output): boolean =>
      !this.clients.isWatched(id) && !saved && !part.lastChecked?.controls.has(slot);
    for (const output of ids.flatMap((id) => this.program.output(id) ?? []).filter(isGone)) {
      const { cell } = output.part;
      this.program.setOutputs(
        cell,
        cell.outputs.filter((other) => other !== output),
      );
    }
  }

  /** The project at the top of a cell. */
  projectAt(cellId?: string): Project {
    return (this.meaningAt(MAGIC_NAMES.project, cellId) as Project | undefined) ?? this.program.baseProject();
  }

  /** For checking text that is no part of the notebook, as if it stood at the top of a cell. */
  environmentAt(cellId?: string): Environment {
    const { program } = this;
    return program.environment({
      project: this.projectAt(cellId),
      binding: (name) => this.meaningAt(name, cellId) as Expr | undefined,
      bindingNames: () => program.namesAt(viewpoint(cellId)),
    });
  }

  private meaningAt(name: string, cellId?: string): unknown {
    const definition = this.program.resolve(name, viewpoint(cellId));
    const outcome = definition?.part.outcome(definition);
    if (outcome && 'message' in outcome) throw LaharError.from(outcome);
    return outcome;
  }

  /** Loads the presets that are meant to be there from the start. */
  private async makeFirstMoves(cell: Cell, emit: (event: CellEvent) => void): Promise<void> {
    const client = this.clients.withCell(cell.id).at(-1);
    for (const output of cell.outputs) {
      const input = output.part.lastChecked?.controls.get(output.slot)?.control.firstMove;
      if (input === undefined) continue;
      try {
        this.start(await this.retrying(true, () => this.moves.move(output, input, true, client)), client);
      } catch (error) {
        emit({
          kind: 'stream',
          name: 'stderr',
          text: `Warning: ${unheaded(toProblem(error))}\n`,
        });
      }
    }
  }

  /** Its outputs have left the screen, or are about to. */
  private retire(cell: Cell): void {
    for (const output of cell.outputs) {
      this.refresher.setStatus(output, { state: 'detached' });
      for (const { attached } of this.clients.all) attached.delete(output.id);
    }
    this.program.setOutputs(cell, []);
  }
}

function viewpoint(cellId = ''): Viewpoint {
  return { id: cellId, lastRun: Infinity };
}
