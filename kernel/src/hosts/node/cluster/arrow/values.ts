import { type Column, valueAt } from '../../../../columns/column.ts';
import type { Value } from '../../../../types/values.ts';
import type { Rows } from './fields.ts';

// A column of lists does not know its type, so what its values are is found by looking at them.

export type Lists = readonly (readonly Value[] | null)[];

type Kind = 'nothing' | 'floating' | 'integer' | 'boolean' | 'text' | 'geometry' | 'array';

export function valuesOf(column: Column): readonly Value[] {
  if (column.kind === 'object' && !column.valid) return column.values;
  const values: Value[] = [];
  for (let row = 0; row < column.length; row++) values.push(valueAt(column, row));
  return values;
}

function kindOf(value: Value): Kind | undefined {
  switch (typeof value) {
    case 'number':
    case 'bigint':
      return 'floating';
    case 'string':
      return 'text';
    case 'boolean':
      return 'boolean';
    case 'object':
      if (Array.isArray(value)) return 'array';
      return Object.keys(value as object).join() === 'shapes,index' ? 'geometry' : undefined;
    default:
      return undefined;
  }
}

function isInteger(value: Value): boolean {
  return typeof value !== 'number' || (Number.isSafeInteger(value) && !Object.is(value, -0));
}

/** What all the values but the nulls are, if Arrow has a type for it. Numbers are floating wherever that is exact. */
export function commonKind(values: readonly Value[]): Kind | undefined {
  let common: Kind = 'nothing';
  let isWide = false;
  for (const value of values) {
    if (value === null) continue;
    const kind = kindOf(value);
    if (kind === undefined || (kind !== common && common !== 'nothing')) return undefined;
    common = kind;
    if (typeof value === 'bigint') isWide = true;
  }
  if (!isWide) return common;
  return values.every(isInteger) ? 'integer' : undefined;
}

export function validityOf(lists: Lists): Rows {
  const valid = lists.includes(null) ? Uint8Array.from(lists, (each) => Number(each !== null)) : undefined;
  return { length: lists.length, valid };
}

/** The lists without their repeats, and each row's place among them. Nothing if that would not halve the items. */
export function distinctLists(lists: Lists): { distinct: Lists; codes: Int32Array } | undefined {
  const places = new Map<readonly Value[], number>();
  const codes = new Int32Array(lists.length);
  let [items, repeated] = [0, 0];
  lists.forEach((each, row) => {
    if (each === null) return;
    const place = places.get(each);
    codes[row] = place ?? places.size;
    items += each.length;
    if (place === undefined) places.set(each, places.size);
    else repeated += each.length;
  });
  return repeated > 0 && 2 * repeated >= items ? { distinct: [...places.keys()], codes } : undefined;
}
