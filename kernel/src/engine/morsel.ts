import type { Page } from '../columns/column.ts';
import { compactPage, sharePage } from '../columns/storage.ts';
import { slicePages } from '../columns/take.ts';
import { type ConstantResult, linkPage, type PageResult, RowError } from '../compile/link.ts';
import { Reopen } from '../formats/format.ts';
import { tableReader } from '../formats/raster-table.ts';
import { Signal, toProblem } from '../protocol/errors.ts';
import { crossedPages } from './crossing.ts';
import { Grouper } from './group.ts';
import { type JoinBuild, joinProbe } from './join.ts';
import { noNotices } from './notices.ts';
import type { Activity, ThreadRuntime } from './runtime.ts';
import {
  type Morsel,
  type MorselOutcome,
  type MorselResult,
  type ProgramSpec,
  ROWS_PER_MORSEL,
  type Stage,
  type TaskSpec,
} from './spec.ts';
import { unnester } from './unnest.ts';

/** Evaluated constants and join indexes, by the names that specs use. */
export type Resources = ReadonlyMap<string, ConstantResult>;

type Emit = (page: Page) => void;
/** `firstId` identifies the page's first row within its branch. */
type Operator = (page: Page, emit: Emit, firstId: number) => void;

/** Below this, copying a page to another thread is cheaper than setting up shared memory for it. */
const MIN_SHARED_ROWS = 2048;

export function numbered(page: Page, firstId: number): Page {
  const values = new Float64Array(page.length);
  for (let row = 0; row < values.length; row++) values[row] = firstId + row;
  return {
    length: page.length,
    columns: [...page.columns, { kind: 'floating', length: page.length, values }],
  };
}

export function storedPage(page: Page, share: boolean): Page {
  return share && page.length >= MIN_SHARED_ROWS ? sharePage(compactPage(page)) : compactPage(page);
}

/** Runs the morsels of one task on one thread. */
export class MorselRunner {
  private readonly spec: TaskSpec;
  private readonly resources: Resources;
  private readonly runtime: ThreadRuntime;
  private readonly owner: Pick<Activity, 'cancelled' | 'collect'>;
  private readonly operators: Operator[][] = [];

  constructor(spec: TaskSpec, resources: Resources, runtime: ThreadRuntime, owner: MorselRunner['owner']) {
    this.spec = spec;
    this.resources = resources;
    this.runtime = runtime;
    this.owner = owner;
  }

  /** It throws only `Pending`, after which it can be called again. */
  run(morsel: Morsel): MorselResult {
    const started = performance.now();
    const notices = noNotices();
    const counts = new Array<number>(this.spec.branches[morsel.branch].stages.length + 1).fill(0);
    const activity = { ...this.owner, seed: this.spec.seed, notices };
    const outcome = this.runtime.during(activity, () => this.attempt(morsel, counts));
    return { ...outcome, counts, notices, milliseconds: performance.now() - started };
  }

  /** Grouping keeps no page, so each may be written over by the next. */
  private get isFleeting(): boolean {
    return this.spec.sink.kind === 'group';
  }

  private attempt(morsel: Morsel, counts: number[]): MorselOutcome {
    const { sink, branches } = this.spec;
    let failedAt: { stage: number; row?: number } | undefined;
    try {
      this.runtime.poll();
      const operators = (this.operators[morsel.branch] ??= branches[morsel.branch].stages.map((s) =>
        this.operator(s),
      ));
      const grouper = sink.kind === 'group' ? new Grouper(sink, this.runtime) : undefined;
      const pages: Page[] = [];
      const push = (stage: number, page: Page): void => {
        if (page.length === 0) return;
        const before = counts[stage];
        counts[stage] += page.length;
        try {
          if (stage < operators.length) {
            operators[stage](
              page,
              (next) => push(stage + 1, next),
              morsel.partition * ROWS_PER_MORSEL + before,
            );
          } else if (sink.kind === 'pages') {
            this.runtime.checkMemory();
            pages.push(storedPage(page, sink.share));
          } else {
            grouper?.add(page);
          }
        } catch (error) {
          const isOwnRow =
            error instanceof RowError && branches[morsel.branch].stages[stage]?.kind === 'compute';
          failedAt ??= { stage, row: isOwnRow ? before + error.row : undefined };
          throw error;
        }
      };
      for (const page of this.pagesOf(morsel)) push(0, page);
      return { status: 'done', output: grouper ? grouper.partial() : pages };
    } catch (error) {
      if (error instanceof Reopen) return { status: 'reopen', path: error.path, learned: error.learned };
      if (error instanceof Signal) throw error;
      return { status: 'failed', problem: toProblem(error), ...failedAt };
    }
  }

  private pagesOf({ branch, partition, pages = [], slice, crossing }: Morsel): Iterable<Page> {
    const { scan, cross } = this.spec.branches[branch];
    if (scan) return [tableReader(scan.table).read(scan.table, partition, scan.columns, this.runtime)];
    if (cross && crossing)
      return crossedPages(pages, crossing, cross, this.buildNamed(cross.build), this.isFleeting);
    return slice ? slicePages(pages, ...slice) : pages;
  }

  private buildNamed(name: string): JoinBuild {
    return (this.resources.get(name) as { value: JoinBuild }).value;
  }

  private link({ program, constants }: ProgramSpec): (page: Page) => PageResult {
    const values = constants.map((name) => this.resources.get(name) as ConstantResult);
    return linkPage(program, values, this.runtime, this.isFleeting);
  }

  private operator(stage: Stage): Operator {
    switch (stage.kind) {
      case 'compute': {
        const compute = this.link(stage);
        return (page, emit) => emit(compute(page));
      }
      case 'join': {
        const residual = stage.residual && this.link(stage.residual);
        return joinProbe(stage, this.buildNamed(stage.build), residual, this.runtime);
      }
      case 'unnest':
        return unnester(stage, this.runtime);
      case 'number':
        return (page, emit, firstId) => emit(numbered(page, stage.firstMorsel * ROWS_PER_MORSEL + firstId));
    }
  }
}
