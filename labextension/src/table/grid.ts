import {
  BasicKeyHandler,
  BasicMouseHandler,
  BasicSelectionModel,
  DataGrid,
  RendererMap,
} from '@lumino/datagrid';
import { MessageLoop } from '@lumino/messaging';
import { Widget } from '@lumino/widgets';
import { countText } from '../../../kernel/src/protocol/counts.ts';
import {
  columnName,
  type ScrollOptions,
  type TableColumn,
  type TableQuery,
  type TableWindow,
} from '../../../kernel/src/protocol/table.ts';
import { element } from '../core/dom.ts';
import { BAR_THICKNESS, type Direction, ScrollPane } from '../core/scroll-pane.ts';
import { batchCopies } from './batched-copies.ts';
import { CellPainter, HEADER_HEIGHT, NAME_HEIGHT, ROW_HEIGHT } from './cell-painter.ts';
import { RowModel } from './row-model.ts';

export interface CellRange {
  readonly first: number;
  readonly count: number;
  readonly column: number;
  readonly columns: number;
}

export interface GridOwner {
  query(): TableQuery;
  options(): ScrollOptions;
  /** Other rows are in view. */
  scrolled(): void;
  sortBy(column: number, addToOthers: boolean): void;
  openColumn(column: number): void;
  selected(range: CellRange | undefined): void;
  copy(range: CellRange): void;
}

const RESIZE_GRIP = 6;
const GROUP_HEIGHT = 22;
const MOST_PRINTED_ROWS = 60;

class HeaderMouseHandler extends BasicMouseHandler {
  private readonly _owner: GridOwner;

  constructor(owner: GridOwner) {
    super();
    this._owner = owner;
  }

  override onMouseDown(grid: DataGrid, event: MouseEvent): void {
    const action = this._headerAction(grid, event);
    if (!action) super.onMouseDown(grid, event);
    else if (action.opens) this._owner.openColumn(action.column);
    else this._owner.sortBy(action.column, event.shiftKey);
  }

  override onMouseHover(grid: DataGrid, event: MouseEvent): void {
    super.onMouseHover(grid, event);
    const action = this._headerAction(grid, event);
    const { node } = grid.viewport;
    if (action) node.style.cursor = 'pointer';
    node.title = action
      ? action.opens
        ? 'Summary and filter'
        : 'Sort. Hold Shift to sort by this too.'
      : '';
  }

  /** The pane around the grid takes the wheel. */
  override onWheel(): void {}

  private _headerAction(grid: DataGrid, event: MouseEvent): { column: number; opens: boolean } | undefined {
    const { region, row, column, x, y, width } = grid.hitTest(event.clientX, event.clientY);
    const isOnGrip = width - x <= RESIZE_GRIP || (column > 0 && x < RESIZE_GRIP);
    if (region !== 'column-header' || row !== grid.rowCount('column-header') - 1 || isOnGrip)
      return undefined;
    return { column, opens: y > NAME_HEIGHT };
  }
}

/** A Lumino DataGrid in a scroll pane. */
export class Grid extends Widget {
  readonly model = new RowModel();
  private readonly _owner: GridOwner;
  private readonly _painter: CellPainter;
  private readonly _grid: DataGrid;
  private readonly _pane: ScrollPane;
  private readonly _selection = new BasicSelectionModel({ dataModel: this.model });
  /** A canvas says nothing to a screen reader, so the rows in view are also here as text. */
  private readonly _transcript = element('table', { class: 'lahar-Table-transcript' });
  /** The grid applies a scroll on its next frame; this is where it is going. */
  private readonly _position = { x: 0, y: 0 };
  /** The widths that were given here. A column that has another was resized by hand. */
  private readonly _fittedWidths = new Map<string, number>();

