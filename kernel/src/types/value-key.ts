import { dataKey, digest } from './hash.ts';
import { listOf, type Type } from './types.ts';
import type { Geometry, LookupEntries, Tagged, Value } from './values.ts';

function geometryKey({ shapes, index }: Geometry): string {
  const { partOffsets, ringOffsets, pointOffsets, xy } = shapes;
  let key = `${shapes.kinds[index]}`;
  for (let part = partOffsets[index]; part < partOffsets[index + 1]; part++) {
    key += '|';
    for (let ring = ringOffsets[part]; ring < ringOffsets[part + 1]; ring++) {
      key += `(${xy.subarray(pointOffsets[ring] * 2, pointOffsets[ring + 1] * 2).join(' ')})`;
    }
  }
  return key;
}

const lookupKeys = new WeakMap<LookupEntries, string>();

/** A joined table is the same object in every row, so its digest is worked out once. */
function lookupKey(type: Type & { kind: 'lookup' }, table: LookupEntries): string {
  let key = lookupKeys.get(table);
  if (key === undefined) {
    key = digest(valueKey(listOf(type.key), table.keys) + valueKey(listOf(type.value), table.values));
    lookupKeys.set(table, key);
  }
  return key;
}

const contentKeys = new WeakMap<object, string>();

/** A digest of what a coverage holds, the same on every thread. Its indexes and block cache do not count. */
function contentKey(data: unknown): string {
  if (typeof data !== 'object' || data === null) return dataKey(data);
  let key = contentKeys.get(data);
  if (key !== undefined) return key;
  if (ArrayBuffer.isView(data)) {
    const bytes = new Uint8Array(data.buffer, data.byteOffset, data.byteLength).slice();
    key = digest(new TextDecoder('latin1').decode(bytes));
  } else {
    key = digest(
      Object.values('raster' in data ? [data.raster] : data)
        .map(contentKey)
        .join(),
    );
  }
  contentKeys.set(data, key);
  return key;
}

/** Text that is equal exactly when two values of the type are. All NaNs are equal here, and so are nulls. */
export function valueKey(type: Type, value: Value): string {
  if (value === null) return '~';
  switch (type.kind) {
    case 'text':
    case 'enum':
      return `${(value as string).length}'${value as string}`;
    case 'struct':
      return `{${type.members.map((member, index) => valueKey(member.type, (value as Value[])[index])).join()}}`;
    case 'list':
      return `[${(value as Value[]).map((item) => valueKey(type.item, item)).join()}]`;
    case 'geometry':
      return geometryKey(value as Geometry);
    case 'lookup':
      return lookupKey(type, value as LookupEntries);
    case 'coverage':
      return contentKey(value);
    case 'anything':
      return valueKey((value as Tagged).type, (value as Tagged).value);
    default:
      return String(value);
  }
}

/** Whether values of the type can be tested for equality, and so be keys. */
export function isEquatable(type: Type): boolean {
  if (type.kind === 'struct') return type.members.every((member) => isEquatable(member.type));
  if (type.kind === 'list') return isEquatable(type.item);
  if (type.kind === 'lookup') return isEquatable(type.value);
  return !['function', 'relation', 'view'].includes(type.kind);
}

/** Whether values of the type have an order. */
export function isOrdered(type: Type): boolean {
  if (type.kind === 'struct') return type.members.every((member) => isOrdered(member.type));
  if (type.kind === 'list') return isOrdered(type.item);
  return ['integer', 'floating', 'text', 'enum', 'boolean', 'nothing'].includes(type.kind);
}

function compareItems(typeAt: (index: number) => Type, a: Value[], b: Value[]): number {
  for (let i = 0; i < Math.min(a.length, b.length); i++) {
    const order = compareValues(typeAt(i), a[i], b[i]);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

/** A total order of an ordered type: null first and NaN last. Enums go by their numbers. */
export function compareValues(type: Type, a: Value, b: Value): number {
  if (a === null || b === null) return a === b ? 0 : a === null ? -1 : 1;
  if (type.kind === 'struct') return compareItems((i) => type.members[i].type, a as Value[], b as Value[]);
  if (type.kind === 'list') return compareItems(() => type.item, a as Value[], b as Value[]);
  if (type.kind === 'enum') return type.labels.indexOf(a as string) - type.labels.indexOf(b as string);
  if (a < b) return -1;
  if (a > b) return 1;
  return Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}
