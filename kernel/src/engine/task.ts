import type { Page } from '../columns/column.ts';
import { countText } from '../protocol/counts.ts';
import { LaharError, type Problem, type ProblemNote } from '../protocol/errors.ts';
import type { ProgressLine } from '../protocol/messages.ts';
import type { StepLabel } from '../types/relation.ts';
import type { Resources } from './morsel.ts';
import type { Origin } from './origin.ts';
import type { GroupPartial, Morsel, MorselResult, TaskSpec } from './spec.ts';

export type TaskState = 'created' | 'running' | 'complete' | 'failed' | 'cancelled';

/** Counts the rows that leave a step: those that reach stage `at` of a branch. */
export interface Meter {
  readonly step: StepLabel;
  readonly at: number;
}

/** What a branch's stages stand for in the user's terms. */
export interface BranchLegend {
  readonly meters: readonly Meter[];
  /** For each stage, whose rows it reads: a file's name, or a step's. */
  readonly origins: readonly Origin[];
}

/** The part of a task that is cut into morsels. */
export interface TaskWork {
  readonly spec: TaskSpec;
  readonly resources: Resources;
  readonly morsels: readonly Morsel[];
  readonly legends: readonly BranchLegend[];
  /** Takes each morsel's output, in order. Returning false ends the task early. */
  consume(output: readonly Page[] | GroupPartial): boolean;
}

/** A piece of a run: some steps, the tasks whose results they need, and how far they have come. */
export class Task {
  /** What it does with its rows: `aggregate`, `sort`, `index`, `collect`, `output`. */
  readonly kind: string;
  readonly steps: readonly StepLabel[];
  readonly dependencies: readonly Task[];
  /** Absent for work that is done in one piece, on the scheduler's thread. */
  readonly work: TaskWork | undefined;
  state: TaskState = 'created';
  readonly metrics = { rowsIn: 0, rowsOut: 0, morselsDone: 0, milliseconds: 0, busyMilliseconds: 0 };

  private readonly counts: number[][];
  private startedAt = 0;

  constructor(kind: string, steps: readonly StepLabel[], dependencies: Iterable<Task>, work?: TaskWork) {
    this.kind = kind;
    this.steps = steps;
    this.dependencies = [...dependencies];
    this.work = work;
    this.counts = work?.spec.branches.map(({ stages }) => new Array<number>(stages.length + 1).fill(0)) ?? [];
  }

  get parallel(): boolean {
    return this.work !== undefined && this.work.morsels.length > 1;
  }

  start(): void {
    this.state = 'running';
    this.startedAt = performance.now();
  }

  end(state: TaskState): void {
    this.state = state;
    this.metrics.milliseconds = performance.now() - this.startedAt;
  }

  count({ branch }: Morsel, { counts, milliseconds }: MorselResult): void {
    counts.forEach((rows, stage) => (this.counts[branch][stage] += rows));
    this.metrics.rowsIn += counts[0];
    this.metrics.rowsOut += counts[counts.length - 1];
    this.metrics.morselsDone++;
    this.metrics.busyMilliseconds += milliseconds;
  }

  /** One line for each step. */
  progress(): ProgressLine[] {
    const seconds =
      (this.state === 'running' ? performance.now() - this.startedAt : this.metrics.milliseconds) / 1000;
    const rows = new Map(this.steps.map((step) => [step, this.work ? 0 : this.metrics.rowsIn]));
    this.work?.legends.forEach(({ meters }, branch) => {
      for (const { step, at } of meters) rows.set(step, (rows.get(step) ?? 0) + this.counts[branch][at]);
    });
    const running = this.work && this.metrics.morselsDone / this.work.morsels.length;
    const fraction = this.state === 'complete' ? 1 : running;
    const secondsLeft = fraction ? (seconds * (1 - fraction)) / fraction : undefined;
    return [...rows].map(([{ name }, count]) => ({
      label: name,
      rows: count,
      fraction,
      rowsPerSecond: seconds > 0 ? count / seconds : undefined,
      secondsLeft,
    }));
  }

  /** The error of a morsel, with its step and row. Every earlier morsel must have been counted. */
  failure(
    { branch }: Morsel,
    { problem, stage, row }: { problem: Problem; stage?: number; row?: number },
    allSteps: readonly StepLabel[],
  ): LaharError {
    if (stage === undefined || problem.kind === 'interrupt') return LaharError.from(problem);
    const { meters, origins } = (this.work as TaskWork).legends[branch];
    const { span } = problem;
    const holdsSpan = (step: StepLabel): boolean =>
      step.span?.source.text === span?.source.text &&
      !!span &&
      !!step.span &&
      step.span.from <= span.from &&
      span.to <= step.span.to;
    const written = allSteps.find(holdsSpan);
    const fused = meters.filter(({ at }) => at === stage || at === stage + 1).map((meter) => meter.step);
    const suspects = written
      ? [written]
      : fused.filter((step) => step.name !== 'input' || fused.length === 1);
    const names = [...new Set(suspects.map(({ name }) => `'${name}'`))].join(' or ');
    const { name: origin, placeOf = (position: number): number => position } = origins[stage] ?? {};
    const place = row === undefined ? undefined : placeOf(this.counts[branch][stage] + row);
    const parts = [
      names && `in step ${names}`,
      place !== undefined && `at row ${countText(place + 1)} of ${origin}`,
    ].filter(Boolean);
    const note: ProblemNote[] = parts.length > 0 ? [{ message: parts.join(', ') }] : [];
    return LaharError.from({
      ...problem,
      span: span ?? suspects[0]?.span,
      notes: [...(problem.notes ?? []), ...note],
    });
  }
}
