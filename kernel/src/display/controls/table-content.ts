import { type Table, tableRows } from '../../columns/column.ts';
import type { DataColumn, TableContent } from '../../protocol/controls.ts';
import { LaharError } from '../../protocol/errors.ts';
import { didYouMean } from '../../protocol/suggest.ts';
import {
  firstFault,
  freeColumnName,
  isEmptyCell,
  splitCells,
  withoutTrailingEmptyRows,
} from '../../protocol/table-cells.ts';
import type { Call } from '../../types/call.ts';
import { INTEGER, isNumeric, listOf, type StructType, TEXT, type Type } from '../../types/types.ts';
import type { Tagged, Value } from '../../types/values.ts';
import { numberLiteral } from './literals.ts';

const DEFAULT_COLUMNS = 2;
const MOST_COLUMNS = 200;
export const MOST_ROWS = 10_000;

function cellText(type: Type, value: Value): string {
  if (value === null || Number.isNaN(value)) return '';
  if (type.kind === 'anything') return cellText((value as Tagged).type, (value as Tagged).value);
  if (typeof value === 'number') return numberLiteral(value);
  return typeof value === 'object' ? `a ${type.kind}` : String(value);
}

function cellsOf(type: Type, row: Value): string[] {
  if (type.kind === 'anything' && row !== null) return cellsOf((row as Tagged).type, (row as Tagged).value);
  if (!Array.isArray(row)) return [cellText(type, row)];
  const typeAt = (index: number): Type =>
    type.kind === 'list' ? type.item : (type as StructType).members[index].type;
  return (row as Value[]).map((value, index) => cellText(typeAt(index), value));
}

/** The names that columns get when none are given. */
export function defaultNames(rows: readonly (readonly string[])[]): string[] {
  return letters(rows.reduce((widest, cells) => Math.max(widest, cells.length), 0) || DEFAULT_COLUMNS);
}

function letters(count: number): string[] {
  return Array.from({ length: count }, (_, index) => freeColumnName(index, []));
}

function declaredNames(call: Call): readonly string[] | undefined {
  if (!call.has('columns')) return undefined;
  if (isNumeric(call.arg('columns').type)) {
    const count = Number(call.constant<number>('columns', INTEGER));
    if (count >= 1 && count <= MOST_COLUMNS) return letters(count);
    throw call.error(
      `'columns' of data_table() must be from 1 to ${MOST_COLUMNS}, but it is ${count}.`,
      'columns',
    );
  }
  const names = call.constant<readonly string[]>('columns', listOf(TEXT));
  const repeated = names.find((name, index) => names.indexOf(name) < index);
  if (repeated !== undefined)
    throw call.error(`'columns' of data_table() lists '${repeated}' twice.`, 'columns');
  if (names.length === 0 || names.includes(''))
    throw call.error("'columns' of data_table() needs a name for each column.", 'columns');
  return names;
}

/** Rows cut or padded to the columns, and checked. Values that find no room are reported to `warn`. */
export function fitRows(
  columns: readonly DataColumn[],
  given: readonly (readonly string[])[],
  fixedRows: number | null,
  warn: (message: string) => void,
): TableContent {
  const filled = withoutTrailingEmptyRows(given);
  if (filled.length > MOST_ROWS || columns.length > MOST_COLUMNS) {
    throw new LaharError(
      'limit',
      `A data table holds at most ${MOST_ROWS} rows of ${MOST_COLUMNS} columns.`,
      {
        hint: 'Put the data in a file, and read it with input().',
      },
    );
  }
  const kept = filled.slice(0, fixedRows ?? undefined);
  const rows = kept.map((cells) =>
    columns.map((_, index) => (isEmptyCell(cells[index] ?? '') ? '' : cells[index])),
  );
  const content = { columns, rows: withoutTrailingEmptyRows(rows) };
  const fault = firstFault(content);
  if (fault) throw new LaharError('data', fault);
  const long = kept.flatMap((cells, row) =>
    cells.slice(columns.length).every(isEmptyCell) ? [] : [row + 1],
  );
  if (long.length > 0) {
    const which =
      long.length === 1
        ? `Row ${long[0]} has`
        : `Rows ${long.slice(0, 8).join(', ')}${long.length > 8 ? ', …' : ''} have`;
    warn(
      `${which} more values than the table has columns (${columns.length}). The surplus values are left out.`,
    );
  }
  if (kept.length < filled.length)
    warn(`The table is fixed at ${fixedRows} rows, so the last ${filled.length - kept.length} are left out.`);
  return content;
}

function givenRows(call: Call, textNames: readonly string[]): { rows: string[][]; type?: Type } {
  if (!call.has('rows')) return { rows: [] };
  const expr = call.arg('rows');
  const { type } = expr;
  if (type.kind === 'text')
    return {
      rows: splitCells(
        call.text('rows'),
        textNames.map((name) => ({ name, isText: true })),
      ),
    };
  if (type.kind !== 'list' && type.kind !== 'relation')
    throw call.mismatch('rows', 'a list of rows, or text');
  const value = call.evaluate(expr, 'rows');
  if (value === null) return { rows: [] };
  const [rowType, rows] =
    type.kind === 'list'
      ? [type.item, value as Value[]]
      : [type.row, tableRows(value as Table, 0, MOST_ROWS + 1)];
  return { rows: rows.map((row) => cellsOf(rowType, row)), type: rowType };
}

/** The table that the arguments of a `data_table` call describe. */
export function argumentContent(call: Call, fixedRows: number | null): TableContent {
  const textNames = call.constant<readonly string[]>('text_columns', listOf(TEXT), []);
  const { rows, type } = givenRows(call, textNames);
  const members = type?.kind === 'struct' ? type.members : undefined;
  const names = declaredNames(call) ?? members?.map(({ name }) => name) ?? defaultNames(rows);
  const unknown = textNames.find((name) => !names.includes(name));
  if (unknown !== undefined) {
    const hint = didYouMean(unknown, names, 'The columns are');
    throw call.error(
      `'text_columns' of data_table() names '${unknown}', which is no column.`,
      'text_columns',
      hint,
    );
  }
  const columns = names.map((name, index) => ({
    name,
    isText: textNames.includes(name) || members?.[index]?.type.kind === 'text',
  }));
  try {
    return fitRows(columns, rows, fixedRows, (message) =>
      call.environment.warn(message, call.spanOf('rows')),
    );
  } catch (error) {
    if (!(error instanceof LaharError)) throw error;
    const hint = error.problem.hint ?? 'Name the columns that hold text in text_columns: […].';
    throw call.error(`'rows' of data_table(): ${error.message}`, 'rows', hint);
  }
}

/** Checks the shape of what a widget sent. */
export function sentContent(input: unknown): TableContent {
  const { columns, rows } = (input ?? {}) as Partial<Record<keyof TableContent, unknown>>;
  const isColumn = (column: Partial<DataColumn> | null): boolean =>
    typeof column?.name === 'string' && column.name !== '';
  const isRow = (cells: unknown): boolean =>
    Array.isArray(cells) && cells.every((cell) => typeof cell === 'string');
  if (
    Array.isArray(columns) &&
    columns.length > 0 &&
    columns.every(isColumn) &&
    Array.isArray(rows) &&
    rows.every(isRow)
  ) {
    const named = (columns as DataColumn[]).map(({ name, isText }) => ({ name, isText: Boolean(isText) }));
    if (new Set(named.map(({ name }) => name)).size === named.length)
      return { columns: named, rows: rows as string[][] };
  }
  throw new LaharError('usage', 'This control takes columns and rows.');
}
