import { type Table, tableRows } from '../columns/column.ts';
import { writeWkt } from '../geo/wkt.ts';
import type { Type } from '../types/types.ts';
import type { Geometry, Tagged, Value } from '../types/values.ts';

/** A value as ordinary JavaScript: a struct is an object, a relation is an array of them, a geometry is WKT. */
export function plain(type: Type, value: Value): unknown {
  if (value === null) return null;
  switch (type.kind) {
    case 'struct':
      return Object.fromEntries(
        type.members.map((m, index) => [m.name, plain(m.type, (value as Value[])[index])]),
      );
    case 'list':
      return (value as Value[]).map((item) => plain(type.item, item));
    case 'relation':
      return tableRows(value as Table).map((row) => plain(type.row, row));
    case 'anything':
      return plain((value as Tagged).type, (value as Tagged).value);
    case 'geometry':
      return writeWkt(value as Geometry);
    default:
      return value;
  }
}
