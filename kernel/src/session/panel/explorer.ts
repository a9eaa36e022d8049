import { rowCount } from '../../columns/column.ts';
import { relationView } from '../../display/table/view.ts';
import type { Rendering } from '../../display/view.ts';
import type { Engine } from '../../engine/engine.ts';
import { LaharError, textOf } from '../../protocol/errors.ts';
import type { StepAddress, StepGraph, StepSummary } from '../../protocol/workbench.ts';
import { relationExpr, struct } from '../../types/build.ts';
import { type Relation, relationOf } from '../../types/relation.ts';
import type { Session } from '../session.ts';
import { stepsOf, type WiredStep, wiredSteps } from './steps.ts';

/** A pipeline that takes longer is measured only when the user asks. */
const UNASKED_MS = 1000;
const MOST_REMEMBERED = 1000;

function remember<T>(map: Map<string, T>, key: string, value: T): void {
  if (map.size >= MOST_REMEMBERED) map.clear();
  map.set(key, value);
}

function summaryOf({ address, node: { syntax }, name, inputs }: WiredStep): StepSummary {
  const type = syntax.kind === 'step' ? syntax.type.text : textOf(syntax.value.span);
  return { address, type, name, text: textOf(syntax.span), inputs };
}

/** Counts, times and previews the steps of a session's pipelines. */
export class StepExplorer {
  private readonly session: Session;
  /** By the key of a row set. */
  private readonly counts = new Map<string, number>();
  /** By the keys of all a graph's steps. */
  private readonly times = new Map<string, (number | undefined)[]>();
  /** Graphs that were too slow, by their text, which a control's move does not change. */
  private readonly slow = new Map<string, true>();
  private previewed?: { readonly key: string; readonly rendering: Rendering };

  constructor(session: Session) {
    this.session = session;
  }

  /** Known only once its pipeline has been measured. */
  rowsOf({ rows }: Relation): number | undefined {
    return this.counts.get(rows.key);
  }

  async graph(cellId: string, isAskedFor: boolean): Promise<StepGraph> {
    const { program } = this.session;
    const cell = program.cell(cellId);
    const steps = cell ? wiredSteps(program, cell) : [];
    const key = steps.map(({ relation }) => relation.key).join();
    const unmeasured = this.times.has(key) ? undefined : await this.tryToMeasure(steps, key, isAskedFor);
    const times = this.times.get(key);
    return {
      steps: steps.map((step, index) => ({
        ...summaryOf(step),
        rows: this.rowsOf(step.relation),
        milliseconds: times?.[index],
      })),
      unmeasured,
    };
  }

  /** Answers a table of the rows at a step. `open` gives its first frame. */
  async preview({ cell: id, position }: StepAddress, name: string, body: unknown): Promise<unknown> {
    const cell = this.session.program.cell(id);
    const step = cell && stepsOf(cell).at(position);
    if (!step) throw new LaharError('usage', 'This step is no longer there.');
    const { relation } = step;
    if (name === 'open' || this.previewed?.key !== relation.key) {
      const context = { engine: this.engine, state: {}, warn: () => undefined };
      const rendering = await relationView(relationExpr(relation), step.name).render(context);
      this.previewed = { key: relation.key, rendering };
    }
    const { rendering } = this.previewed;
    return name === 'open' ? rendering.payload : rendering.answer?.(name, body);
  }

  closePreview(): void {
    this.previewed = undefined;
  }

  private get engine(): Engine {
    const { workspace, activity } = this.session;
    return workspace.engine.withJob({ cancelled: activity.job.cancelled });
  }

  /** Says why not, if it could not be done. */
  private async tryToMeasure(
    steps: readonly WiredStep[],
    key: string,
    isAskedFor: boolean,
  ): Promise<string | undefined> {
    const summaries = steps.map(summaryOf);
    const text = summaries.map((step) => step.text).join();
    const tooSlow = `It takes over ${UNASKED_MS / 1000} s to run.`;
    if (!isAskedFor && summaries.some(({ type }) => type === 'python'))
      return 'It has a Python step, which may write files.';
    if (!isAskedFor && this.slow.has(text)) return tooSlow;
    const deadline = isAskedFor ? undefined : performance.now() + UNASKED_MS;
    try {
      remember(this.times, key, await this.session.activity.during({ deadline }, () => this.measure(steps)));
      return undefined;
    } catch (error) {
      if (!(error instanceof LaharError)) throw error;
      if (error.problem.kind !== 'interrupt') return error.message;
      remember(this.slow, text, true);
      return isAskedFor ? 'Measuring was interrupted.' : tooSlow;
    }
  }

  /** Runs each end of the graph from its files. A step that several ends share has the time of the first run. */
  private async measure(steps: readonly WiredStep[]): Promise<(number | undefined)[]> {
    const { engine } = this;
    const times: (number | undefined)[] = steps.map(() => undefined);
    const ends = steps.filter((_, index) => !steps.some(({ inputs }) => inputs.includes(index)));
    for (const end of ends) {
      const timed = times.map((time) => time !== undefined);
      for (const task of await engine.rehearse(end.relation)) {
        const spans = task.steps.map(({ span }) => span);
        const last = steps.findLastIndex(({ node }) => spans.includes(node.syntax.span));
        if (last >= 0 && !timed[last]) times[last] = (times[last] ?? 0) + task.metrics.milliseconds;
      }
    }
    // A task's own counts fall short where a limit below ends it early.
    for (const { relation } of steps) {
      if (this.rowsOf(relation) !== undefined) continue;
      const { pages } = await engine.collect(relationOf(relation.rows, struct([])));
      remember(this.counts, relation.rows.key, rowCount(pages));
    }
    return times;
  }
}
