import { Panel } from '@lumino/widgets';
import { countText } from '../../../kernel/src/protocol/counts.ts';
import { quoteName } from '../../../kernel/src/syntax/index.ts';
import {
  columnName,
  NO_QUERY,
  type QuerySteps,
  type ScrollOptions,
  type TablePayload,
  type TableQuery,
  type TableWindow,
} from '../../../kernel/src/protocol/table.ts';
import { messageOf } from '../core/dom.ts';
import { type OutputLink, OutputWidget } from '../core/output-widget.ts';
import { scrollSettings } from '../core/scroll-settings.ts';
import type { MapTab } from '../map/map-tab.ts';
import { ColumnPanel } from './column-panel.ts';
import { copyText, downloadCsv } from './exports.ts';
import { type CellRange, Grid } from './grid.ts';
import { INSERT_STEPS } from './insert-event.ts';
import { Toolbar } from './toolbar.ts';

/** Rows fetched above and below those in view, so that a short scroll finds them there. */
const MARGIN_ROWS = 24;

const sameQuery = (a: TableQuery, b: TableQuery): boolean => JSON.stringify(a) === JSON.stringify(b);

/** A relation as a grid that asks the kernel for the rows in view. */
export class TableWidget extends OutputWidget<TablePayload> {
  private readonly _grid: Grid;
  private readonly _columnPanel: ColumnPanel;
  private readonly _toolbar: Toolbar;
  private readonly _mapHolder = new Panel();
  private readonly _listening = new AbortController();
  private _map?: MapTab;
  private _payload?: TablePayload;
  private _query = NO_QUERY;
  /** Whether the rows held are those of another query. */
  private _isOutdated = false;
  /** Counts frames and queries, so that an answer to an older one is dropped. */
  private _generation = 0;
  private _fetching = false;
  private _selections = 0;

  constructor(link: OutputLink) {
    super(link);
    const shared = {
      query: () => this._query,
      sortBy: (column: number, add: boolean) => this._sortBy(column, add),
    };
    this._grid = new Grid({
      ...shared,
      options: () => this._options(),
      scrolled: () => void this._fetch(),
      openColumn: (column) => link.live && this._columnPanel.open(column),
      selected: (range) => void this._describe(range),
      copy: (range) => this._attempt(this._copy(range)),
    });
    this._columnPanel = new ColumnPanel({
      ...shared,
      summary: (column) => this._ask('summary', { column }),
      filterBy: (column, text) => this._filterBy(column, text),
    });
    this._toolbar = new Toolbar({
      search: (search) => this._setQuery({ ...this._query, search }),
      clear: () => this._setQuery(NO_QUERY),
      columns: () => (this._columnPanel.node.hidden ? this._columnPanel.open() : this._columnPanel.close()),
      insert: () => this._attempt(this._insertSteps()),
      download: () => this._attempt(this._download()),
      showMap: (shown) => this._attempt(this._showMap(shown)),
      retry: () => void this._fetch(),
    });
    this.addClass('lahar-Table');
    // Plain keys pressed in a table are the table's. Saving and running cells still work.
    this.node.addEventListener('keydown', (event) => {
      const isCommand =
        event.ctrlKey || event.metaKey || event.altKey || (event.shiftKey && event.key === 'Enter');
      if (!isCommand) event.stopPropagation();
    });
    this._grid.addClass('lahar-Table-grid');
    this._grid.node.append(this._toolbar.notice);
    this._mapHolder.addClass('lahar-Table-map');
    this._mapHolder.hide();
    this.addWidget(this._grid);
    this.addWidget(this._mapHolder);
    this.node.append(this._toolbar.node, this._columnPanel.node);
    scrollSettings.addEventListener('change', () => this._grid.layOut(), { signal: this._listening.signal });
    addEventListener('beforeprint', () => this._grid.transcribe(true), { signal: this._listening.signal });
  }

  async draw(payload: TablePayload): Promise<void> {
    const isFirst = !this._payload || this._payload.firstRow !== payload.firstRow;
    this._payload = payload;
    this._generation++;
    if (!this.link.live) this._query = payload.query;
    this._isOutdated = !sameQuery(payload.query, this._query);
    this._columnPanel.setColumns(payload.columns);
    if (!this._isOutdated || this._grid.model.columns.length === 0)
      this._grid.present(payload.columns, payload);
    if (isFirst) this._grid.scrollToRow((payload.firstRow ?? 1) - 1);
    this._updateToolbar();
    void this._fetch();
    void this._columnPanel.refresh();
    if (this._mapHolder.isVisible) await this._map?.refresh();
  }

  override repaint(): void {
    this._grid.repaint();
    this._map?.repaint();
  }

  override liveChanged(): void {
    if (!this.link.live) this._columnPanel.close();
    this._updateToolbar();
    void this._fetch();
  }

  override dispose(): void {
    this._listening.abort();
    this._toolbar.dispose();
    super.dispose();
  }

  private _options(): ScrollOptions {
    return { ...scrollSettings.current, ...this._payload?.options };
  }

  private _ask<Reply>(name: string, body: object = {}): Promise<Reply> {
    return this.request<Reply>(name, { ...body, query: this._query });
  }

  private _attempt(work: Promise<void>): void {
    work.catch((error: unknown) => this._toolbar.say(messageOf(error)));
  }

  private _updateToolbar(): void {
    if (!this._payload) return;
    const { totalRows, columns } = this._payload;
    this._toolbar.update({
      rows: this._grid.model.rowCount('body'),
      totalRows,
      columns: columns.length,
      query: this._query,
      live: this.link.live,
      hasMap: columns.some(({ kind }) => kind === 'geometry'),
    });
  }

