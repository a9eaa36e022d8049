import type { Page } from '../columns/column.ts';
import type { RasterDescription, RasterReader } from '../geo/raster.ts';
import { Signal } from '../protocol/errors.ts';
import type { Host } from '../protocol/host.ts';
import type { FileOptions, TableDescription } from '../types/relation.ts';
import type { StructType } from '../types/types.ts';

export type FormatOptions = FileOptions;

export interface FormatContext {
  readonly host: Host;
  /** Tells the user something that does not stop the run. */
  warn(message: string): void;
  /** Adds to a tally that is reported once, as "`amount` `what`": "3 invalid rows skipped in a.csv". */
  tally(what: string, amount: number): void;
  /** Throws if the run was interrupted. Call it in any loop that can last. */
  poll(): void;
}

export interface OpenRequest {
  /** Absolute. */
  readonly path: string;
  readonly options: FormatOptions;
  /** What the last `Reopen` for this file passed on. */
  readonly learned?: unknown;
}

export type { TableDescription };

export interface ColumnRequest {
  readonly member: number;
  /** The cell's original text instead of its detected value; an empty cell is `''`. */
  readonly asText?: boolean;
}

export interface TableFormat<Layout = unknown> {
  open(request: OpenRequest, context: FormatContext): TableDescription<Layout>;
  /** Decodes only the columns asked for, in that order. With none, the page still has its length. */
  read(
    table: TableDescription<Layout>,
    partition: number,
    columns: readonly ColumnRequest[],
    context: FormatContext,
  ): Page;
}

export interface RasterFormat<Layout = unknown> {
  open(request: OpenRequest, context: FormatContext): RasterDescription<Layout>;
  reader(raster: RasterDescription<Layout>, context: FormatContext): RasterReader;
}

export interface WriteRequest {
  /** The main file, in a scratch folder. Sidecars go beside it, and the caller moves them all into place. */
  readonly path: string;
  /** The output's name, for layer names and messages. */
  readonly name: string;
  readonly type: StructType;
  readonly options: FormatOptions;
}

/** `write` and `finish` must not throw `Pending`: load what is needed when the writer is created. */
export interface TableWriter {
  write(page: Page): void;
  finish(): void;
  /** Releases open files after a failure. */
  abort(): void;
}

/** Declared once for each format. The getters are `lazy`, so a format's code loads on first use. */
export interface Format {
  readonly id: string;
  readonly aliases?: readonly string[];
  /** Lower case with the dot; the first is the one written. */
  readonly extensions: readonly string[];
  readonly help: string;
  readonly options?: Readonly<Record<string, string>>;
  readonly writeOptions?: Readonly<Record<string, string>>;
  /** Endings of the files that go with a written one, and that are removed when it is replaced. */
  readonly sidecars?: readonly string[];
  readonly needsGeometry?: boolean;
  readonly table?: () => TableFormat;
  readonly raster?: () => RasterFormat;
  readonly writer?: () => (request: WriteRequest, context: FormatContext) => TableWriter;
}

/**
 * Thrown by `read` when the file contradicts what `open` assumed, as when a late value does not fit a detected
 * type. The file is opened again with `learned` (plain data), and the run is checked and started again. Failures
 * count in partition order, so it does not matter what later partitions made of the wrong assumption.
 */
export class Reopen extends Signal {
  readonly path: string;
  readonly learned: unknown;
  /** What the file was opened with. The engine fills it in. */
  readonly options: FormatOptions | undefined;

  constructor(path: string, learned: unknown, options?: FormatOptions) {
    super(`${path} must be opened again.`);
    this.path = path;
    this.learned = learned;
    this.options = options;
  }
}
