import { type Data, Field, Float64, List, makeData, Struct } from 'apache-arrow';
import { toBitmap } from './buffers.ts';

/** An Arrow array, with the metadata that its field is to have. */
export interface Described {
  readonly data: Data;
  readonly metadata?: Map<string, string>;
}

export interface Rows {
  readonly length: number;
  readonly valid?: Uint8Array;
}

/** The metadata key of a field of nulls that holds the place of a column which Arrow cannot hold. It gives its kind. */
export const OUTSIDE = 'lahar:outside';

export function rowsOf({ length, valid }: Rows): { length: number; nullBitmap?: Uint8Array } {
  return { length, nullBitmap: valid && toBitmap(valid) };
}

function fieldOf(name: string, { data, metadata }: Described): Field {
  return new Field(name, data.type, true, metadata);
}

export function floats(rows: Rows, values: Float64Array): Described {
  return { data: makeData({ type: new Float64(), ...rowsOf(rows), data: values }) };
}

export function list(rows: Rows, valueOffsets: Int32Array, items: Described): Described {
  const type = new List(fieldOf('item', items));
  return { data: makeData({ type, ...rowsOf(rows), valueOffsets, child: items.data }) };
}

/** Members that have no names are named by their positions. */
export function struct(
  rows: Rows,
  members: readonly Described[] | Readonly<Record<string, Described>>,
): { data: Data<Struct> } {
  const entries = Object.entries(members);
  const type = new Struct(entries.map(([name, member]) => fieldOf(name, member)));
  return { data: makeData({ type, ...rowsOf(rows), children: entries.map(([, { data }]) => data) }) };
}
