export const BAR_POLICIES = ['as-needed', 'always', 'never'] as const;
export const WHEEL_MODES = ['units', 'blocks', 'off'] as const;

/** How a table scrolls. What `table(…)` leaves out comes from the user's settings. */
export interface ScrollOptions {
  /** In pixels. */
  readonly height: number;
  readonly vertical: (typeof BAR_POLICIES)[number];
  readonly horizontal: (typeof BAR_POLICIES)[number];
  readonly wheel: (typeof WHEEL_MODES)[number];
  /** In rows. A block of 0 is as many as show, less one. */
  readonly unit: number;
  readonly block: number;
  /** In pixels. A block of 0 is the width that shows, less a unit. */
  readonly unitX: number;
  readonly blockX: number;
}

export interface TableColumn {
  /** The names from the row down: `['exposure', 'value']`. */
  readonly path: readonly string[];
  readonly type: string;
  readonly kind: 'number' | 'text' | 'boolean' | 'geometry' | 'other';
}

/** What the reader has asked of a table. Columns go by their dotted paths, which outlast a change of their order. */
export interface TableQuery {
  readonly sort: readonly { readonly column: string; readonly descending: boolean }[];
  /** As typed: `> 5`, `1..3`, `null`, or text to look for. */
  readonly filters: readonly { readonly column: string; readonly text: string }[];
  readonly search: string;
}

export const NO_QUERY: TableQuery = { sort: [], filters: [], search: '' };

/** A run of rows, formatted for display. */
export interface TableWindow {
  /** How many rows the query leaves. */
  readonly rowCount: number;
  readonly first: number;
  readonly rows: readonly (readonly (string | null)[])[];
}

export interface TablePayload extends TableWindow {
  readonly columns: readonly TableColumn[];
  readonly totalRows: number;
  /** The query that the window answers. */
  readonly query: TableQuery;
  readonly options: Partial<ScrollOptions>;
  /** From 1. */
  readonly firstRow?: number;
}

export interface ColumnSummary {
  readonly rows: number;
  readonly nulls: number;
  /** Such as the least, the mean and the greatest value, already formatted. */
  readonly facts: readonly (readonly [name: string, value: string])[];
  /** A histogram of numbers, or else the commonest values. `filter` picks a bar's rows. */
  readonly bars: readonly { readonly label: string; readonly count: number; readonly filter?: string }[];
  readonly isHistogram: boolean;
}

/** The pipeline text that does what a query does. */
export interface QuerySteps {
  /** The name by which another cell can read the relation, if it has one. */
  readonly name?: string;
  readonly steps: readonly string[];
}

export function columnName({ path }: TableColumn): string {
  return path.join('.');
}
