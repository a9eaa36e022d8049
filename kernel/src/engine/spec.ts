import type { Column, Page } from '../columns/column.ts';
import type { PageProgram } from '../compile/program.ts';
import type { ColumnRequest } from '../formats/format.ts';
import type { Problem } from '../protocol/errors.ts';
import type { FileOptions, TableDescription } from '../types/relation.ts';
import type { Type } from '../types/types.ts';

/** A page loop. Its constants are named, like everything large, so that a thread that has them is not sent them again. */
export interface ProgramSpec {
  readonly program: PageProgram;
  readonly constants: readonly string[];
}

/** A column of a join's output. */
export interface JoinColumn {
  readonly side: 'left' | 'right';
  readonly index: number;
}

/** The incoming page holds the keys first, then the operand of the index if there is one, then carried columns. */
export interface JoinStage {
  readonly kind: 'join';
  /** The step's name, for warnings. */
  readonly step: string;
  /** The name of a `JoinBuild`. */
  readonly build: string;
  readonly keys: number;
  readonly outer: boolean;
  readonly residual?: ProgramSpec & { readonly inputs: readonly JoinColumn[] };
  readonly outputs: readonly JoinColumn[];
}

export type UnnestColumn =
  | { readonly from: 'carried'; readonly index: number }
  | { readonly from: 'item'; readonly index: number; readonly type: Type }
  | { readonly from: 'position' };

/** The incoming page holds the lists first. */
export interface UnnestStage {
  readonly kind: 'unnest';
  readonly lists: number;
  readonly emitEmpty: boolean;
  readonly outputs: readonly UnnestColumn[];
}

export type Stage =
  | ({ readonly kind: 'compute' } & ProgramSpec)
  | JoinStage
  | UnnestStage
  /** Appends a column of row ids. `firstMorsel` counts those of the branches before this one. */
  | { readonly kind: 'number'; readonly firstMorsel: number };

export interface AggregateSpec {
  readonly aggregator: string;
  readonly config?: unknown;
  /** Positions in the incoming page, which holds the keys first. */
  readonly columns: readonly number[];
  readonly operands: readonly Type[];
  readonly result: Type;
}

export interface GroupSink {
  readonly kind: 'group';
  readonly keys: readonly Type[];
  readonly aggregates: readonly AggregateSpec[];
}

export type Sink = { readonly kind: 'pages'; readonly share: boolean } | GroupSink;

export interface ScanSource {
  readonly table: TableDescription;
  readonly options: FileOptions;
  readonly columns: readonly ColumnRequest[];
}

/**
 * A cross join that pairs a morsel's pages with one row of `build` after another. In `outputs` the pages are the left
 * side, whichever the user wrote. With `numbered`, a last column holds the pairs' ids.
 */
export interface CrossSource extends Pick<JoinStage, 'build' | 'outputs'> {
  readonly numbered: boolean;
}

/** One way into a task. A union has several. Without a `scan`, each morsel brings its pages. */
export interface Branch {
  readonly scan?: ScanSource;
  readonly cross?: CrossSource;
  readonly stages: readonly Stage[];
}

/** All that a thread needs to run any morsel of a task. Plain data. */
export interface TaskSpec {
  readonly branches: readonly Branch[];
  readonly sink: Sink;
  readonly seed: number;
}

/** The rows of one left morsel of a cross join, and the slices that the join's own order cuts them into. */
export interface LeftRun {
  readonly rows: number;
  readonly firstSlice: number;
  readonly rowsPerSlice: number;
}

/** For a `CrossSource`: the rows of its `build` that a morsel's pages are paired with. */
export interface Crossing {
  readonly from: number;
  readonly to: number;
  /** If the pages are the join's left rows, their runs. If they are right rows, the id of the first pair. */
  readonly ids: readonly LeftRun[] | number;
}

/** Rows that an earlier task made. */
export interface MorselInput {
  readonly pages?: readonly Page[];
  /** Where the pages are on a cluster's workers. */
  readonly stored?: readonly unknown[];
  /** Only these of the rows are meant. */
  readonly slice?: readonly [from: number, to: number];
  readonly crossing?: Crossing;
}

/** The unit of parallel work: one partition of an input. */
export interface Morsel extends MorselInput {
  /** Its place in the task, which is the order of its rows. */
  readonly index: number;
  readonly branch: number;
  /** Its place in the branch. */
  readonly partition: number;
}

/** A row's id is its morsel's place times this, plus its own place in the morsel. */
export const ROWS_PER_MORSEL = 2 ** 32;

export interface GroupPartial {
  readonly count: number;
  readonly keys: readonly Column[];
  readonly states: readonly unknown[];
}

/** What running code had to say. */
export interface Notices {
  readonly warnings: Set<string>;
  readonly tallies: Map<string, number>;
  readonly suspicions: Map<string, boolean>;
  readonly files: Set<string>;
  printed: string;
}

export type MorselOutcome =
  | { readonly status: 'done'; readonly output: readonly Page[] | GroupPartial }
  /** `row` counts the rows that reached `stage` in this morsel. */
  | { readonly status: 'failed'; readonly problem: Problem; readonly stage?: number; readonly row?: number }
  | { readonly status: 'reopen'; readonly path: string; readonly learned: unknown };

export type MorselResult = MorselOutcome & {
  /** The rows that reached each stage, and then the sink. */
  readonly counts: readonly number[];
  readonly notices: Notices;
  readonly milliseconds: number;
};
