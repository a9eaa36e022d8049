import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { rowAt } from '../../../../kernel/src/columns/column.ts';
import type {
  FormatContext,
  FormatOptions,
  RasterFormat,
  TableFormat,
} from '../../../../kernel/src/formats/format.ts';
import { formatOfPath } from '../../../../kernel/src/formats/registry.ts';
import type { RasterDescription } from '../../../../kernel/src/geo/raster.ts';
import { createNodeHost } from '../../../../kernel/src/hosts/node/host.ts';
import type { ReadableFile } from '../../../../kernel/src/protocol/host.ts';
import { settle } from '../../../../kernel/src/protocol/pending.ts';
import { typeText } from '../../../../kernel/src/types/types.ts';
import type { Value } from '../../../../kernel/src/types/values.ts';

export const fixture = (name: string): string => join(import.meta.dirname, 'fixtures', name);

const folder = mkdtempSync(join(tmpdir(), 'lahar-grids-'));
afterAll(() => rmSync(folder, { recursive: true }));

export function scratch(name: string, content?: string | Uint8Array): string {
  const path = join(folder, name);
  if (content !== undefined) writeFileSync(path, content);
  return path;
}

export interface WatchedContext extends FormatContext {
  readonly warnings: string[];
  bytesRead: number;
}

export function watchedContext(): WatchedContext {
  const host = createNodeHost();
  const open = (path: string): ReadableFile => {
    const file = host.files.open(path);
    const read: ReadableFile['read'] = (...args) => {
      const bytes = file.read(...args);
      context.bytesRead += bytes.length;
      return bytes;
    };
    return { ...file, read };
  };
  const context: WatchedContext = {
    host: { ...host, files: { ...host.files, open } },
    warnings: [],
    bytesRead: 0,
    warn: (message) => context.warnings.push(message),
    tally: () => undefined,
    poll: () => undefined,
  };
  return context;
}

export interface Grid extends RasterDescription {
  readonly context: WatchedContext;
  /** NaN for no data. */
  cell(row: number, column: number): Promise<number>;
  cells(): Promise<number[][]>;
}

export async function openGrid(path: string, options: FormatOptions = {}): Promise<Grid> {
  const context = watchedContext();
  const format = (await settle(() => formatOfPath(path)?.raster?.())) as RasterFormat;
  const raster = structuredClone(await settle(() => format.open({ path, options }, context)));
  const { width, height, blockWidth, blockHeight } = raster;
  const reader = format.reader(raster, context);
  const block = new (raster.precision === 'float32' ? Float32Array : Float64Array)(blockWidth * blockHeight);
  let held = '';
  const cell = async (row: number, column: number): Promise<number> => {
    const place = [Math.floor(column / blockWidth), Math.floor(row / blockHeight)] as const;
    if (held !== place.join()) await settle(() => reader.readBlock(...place, block));
    held = place.join();
    return block[(row % blockHeight) * blockWidth + (column % blockWidth)];
  };
  const cells = async (): Promise<number[][]> => {
    const rows: number[][] = [];
    for (let row = 0; row < height; row++) {
      rows.push([]);
      for (let column = 0; column < width; column++) rows[row].push(await cell(row, column));
    }
    return rows;
  };
  return { ...raster, context, cell, cells };
}

export async function readTable(
  path: string,
  options: FormatOptions = {},
): Promise<{ type: string; rows: Value[][] }> {
  const context = watchedContext();
  const format = (await settle(() => formatOfPath(path)?.table?.())) as TableFormat;
  const table = structuredClone(await settle(() => format.open({ path, options }, context)));
  const columns = table.type.members.map((_, member) => ({ member }));
  const rows: Value[][] = [];
  for (let partition = 0; partition < table.partitions; partition++) {
    const page = format.read(table, partition, columns, context);
    for (let row = 0; row < page.length; row++) rows.push(rowAt(page, row));
  }
  return { type: typeText(table.type), rows };
}

export function gridOf(
  height: number,
  width: number,
  cell: (row: number, column: number) => number,
): number[][] {
  return Array.from({ length: height }, (_, row) =>
    Array.from({ length: width }, (_, column) => cell(row, column)),
  );
}
