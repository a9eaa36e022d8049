import { rowCount, type Table } from '../../columns/column.ts';
import { valueText } from '../../library/value-text.ts';
import { clipped } from '../../protocol/clipping.ts';
import { countText } from '../../protocol/counts.ts';
import { LaharError } from '../../protocol/errors.ts';
import {
  NO_QUERY,
  type QuerySteps,
  type TablePayload,
  type TableQuery,
  type TableWindow,
} from '../../protocol/table.ts';
import type { Expr } from '../../types/expr.ts';
import { asRelation, type Relation } from '../../types/relation.ts';
import { answerMapTab } from '../map/relation-map.ts';
import type { RenderContext, Rendering, View } from '../view.ts';
import { type CellFormat, cellFormat } from './cell-format.ts';
import { type GridColumn, gridColumns, valuesIn } from './columns.ts';
import { delimitedText } from './delimited.ts';
import { tableFallback } from './fallback.ts';
import { afterSteps, querySteps, readQuery } from './query.ts';
import { summarise } from './summary.ts';

export type TableSettings = Pick<TablePayload, 'options' | 'firstRow'> & { readonly name?: string };

/** What the reader was last looking at, so that a new frame brings those very rows. */
interface TableState {
  looking: { readonly query: TableQuery; readonly first: number; readonly count: number };
}

const WINDOW_ROWS = 60;
const MAX_WINDOW_ROWS = 1000;
const SNAPSHOT_CELLS = 1500;
const MAX_TEXT_CELLS = 2_000_000;

function wholeNumber(value: unknown, most: number): number {
  return typeof value === 'number' && value > 0 ? Math.min(Math.floor(value), most) : 0;
}

class TableRendering implements Rendering<TablePayload> {
  payload: TablePayload;
  private readonly relation: Relation;
  private readonly table: Table;
  private readonly settings: TableSettings;
  private readonly context: RenderContext<TableState>;
  private readonly columns: readonly GridColumn[];
  private readonly formats: readonly CellFormat[];
  private queried?: { readonly steps: string; readonly table: Table };

  constructor(relation: Relation, table: Table, settings: TableSettings, context: RenderContext<TableState>) {
    this.relation = relation;
    this.table = table;
    this.settings = settings;
    this.context = context;
    this.columns = gridColumns(table.type);
    this.formats = this.columns.map((column) => cellFormat(table, column));
    this.payload = this.payloadOf(NO_QUERY, this.window(table, (settings.firstRow ?? 1) - 1, WINDOW_ROWS));
  }

  /** Makes the payload the rows that the reader is looking at. */
  async follow(): Promise<this> {
    const { looking } = this.context.state;
    if (!looking) return this;
    try {
      this.payload = this.payloadOf(
        looking.query,
        this.window(await this.tableFor(looking.query), looking.first, looking.count),
      );
    } catch (error) {
      // A filter that no longer suits its column must not fail the output: the widget asks again, and is told.
      if (!(error instanceof LaharError) || error.problem.kind !== 'usage') throw error;
    }
    return this;
  }

  snapshot(): TablePayload {
    const count = Math.max(20, Math.min(WINDOW_ROWS, Math.floor(SNAPSHOT_CELLS / this.columns.length)));
    return this.payloadOf(NO_QUERY, this.window(this.table, (this.settings.firstRow ?? 1) - 1, count));
  }

  fallback(): ReturnType<typeof tableFallback> {
    return tableFallback(this.payloadOf(NO_QUERY, this.window(this.table, 0, WINDOW_ROWS)));
  }

  async answer(name: string, given: unknown): Promise<unknown> {
    const body = (given ?? {}) as Record<string, unknown>;
    const query = readQuery(body.query);
    if (name === 'steps')
      return { name: this.settings.name, steps: this.stepsFor(query) } satisfies QuerySteps;
    if (name === 'map') return answerMapTab(this.relationFor(query), this.context as RenderContext, body.map);
    const table = await this.tableFor(query);
    const first = wholeNumber(body.first, Infinity);
    const index = wholeNumber(body.column, this.columns.length - 1);
    const column = this.columns[index];
    if (name === 'rows') {
      const count = wholeNumber(body.count, MAX_WINDOW_ROWS);
      this.context.state.looking = { query, first, count };
      return this.window(table, first, count);
    }
    if (name === 'summary' && column) return summarise(table, column, this.formats[index]);
    if (name === 'cell' && column) {
      const [value = null] = valuesIn(table, [column], first, first + 1)[0] ?? [];
      return value === null ? null : clipped(valueText(column.type, value), 2000);
    }
    if (name !== 'text') throw new LaharError('usage', `A table cannot answer '${name}'.`);
    const columns = this.columns.slice(index, index + wholeNumber(body.columns, Infinity));
    const count = wholeNumber(body.count, rowCount(table.pages) - first);
    if (count * columns.length > MAX_TEXT_CELLS) {
      throw new LaharError(
        'limit',
        `That is more than ${countText(MAX_TEXT_CELLS)} cells. Use Download instead.`,
      );
    }
    const delimiter = body.delimiter === ',' ? ',' : '\t';
    return delimitedText(table, columns, {
      from: first,
      to: first + count,
      delimiter,
      header: body.header === true,
    });
  }

  private stepsFor(query: TableQuery): string[] {
    return querySteps(
      query,
      this.columns.map(({ header }) => header),
    );
  }

  private relationFor(query: TableQuery): Relation {
    return afterSteps(this.relation, this.stepsFor(query), this.context.engine.host);
  }

  private async tableFor(query: TableQuery): Promise<Table> {
    const steps = this.stepsFor(query).join();
    if (steps === '') return this.table;
    if (this.queried?.steps !== steps)
      this.queried = { steps, table: await this.context.engine.collect(this.relationFor(query)) };
    return this.queried.table;
  }

  private window(table: Table, wanted: number, count: number): TableWindow {
    const rows = rowCount(table.pages);
    const first = Math.max(0, Math.min(wanted, rows - count));
    const values = valuesIn(table, this.columns, first, first + count);
    return {
      rowCount: rows,
      first,
      rows: values.map((row) => row.map((value, index) => this.formats[index](value))),
    };
  }

  private payloadOf(query: TableQuery, window: TableWindow): TablePayload {
    const { options, firstRow } = this.settings;
    const columns = this.columns.map(({ header }) => header);
    return { columns, totalRows: rowCount(this.table.pages), query, options, firstRow, ...window };
  }
}

export function tableView(value: Expr, settings: TableSettings): View<TablePayload, TableState> {
  const relation = asRelation(value);
  return {
    kind: 'table',
    render: async (context) =>
      new TableRendering(relation, await context.engine.collect(relation), settings, context).follow(),
  };
}

export function relationView(value: Expr, name?: string): View {
  return tableView(value, { options: {}, name }) as View;
}
