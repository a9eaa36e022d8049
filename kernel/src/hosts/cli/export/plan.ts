import type { Archive, Result } from '../../../engine/cache.ts';
import { codeCells, type Notebook, tagsOf } from '../../../project/ipynb.ts';
import { LaharError, type Problem } from '../../../protocol/errors.ts';
import type { MimeBundle } from '../../../protocol/mime.ts';
import { type Holdings, pageOptions, type PageSettings } from '../../browser/host.ts';
import type { AuthorHost } from './author-host.ts';
import { obstacleIn } from './obstacles.ts';
import { noteOrigins, type Origin } from './origins.ts';
import { type Code, type Handle, Rehearsal, type Shown, type Stream } from './rehearsal.ts';
import { noHoldings, type Recording, Replay } from './replay.ts';
import { SteeredWorkspace } from './steering.ts';

/** The most data that the controls may need, in megabytes before compression. */
const MOST_LIVE_DATA = 200;
/** What an output that no control changes may add, to be sorted, searched or zoomed. Beyond it, it is a snapshot. */
const MOST_STILL_DATA = 2;

export interface PlannedOutput {
  readonly bundle: MimeBundle;
  /** Whether the page computes it. */
  readonly isLive: boolean;
  /** Whether it is a `check` that no control changes, so that no reader of the page can do its exercise. */
  readonly isStuck: boolean;
  /** For a control that cannot move: its name, and why. */
  readonly frozen?: { readonly name: string; readonly reason: string };
}

export interface PlannedCell extends Code {
  readonly streams: readonly Stream[];
  readonly outputs: readonly PlannedOutput[];
  /** The error of a cell that is meant to fail. */
  readonly problem?: Problem;
}

export interface Plan extends PageSettings {
  readonly cells: readonly PlannedCell[];
  readonly holdings: Holdings;
  /** By the keys of its results. */
  readonly origins: ReadonlyMap<string, Origin>;
  readonly liveControls: readonly string[];
  /** The presets that cannot be loaded, and why. */
  readonly refusals: ReadonlyMap<string, string>;
}

function nameOf({ placed }: Handle): string {
  return placed.name ?? `${placed.address.callee}() in ${placed.part.cell.name}`;
}

/** Works out what a page must hold, by running the notebook and its controls here, and then as the page will. */
export class PagePlanner {
  private readonly author: AuthorHost;
  private readonly recording: Recording;
  private readonly workspace: SteeredWorkspace;
  /** The reasons, by control. */
  private readonly obstacles = new Map<string, string>();
  private readonly frozen: string[] = [];
  private readonly expectedErrors = new Map<string, Problem>();
  private readonly origins = new Map<string, Origin>();
  private cells: readonly Code[] = [];
  /** The ids of the cells that run but show nothing. */
  private removed: readonly string[] = [];

  constructor(author: AuthorHost, { seed, project }: Omit<PageSettings, 'frozen'>) {
    const { frozen } = this;
    const results = new Map<string, Result>();
    this.author = author;
    this.recording = { author, results, frozen, seed, project };
    const archive: Archive = {
      frozen,
      get: (key) => results.get(key),
      set: (key, result) => results.set(key, result),
      onColumns: (rows, exprs) => noteOrigins(this.origins, rows, exprs),
    };
    this.workspace = new SteeredWorkspace(pageOptions(author, archive, seed));
  }

  async plan(notebook: Notebook): Promise<Plan> {
    const { cells, streams, refusals } = await this.survey(notebook);
    for (;;) {
      const recorded = await this.runHere();
      const bundles = new Map<Shown, MimeBundle>();
      for (const shown of recorded.shown) bundles.set(shown, (await shown.output.bundle()) as MimeBundle);
      this.author.mode = 'moving';
      await this.play(recorded, false);
      const holdings = noHoldings();
      const live = await this.replayControls(recorded, holdings);
      if (!live) continue;
      const moving = new Set(live);
      const handles = new Map(recorded.handles.map((handle) => [handle.place, handle]));
      for (const { place } of recorded.shown)
        if (!live.has(place) && !handles.has(place) && (await this.replayStill(place, holdings)))
          live.add(place);
      const planned = ([{ place, isCheck }, bundle]: [Shown, MimeBundle]): PlannedOutput => {
        const handle = handles.get(place);
        const reason = handle && this.obstacles.get(handle.id);
        return {
          bundle,
          isLive: live.has(place),
          isStuck: isCheck && !moving.has(place),
          frozen: handle && reason ? { name: nameOf(handle), reason } : undefined,
        };
      };
      const { seed, project, frozen } = this.recording;
      return {
        ...{ seed, project, frozen, holdings, refusals, origins: this.origins },
        liveControls: this.movable(recorded).map(nameOf),
        cells: cells.map((cell) => ({
          ...cell,
          streams: streams.get(cell.id) ?? [],
          problem: this.expectedErrors.get(cell.id),
          outputs: [...bundles].filter(([{ output }]) => output.part.cell.id === cell.id).map(planned),
        })),
      };
    }
  }