  constructor(owner: GridOwner) {
    super();
    this._owner = owner;
    this._painter = new CellPainter(this.model, () => owner.query());
    this._grid = new DataGrid({
      cellRenderers: new RendererMap({}, this._painter),
      style: this._painter.gridStyle(),
      defaultSizes: {
        rowHeight: ROW_HEIGHT,
        columnWidth: 100,
        rowHeaderWidth: 40,
        columnHeaderHeight: GROUP_HEIGHT,
      },
    });
    batchCopies(this._grid);
    this._grid.dataModel = this.model;
    this._grid.selectionModel = this._selection;
    this._grid.mouseHandler = new HeaderMouseHandler(owner);
    this._grid.keyHandler = new BasicKeyHandler();
    this._grid.viewport.node.tabIndex = -1;
    const extent = (direction: Direction): { position: number; end: number; page: number } => {
      const { maxScrollX, maxScrollY, pageWidth, pageHeight } = this._grid;
      const [end, page] = direction === 'x' ? [maxScrollX, pageWidth] : [maxScrollY, pageHeight];
      return { position: Math.min(this._position[direction], end), end, page };
    };
    const moveTo = (direction: Direction, position: number): void =>
      this._scrollTo({ ...this._position, [direction]: position });
    this._pane = new ScrollPane(
      { extent, moveTo, rowHeight: ROW_HEIGHT, options: () => owner.options() },
      'Table',
    );
    this._pane.node.addEventListener('keydown', (event) => this._onKey(event), true);
    this.node.append(this._pane.node, this._transcript);
    this._selection.changed.connect(() => owner.selected(this._selectedRange()));
    MessageLoop.installMessageHook(this._grid.viewport, (_, message) => {
      // The grid also scrolls by itself, to follow a selection, and changes width when a column does.
      if (/scroll-request|column-resize-request/.test(message.type)) queueMicrotask(() => this._follow());
      return true;
    });
  }

  /** The rows that show, wholly or in part. */
  get inView(): { first: number; count: number } {
    const top = Math.min(this._position.y, this._grid.maxScrollY);
    const first = Math.floor(top / ROW_HEIGHT);
    const end = Math.min(this.model.rowCount('body'), Math.ceil((top + this._grid.pageHeight) / ROW_HEIGHT));
    return { first, count: Math.max(0, end - first) };
  }

  /** Shows new rows in place. A column widens to fit them unless it was resized by hand, and never narrows. */
  present(columns: readonly TableColumn[], window: TableWindow): void {
    const { model, _grid: grid } = this;
    const widths = new Map(
      model.columns.map((column, index) => [columnName(column), grid.columnSize('body', index)]),
    );
    model.replace(columns, window);
    for (let row = 0; row < model.depth; row++) {
      grid.resizeRow('column-header', row, row === model.depth - 1 ? HEADER_HEIGHT : GROUP_HEIGHT);
    }
    grid.resizeColumn('row-header', 0, this._painter.rowHeaderWidth(window.rowCount));
    columns.forEach((column, index) => {
      const name = columnName(column);
      let width = widths.get(name) ?? 0;
      if (width === (this._fittedWidths.get(name) ?? 0) || width === 0) {
        const cells = window.rows.map((row) => row[index]);
        width = Math.max(width, this._painter.widthOf(column, cells));
        this._fittedWidths.set(name, width);
      }
      grid.resizeColumn('body', index, width);
    });
    MessageLoop.flush();
    this.layOut();
  }

  scrollToRow(row: number): void {
    this._scrollTo({ x: this._position.x, y: row * ROW_HEIGHT });
  }

  clearSelection(): void {
    this._selection.clear();
  }

  restyle(): void {
    this._grid.style = this._painter.gridStyle();
  }

