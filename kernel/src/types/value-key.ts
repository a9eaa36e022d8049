import type { Type } from './types.ts';
import type { Geometry, Tagged, Value } from './values.ts';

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
  return !['function', 'coverage', 'relation', 'lookup', 'view'].includes(type.kind);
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
