import type { Page } from '../../columns/column.ts';
import { concatenatePages } from '../../columns/take.ts';
import type { Runtime } from '../../types/operation.ts';
import type { Type } from '../../types/types.ts';
import { buildJoin, type JoinSide } from '../join.ts';
import type { MorselRunner, Resources } from '../morsel.ts';
import type { Morsel, MorselInput, MorselResult, Sink, TaskSpec } from '../spec.ts';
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
export interface Stored extends MorselInput {
  readonly stored: readonly PagesRef[];
  /** Set if they make one page, of these types. */
  readonly types?: readonly Type[];
  /** The rows of a partitioned join's right side that this morsel can match. */
  readonly matches?: { readonly build: string; readonly side: JoinSide; readonly parts: readonly PagesRef[] };
}

export const AS_PAGES: Sink = { kind: 'pages', share: false };

export function pagesOf(parts: readonly PagesRef[], bench: Bench): Page[] {
  return parts.flatMap((part) => bench.get(part));
}

export function sideTypes({ keys, columns }: JoinSide): Type[] {
  return [...keys, ...columns];
}

/** The pages of a morsel's input, wherever they are. */
function inputPages(input: MorselInput, bench: Bench): readonly Page[] {
  const { pages = [], stored = [], types } = input as Partial<Stored>;
  const all = [...pages, ...pagesOf(stored, bench)];
  return types ? [concatenatePages(types, all)] : all;
}

function resourcesOf(morsel: Morsel, bench: Bench): Resources {
  const { matches } = morsel as Partial<Stored>;
  if (!matches) return bench.brief.resources;
  const rows = concatenatePages(sideTypes(matches.side), pagesOf(matches.parts, bench));
  const value = buildJoin(rows, matches.side, bench.runtime);
  return new Map([...bench.brief.resources, [matches.build, { value }]]);
}

/** Takes a morsel through its task's stages, and into the task's own sink unless another is given. */
export function runMorsel(morsel: Morsel, bench: Bench, sink = bench.brief.spec.sink): MorselResult {
  const runner = bench.runner({ ...bench.brief.spec, sink }, resourcesOf(morsel, bench));
  return runner.run({ ...morsel, pages: inputPages(morsel, bench) });
}
