import { countText } from '../../../kernel/src/protocol/counts.ts';
import {
  columnName,
  type ColumnSummary,
  type TableColumn,
  type TableQuery,
} from '../../../kernel/src/protocol/table.ts';
import { button, element, messageOf } from '../core/dom.ts';

export interface PanelOwner {
  query(): TableQuery;
  summary(column: number): Promise<ColumnSummary>;
  sortBy(column: number, addToOthers: boolean): void;
  filterBy(column: number, text: string): void;
}

const FILTER_HINTS: Readonly<Record<TableColumn['kind'], string>> = {
  number: '> 5, 1..3 or null',
  text: 'contains, = exact or null',
  boolean: 'true, false or null',
  geometry: 'null or not null',
  other: 'null or not null',
};

/** One column's summary, with its sort and filter. */
export class ColumnPanel {
  readonly node: HTMLElement;
  private readonly _owner: PanelOwner;
  private readonly _menu = element('select', { 'aria-label': 'Column' });
  private readonly _filter = element('input', { type: 'text', 'aria-label': 'Filter', spellcheck: 'false' });
  private readonly _sort = button('Sort', () => this._owner.sortBy(this._menu.selectedIndex, false));
  private readonly _facts = element('dl', { class: 'lahar-Table-facts' });
  private readonly _bars = element('div', { class: 'lahar-Table-bars' });
  private _columns: readonly TableColumn[] = [];
  private _loading = false;
  private _isOutdated = false;

  constructor(owner: PanelOwner) {
    this._owner = owner;
    const close = button('Close', () => this.close());
    const controls = element(
      'div',
      { class: 'lahar-Table-controls' },
      this._menu,
      this._filter,
      this._sort,
      close,
    );
    const summary = element('div', { class: 'lahar-Table-summary' }, this._facts, this._bars);
    this.node = element(
      'div',
      { class: 'lahar-Table-panel', role: 'region', 'aria-label': 'Column summary', hidden: true },
      controls,
      summary,
    );
    this._menu.addEventListener('change', () => this.open(this._menu.selectedIndex));
    this._filter.addEventListener('change', () =>
      owner.filterBy(this._menu.selectedIndex, this._filter.value),
    );
  }

  setColumns(columns: readonly TableColumn[]): void {
    const names = columns.map(columnName);
    const chosen = this._menu.value;
    if (names.join('\n') !== this._columns.map(columnName).join('\n')) {
      this._menu.replaceChildren(...names.map((name) => element('option', { value: name }, name)));
      this._menu.selectedIndex = Math.max(0, names.indexOf(chosen));
    }
    this._columns = columns;
  }

  open(column = this._menu.selectedIndex): void {
    this.node.hidden = false;
    this._menu.selectedIndex = column;
    void this.refresh();
  }

  close(): void {
    this.node.hidden = true;
  }

  /** While one summary is on its way, all further asking comes to one more. */
  async refresh(): Promise<void> {
    const column = this._columns[this._menu.selectedIndex] as TableColumn | undefined;
    if (this.node.hidden || !column) return;
    this._filter.placeholder = `Filter: ${FILTER_HINTS[column.kind]}`;
    this._sort.disabled = column.kind === 'geometry' || column.kind === 'other';
    if (document.activeElement !== this._filter) {
      this._filter.value =
        this._owner.query().filters.find((each) => each.column === columnName(column))?.text ?? '';
    }
    this._isOutdated = true;
    if (this._loading) return;
    this._loading = true;
    while (this._isOutdated) {
      this._isOutdated = false;
      await this._owner.summary(this._menu.selectedIndex).then(
        (summary) => this._show(summary),
        (error: unknown) => (this._facts.replaceChildren(), this._bars.replaceChildren(messageOf(error))),
      );
    }
    this._loading = false;
  }

  private _show({ rows, nulls, facts, bars, isHistogram }: ColumnSummary): void {
    const all = [['rows', countText(rows)], ['null', countText(nulls)], ...facts];
    this._facts.replaceChildren(
      ...all.flatMap(([name, value]) => [element('dt', {}, name), element('dd', {}, value)]),
    );
    const most = Math.max(1, ...bars.map(({ count }) => count));
    this._bars.dataset.shape = isHistogram ? 'histogram' : 'list';
    this._bars.replaceChildren(
      ...bars.map(({ label, count, filter }) => {
        const title = `${label}: ${countText(count)}`;
        const bar = button('', () => this._owner.filterBy(this._menu.selectedIndex, filter ?? ''), {
          class: 'lahar-Table-bar',
          title,
          'aria-label': title,
          disabled: filter === undefined || count === 0,
        });
        bar.style.setProperty('--share', count > 0 ? `max(2px, ${(100 * count) / most}%)` : '0px');
        if (!isHistogram)
          bar.append(element('span', {}, label || '(empty)'), element('span', {}, countText(count)));
        return bar;
      }),
    );
  }
}
