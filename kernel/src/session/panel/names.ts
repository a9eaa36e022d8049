import type { Coverage } from '../../geo/coverage.ts';
import { literalText } from '../../library/value-text.ts';
import { counted } from '../../protocol/counts.ts';
import { LaharError } from '../../protocol/errors.ts';
import type { TablePayload } from '../../protocol/table.ts';
import type { NameSummary, SessionNames } from '../../protocol/workbench.ts';
import { unwrapped } from '../../types/build.ts';
import { type Expr, hasTrait, Trait } from '../../types/expr.ts';
import { asRelation } from '../../types/relation.ts';
import { typeText } from '../../types/types.ts';
import type { Value } from '../../types/values.ts';
import type { Cell, Definition } from '../cell.ts';
import { isHarmless } from '../dry-run.ts';
import type { Session } from '../session.ts';
import { Statuses } from '../status.ts';

const MOST_CHARACTERS = 24;

/** What one listing of the names knows. */
interface Listing {
  readonly session: Session;
  readonly statuses: Statuses;
  /** The rows of each table that is shown, by its key. Listing names reads none. */
  readonly shownRows: ReadonlyMap<string | undefined, number>;
}

function shownRowsOf(cells: readonly Cell[]): Listing['shownRows'] {
  const rows = new Map<string | undefined, number>();
  for (const output of cells.flatMap(({ outputs }) => outputs)) {
    const frame = output.frame();
    if (frame?.kind === 'table') rows.set(output.key, (frame.payload as TablePayload).totalRows);
  }
  return rows;
}

function plainValue({ workspace, activity }: Session, value: Expr): Value | undefined {
  if (value.op === 'constant') return value.value;
  if (!isHarmless(value) || hasTrait(value, Trait.compileTime)) return undefined;
  try {
    return workspace.engine.withJob({ cancelled: activity.job.cancelled }).evaluateNow(value);
  } catch (error) {
    if (error instanceof LaharError) return undefined;
    throw error;
  }
}

function sizeOf({ session, shownRows }: Listing, value: Expr): string | undefined {
  const { type } = value;
  if (type.kind === 'relation') {
    const rows = shownRows.get(value.key) ?? session.explorer.rowsOf(asRelation(value));
    const columns = counted(type.row.members.length, 'attribute');
    return rows === undefined ? columns : `${counted(rows, 'row')}, ${columns}`;
  }
  if (type.kind === 'struct') return counted(type.members.length, 'member');
  if (value.op === 'function') return `(${value.callable.parameters.join(', ')})`;
  const plain = plainValue(session, value);
  if (plain === undefined || plain === null) return plain === null ? 'null' : undefined;
  if (type.kind === 'list') return counted((plain as readonly Value[]).length, 'item');
  if (type.kind === 'coverage') {
    const coverage = plain as unknown as Coverage;
    return coverage.kind === 'raster'
      ? `${coverage.raster.width} × ${coverage.raster.height} cells`
      : undefined;
  }
  if (typeof plain === 'string' && plain.length > MOST_CHARACTERS)
    return counted([...plain].length, 'character');
  return typeof plain === 'object' ? undefined : literalText(type, plain);
}

function staleness({ statuses }: Listing, { part }: Definition): NameSummary['trouble'] {
  if (part.cell.hasFailed)
    return {
      state: 'stale',
      reason: 'Its cell failed when it was run again, so this is its last good value.',
    };
  const failed = statuses.failedNameBehind(part);
  if (failed === undefined) return undefined;
  return { state: 'stale', reason: `It uses the last good value of '${failed}', whose cell failed.` };
}

function summaryOf(listing: Listing, definition: Definition): NameSummary {
  const { name, part } = definition;
  const outcome = part.outcome(definition);
  const cell = part.cell.id;
  if ('message' in outcome)
    return { name, cell, kind: '', type: '', trouble: { state: 'error', reason: outcome.message } };
  const { type } = outcome as Expr;
  const isLong = ['relation', 'struct', 'function', 'lookup', 'enum'].includes(type.kind);
  return {
    name,
    cell,
    kind: isLong ? type.kind : typeText(type),
    type: typeText(type),
    size: sizeOf(listing, unwrapped(outcome as Expr)),
    trouble: staleness(listing, definition),
  };
}

/** Every name that a cell defines, from the top of the notebook down. */
export function sessionNames(session: Session): SessionNames {
  const { cells } = session.program;
  const definitions = cells.flatMap((cell) =>
    [...cell.definitions.values()]
      .map((each) => each[each.length - 1])
      .sort((a, b) => a.statement - b.statement),
  );
  for (const { part } of definitions) part.update();
  const listing = { session, statuses: new Statuses(session.program), shownRows: shownRowsOf(cells) };
  return {
    names: definitions.filter(({ name }) => !name.startsWith('\0')).map((each) => summaryOf(listing, each)),
    texts: Object.fromEntries(cells.map(({ id, text }) => [id, text])),
  };
}
