import type { CellEvent } from '../../../protocol/driver.ts';
import { LaharError, type Problem, Signal, textOf, toProblem } from '../../../protocol/errors.ts';
import type { PageCell } from '../../../protocol/page.ts';
import type { Client } from '../../../session/clients.ts';
import { handleMessage } from '../../../session/conversation.ts';
import type { Output } from '../../../session/output.ts';
import type { PlacedControl } from '../../../session/check.ts';
import { Session } from '../../../session/session.ts';
import type { Expr } from '../../../types/expr.ts';
import { type Need, type NeedsContext, needsOf } from './needs.ts';
import { FEEDS_PYTHON, obstacleIn } from './obstacles.ts';
import { type Course, NO_COURSE, type SteeredWorkspace } from './steering.ts';
import { type TrialMoves, trialMoves } from './trial-moves.ts';

export type Code = Omit<PageCell, 'outputs'>;
export type Stream = Extract<CellEvent, { kind: 'stream' }>;

/** Names an output in every session of one notebook. */
function placeOf(cell: string, position: number): string {
  return `${cell} ${position}`;
}

export interface Shown {
  readonly place: string;
  readonly output: Output;
  /** The controls that it depends on. */
  readonly controls: readonly string[];
  /** Whether it marks an exercise. */
  readonly isCheck: boolean;
}

export interface Handle {
  readonly place: string;
  readonly output: Output;
  readonly placed: PlacedControl;
  /** The id of the control whose value it sets: its own, unless it is tied to another. */
  readonly id: string;
  readonly moves: TrialMoves;
}

/** Why these controls cannot move in a page. */
export interface Obstacle {
  readonly reason: string;
  readonly controls: readonly string[];
}

/** A session that is run and played with as a reader would. */
export class Rehearsal {
  readonly shown: Shown[] = [];
  readonly handles: Handle[] = [];
  readonly streams = new Map<string, Stream[]>();
  /** For each output, the controls that were seen to change it. */
  readonly movers = new Map<string, Set<string>>();
  /** The presets that cannot be loaded, and why. */
  readonly refusals = new Map<string, string>();
  private readonly workspace: SteeredWorkspace;
  private readonly session: Session;
  private readonly client: Client;
  private readonly isLive: (place: string, cell: string) => boolean;
  private asked: string[] = [];

  constructor(
    workspace: SteeredWorkspace,
    project: string | undefined,
    isLive: (place: string, cell: string) => boolean = () => true,
  ) {
    this.workspace = workspace;
    this.isLive = isLive;
    this.session = new Session({
      workspace,
      project,
      directory: workspace.directory,
      slowMs: Infinity,
      exported: (cell, position) => this.admit(cell, position),
      emit: () => undefined,
    });
    this.session.clients.open('rehearsal');
    [this.client] = this.session.clients.all;
  }

  async open(cells: readonly Code[]): Promise<void> {
    this.workspace.engine.controlsMoved([]);
    await handleMessage(this.session, this.client, { type: 'order', cells: cells.map(({ id }) => id) });
  }

  /** Gives the cell's error, if it has one. */
  async run({ id, code, count }: Code): Promise<Problem | undefined> {
    const streams: Stream[] = [];
    this.streams.set(id, streams);
    this.asked = [];
    try {
      await this.session.execute({ cellId: id, code, count }, (event) => {
        if (event.kind === 'stream') streams.push(event);
      });
      const outputs = this.session.program.cell(id)?.outputs ?? [];
      const places = [...new Set(this.asked)];
      for (const [index, output] of outputs.entries()) this.note(places[index], output);
      for (const output of outputs) await this.session.retrying(false, () => output.anticipate());
    } catch (error) {
      return toProblem(error);
    }
    return undefined;
  }

  /** A cell as it is now: a menu of presets may have rewritten it. */
  textOf(cell: Code): string {
    return this.session.program.cell(cell.id)?.text ?? cell.code;
  }

  /** Forgets all that depends on a control, as may have happened in a page before any move. */
  forget(): void {
    this.workspace.engine.controlsMoved(this.handles.map(({ id }) => id));
  }

  /** Gives what stands in the way of this move in a page, if anything. The model's own errors do not. */
  move({ output, id, placed }: Handle, value: unknown): Promise<string | undefined> {
    return this.follow([id], () => {
      try {
        this.session.moves.move(output, value, false, this.client);
      } catch (error) {
        if (placed.control.preset && error instanceof LaharError && !obstacleIn(error.message))
          this.refusals.set(`the preset '${String(value)}' of ${placed.part.cell.name}`, error.message);
        throw error;
      }
    });
  }