  /** Fits the height to the rows, and the grid to what the bars leave. */
  layOut(): void {
    const { _grid: grid, _pane: pane } = this;
    if (!this.node.isConnected || this.node.offsetWidth === 0) return;
    if (!grid.isAttached) Widget.attach(grid, pane.viewport);
    const { height, horizontal } = this._owner.options();
    const content = grid.headerHeight + Math.max(1, this.model.rowCount('body')) * ROW_HEIGHT + 1;
    const overflows = grid.totalWidth > pane.node.clientWidth - (content > height ? BAR_THICKNESS : 0);
    const hasBar = horizontal === 'always' || (horizontal === 'as-needed' && overflows);
    pane.node.style.height = `${Math.min(height, content + (hasBar ? BAR_THICKNESS : 0))}px`;
    // One bar takes room that may call for the other.
    for (let pass = 0; pass < 3; pass++) {
      MessageLoop.sendMessage(grid, Widget.ResizeMessage.UnknownSize);
      if (!pane.update()) break;
    }
    this._scrollTo(this._position);
  }

  repaint(): void {
    this.layOut();
    this._grid.update();
    this.restyle();
  }

  /** Writes the rows in view as text, which is also what is printed. For that, a short table gives all its rows. */
  transcribe(toPrint = false): void {
    const total = this.model.rowCount('body');
    const isWhole =
      toPrint &&
      total <= MOST_PRINTED_ROWS &&
      Array.from({ length: total }).every((_, row) => this.model.row(row));
    const { first, count } = isWhole ? { first: 0, count: total } : this.inView;
    const line = (tag: 'th' | 'td', cells: readonly (string | null)[], index: number): HTMLElement =>
      element(
        'tr',
        { 'aria-rowindex': index },
        ...cells.map((cell, column) =>
          element(
            tag,
            { 'data-null': cell === null, 'data-kind': this.model.columns[column].kind },
            cell ?? 'null',
          ),
        ),
      );
    const rows = Array.from({ length: count }, (_, offset) => first + offset).flatMap((index) => {
      const row = this.model.row(index);
      return row ? line('td', row, index + 2) : [];
    });
    this._transcript.setAttribute('aria-rowcount', String(total + 1));
    const head = element('thead', {}, line('th', this.model.columns.map(columnName), 1));
    const part = `Rows ${countText(first + 1)} to ${countText(first + count)} of ${countText(total)}`;
    const caption = toPrint && count < total ? [element('caption', {}, part)] : [];
    this._transcript.replaceChildren(...caption, head, element('tbody', {}, ...rows));
  }

  override dispose(): void {
    MessageLoop.clearData(this._grid.viewport);
    if (this._grid.isAttached && !this._grid.node.isConnected) this._grid.clearFlag(Widget.Flag.IsAttached);
    window.removeEventListener('resize', this._grid);
    this._grid.dispose();
    super.dispose();
  }

  private _scrollTo({ x, y }: { x: number; y: number }): void {
    const { _grid: grid } = this;
    Object.assign(this._position, { x: Math.min(x, grid.maxScrollX), y: Math.min(y, grid.maxScrollY) });
    grid.scrollTo(this._position.x, this._position.y);
    this._owner.scrolled();
  }

  private _follow(): void {
    if (this.isDisposed) return;
    const { scrollX: x, scrollY: y } = this._grid;
    const moved = y !== this._position.y;
    Object.assign(this._position, { x, y });
    if (this._pane.update()) this.layOut();
    if (moved) this._owner.scrolled();
  }

  private _selectedRange(): CellRange | undefined {
    const selection = this._selection.currentSelection();
    if (!selection) return undefined;
    const { r1, r2, c1, c2 } = selection;
    return {
      first: Math.min(r1, r2),
      count: Math.abs(r2 - r1) + 1,
      column: Math.min(c1, c2),
      columns: Math.abs(c2 - c1) + 1,
    };
  }

  private _onKey(event: KeyboardEvent): void {
    const key = event.ctrlKey || event.metaKey ? event.key.toLowerCase() : '';
    const range = this._selectedRange();
    if (key === 'c' && range) {
      this._owner.copy(range);
    } else if (key === 'a') {
      const [r2, c2] = [this.model.rowCount('body') - 1, this.model.columns.length - 1];
      this._selection.select({ r1: 0, c1: 0, r2, c2, cursorRow: 0, cursorColumn: 0, clear: 'all' });
    } else {
      return;
    }
    event.preventDefault();
    event.stopPropagation();
  }
}
