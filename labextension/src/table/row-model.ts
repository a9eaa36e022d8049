import { type CellGroup, DataModel } from '@lumino/datagrid';
import { countText } from '../../../kernel/src/protocol/counts.ts';
import type { TableColumn, TableWindow } from '../../../kernel/src/protocol/table.ts';

/** A cell that the kernel has not sent. */
export const UNFETCHED = undefined;

const MAX_ROWS_HELD = 2000;

/** Runs of neighbouring columns that lie under the same struct, at each depth. */
function headerGroups(columns: readonly TableColumn[], depth: number): CellGroup[] {
  const groups: CellGroup[] = [];
  for (let row = 0; row < depth - 1; row++) {
    const prefix = ({ path }: TableColumn): string | undefined =>
      row < path.length - 1 ? JSON.stringify(path.slice(0, row + 1)) : undefined;
    for (let from = 0, to = 0; from < columns.length; from = ++to) {
      const shared = prefix(columns[from]);
      while (shared !== undefined && to + 1 < columns.length && prefix(columns[to + 1]) === shared) to++;
      if (to > from) groups.push({ r1: row, r2: row, c1: from, c2: to });
    }
  }
  return groups;
}

/** The rows near those in view. It declares them all, and holds few. */
export class RowModel extends DataModel {
  columns: readonly TableColumn[] = [];
  /** The number of header rows: one for each level of nesting. */
  depth = 1;
  private _count = 0;
  private _groups: CellGroup[] = [];
  private readonly _rows = new Map<number, readonly (string | null)[]>();

  /** Forgets every row but those of `window`. */
  replace(columns: readonly TableColumn[], window: TableWindow): void {
    this.columns = columns;
    this.depth = Math.max(1, ...columns.map(({ path }) => path.length));
    this._groups = headerGroups(columns, this.depth);
    this._rows.clear();
    this._count = window.rowCount;
    window.rows.forEach((row, index) => this._rows.set(window.first + index, row));
    this.emitChanged({ type: 'model-reset' });
  }

  add({ first, rows }: TableWindow): void {
    if (this._rows.size > MAX_ROWS_HELD) this._rows.clear();
    rows.forEach((row, index) => this._rows.set(first + index, row));
    const span = { row: first, rowSpan: rows.length, column: 0, columnSpan: this.columns.length };
    this.emitChanged({ type: 'cells-changed', region: 'body', ...span });
  }

  row(index: number): readonly (string | null)[] | undefined {
    return this._rows.get(index);
  }

  rowCount(region: DataModel.RowRegion): number {
    return region === 'body' ? this._count : this.depth;
  }

  columnCount(region: DataModel.ColumnRegion): number {
    return region === 'body' ? this.columns.length : 1;
  }

  data(region: DataModel.CellRegion, row: number, column: number): string | null | typeof UNFETCHED {
    if (region === 'body') return this._rows.get(row)?.[column];
    if (region === 'row-header') return countText(row + 1);
    const path = region === 'column-header' ? (this.columns[column]?.path ?? []) : [];
    return (row === this.depth - 1 ? path.at(-1) : path.slice(0, -1)[row]) ?? '';
  }

  override groupCount(region: DataModel.CellRegion): number {
    return region === 'column-header' ? this._groups.length : 0;
  }

  override group(region: DataModel.CellRegion, index: number): CellGroup | null {
    return (region === 'column-header' && this._groups[index]) || null;
  }
}
