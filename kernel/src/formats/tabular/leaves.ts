import { type Column, type Page, type StructColumn, valueAt } from '../../columns/column.ts';
import { writeWkt } from '../../geo/wkt.ts';
import { LaharError } from '../../protocol/errors.ts';
import { type StructType, type Type, typeText } from '../../types/types.ts';
import { floatingText } from '../../types/value-text.ts';
import type { Geometry, Tagged, Value } from '../../types/values.ts';
import type { WriteRequest } from '../format.ts';

/** One column of a file: a member that is not itself a struct. */
export interface Leaf {
  readonly name: string;
  /** The names from the row down, as `a.b.c`. */
  readonly dotted: string;
  readonly positions: readonly number[];
  readonly type: Type;
}

export function isStorable(type: Type): boolean {
  if (type.kind === 'list') return isStorable(type.item);
  if (type.kind === 'struct') return type.members.every((member) => isStorable(member.type));
  return !['function', 'coverage', 'relation', 'lookup', 'view'].includes(type.kind);
}

function flatten(type: StructType, prefix: string, above: readonly number[]): Leaf[] {
  return type.members.flatMap(({ name, type }, position) => {
    const leaf = { name, dotted: prefix + name, positions: [...above, position], type };
    return type.kind === 'struct' ? flatten(type, `${leaf.dotted}.`, leaf.positions) : leaf;
  });
}

export function leavesOf({ name, type }: Pick<WriteRequest, 'name' | 'type'>): Leaf[] {
  const leaves = flatten(type, '', []);
  const bad = leaves.find((leaf) => !isStorable(leaf.type));
  if (!bad) return leaves;
  throw new LaharError(
    'type',
    `Cannot write '${name}': the attribute '${bad.dotted}' is a ${typeText(bad.type)}, which no file can hold.`,
    { hint: 'Leave it out with a select step.' },
  );
}

/** For formats that hold one geometry. Any further one is an ordinary attribute, written as text. */
export function splitGeometry(leaves: readonly Leaf[]): { geometry?: Leaf; attributes: Leaf[] } {
  const geometry = leaves.find((leaf) => leaf.type.kind === 'geometry');
  return { geometry, attributes: leaves.filter((leaf) => leaf !== geometry) };
}

function leafColumn(page: Page, { positions }: Leaf): Column {
  let column = page.columns[positions[0]];
  for (const position of positions.slice(1)) column = (column as StructColumn).members[position];
  return column;
}

/** JSON has no NaN or infinity, so those are null. */
export function jsonText(type: Type, value: Value): string {
  if (value === null) return 'null';
  switch (type.kind) {
    case 'floating':
      return Number.isFinite(value) ? floatingText(value as number).replace(/\.0$/, '') : 'null';
    case 'integer':
    case 'boolean':
      return cellText(type, value);
    case 'list':
      return `[${(value as Value[]).map((item) => jsonText(type.item, item)).join(',')}]`;
    case 'struct': {
      const pairs = type.members.map(
        (member, index) =>
          `${JSON.stringify(member.name)}:${jsonText(member.type, (value as Value[])[index])}`,
      );
      return `{${pairs.join(',')}}`;
    }
    case 'anything':
      return jsonText((value as Tagged).type, (value as Tagged).value);
    default:
      return JSON.stringify(cellText(type, value));
  }
}

/** A value in one cell of text: geometry as WKT, and lists as JSON. */
export function cellText(type: Type, value: Value): string {
  if (value === null) return '';
  switch (type.kind) {
    case 'floating':
      return floatingText(value as number);
    case 'geometry':
      return writeWkt(value as Geometry);
    case 'list':
    case 'struct':
      return jsonText(type, value);
    case 'anything':
      return cellText((value as Tagged).type, (value as Tagged).value);
    default:
      return isStorable(type) ? `${value as string | number | bigint | boolean}` : typeText(type);
  }
}

/** One leaf of a page, each value passed through `convert`. */
export function mapLeaf<T>(page: Page, leaf: Leaf, convert: (value: Value) => T): T[] {
  const column = leafColumn(page, leaf);
  const results = new Array<T>(page.length);
  for (let row = 0; row < page.length; row++) results[row] = convert(valueAt(column, row));
  return results;
}
