import type { Table } from '../../columns/column.ts';
import { addGuard, cellQuoter } from '../../formats/csv/quoting.ts';
import { valueText } from '../../library/value-text.ts';
import { columnName } from '../../protocol/table.ts';
import { isNumeric } from '../../types/types.ts';
import { type GridColumn, valuesIn } from './columns.ts';

export interface TextRange {
  readonly from: number;
  readonly to: number;
  readonly delimiter: ',' | '\t';
  readonly header: boolean;
}

/** Cells in full, as a spreadsheet takes them. Text that it would run as a formula gets an apostrophe. */
export function delimitedText(
  table: Table,
  columns: readonly GridColumn[],
  { from, to, delimiter, header }: TextRange,
): string {
  const quoted = cellQuoter(delimiter);
  const textCell = (text: string): string => quoted(addGuard(text));
  const lines = valuesIn(table, columns, from, to).map((row) =>
    row.map((value, index) => {
      const { type } = columns[index];
      if (value === null) return '';
      return isNumeric(type) ? valueText(type, value) : textCell(valueText(type, value));
    }),
  );
  if (header) lines.unshift(columns.map((column) => textCell(columnName(column.header))));
  return lines.map((cells) => `${cells.join(delimiter)}\n`).join('');
}
