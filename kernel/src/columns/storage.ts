import type { Shapes } from '../types/values.ts';
import { sharedArray, type TypedArray } from './arrays.ts';
import type { Column, GeometryColumn, Page, TextColumn } from './column.ts';
import { ShapesBuilder } from './shapes-builder.ts';

/** Renumbers codes by first use, and calls `keep` for each entry that is used. */
function recoded(codes: Int32Array, keep: (code: number) => void): Int32Array {
  const renumbered = new Map<number, number>();
  return codes.map((code) => {
    let next = renumbered.get(code);
    if (next === undefined) {
      renumbered.set(code, (next = renumbered.size));
      keep(code);
    }
    return next;
  });
}

/** The column with only the text that its rows use. */
export function compactText(column: TextColumn): Column {
  const dictionary: string[] = [];
  const codes = recoded(column.codes, (code) => dictionary.push(column.dictionary[code]));
  return { ...column, codes, dictionary: dictionary.length > 0 ? dictionary : [''] };
}

function compactGeometry(column: GeometryColumn): Column {
  const { shapes } = column;
  const isShared = typeof SharedArrayBuffer === 'function' && shapes.xy.buffer instanceof SharedArrayBuffer;
  if (!column.codes || isShared || shapes.kinds.length <= column.length) return column;
  const builder = new ShapesBuilder(shapes.crs, column.length);
  const codes = recoded(column.codes, (index) => builder.addGeometry({ shapes, index }));
  return { ...column, shapes: builder.finish(), codes: builder.length === column.length ? undefined : codes };
}

/** The column without the text and shapes that none of its rows use, for keeping or sending. */
export function compact(column: Column): Column {
  if (column.kind === 'text')
    return column.dictionary.length > Math.max(column.length * 2, 64) ? compactText(column) : column;
  if (column.kind === 'geometry') return compactGeometry(column);
  return column.kind === 'struct' ? { ...column, members: column.members.map(compact) } : column;
}

export function compactPage(page: Page): Page {
  return { length: page.length, columns: page.columns.map(compact) };
}

const sharedShapes = new WeakMap<Shapes, Shapes>();

function withSharedArrays<T extends object>(holder: T): T {
  const entries = Object.entries(holder).map(([name, value]) => [
    name,
    ArrayBuffer.isView(value) ? sharedArray(value as TypedArray) : (value as unknown),
  ]);
  return Object.fromEntries(entries) as T;
}

/** The column in shared memory. */
export function share(column: Column): Column {
  const shared = withSharedArrays(column);
  if (shared.kind === 'struct') return { ...shared, members: shared.members.map(share) };
  if (shared.kind !== 'geometry') return shared;
  let shapes = sharedShapes.get(shared.shapes);
  if (!shapes) sharedShapes.set(shared.shapes, (shapes = withSharedArrays(shared.shapes)));
  return { ...shared, shapes };
}

export function sharePage(page: Page): Page {
  return { length: page.length, columns: page.columns.map(share) };
}

const SAMPLED_ITEMS = 16;

/** About how much memory plain data holds. Long arrays are judged by a sample, and shared parts count once. */
export function sizeOf(value: unknown, seen = new Set<object>()): number {
  if (typeof value === 'string') return 24 + value.length;
  if (typeof value !== 'object' || value === null) return 8;
  if (seen.has(value)) return 8;
  seen.add(value);
  if (ArrayBuffer.isView(value)) return 100 + value.byteLength;
  if (value instanceof Map) return value.size * 80;
  const items: unknown[] = Array.isArray(value) ? value : Object.values(value);
  const stride = items.length > 1024 ? Math.floor(items.length / SAMPLED_ITEMS) : 1;
  let total = 0;
  for (let i = 0; i < items.length; i += stride) {
    const size = sizeOf(items[i], seen);
    // What only the first item shows, such as the shapes that all of them view, is not there for each.
    total += stride > 1 && i > 0 ? size * stride : size;
  }
  return 32 + total;
}
