import type { DataColumn, TableContent } from './controls.ts';
import { numberFault, parseNumber } from './number-range.ts';

export function isEmptyCell(text: string): boolean {
  return /^\s*(undefined)?\s*$/i.test(text);
}

/** Why a cell cannot stand in its column, if it cannot. `row` counts from 0. */
export function cellFault(text: string, row: number, column: DataColumn): string | undefined {
  if (column.isText || isEmptyCell(text) || parseNumber(text) !== undefined) return undefined;
  return `Row ${row + 1}, column ${column.name}: ${numberFault(text)}`;
}

export function firstFault({ columns, rows }: TableContent): string | undefined {
  for (const [row, cells] of rows.entries()) {
    for (const [index, column] of columns.entries()) {
      const fault = cellFault(cells[index] ?? '', row, column);
      if (fault) return fault;
    }
  }
  return undefined;
}

export function withoutTrailingEmptyRows<Row extends readonly string[]>(rows: readonly Row[]): Row[] {
  return rows.slice(0, rows.findLastIndex((cells) => !cells.every(isEmptyCell)) + 1);
}

/** A, B, …, Z, AA, AB, …: the first of them from `index` on that is not taken. */
export function freeColumnName(index: number, taken: readonly string[]): string {
  let name = '';
  for (let rest = index; rest >= 0; rest = Math.floor(rest / 26) - 1) {
    name = String.fromCharCode(65 + (rest % 26)) + name;
  }
  return taken.includes(name) ? freeColumnName(index + 1, taken) : name;
}

function splitLine(line: string, hasText: boolean): string[] {
  const fields = line.split('\t').map((field) => field.trim());
  if (hasText) return fields.length > 1 ? fields : fields[0].split(line.includes(',') ? /\s*,\s*/ : /\s+/);
  // Between tabs, `1,5` is a spreadsheet's decimal comma or thousands mark far more often than two values.
  const isWhole = (field: string): boolean => fields.length > 1 && /^-?\d+(,\d+)+(\.\d+)?$/.test(field);
  return fields.flatMap((field) => (isWhole(field) ? [field] : field.split(/\s*,\s*|\s+/)));
}

/** The cells of each line that is not blank, split by tabs, commas or spaces. */
export function splitCells(text: string, columns: readonly DataColumn[]): string[][] {
  const hasText = columns.some((column) => column.isText);
  return text
    .split(/\r\n|[\r\n]/)
    .filter((line) => line.trim() !== '')
    .map((line) => splitLine(line, hasText));
}