  private _lacksRows(): boolean {
    const { first, count } = this._grid.inView;
    return (
      this._isOutdated ||
      Array.from({ length: count }).some((_, offset) => !this._grid.model.row(first + offset))
    );
  }

  /** One request is under way at a time, and it is for what is in view when it is sent. */
  private async _fetch(): Promise<void> {
    if (this._fetching || !this._payload || this.isDisposed) return;
    this._fetching = true;
    let failure: string | undefined;
    try {
      while (this.link.live && !this.isDisposed && this._lacksRows()) await this._fetchInView();
    } catch (error) {
      failure = `The rows could not be fetched. ${messageOf(error)}`;
    }
    this._fetching = false;
    if (this.isDisposed) return;
    if (failure === undefined && this._lacksRows())
      failure = 'These rows are not stored. Run the cell to see them.';
    this._toolbar.warn(failure, this.link.live);
    this._grid.transcribe();
  }

  private async _fetchInView(): Promise<void> {
    const generation = this._generation;
    const { first, count } = this._grid.inView;
    const wanted = { first: Math.max(0, first - MARGIN_ROWS), count: count + 2 * MARGIN_ROWS };
    this.node.dataset.fetching = 'true';
    const window = await this._ask<TableWindow>('rows', wanted).finally(
      () => delete this.node.dataset.fetching,
    );
    if (generation !== this._generation || !this._payload || this.isDisposed) return;
    const isNew = this._isOutdated || window.rowCount !== this._grid.model.rowCount('body');
    this._isOutdated = false;
    if (isNew) this._grid.present(this._payload.columns, window);
    else this._grid.model.add(window);
    this._updateToolbar();
  }

  private _setQuery(query: TableQuery): void {
    if (!this.link.live || sameQuery(query, this._query)) return;
    this._query = query;
    this._isOutdated = true;
    this._generation++;
    this._grid.clearSelection();
    this._grid.scrollToRow(0);
    this._updateToolbar();
    void this._columnPanel.refresh();
    if (this._mapHolder.isVisible) void this._map?.refresh();
  }

  /** Ascending, then descending, then as it came. */
  private _sortBy(index: number, addToOthers: boolean): void {
    const header = this._grid.model.columns[index];
    if (header.kind === 'geometry' || header.kind === 'other')
      return this._toolbar.say(`Rows cannot be sorted by ${header.type}.`);
    const column = columnName(header);
    const current = this._query.sort.find((key) => key.column === column);
    const others = addToOthers ? this._query.sort.filter((key) => key !== current) : [];
    const own = current?.descending ? [] : [{ column, descending: current !== undefined }];
    this._setQuery({ ...this._query, sort: [...others, ...own] });
  }

  private _filterBy(index: number, text: string): void {
    const column = columnName(this._grid.model.columns[index]);
    const others = this._query.filters.filter((filter) => filter.column !== column);
    this._setQuery({ ...this._query, filters: text.trim() === '' ? others : [...others, { column, text }] });
  }

  /** Cells are rounded and cut to fit, so a chosen one is also shown in full. */
  private async _describe(range: CellRange | undefined): Promise<void> {
    const selection = ++this._selections;
    if (!range || !this.link.live) return this._toolbar.say('');
    if (range.count * range.columns > 1)
      return this._toolbar.say(`${countText(range.count)} × ${range.columns} selected`);
    const text = await this._ask<string | null>('cell', range).catch(messageOf);
    if (selection === this._selections) this._toolbar.say(text === '' ? 'empty text' : (text ?? 'null'));
  }

  private async _copy(range: CellRange): Promise<void> {
    if (!this.link.live) throw new Error('Run the cell first: the stored rows are rounded for display.');
    const header = range.count > 1 && range.count === this._grid.model.rowCount('body');
    await copyText(await this._ask<string>('text', { ...range, header }));
    this._toolbar.say(`Copied ${countText(range.count)} × ${range.columns}`);
  }

  private async _download(): Promise<void> {
    const { name = 'table' } = await this._ask<QuerySteps>('steps');
    const generation = this._generation;
    const size = { rows: this._grid.model.rowCount('body'), columns: this._grid.model.columns.length };
    await downloadCsv(name, size, async (first, count) => {
      this._toolbar.say(`Downloading: ${Math.floor((100 * first) / (size.rows || 1))}%`);
      const text = await this._ask<string>('text', {
        first,
        count,
        columns: size.columns,
        delimiter: ',',
        header: first === 0,
      });
      if (generation !== this._generation)
        throw new Error('The rows changed during the download, so it was stopped.');
      return text;
    });
    this._toolbar.say('');
  }

  private async _insertSteps(): Promise<void> {
    const detail = await this._ask<QuerySteps>('steps');
    const wasLeft = this.node.dispatchEvent(
      new CustomEvent(INSERT_STEPS, { detail, bubbles: true, cancelable: true }),
    );
    if (!wasLeft) return;
    await copyText(
      [detail.name === undefined ? '' : quoteName(detail.name), ...detail.steps].join('\n  -> '),
    );
    this._toolbar.say('The steps are on the clipboard.');
  }

  private async _showMap(shown: boolean): Promise<void> {
    // The reader may switch back while the map's code is still loading.
    this._mapHolder.setHidden(!shown);
    this._grid.setHidden(shown);
    if (shown && !this._map) {
      const { MapTab } = await import('../map/map-tab.ts');
      this._map ??= new MapTab(this.link, (map) => this._ask('map', { map }));
      this._mapHolder.addWidget(this._map);
    }
    if (shown) await this._map?.refresh();
    else this._grid.repaint();
  }
}