  /** Computes what other settings of the controls could need, and gives the first thing that a page could not. */
  async explore(frozen: readonly string[]): Promise<Obstacle | undefined> {
    const { workspace } = this;
    const movable = (controls: readonly string[]): string[] => controls.filter((id) => !frozen.includes(id));
    let obstacle = await this.take(NO_COURSE, movable);
    const courses = workspace.courses(({ controls }) => movable(controls).length > 0);
    for (const course of courses) obstacle ??= await this.take(course, movable);
    if (courses.length > 0) await this.follow([], () => this.steer(NO_COURSE));
    return obstacle;
  }

  async reset({ output }: Handle): Promise<void> {
    const { session, client } = this;
    await session.retrying(false, () => session.moves.reset(output, client));
    await session.refresh(true, { isMove: true });
  }

  /** Refreshes the outputs after a change by these controls. */
  private async follow(controls: readonly string[], change: () => unknown): Promise<string | undefined> {
    const { session, client } = this;
    const stateOf = ({ key, status }: Output): string => `${key} ${status.state}`;
    const before = this.shown.map(({ output }) => stateOf(output));
    const messages: string[] = [];
    try {
      await session.retrying(false, change);
      await session.refresh(true, { isMove: true });
      for (const each of this.shown) await session.retrying(false, () => each.output.anticipate());
    } catch (error) {
      messages.push(toProblem(error).message);
    }
    for (const [index, { place, output }] of this.shown.entries()) {
      if (stateOf(output) !== before[index]) for (const id of controls) this.movers.get(place)?.add(id);
      if (output.status.state === 'error') messages.push(output.status.message);
    }
    client.outbox.length = 0;
    return messages.map(obstacleIn).find(Boolean);
  }

  private steer(course: Course): void {
    this.workspace.course = course;
    this.workspace.asked.clear();
    for (const part of this.session.program.cells.flatMap(({ parts }) => parts))
      if (part.syntax.kind === 'statements') part.forget();
    this.session.program.doubtAll();
  }

  private async take(course: Course, movable: NeedsContext['movable']): Promise<Obstacle | undefined> {
    const { session, workspace } = this;
    const controls = movable([...course.values()].flatMap(({ condition }) => condition.controls));
    // Going back first tells which outputs this course itself changes.
    if (workspace.course.size > 0) await this.follow([], () => this.steer(NO_COURSE));
    const reason = await this.follow(controls, () => this.steer(course));
    if (reason !== undefined && controls.length > 0) return { reason, controls };
    const shown = this.shown.flatMap(
      ({ output }) => output.part.lastChecked?.shown.get(output.slot)?.value ?? [],
    );
    const decide = (condition: Expr): unknown => {
      try {
        return workspace.engine.evaluateNow(condition);
      } catch (error) {
        if (error instanceof Signal) throw error;
        return null;
      }
    };
    const roots = [...shown, ...workspace.asked.values()];
    let obstacle: Obstacle | undefined;
    for (const need of await session.retrying(false, () => needsOf(roots, { movable, decide }))) {
      const unmet = await this.meet(need);
      if (unmet !== undefined) obstacle ??= { reason: unmet, controls: need.controls };
    }
    return obstacle;
  }

  /** Gives the reason if a page could not. */
  private async meet(need: Need): Promise<string | undefined> {
    if (need.kind === 'python') return FEEDS_PYTHON;
    const { engine, host } = this.workspace;
    try {
      if (need.kind === 'raster') host.files.open(need.path).close();
      else await this.session.retrying(false, () => engine.evaluate(need.expr));
      return undefined;
    } catch (error) {
      return obstacleIn(toProblem(error).message);
    }
  }

  private admit(cell: string, position: number): boolean {
    const place = placeOf(cell, position);
    return this.isLive(place, cell) && this.asked.push(place) > 0;
  }

  private note(place: string, output: Output): void {
    const { shown, controls } = output.part.update();
    const isCheck = output.part.statements.some(
      ({ syntax }) => syntax.kind === 'expression' && /^check\s*\(/.test(textOf(syntax.span)),
    );
    this.shown.push({ place, output, isCheck, controls: shown.get(output.slot)?.controls ?? [] });
    this.movers.set(place, new Set());
    const placed = controls.get(output.slot);
    if (!placed) return;
    const moves = trialMoves(placed.control, output.frame()?.payload as Parameters<typeof trialMoves>[1]);
    this.handles.push({ place, output, placed, id: placed.control.leader ?? placed.id, moves });
  }
}
