import { type Data, DataType, type Field, type RecordBatch, RecordBatchReader } from 'apache-arrow';
import { columnOf } from '../../../../columns/builders.ts';
import type { Column } from '../../../../columns/column.ts';
import { ANYTHING, TEXT } from '../../../../types/types.ts';
import type { Shapes, Value } from '../../../../types/values.ts';
import { fromBitmap, fromInt64, fromUtf8 } from './buffers.ts';
import { OUTSIDE } from './fields.ts';
import { isGeometry, shapesOf } from './geometry.ts';
import { valuesOf } from './values.ts';
import type { BatchPlace } from './writer.ts';

function validityOf({ nullCount, nullBitmap, length }: Data): Uint8Array | undefined {
  return nullCount > 0 ? fromBitmap(nullBitmap, length) : undefined;
}

/** Reads what `BatchWriter` wrote. It copies each buffer, because a view would keep the whole message alive. */
export class BatchReader {
  private readonly streams: readonly (readonly RecordBatch[])[];
  private readonly dictionaries = new Map<Data, unknown>();
  private outside: (readonly Value[])[] = [];

  constructor(streams: readonly Uint8Array[]) {
    this.streams = streams.map((bytes) => RecordBatchReader.from(bytes).readAll());
  }

  read({ stream, batch, outside }: BatchPlace): Column[] {
    this.outside = [...outside];
    return this.children(this.streams[stream][batch].data, (child, field) => this.column(child, field));
  }

  private children<T>(data: Data, read: (child: Data, field: Field) => T): T[] {
    return data.children.map((child, position) => read(child, (data.type as DataType).children[position]));
  }

  private column(data: Data, field: Field): Column {
    const outside = field.metadata.get(OUTSIDE);
    if (outside) return columnOf(outside === 'text' ? TEXT : ANYTHING, this.outside.shift() as Value[]);
    const { length } = data;
    const type = data.type as DataType;
    if (DataType.isNull(type)) return { kind: 'object', length, values: new Array<Value>(length).fill(null) };
    const rows = { length, valid: validityOf(data) };
    if (DataType.isFloat(type))
      return { kind: 'floating', ...rows, values: (data.values as Float64Array).slice(0, length) };
    if (DataType.isInt(type))
      return { kind: 'integer', ...rows, ...fromInt64(data.values as BigInt64Array, length) };
    if (DataType.isBool(type))
      return { kind: 'boolean', ...rows, values: fromBitmap(data.values as Uint8Array, length) };
    if (DataType.isDictionary(type)) return this.coded(data, field, rows.valid);
    if (isGeometry(field)) return { kind: 'geometry', ...rows, shapes: shapesOf(data, field) };
    if (DataType.isStruct(type))
      return { kind: 'struct', ...rows, members: this.children(data, (...member) => this.column(...member)) };
    return { kind: 'object', ...rows, values: this.lists(data, rows.valid) };
  }

  private coded(data: Data, field: Field, valid: Uint8Array | undefined): Column {
    const { length } = data;
    const codes = (data.values as Int32Array).slice(0, length);
    const entries = data.dictionary?.data[0] as Data;
    const once = <T>(read: () => T): T => {
      if (!this.dictionaries.has(entries)) this.dictionaries.set(entries, read());
      return this.dictionaries.get(entries) as T;
    };
    if (isGeometry(field))
      return { kind: 'geometry', length, valid, codes, shapes: once((): Shapes => shapesOf(entries, field)) };
    if (DataType.isUtf8(entries.type)) {
      const buffers = {
        valueOffsets: entries.valueOffsets as Int32Array,
        data: entries.values as Uint8Array,
      };
      return {
        kind: 'text',
        length,
        valid,
        codes,
        dictionary: once(() => fromUtf8(buffers, entries.length)),
      };
    }
    const distinct = valuesOf(this.column(entries, field));
    const values = Array.from(codes, (code, row) => (valid?.[row] === 0 ? null : distinct[code]));
    return { kind: 'object', length, valid, values };
  }

  private lists(data: Data, valid: Uint8Array | undefined): Value[] {
    const [items] = this.children(data, (child, field) => valuesOf(this.column(child, field)));
    const offsets = data.valueOffsets as Int32Array;
    return Array.from({ length: data.length }, (_, row) =>
      valid?.[row] === 0 ? null : items.slice(offsets[row], offsets[row + 1]),
    );
  }
}
