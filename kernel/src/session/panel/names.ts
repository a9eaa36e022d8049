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
import type { Definition } from '../cell.ts';
import { isHarmless } from '../dry-run.ts';
import type { Session } from '../session.ts';
import { failedSource } from '../status.ts';

const MOST_CHARACTERS = 24;

/** The rows of a relation that some table shows, or whose pipeline was measured. Listing names reads none. */
function knownRows({ program, explorer }: Session, value: Expr): number | undefined {
  for (const output of program.cells.flatMap(({ outputs }) => outputs)) {
    const frame = output.key === value.key ? output.frame() : undefined;
    if (frame?.kind === 'table') return (frame.payload as TablePayload).totalRows;
  }
  return explorer.rowsOf(asRelation(value));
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

function sizeOf(session: Session, value: Expr): string | undefined {
  const { type } = value;
  if (type.kind === 'relation') {
    const rows = knownRows(session, value);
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

function staleness({ part }: Definition): NameSummary['trouble'] {
  if (part.cell.hasFailed)
    return {
      state: 'stale',
      reason: 'Its cell failed when it was run again, so this is its last good value.',
    };
  const failed = failedSource(part);
  return (
    failed && {
      state: 'stale',
      reason: `It uses the last good value of '${failed.name}', whose cell failed.`,
    }
  );
}

function summaryOf(session: Session, definition: Definition): NameSummary {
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
    size: sizeOf(session, unwrapped(outcome as Expr)),
    trouble: staleness(definition),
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
  return {
    names: definitions.filter(({ name }) => !name.startsWith('\0')).map((each) => summaryOf(session, each)),
    texts: Object.fromEntries(cells.map(({ id, text }) => [id, text])),
  };
}
