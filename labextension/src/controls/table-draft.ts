import type { DataColumn, TableContent } from '../../../kernel/src/protocol/controls.ts';
import {
  freeColumnName,
  isEmptyCell,
  withoutTrailingEmptyRows,
} from '../../../kernel/src/protocol/table-cells.ts';

/** A data table's cells while they are edited. Rows beyond those it holds are empty. */
export class TableDraft {
  columns: DataColumn[];

  private _rows: string[][];
  private readonly _fixedRows: number | null;

  constructor({ columns, rows }: TableContent, fixedRows: number | null) {
    this.columns = [...columns];
    this._rows = rows.map((cells) => [...cells]);
    this._fixedRows = fixedRows;
  }

  /** A table that can grow always ends in one empty row. */
  get shownRows(): number {
    return this._fixedRows ?? Math.max(this._rows.length, withoutTrailingEmptyRows(this._rows).length + 1);
  }

  content(): TableContent {
    const rows = this._rows.map((_, row) => this.columns.map((_, column) => this.get(row, column).trim()));
    return { columns: this.columns, rows: withoutTrailingEmptyRows(rows) };
  }

  get(row: number, column: number): string {
    return this._rows[row]?.[column] ?? '';
  }

  set(row: number, column: number, text: string): void {
    while (this._rows.length <= row) this._rows.push([]);
    const cells = this._rows[row];
    while (cells.length < column) cells.push('');
    cells[column] = text;
  }

  /** Whether there was room: a full table of fixed length has none. */
  insertRow(before: number): boolean {
    const filled = withoutTrailingEmptyRows(this._rows);
    if (this._fixedRows !== null && filled.length >= this._fixedRows) return false;
    this._rows = filled.toSpliced(before, 0, []);
    return true;
  }

  deleteRow(row: number): void {
    this._rows.splice(row, 1);
  }

  clear(): void {
    this._rows = [];
  }

  addColumn(): void {
    const taken = this.columns.map(({ name }) => name);
    this.columns = [...this.columns, { name: freeColumnName(taken.length, taken), isText: false }];
  }

  deleteColumn(column: number): void {
    this.columns = this.columns.toSpliced(column, 1);
    for (const cells of this._rows) cells.splice(column, 1);
  }

  /** Puts a block with its top left corner at a cell, and counts the values that found no room. */
  paste(block: readonly (readonly string[])[], top: number, left: number): number {
    let surplus = 0;
    for (const [down, cells] of block.entries()) {
      for (const [across, text] of cells.entries()) {
        const fits = left + across < this.columns.length && top + down < (this._fixedRows ?? Infinity);
        if (fits) this.set(top + down, left + across, isEmptyCell(text) ? '' : text);
        else if (!isEmptyCell(text)) surplus++;
      }
    }
    return surplus;
  }
}
