import { type Problem, Signal, toProblem } from '../protocol/errors.ts';
import { formatProblem } from '../protocol/format-problem.ts';
import type { OutputStatus, ProgressLine } from '../protocol/messages.ts';
import type { Output } from './output.ts';
import type { Session } from './session.ts';
import type { Showing } from './statements.ts';
import { Statuses } from './status.ts';

/** An output that takes longer than this waits to be asked. */
const SLOW_MS = 2000;
/** Outputs that are quicker than this are not marked pending first, which would only cost a message. */
const QUICK_MS = 40;
const INTERRUPTED = 'Its refresh was interrupted.';

interface Due {
  readonly output: Output;
  readonly showing: Showing;
}

export interface RefreshOptions {
  /** Whether it follows the move of a control. */
  readonly isMove?: boolean;
  /** An output to compute, however long that takes. */
  readonly forced?: Output;
  /** Takes what the outputs show to be current without computing it, as after the session was built again. */
  readonly trusted?: ReadonlySet<Output>;
}

function uncheckedStatus(problem: Problem | undefined): OutputStatus {
  if (problem?.kind === 'interrupt') return { state: 'stale', reason: INTERRUPTED, refreshable: true };
  return {
    state: 'error',
    message: problem ? formatProblem(problem) : 'The cell no longer shows this. Run it again.',
  };
}

/** Brings the outputs up to date, and tells the clients. */
export class Refresher {
  private readonly session: Session;
  private readonly slowMs: number;
  /** The ids of the cells that were refreshed since their outputs were last stored. */
  private readonly unstored = new Set<string>();

  constructor(session: Session, slowMs = SLOW_MS) {
    this.session = session;
    this.slowMs = slowMs;
  }

  /** Computes each output whose key has changed, once and from the top down. The last messages are left unsent. */
  async refresh(options: RefreshOptions = {}): Promise<void> {
    const { forced } = options;
    const { program, clients } = this.session;
    if (forced) program.unsettled.add(forced.part.cell.id);
    await this.session.retrying(forced !== undefined, async () => {
      const ids = [...program.unsettled];
      const outputs = program.inOrder(ids).flatMap((cell) => cell.outputs);
      for (const { part } of outputs) part.update();
      const statuses = new Statuses(program);
      const due = outputs.flatMap((output) => this.assess(output, statuses, options) ?? []);
      // What a slow output leaves undone falls to the next one that shares its steps.
      const isDoubtful = outputs.some(({ waitsToBeAsked }) => waitsToBeAsked);
      const isQuick = due.reduce((total, { output }) => total + output.cost.milliseconds, 0) < QUICK_MS;
      if (!isQuick) for (const { output } of due) this.setStatus(output, { state: 'pending' });
      for (const { output, showing } of due) {
        if (output.cost.milliseconds >= QUICK_MS) clients.flush();
        const hasLimit = output !== forced && (isDoubtful || output.cost.milliseconds > this.slowMs);
        await this.compute(output, showing, statuses, hasLimit);
      }
      for (const id of ids) {
        this.unstored.add(id);
        if (!program.cell(id)?.outputs.some(({ waitsToBeAsked }) => waitsToBeAsked))
          program.unsettled.delete(id);
      }
    });
  }

  /** Replaces the stored bundles that are behind. Gives the ids of the cells that may have changed since it last did. */
  async store(): Promise<string[]> {
    const ids = [...this.unstored];
    this.unstored.clear();
    for (const output of this.session.program.inOrder(ids).flatMap((cell) => cell.outputs)) {
      if (output.storedRevision === output.revision) continue;
      this.session.clients.flush();
      output.storedRevision = output.revision;
      output.wasReplaced = true;
      const bundle = await output.bundle().catch((error: unknown) => this.fail(output, toProblem(error)));
      if (!bundle) continue;
      const keepers = this.session.clients.withCell(output.part.cell.id);
      for (const client of keepers) client.outbox.push({ type: 'store', output: output.id, bundle });
      if (keepers.length === 0) this.session.emit({ kind: 'update', displayId: output.id, bundle });
    }
    return ids;
  }

  setStatus(output: Output, status: OutputStatus): void {
    if (!output.setStatus(status)) return;
    this.session.clients.tellWatchers({ type: 'status', output: output.id, status });
  }

  /** Settles the status of an output that need not or must not be computed now. */
  private assess(
    output: Output,
    statuses: Statuses,
    { forced, trusted, isMove }: RefreshOptions,
  ): Due | undefined {
    const { problem, shown, controls } = output.part.update();
    const isControl = controls.has(output.slot);
    const showing = problem && !isControl ? undefined : shown.get(output.slot);
    if (!showing) return void this.setStatus(output, uncheckedStatus(problem));
    if (trusted?.has(output)) output.key = showing.key;
    const { isRendered, failure, key, files, id } = output;
    const isMissing = !isRendered && failure === undefined && this.session.clients.isWatched(id);
    if (showing.key === key && !files?.hasChanged() && !isMissing)
      return void this.setStatus(output, statuses.of(output));
    if (!isMove && showing.key !== output.wantedKey) output.isRedefined = true;
    output.wantedKey = showing.key;
    const reason = output === forced || isControl ? undefined : this.reasonToWait(output, showing);
    if (reason === undefined) return { output, showing };
    return void this.setStatus(output, { state: 'stale', reason, refreshable: true });
  }

  private reasonToWait({ skipped, cost }: Output, { key, writesFiles }: Showing): string | undefined {
    if (writesFiles) return 'Its inputs have changed, and computing it writes files.';
    if (skipped?.key === key) return skipped.reason;
    if (!cost.isCertain || cost.milliseconds <= this.slowMs) return undefined;
    return `Its inputs have changed, and it takes over ${this.slowMs / 1000} s to compute.`;
  }

  private async compute(
    output: Output,
    showing: Showing,
    statuses: Statuses,
    hasLimit: boolean,
  ): Promise<void> {
    const { activity, clients, moves, program, workspace } = this.session;
    const started = performance.now();
    const onProgress = (progress: readonly ProgressLine[]): void => {
      this.setStatus(output, { state: 'pending', progress });
      clients.flush();
    };
    try {
      const settings = { deadline: hasLimit ? started + this.slowMs : undefined, onProgress };
      await activity.during(settings, () =>
        output.render(showing, workspace.engine, activity.job, program.files.branch(), moves.wasPreset),
      );
    } catch (error) {
      if (error instanceof Signal) throw error;
      const problem = toProblem(error);
      if (problem.kind === 'interrupt') return this.skip(output, showing, performance.now() - started);
      output.key = showing.key;
      return this.fail(output, problem);
    }
    output.cost = { milliseconds: performance.now() - started, isCertain: !output.isRedefined };
    output.isRedefined = false;
    clients.tellWatchers(output.frame() as NonNullable<ReturnType<Output['frame']>>);
    this.setStatus(output, statuses.of(output));
  }

  private skip(output: Output, showing: Showing, elapsed: number): void {
    if (elapsed > this.slowMs) output.cost = { milliseconds: elapsed, isCertain: true };
    const slow = this.session.activity.isInterrupted ? undefined : this.reasonToWait(output, showing);
    output.skipped = { key: showing.key, reason: slow ?? INTERRUPTED };
    this.setStatus(output, { state: 'stale', reason: output.skipped.reason, refreshable: true });
  }

  private fail(output: Output, problem: Problem): void {
    output.failure = formatProblem(problem);
    this.setStatus(output, { state: 'error', message: output.failure });
  }
}
