import type { Column, Page } from '../../columns/column.ts';
import { keyIds } from '../../columns/key-table.ts';
import { compactPage } from '../../columns/storage.ts';
import { concatenatePages, slicePage, take } from '../../columns/take.ts';
import type { Runtime } from '../../types/operation.ts';
import type { Type } from '../../types/types.ts';
import { buildJoin, EXPANDED_PAGE_ROWS, type JoinBuild, type JoinSide } from '../join.ts';
import { type MorselRunner, type Resources, ROWS_PER_MORSEL } from '../morsel.ts';
import type { JoinStage, Morsel, MorselResult, Sink, Stage, TaskSpec } from '../spec.ts';
import type { Brief, Ref } from './transport.ts';

export type PagesRef = Ref<readonly Page[]>;

/** What a job can reach on its worker. */
export interface Bench {
  readonly runtime: Runtime;
  readonly brief: Brief;
  get<T>(ref: Ref<T>): T;
  runner(spec: TaskSpec, resources: Resources): MorselRunner;
}

/** The rows of a morsel that are on the workers. */
export interface Stored {
  readonly parts: readonly PagesRef[];
  /** Set if they make one page, of these types. */
  readonly types?: readonly Type[];
  /** The rows of a partitioned join's right side that this morsel can match. */
  readonly matches?: { readonly build: string; readonly side: JoinSide; readonly parts: readonly PagesRef[] };
}

/** Some right rows of a cross join, with the left rows of some morsels. `firstId` is that of a morsel's first pair. */
export interface Crossing {
  readonly lefts: readonly { readonly pages: PagesRef; readonly firstId: number }[];
  readonly from: number;
  readonly to: number;
}

/** A morsel, or a part of one, and the stages that it has still to pass. */
export interface Piece {
  readonly morsel: Morsel;
  readonly from: number;
  /** For a stage that numbers rows, how many the morsel's earlier pieces brought to it. */
  readonly offsets?: Readonly<Record<number, number>>;
  /** Its join and the numbering of its pairs are the two stages before `from`. */
  readonly crossing?: Crossing;
}

export const AS_PAGES: Sink = { kind: 'pages', share: false };

export function pagesOf(parts: readonly PagesRef[], bench: Bench): Page[] {
  return parts.flatMap((part) => bench.get(part));
}

export function sideTypes({ keys, columns }: JoinSide): Type[] {
  return [...keys, ...columns];
}

export function buildOf({ build }: JoinStage, resources: Resources): JoinBuild | undefined {
  return (resources.get(build) as { value: JoinBuild } | undefined)?.value;
}

/** A cross join's pairs, one right row after another, each with the id that it has in the join's own order. */
function crossedPages({ lefts, from, to }: Crossing, stage: JoinStage, bench: Bench): Page[] {
  const build = buildOf(stage, bench.brief.resources) as JoinBuild;
  const pages: Page[] = [];
  for (let right = from; right < to; right++) {
    for (const left of lefts) {
      let id = left.firstId + right;
      for (const { length, columns } of bench.get(left.pages)) {
        const rows = new Int32Array(length).fill(right);
        const values = new Float64Array(length);
        for (let row = 0; row < length; row++, id += build.length) values[row] = id;
        const paired = stage.outputs.map(({ side, index }): Column =>
          side === 'left' ? columns[index] : take(build.columns[index], rows),
        );
        pages.push({ length, columns: [...paired, { kind: 'floating', length, values }] });
      }
    }
  }
  return pages;
}

function inputOf({ morsel, from, crossing }: Piece, bench: Bench): readonly Page[] | undefined {
  const { stages } = bench.brief.spec.branches[morsel.branch];
  if (crossing) return crossedPages(crossing, stages[from - 2] as JoinStage, bench);
  const stored = morsel.stored as Stored | undefined;
  if (!stored) return morsel.pages;
  const pages = pagesOf(stored.parts, bench);
  return stored.types ? [concatenatePages(stored.types, pages)] : pages;
}

function resourcesOf({ stored }: Morsel, bench: Bench): Resources {
  const { matches } = (stored ?? {}) as Partial<Stored>;
  if (!matches) return bench.brief.resources;
  const rows = concatenatePages(sideTypes(matches.side), pagesOf(matches.parts, bench));
  const value = buildJoin(rows, matches.side, bench.runtime);
  return new Map([...bench.brief.resources, [matches.build, { value }]]);
}

/** Takes a piece through its stages before `to`, then through `more`. Counts and failures are by the task's stages. */
export function runPiece(
  piece: Piece,
  { to, sink, more = [] }: { to?: number; sink?: Sink; more?: readonly Stage[] },
  bench: Bench,
): MorselResult {
  const { morsel, from, offsets, crossing } = piece;
  const { spec } = bench.brief;
  const { scan, stages: all } = spec.branches[morsel.branch];
  const stages = all
    .map((stage, at) =>
      stage.kind === 'number'
        ? { ...stage, firstMorsel: stage.firstMorsel + (offsets?.[at] ?? 0) / ROWS_PER_MORSEL }
        : stage,
    )
    .slice(from, to);
  const own = { ...spec, branches: [{ scan, stages: [...stages, ...more] }], sink: sink ?? spec.sink };
  const result = bench
    .runner(own, resourcesOf(morsel, bench))
    .run({ ...morsel, branch: 0, pages: inputOf(piece, bench) });
  const counts = [...new Array<number>(from).fill(0), ...result.counts.slice(0, stages.length + 1)];
  if (crossing) counts[from - 1] = counts[from];
  return result.status === 'failed' && result.stage !== undefined
    ? { ...result, counts, stage: result.stage + from }
    : { ...result, counts };
}

/**
 * Cuts a join's left rows into slices that each make about `pairs` pairs. It cuts only where the join itself would
 * end a page, so the slices give the very pages that the whole would.
 */
export function slicesFor(
  pages: readonly Page[],
  stage: JoinStage,
  build: JoinBuild,
  pairs: number,
): Page[][] {
  const slices: Page[][] = [[]];
  let inSlice = 0;
  for (const page of pages) {
    const ids = keyIds(build.table, page.columns.slice(0, stage.keys), false, new Int32Array(page.length));
    for (let row = 0, start = 0, inPage = 0; row < page.length; row++) {
      if (ids[row] >= 0) inPage += build.starts[ids[row] + 1] - build.starts[ids[row]];
      const isLast = row === page.length - 1;
      if (inPage < EXPANDED_PAGE_ROWS && !isLast) continue;
      inSlice += inPage;
      inPage = 0;
      if (inSlice < pairs && !isLast) continue;
      slices[slices.length - 1].push(compactPage(slicePage(page, start, row + 1)));
      start = row + 1;
      if (inSlice < pairs) continue;
      slices.push([]);
      inSlice = 0;
    }
  }
  return slices.filter((slice, index) => slice.length > 0 || index === 0);
}
