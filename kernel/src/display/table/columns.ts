import { type Column, type Page, type StructColumn, type Table, valueAt } from '../../columns/column.ts';
import type { TableColumn } from '../../protocol/table.ts';
import { isNumeric, nonNull, type StructType, type Type, typeText } from '../../types/types.ts';
import type { Value } from '../../types/values.ts';

/** A column of the grid: an attribute that is not a struct, however deeply it is nested. */
export interface GridColumn {
  readonly header: TableColumn;
  readonly type: Type;
  readonly positions: readonly number[];
}

function kindOf(type: Type): TableColumn['kind'] {
  if (isNumeric(type)) return 'number';
  if (type.kind === 'enum') return 'text';
  return type.kind === 'text' || type.kind === 'boolean' || type.kind === 'geometry' ? type.kind : 'other';
}

export function gridColumns(
  row: StructType,
  path: readonly string[] = [],
  above: readonly number[] = [],
): GridColumn[] {
  return row.members.flatMap(({ name, type }, index) => {
    const [names, positions] = [
      [...path, name],
      [...above, index],
    ];
    if (type.kind === 'struct') return gridColumns(type, names, positions);
    const spelled = typeText(nonNull(type));
    const header = { path: names, type: spelled.length > 24 ? type.kind : spelled, kind: kindOf(type) };
    return { header, type, positions };
  });
}

export function columnIn(page: Page, { positions: [first, ...rest] }: GridColumn): Column {
  return rest.reduce((column, position) => (column as StructColumn).members[position], page.columns[first]);
}

/** Rows `from` up to `to`, each with one value for each of `columns`. */
export function valuesIn(table: Table, columns: readonly GridColumn[], from: number, to: number): Value[][] {
  const rows: Value[][] = [];
  let start = 0;
  for (const page of table.pages) {
    const [first, end] = [Math.max(0, from - start), Math.min(page.length, to - start)];
    const held = first < end ? columns.map((column) => columnIn(page, column)) : [];
    for (let row = first; row < end; row++) rows.push(held.map((column) => valueAt(column, row)));
    start += page.length;
  }
  return rows;
}