  /** Runs the notebook, and freezes each control whose second round of moves still needs this machine. */
  private async survey(
    notebook: Notebook,
  ): Promise<{ cells: Code[] } & Pick<Rehearsal, 'streams' | 'refusals'>> {
    const runnable = codeCells(notebook).filter((cell) => !tagsOf(cell).includes('skip-execution'));
    const written = runnable.map(({ id, source }, index) => ({ id, code: source, count: index + 1 }));
    this.removed = runnable.filter((cell) => tagsOf(cell).includes('remove-cell')).map(({ id }) => id);
    const rehearsal = this.rehearsal();
    await rehearsal.open(written);
    for (const [index, cell] of written.entries()) {
      const problem = await rehearsal.run(cell);
      if (problem && !tagsOf(runnable[index]).includes('raises-exception')) throw LaharError.from(problem);
      if (problem) this.expectedErrors.set(cell.id, problem);
    }
    const cells = written.map((cell) => ({ ...cell, code: rehearsal.textOf(cell) }));
    this.cells = cells.filter(({ id }) => !this.expectedErrors.has(id));
    for (const handle of rehearsal.handles) {
      const { known, unseen } = handle.moves;
      for (const [mode, values] of [
        ['moving', known],
        ['page', [...unseen, ...known]],
      ] as const) {
        this.author.mode = mode;
        for (const value of values)
          if (!this.obstacles.has(handle.id)) this.freeze(handle.id, await rehearsal.move(handle, value));
      }
      this.author.mode = 'moving';
      await rehearsal.reset(handle);
    }
    return { cells, streams: rehearsal.streams, refusals: rehearsal.refusals };
  }

  private rehearsal(): Rehearsal {
    return new Rehearsal(this.workspace, this.recording.project, (_, cell) => !this.removed.includes(cell));
  }

  private freeze(id: string, reason: string | undefined): void {
    if (reason === undefined || this.obstacles.has(id)) return;
    this.obstacles.set(id, reason);
    this.frozen.push(id);
  }

  private movable({ handles }: Rehearsal): Handle[] {
    return handles.filter(({ id }) => !this.obstacles.has(id));
  }

  private async runHere(): Promise<Rehearsal> {
    this.author.mode = 'running';
    // What depends on a control that has since been frozen now belongs in the archive.
    this.workspace.engine.clearCache();
    const rehearsal = this.rehearsal();
    const failure = await this.runAll(rehearsal);
    if (failure) throw LaharError.from(failure.problem);
    return rehearsal;
  }

  private async runAll(rehearsal: Rehearsal): Promise<{ cell: string; problem: Problem } | undefined> {
    await rehearsal.open(this.cells);
    for (const cell of this.cells) {
      const problem = await rehearsal.run(cell);
      if (problem) return { cell: cell.id, problem };
    }
    return undefined;
  }

  /** Moves and explores the controls, also under each preset. In a test, it freezes those that fail and gives false. */
  private async play(rehearsal: Rehearsal, isTest: boolean): Promise<boolean> {
    const handles = this.movable(rehearsal);
    const tryOut = async (
      handle: Handle,
      values: readonly unknown[],
      then?: () => Promise<boolean>,
    ): Promise<boolean> => {
      for (const value of values) {
        rehearsal.forget();
        const obstacle = await rehearsal.move(handle, value);
        if (isTest) this.freeze(handle.id, obstacle);
        if ((isTest && obstacle) || (then && !(await then()))) return false;
      }
      await rehearsal.reset(handle);
      return true;
    };
    const explore = async (): Promise<boolean> => {
      const obstacle = await rehearsal.explore(this.frozen);
      if (!isTest || !obstacle) return true;
      for (const id of obstacle.controls) this.freeze(id, obstacle.reason);
      return false;
    };
    const plain = handles.filter(({ placed }) => !placed.control.preset);
    const underPreset = async (): Promise<boolean> => {
      for (const handle of plain) if (!(await tryOut(handle, handle.moves.known.slice(0, 1)))) return false;
      return explore();
    };
    for (const handle of handles) {
      const { known, rest = [], unseen } = handle.moves;
      const values = [...known, ...rest, ...(isTest ? unseen : [])];
      if (!(await tryOut(handle, values, plain.includes(handle) ? undefined : underPreset))) return false;
    }
    return handles.length === 0 || explore();
  }

  /** Gives the outputs that move, or undefined if one more control had to be frozen. */
  private async replayControls(recorded: Rehearsal, holdings: Holdings): Promise<Set<string> | undefined> {
    const handles = new Map(recorded.handles.map(({ place, id }) => [place, [id]]));
    const moversOf = ({ place, controls }: Shown): string[] =>
      (handles.get(place) ?? [...controls, ...(recorded.movers.get(place) ?? [])]).filter(
        (id) => !this.obstacles.has(id),
      );
    const moving = recorded.shown.filter((shown) => moversOf(shown).length > 0);
    const live = new Set(moving.map(({ place }) => place));
    const replay = new Replay(this.recording, holdings, MOST_LIVE_DATA);
    const rehearsal = new Rehearsal(replay.workspace, this.recording.project, (place) => live.has(place));
    const failure = await this.runAll(rehearsal);
    if (failure) {
      const reason = obstacleIn(failure.problem.message);
      const own = moving.filter(({ output }) => output.part.cell.id === failure.cell);
      const blamed = (own.length > 0 ? own : moving).flatMap(moversOf);
      if (reason === undefined || blamed.length === 0) throw LaharError.from(failure.problem);
      for (const id of blamed) this.freeze(id, reason);
      return undefined;
    }
    if (!(await this.play(rehearsal, true))) return undefined;
    replay.keep();
    return live;
  }

  /** Gives whether the page can afford to compute an output that no control changes. */
  private async replayStill(place: string, holdings: Holdings): Promise<boolean> {
    const replay = new Replay(this.recording, holdings, MOST_STILL_DATA);
    const failure = await this.runAll(
      new Rehearsal(replay.workspace, this.recording.project, (each) => each === place),
    );
    if (!failure) replay.keep();
    return !failure;
  }
}
