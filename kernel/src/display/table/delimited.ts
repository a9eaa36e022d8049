import type { Table } from '../../columns/column.ts';
import { needsGuard } from '../../formats/csv/formula-guard.ts';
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
  const needsQuotes = new RegExp(`["\\n\\r${delimiter}]|^\\s|\\s$`);
  const textCell = (given: string): string => {
    const text = needsGuard(given) ? `'${given}` : given;
    return needsQuotes.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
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
