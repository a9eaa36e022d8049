import { fileNameOf } from '../protocol/paths.ts';
import type { RowSet } from '../types/relation.ts';
import { noNotices } from './notices.ts';
import type { Run } from './run.ts';

/** What an error calls the rows that a stage reads. */
export interface Origin {
  readonly name: string;
  /** For rows that come in another order than the user wrote: the place that one would have had, if it is known. */
  readonly placeOf?: (position: number) => number | undefined;
}

/** The sizes of a cross join's sides if it was taken by its right rows, and otherwise null. */
type Crossed = { readonly lefts: number; readonly rights: number } | null;

const crossedKey = (join: RowSet): string => `crossed ${join.key}`;

export function noteCrossed(run: Run, join: RowSet, crossed: Crossed): void {
  run.keep(crossedKey(join), crossed, join.controls, noNotices());
}

export function rowsName(rows: RowSet): string {
  if (rows.kind === 'scan') return fileNameOf(rows.table.path);
  const step = rows.steps.at(-1);
  return step ? `the output of '${step.name}'` : 'its input';
}

export function originOf(rows: RowSet, run: Run): Origin {
  const name = rowsName(rows);
  let source = rows;
  while (source.kind === 'filter') source = source.parent;
  const crossed = source.kind === 'join' && source.byRight ? run.recall<Crossed>(crossedKey(source)) : null;
  if (crossed === null) return { name };
  if (!crossed || source !== rows) return { name, placeOf: () => undefined };
  const { lefts, rights } = crossed;
  return { name, placeOf: (position) => (position % lefts) * rights + Math.floor(position / lefts) };
}
