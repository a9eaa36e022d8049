import { CellRenderer, type DataGrid, type GraphicsContext } from '@lumino/datagrid';
import { countText } from '../../../kernel/src/protocol/counts.ts';
import { columnName, type TableColumn, type TableQuery } from '../../../kernel/src/protocol/table.ts';
import { isDarkTheme, themeValue } from '../core/theme.ts';
import type { RowModel } from './row-model.ts';

export const ROW_HEIGHT = 24;
/** The lowest header row holds a name over a type. */
export const NAME_HEIGHT = 23;
export const HEADER_HEIGHT = 42;
const PADDING = 9;
const [MIN_WIDTH, MAX_WIDTH] = [64, 320];

function readTheme(): Record<'text' | 'quiet' | 'accent' | 'family' | 'paper' | 'line', string> {
  return {
    text: themeValue('--jp-ui-font-color0'),
    quiet: themeValue('--jp-ui-font-color2'),
    accent: themeValue(isDarkTheme() ? '--jp-brand-color2' : '--jp-brand-color1'),
    family: themeValue('--jp-ui-font-family') || 'sans-serif',
    paper: themeValue('--jp-layout-color0'),
    line: themeValue('--jp-border-color2'),
  };
}

/** Line breaks and other control characters would show as nothing. */
function visible(text: string): string {
  return text.replace(/\r?\n/g, '↵').replace(/\p{Cc}/gu, '·');
}

/** Draws every cell of the grid. */
export class CellPainter extends CellRenderer {
  private readonly _model: RowModel;
  private readonly _query: () => TableQuery;
  private readonly _ruler = document.createElement('canvas').getContext('2d') as CanvasRenderingContext2D;
  private _theme = readTheme();

  constructor(model: RowModel, query: () => TableQuery) {
    super();
    this._model = model;
    this._query = query;
  }

  /** Reads the theme again. */
  gridStyle(): DataGrid.Style {
    const { paper, line, accent } = (this._theme = readTheme());
    const shade = (opacity: number): string => `rgba(128, 128, 128, ${opacity})`;
    const selected = `color-mix(in srgb, ${accent} 16%, transparent)`;
    return {
      voidColor: paper,
      backgroundColor: paper,
      headerBackgroundColor: `color-mix(in srgb, ${paper} 90%, grey)`,
      rowBackgroundColor: (row) => (row % 2 === 1 ? shade(0.06) : ''),
      verticalGridLineColor: shade(0.15),
      horizontalGridLineColor: 'transparent',
      headerGridLineColor: line,
      selectionFillColor: selected,
      headerSelectionFillColor: selected,
      selectionBorderColor: accent,
      cursorBorderColor: accent,
    };
  }

  /** A width that shows a column's header and these of its cells. */
  widthOf(column: TableColumn, cells: readonly (string | null)[]): number {
    const header = Math.max(
      this._measure(`${column.path.at(-1)} ▼`, '600 13px'),
      this._measure(`${column.type} ▾`, '11px'),
    );
    const widest = Math.max(header, ...cells.map((cell) => this._measure(visible(cell ?? 'null'), '13px')));
    return Math.min(MAX_WIDTH, Math.max(MIN_WIDTH, Math.ceil(widest) + 2 * PADDING + 4));
  }

  rowHeaderWidth(rowCount: number): number {
    return Math.ceil(this._measure(countText(rowCount).replace(/\d/g, '0'), '11px')) + 2 * PADDING + 2;
  }

  paint(gc: GraphicsContext, cell: CellRenderer.CellConfig): void {
    const { text, quiet } = this._theme;
    const column = this._model.columns[cell.column];
    const middle = cell.y + cell.height / 2;
    if (cell.region === 'row-header')
      return this._write(gc, cell, cell.value as string, middle, '11px', quiet, true);
    if (cell.region === 'corner-header' || !column) return;
    if (cell.region === 'column-header') return this._paintHeader(gc, cell, column);
    const isRight = column.kind === 'number';
    const value = this._model.data('body', cell.row, cell.column);
    if (value === undefined) return this._write(gc, cell, '…', middle, '13px', quiet, isRight);
    if (value === null) return this._write(gc, cell, 'null', middle, 'italic 12px', quiet, isRight);
    this._write(gc, cell, visible(value), middle, '13px', column.kind === 'geometry' ? quiet : text, isRight);
  }

  private _paintHeader(gc: GraphicsContext, cell: CellRenderer.CellConfig, column: TableColumn): void {
    const { text, quiet, accent } = this._theme;
    const label = visible(cell.value as string);
    if (cell.row < this._model.depth - 1) {
      // A group's name stays in view while any of its columns does.
      const x = Math.max(cell.x, this.rowHeaderWidth(this._model.rowCount('body')));
      return this._write(
        gc,
        { x, width: cell.x + cell.width - x },
        label,
        cell.y + cell.height / 2,
        '600 12px',
        quiet,
        false,
      );
    }
    const { sort, filters } = this._query();
    const name = columnName(column);
    const order = sort.find((key) => key.column === name);
    const filter = filters.find((each) => each.column === name);
    const isRight = column.kind === 'number';
    const arrow = order ? (order.descending ? ' ▼' : ' ▲') : '';
    this._write(gc, cell, label + arrow, cell.y + 13, '600 13px', order ? accent : text, isRight);
    this._write(
      gc,
      cell,
      `${filter ? filter.text : column.type} ▾`,
      cell.y + 30,
      '11px',
      filter ? accent : quiet,
      isRight,
    );
  }

  private _measure(text: string, font: string): number {
    this._ruler.font = `${font} ${this._theme.family}`;
    return this._ruler.measureText(text).width;
  }

  private _write(
    gc: GraphicsContext,
    { x, width }: { x: number; width: number },
    text: string,
    y: number,
    font: string,
    colour: string,
    isRight: boolean,
  ): void {
    gc.font = `${font} ${this._theme.family}`;
    gc.fillStyle = colour;
    gc.textBaseline = 'middle';
    gc.textAlign = isRight ? 'right' : 'left';
    const room = width - 2 * PADDING + 2;
    let shown = text;
    for (let kept = [...text], size = gc.measureText(text).width; size > room && kept.length > 0;) {
      kept = kept.slice(0, Math.min(kept.length - 1, Math.floor((kept.length * room) / size)));
      shown = `${kept.join('')}…`;
      size = gc.measureText(shown).width;
      if (room <= 0) return;
    }
    gc.fillText(shown, isRight ? x + width - PADDING : x + PADDING, y + 1);
  }
}
