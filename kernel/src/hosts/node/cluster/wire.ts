import { deserialize, serialize } from 'node:v8';
import type { TypedArray } from '../../../columns/arrays.ts';
import type { Ref } from '../../../engine/cluster/transport.ts';
import type { RasterCoverage } from '../../../geo/coverage.ts';
import type { RasterDescription } from '../../../geo/raster.ts';
import { rasterCoverage } from '../../../geo/raster-coverage.ts';
import type { Host } from '../../../protocol/host.ts';
import { fromBitmap, fromUtf8, toBitmap, toUtf8, type Utf8Buffers } from './arrow.ts';

type Fields = Record<string, unknown>;

export interface Encoded {
  readonly bytes: Uint8Array;
  /** The kept values that it names. */
  readonly refs: readonly Ref[];
  /** The files of the tables and rasters that it describes. */
  readonly files: ReadonlySet<string>;
}

/** Copies plain data, keeping what is shared shared. `replace` gives what stands for an object, if anything does. */
function copier(
  replace: (object: Fields, copyFields: (object: Fields) => Fields) => unknown,
): (value: unknown) => unknown {
  const copies = new Map<object, unknown>();
  const copyFields = (object: Fields): Fields =>
    Object.fromEntries(Object.entries(object).map(([name, value]) => [name, copy(value)]));
  const copyObject = (value: object): unknown => {
    if (Array.isArray(value)) return value.map(copy);
    if (value instanceof Map) return new Map([...value].map(([key, item]) => [copy(key), copy(item)]));
    if (value instanceof Set) return new Set([...value].map(copy));
    const isPlain = Object.prototype.toString.call(value) === '[object Object]';
    return replace(value as Fields, copyFields) ?? (isPlain ? copyFields(value as Fields) : value);
  };
  const copy = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (!copies.has(value)) copies.set(value, copyObject(value));
    return copies.get(value);
  };
  return copy;
}

function isColumn(object: Fields): boolean {
  return typeof object.kind === 'string' && typeof object.length === 'number';
}

/** Plain data as bytes. A column's buffers are Arrow's, and a raster goes as its description, without its blocks. */
export function encode(value: unknown): Encoded {
  const refs: Ref[] = [];
  const files = new Set<string>();
  const dictionaries = new Map<unknown, Utf8Buffers | undefined>();
  const copy = copier((object, copyFields) => {
    if (object instanceof SharedArrayBuffer) return new Uint8Array(object).slice().buffer;
    if (typeof object.keptBy === 'string') refs.push(object as unknown as Ref);
    if ('layout' in object && Array.isArray(object.files))
      for (const file of object.files as string[]) files.add(file);
    if (object.kind === 'raster' && 'cache' in object)
      return copyFields({ kind: 'raster', uncached: object.raster });
    if (!isColumn(object)) return undefined;
    const { valid, values, dictionary } = object;
    if (dictionary && !dictionaries.has(dictionary))
      dictionaries.set(dictionary, toUtf8(dictionary as string[]));
    return copyFields({
      ...object,
      ...(valid instanceof Uint8Array && { valid: toBitmap(valid) }),
      ...(values instanceof Uint8Array && { values: toBitmap(values) }),
      ...(dictionary !== undefined && { dictionary: dictionaries.get(dictionary) ?? dictionary }),
    });
  });
  return { bytes: serialize(copy(value)), refs, files };
}

export function decode<T>(bytes: Uint8Array, host: Host): T {
  const copy = copier((object, copyFields): Fields | RasterCoverage | TypedArray | string[] | undefined => {
    // A view of the message would keep all of it alive.
    if (ArrayBuffer.isView(object)) return (object as unknown as TypedArray).slice();
    if (object.kind === 'raster' && 'uncached' in object)
      return rasterCoverage(copyFields(object).uncached as RasterDescription, host);
    if (!isColumn(object)) return undefined;
    const column = copyFields(object);
    for (const name of ['valid', 'values']) {
      const bitmap = column[name];
      if (bitmap instanceof Uint8Array) column[name] = fromBitmap(bitmap, column.length as number);
    }
    const { dictionary } = column;
    if (dictionary && !Array.isArray(dictionary)) {
      if (!dictionaries.has(dictionary)) dictionaries.set(dictionary, fromUtf8(dictionary as Utf8Buffers));
      column.dictionary = dictionaries.get(dictionary);
    }
    return column;
  });
  const dictionaries = new Map<unknown, string[]>();
  return copy(deserialize(bytes)) as T;
}
