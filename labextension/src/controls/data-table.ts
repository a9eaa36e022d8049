import type { DataTablePayload } from '../../../kernel/src/protocol/controls.ts';
import { firstFault } from '../../../kernel/src/protocol/table-cells.ts';
import { button, element } from '../core/dom.ts';
import type { OutputLink } from '../core/output-widget.ts';
import { ControlView } from './control-view.ts';
import { TableDraft } from './table-draft.ts';
import { TableGrid, type CellPlace } from './table-grid.ts';

/** An editable grid. A bad cell is marked, and keeps the edits from the kernel until it is mended. */
export class DataTableView extends ControlView<DataTablePayload> {
  private readonly _note = element('div', { class: 'lahar-Control-note', role: 'status' });
  private readonly _text = element('textarea', {
    class: 'lahar-Box lahar-mod-typing',
    rows: 5,
    spellcheck: 'false',
    'aria-label': 'Text to load',
    placeholder: 'One row a line, split by spaces, tabs or commas',
  });
  private readonly _loader = element(
    'div',
    { class: 'lahar-DataTable-loader', hidden: true },
    this._text,
    button('Replace the table', () => void this._load()),
  );
  private readonly _deleteColumn = this._action('Delete column', ({ column }) =>
    this._draft.deleteColumn(column),
  );
  private readonly _grid: TableGrid;
  private _draft: TableDraft;
  /** The kernel's content as of the last draft made from it. */
  private _known = '';
  private _isUnsent = false;

  constructor(link: OutputLink, payload: DataTablePayload) {
    super(link, payload);
    this._draft = new TableDraft(payload, payload.fixedRows);
    this._grid = new TableGrid(this._draft, {
      typed: ({ row, column }, text) => {
        this._draft.set(row, column, text);
        this._isUnsent = true;
        this._grid.show();
      },
      left: () => this._commit(),
      pasted: ({ row, column }, block) => {
        const surplus = this._draft.paste(block, row, column);
        this._commit(
          surplus > 0 ? `${surplus} pasted ${surplus === 1 ? 'value' : 'values'} did not fit.` : '',
        );
      },
    });
    this.resetButton.addEventListener('click', () => this._discard());
    const tools = element(
      'div',
      { class: 'lahar-DataTable-tools' },
      this._action('Insert row', ({ row }) => this._draft.insertRow(row)),
      this._action('Delete row', ({ row }) => this._draft.deleteRow(row)),
      this._action('Add column', () => this._draft.addColumn()),
      this._deleteColumn,
      this._action('Clear', () => this._draft.clear()),
      button('Load text…', () => this._toggleLoader()),
      this.resetButton,
    );
    const scroller = element('div', { class: 'lahar-DataTable-cells' }, this._grid.node);
    this.node.append(this.label, scroller, tools, this._loader, this._note, this.error);
  }

  protected render(): void {
    const { label, columns, rows, fixedRows, titles, rowNumbers } = this.payload;
    this._grid.node.setAttribute('aria-label', label || 'Data table');
    this._grid.node.classList.toggle('lahar-mod-untitled', !titles);
    this._grid.node.classList.toggle('lahar-mod-unnumbered', !rowNumbers);
    const known = JSON.stringify([columns, rows, fixedRows]);
    if (!this.isAhead && known !== this._known) {
      this._known = known;
      if (!this._isUnsent) this._draft = new TableDraft(this.payload, fixedRows);
    }
    this._deleteColumn.disabled = this._draft.columns.length < 2;
    this._grid.show(this._draft);
    if (this._isUnsent && !this._grid.isTyping) this._showFault();
  }

  /** `act` gives false if it found no room. */
  private _action(caption: string, act: (place: CellPlace) => unknown): HTMLButtonElement {
    return button(caption, () => this._commit(act(this._grid.current) === false ? 'The table is full.' : ''));
  }

  private _showFault(): boolean {
    const fault = firstFault(this._draft.content());
    if (fault) this.showError(`${fault} The last good table stays in use.`);
    return fault !== undefined;
  }

  private _commit(note = ''): void {
    this._note.textContent = note;
    this._isUnsent = this._showFault();
    if (!this._isUnsent) void this.move(this._draft.content(), true);
    this.render();
  }

  private _discard(): void {
    this._isUnsent = false;
    this._known = '';
    this._note.textContent = '';
  }

  private _toggleLoader(): void {
    this._loader.hidden = !this._loader.hidden;
    if (!this._loader.hidden) this._text.focus();
  }

  private async _load(): Promise<void> {
    if (!(await this.move({ text: this._text.value }, true))) return;
    this._discard();
    this.showError();
    this._loader.hidden = true;
    this.render();
    this._grid.goTo({ row: 0, column: 0 });
  }
}
