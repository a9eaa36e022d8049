import { cellFault, splitCells } from '../../../kernel/src/protocol/table-cells.ts';
import { element, isShortcut, setAttributes } from '../core/dom.ts';
import type { TableDraft } from './table-draft.ts';

export interface CellPlace {
  readonly row: number;
  readonly column: number;
}

export interface GridListener {
  typed(place: CellPlace, text: string): void;
  /** The user has left a cell, or pressed Enter in it. */
  left(): void;
  pasted(place: CellPlace, block: string[][]): void;
}

/**
 * The cells of a data table. Only the current one holds an input, so the grid is one stop for the Tab key from
 * outside, and a long table stays light.
 */
export class TableGrid {
  readonly node = element('table', { role: 'grid', class: 'lahar-Grid' });
  current: CellPlace = { row: 0, column: 0 };

  private readonly _head = this.node.createTHead();
  private readonly _body = this.node.createTBody();
  private readonly _input = element('input', {
    type: 'text',
    size: 1,
    spellcheck: 'false',
    autocomplete: 'off',
  });
  private readonly _listener: GridListener;
  private _draft: TableDraft;
  private _before = '';
  private _isMovingInput = false;

  constructor(draft: TableDraft, listener: GridListener) {
    this._draft = draft;
    this._listener = listener;
    this._input.addEventListener('input', () => this._type(this._input.value));
    this._input.addEventListener('keydown', (event) => this._handleKey(event));
    this._input.addEventListener('paste', (event) => this._paste(event));
    this._input.addEventListener('focus', () => this._input.select());
    this._input.addEventListener('blur', () => this._isMovingInput || this._leave());
    this._body.addEventListener('mousedown', (event) => {
      const cell = (event.target as Element).closest('td');
      if (!cell || cell.contains(this._input) || this._input.matches(':disabled')) return;
      event.preventDefault();
      this.goTo({
        row: (cell.parentElement as HTMLTableRowElement).sectionRowIndex,
        column: cell.cellIndex - 1,
      });
    });
  }

  get isTyping(): boolean {
    return this._input.classList.contains('lahar-mod-typing');
  }

  show(draft = this._draft): void {
    this._draft = draft;
    const { columns, shownRows } = draft;
    const titles = columns.map(({ name, isText }) =>
      element('th', { role: 'columnheader', scope: 'col', class: isText && 'lahar-mod-text' }, name),
    );
    this._head.replaceChildren(element('tr', {}, element('td'), ...titles));
    const row = Math.min(this.current.row, shownRows - 1);
    const column = Math.min(this.current.column, columns.length - 1);
    this.current = { row, column };
    const hadFocus = document.activeElement === this._input;
    this._isMovingInput = true;
    while (this._body.rows.length > shownRows) this._body.deleteRow(-1);
    for (let index = 0; index < shownRows; index++) this._showRow(index);
    if (hadFocus && document.activeElement !== this._input) this._input.focus();
    this._isMovingInput = false;
  }

  goTo(place: CellPlace): void {
    this._leave();
    this.current = place;
    this.show();
    this._input.focus();
    this._input.select();
  }

  private _showRow(row: number): void {
    const { columns } = this._draft;
    let line = this._body.rows.item(row);
    if (!line) {
      line = this._body.insertRow();
      line.append(element('th', { role: 'rowheader', scope: 'row' }, String(row + 1)));
    }
    while (line.cells.length > columns.length + 1) line.deleteCell(-1);
    for (const [index, column] of columns.entries()) {
      const cell = line.cells.item(index + 1) ?? line.appendChild(element('td', { role: 'gridcell' }));
      const text = this._draft.get(row, index);
      const isCurrent = row === this.current.row && index === this.current.column;
      const fault = isCurrent && this.isTyping ? undefined : cellFault(text, row, column);
      setAttributes(cell, {
        'aria-invalid': fault && 'true',
        title: fault,
        class: column.isText && 'lahar-mod-text',
      });
      if (isCurrent) {
        if (!cell.contains(this._input)) cell.replaceChildren(this._input);
        if (this._input.value !== text) this._input.value = text;
        setAttributes(this._input, {
          'aria-label': `Row ${row + 1}, column ${column.name}`,
          'aria-invalid': fault && 'true',
        });
      } else if (cell.textContent !== text || cell.contains(this._input)) {
        cell.textContent = text;
      }
    }
  }

  private _type(text: string): void {
    if (!this.isTyping) this._before = this._draft.get(this.current.row, this.current.column);
    this._input.classList.add('lahar-mod-typing');
    this._listener.typed(this.current, text);
  }

  private _leave(): void {
    if (!this.isTyping) return;
    this._input.classList.remove('lahar-mod-typing');
    this._listener.left();
  }

  private _paste(event: ClipboardEvent): void {
    const text = event.clipboardData?.getData('text/plain') ?? '';
    // One value is typed in as usual. A spreadsheet ends even a single cell with a line break.
    if (!/[\t\r\n]/.test(text)) return;
    event.preventDefault();
    this._input.classList.remove('lahar-mod-typing');
    const lines = text.replace(/\r?\n$/, '').split(/\r\n|[\r\n]/);
    const isOneColumn = this.current.column === this._draft.columns.length - 1;
    const isSheet = text.includes('\t') || isOneColumn;
    const block = isSheet ? lines.map((line) => line.split('\t')) : splitCells(text, this._draft.columns);
    this._listener.pasted(this.current, block);
  }

  private _target({ key, shiftKey }: KeyboardEvent): CellPlace | undefined {
    const { row, column } = this.current;
    const { value, selectionStart, selectionEnd } = this._input;
    const width = this._draft.columns.length;
    if (key === 'Tab') {
      const index = row * width + column + (shiftKey ? -1 : 1);
      return { row: Math.floor(index / width), column: index % width };
    }
    if (shiftKey) return undefined;
    if (key === 'Enter' || key === 'ArrowDown') return { row: row + 1, column };
    if (key === 'ArrowUp') return { row: row - 1, column };
    if (key === 'ArrowLeft' && selectionStart === 0) return { row, column: column - 1 };
    return key === 'ArrowRight' && selectionEnd === value.length ? { row, column: column + 1 } : undefined;
  }

  private _handleKey(event: KeyboardEvent): void {
    if (isShortcut(event) || event.isComposing) return;
    if (event.key === 'Escape' && this.isTyping) {
      event.stopPropagation();
      this._type(this._before);
      return this._leave();
    }
    const target = this._target(event);
    if (!target) return;
    const { row, column } = target;
    if (row < 0 || row >= this._draft.shownRows || column < 0 || column >= this._draft.columns.length) {
      return event.key === 'Enter' ? this._leave() : undefined;
    }
    event.preventDefault();
    this.goTo(target);
  }
}
