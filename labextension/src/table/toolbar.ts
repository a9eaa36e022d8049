import { counted, countText } from '../../../kernel/src/protocol/counts.ts';
import type { TableQuery } from '../../../kernel/src/protocol/table.ts';
import { button, element, setAttributes } from '../core/dom.ts';

export interface ToolbarActions {
  search(text: string): void;
  clear(): void;
  columns(): void;
  insert(): void;
  download(): void;
  showMap(shown: boolean): void;
  retry(): void;
}

export interface ToolbarState {
  readonly rows: number;
  readonly totalRows: number;
  readonly columns: number;
  readonly query: TableQuery;
  readonly live: boolean;
  readonly hasMap: boolean;
}

/** Searching waits for a pause in typing. */
const TYPING_MS = 250;

/** The line under a table: its size, and what can be done with it. */
export class Toolbar {
  readonly node: HTMLElement;
  /** Lies over the grid when rows are missing. */
  readonly notice = element('div', { class: 'lahar-Table-notice', role: 'alert', hidden: true });
  private readonly _actions: ToolbarActions;
  private readonly _size = element('span', { class: 'lahar-Table-size' });
  private readonly _message = element('span', { class: 'lahar-Table-message', role: 'status' });
  private readonly _search = element('input', {
    type: 'search',
    placeholder: 'Search',
    'aria-label': 'Search the table',
  });
  private readonly _tabs: HTMLElement;
  private readonly _forQuery: HTMLElement[];
  private readonly _forKernel: HTMLElement;
  private _typing?: ReturnType<typeof setTimeout>;

  constructor(actions: ToolbarActions) {
    this._actions = actions;
    const tabs = ['Table', 'Map'].map((name) =>
      button(
        name,
        () => {
          for (const tab of tabs) setAttributes(tab, { 'aria-selected': String(tab.textContent === name) });
          actions.showMap(name === 'Map');
        },
        { role: 'tab', 'aria-selected': String(name === 'Table') },
      ),
    );
    this._tabs = element('span', { role: 'tablist', class: 'lahar-Table-tabs' }, ...tabs);
    this._forQuery = [
      button('Insert as steps', actions.insert, { class: 'lahar-Button lahar-Table-insert' }),
      button('Clear', actions.clear),
    ];
    const others = [
      button('Columns', actions.columns),
      button('Download', actions.download, { title: 'These rows as a CSV file' }),
    ];
    this._forKernel = element(
      'span',
      { class: 'lahar-Table-controls' },
      ...this._forQuery,
      this._search,
      ...others,
      this._tabs,
    );
    this.node = element('div', { class: 'lahar-Table-toolbar' }, this._size, this._message, this._forKernel);
    this._search.addEventListener('input', () => {
      clearTimeout(this._typing);
      this._typing = setTimeout(() => {
        this._typing = undefined;
        actions.search(this._search.value);
      }, TYPING_MS);
    });
  }

  update({ rows, totalRows, columns, query, live, hasMap }: ToolbarState): void {
    const part = rows === totalRows ? '' : `${countText(rows)} of `;
    this._size.textContent = `${part}${counted(totalRows, 'row')} × ${counted(columns, 'column')}`;
    if (this._typing === undefined) this._search.value = query.search;
    for (const node of this._forQuery)
      node.hidden = query.sort.length + query.filters.length === 0 && query.search === '';
    this._tabs.hidden = !hasMap;
    this._forKernel.hidden = !live;
  }

  say(message: string): void {
    this._message.textContent = this._message.title = message;
  }

  warn(message: string | undefined, canRetry: boolean): void {
    this.notice.hidden = message === undefined;
    if (message !== undefined)
      this.notice.replaceChildren(message, canRetry ? button('Try again', this._actions.retry) : '');
  }

  dispose(): void {
    clearTimeout(this._typing);
  }
}
