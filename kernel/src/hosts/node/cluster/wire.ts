import { Buffer } from 'node:buffer';
import { deserialize, serialize } from 'node:v8';
import type { TypedArray } from '../../../columns/arrays.ts';
import type { Column } from '../../../columns/column.ts';
import type { Ref } from '../../../engine/cluster/transport.ts';
import type { RasterDescription } from '../../../geo/raster.ts';
import { rasterCoverage } from '../../../geo/raster-coverage.ts';
import type { Host } from '../../../protocol/host.ts';
import type { Shapes } from '../../../types/values.ts';
import { BatchReader } from './arrow/reader.ts';
import { type BatchPlace, BatchWriter } from './arrow/writer.ts';

type Fields = Record<string, unknown>;
type Copy = (value: unknown) => unknown;

export interface Encoded {
  readonly bytes: Uint8Array;
  /** The kept values that it names. */
  readonly refs: readonly Ref[];
  /** The files of the tables and rasters that it describes. */
  readonly files: ReadonlySet<string>;
}

/** The rest of a message, in which each page's columns are only a place in the streams. */
interface Envelope {
  readonly streamLengths: readonly number[];
  readonly value: unknown;
}

/** Stands for the shapes of one of the geometry columns of a batch. */
interface ShapesPlace {
  readonly shapesOf: object;
  readonly position: number;
}

/** Arrow's buffers start at multiples of this. */
const ALIGNMENT = 8;

/** Copies plain data, keeping what is shared shared. `replace` gives what stands for an object, if anything does. */
function copier(replace: (object: Fields) => unknown): Copy {
  const copies = new Map<object, unknown>();
  const copyObject = (value: object): unknown => {
    if (Array.isArray(value)) return value.map(copy);
    if (value instanceof Map) return new Map([...value].map(([key, item]) => [copy(key), copy(item)]));
    if (value instanceof Set) return new Set([...value].map(copy));
    if (Object.prototype.toString.call(value) !== '[object Object]') return value;
    return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, copy(item)]));
  };
  const copy: Copy = (value) => {
    if (typeof value !== 'object' || value === null) return value;
    if (!copies.has(value)) copies.set(value, replace(value as Fields) ?? copyObject(value));
    return copies.get(value);
  };
  return copy;
}

function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, each) => total + each, 0);
}

function isColumn(value: unknown): value is Column {
  const { kind, length } = (value ?? {}) as Fields;
  return typeof kind === 'string' && typeof length === 'number';
}

function isBatch(value: unknown): value is Column[] {
  if (!Array.isArray(value) || !isColumn(value[0])) return false;
  const { length } = value[0];
  return value.every((column) => isColumn(column) && column.length === length);
}

function shapesIn(columns: readonly Column[]): Shapes[] {
  return columns.flatMap((column) => {
    if (column.kind === 'struct') return shapesIn(column.members);
    return column.kind === 'geometry' ? [column.shapes] : [];
  });
}

/**
 * Plain data as bytes: its columns as Arrow IPC streams, then an envelope in V8's format, then where that starts as a
 * double. A raster goes as its description, without its blocks.
 */
export function encode(value: unknown): Encoded {
  const refs: Ref[] = [];
  const files = new Set<string>();
  const writer = new BatchWriter();
  // A spatial index holds the very shapes of a column, which may be met before it or after.
  const inColumns = new Map<object, ShapesPlace>();
  const elsewhere = new Map<object, object>();
  const batchOf = (columns: readonly Column[]): object => {
    const batch = { arrowColumns: copy(writer.add(columns)) };
    shapesIn(columns).forEach((shapes, position) => inColumns.set(shapes, { shapesOf: batch, position }));
    return batch;
  };
  const copy: Copy = copier((object) => {
    if (isBatch(object)) return batchOf(object);
    if (isColumn(object)) return { onlyColumnOf: batchOf([object]) };
    if ('partOffsets' in object) return elsewhere.set(object, {}).get(object);
    if (object instanceof SharedArrayBuffer) return new Uint8Array(object).slice().buffer;
    if (object.kind === 'raster' && 'cache' in object)
      return { kind: 'raster', uncached: copy(object.raster) };
    if (typeof object.keptBy === 'string') refs.push(object as unknown as Ref);
    if ('layout' in object && Array.isArray(object.files))
      for (const file of object.files as string[]) files.add(file);
    return undefined;
  });
  const copied = copy(value);
  for (const [shapes, standIn] of elsewhere) Object.assign(standIn, inColumns.get(shapes) ?? shapes);
  const streams = writer.finish();
  const streamLengths = streams.map((chunks) => sum(chunks.map(({ length }) => length)));
  const end = Buffer.alloc(ALIGNMENT);
  end.writeDoubleLE(sum(streamLengths));
  const envelope = serialize({ streamLengths, value: copied } satisfies Envelope);
  return { bytes: Buffer.concat([...streams.flat(), envelope, end]), refs, files };
}

export function decode<T>(message: Uint8Array, host: Host): T {
  const { buffer, byteOffset, length } =
    message.byteOffset % ALIGNMENT === 0 ? message : new Uint8Array(message);
  // Not a Buffer, whose slices are views.
  const bytes = new Uint8Array(buffer, byteOffset, length);
  const start = new DataView(buffer, byteOffset).getFloat64(length - ALIGNMENT, true);
  const { streamLengths, value } = deserialize(bytes.subarray(start, -ALIGNMENT)) as Envelope;
  let at = 0;
  const reader = new BatchReader(streamLengths.map((size) => bytes.subarray(at, (at += size))));
  const copy: Copy = copier((object) => {
    // A view of the message would keep all of it alive.
    if (ArrayBuffer.isView(object)) return (object as unknown as TypedArray).slice();
    if ('arrowColumns' in object) return reader.read(copy(object.arrowColumns) as BatchPlace);
    if ('onlyColumnOf' in object) return (copy(object.onlyColumnOf) as Column[])[0];
    if ('shapesOf' in object) return shapesIn(copy(object.shapesOf) as Column[])[object.position as number];
    if (object.kind === 'raster' && 'uncached' in object)
      return rasterCoverage(copy(object.uncached) as RasterDescription, host);
    return undefined;
  });
  return copy(value) as T;
}
