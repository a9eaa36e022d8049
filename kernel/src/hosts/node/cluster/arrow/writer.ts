import {
  AsyncByteQueue,
  Bool,
  type Data,
  type DataType,
  Dictionary,
  type Field,
  Int32,
  Int64,
  makeData,
  Null,
  RecordBatch,
  RecordBatchStreamWriter,
  Schema,
  Utf8,
  Vector,
} from 'apache-arrow';
import { columnOf } from '../../../../columns/builders.ts';
import type { Column } from '../../../../columns/column.ts';
import { rowRange } from '../../../../columns/take.ts';
import type { Value } from '../../../../types/values.ts';
import { toBitmap, toInt64, toUtf8 } from './buffers.ts';
import { type Described, floats, list, OUTSIDE, type Rows, rowsOf, struct } from './fields.ts';
import { geometryOf } from './geometry.ts';
import { commonKind, distinctLists, type Lists, validityOf, valuesOf } from './values.ts';

/** Where some columns of one length are among a message's Arrow streams. */
export interface BatchPlace {
  readonly stream: number;
  readonly batch: number;
  /** The values of those that Arrow cannot hold, in the order of the fields that hold their places. */
  readonly outside: readonly (readonly Value[])[];
}

/** Keeps what is written as it comes, so that it is copied only into the finished message. */
class Chunks extends AsyncByteQueue {
  readonly chunks: Uint8Array[] = [];

  override write(chunk: Uint8Array): void {
    this.chunks.push(chunk);
  }
}

function nulls(length: number): Data {
  return makeData({ type: new Null(), length });
}

/** Arrow's own comparison of schemas leaves out the metadata. */
function signatureOf({ name, type, metadata }: Field): unknown[] {
  const { typeId, id, dictionary, children } = type as Dictionary<DataType>;
  return [name, typeId, id, dictionary?.typeId, [...metadata], children?.map(signatureOf)];
}

/** Writes columns as record batches. Those with one schema share an IPC stream, and so can share dictionaries. */
export class BatchWriter {
  private readonly streams = new Map<string, { readonly stream: number; readonly batches: RecordBatch[] }>();
  /** Arrow writes a dictionary again unless it is the very same object as in the batch before. */
  private readonly dictionaries = new Map<object, Described | undefined>();
  private dictionaryCount = 0;
  private outside: (readonly Value[])[] = [];

  add(columns: readonly Column[]): BatchPlace {
    this.dictionaryCount = 0;
    this.outside = [];
    const { data } = struct({ length: columns[0].length }, this.columns(columns));
    const signature = JSON.stringify(data.type.children.map(signatureOf));
    let found = this.streams.get(signature);
    if (!found) this.streams.set(signature, (found = { stream: this.streams.size, batches: [] }));
    const batch = found.batches.push(new RecordBatch(new Schema(data.type.children), data)) - 1;
    return { stream: found.stream, batch, outside: this.outside };
  }

  /** The chunks of each stream. */
  finish(): Uint8Array[][] {
    return [...this.streams.values()].map(({ batches }) => {
      const sink = new Chunks();
      new RecordBatchStreamWriter().reset(sink).writeAll(batches);
      return sink.chunks;
    });
  }

  private columns(columns: readonly Column[]): Described[] {
    return columns.map((column) => {
      const described = this.column(column);
      if (described) return described;
      this.outside.push(valuesOf(column));
      return { data: nulls(column.length), metadata: new Map([[OUTSIDE, column.kind]]) };
    });
  }

  private column(column: Column): Described | undefined {
    switch (column.kind) {
      case 'floating':
        return floats(column, column.values);
      case 'integer':
        return { data: makeData({ type: new Int64(), ...rowsOf(column), data: toInt64(column) }) };
      case 'boolean':
        return { data: makeData({ type: new Bool(), ...rowsOf(column), data: toBitmap(column.values) }) };
      case 'text': {
        const texts = this.shared(column.dictionary, () => {
          const buffers = toUtf8(column.dictionary);
          const { length } = column.dictionary;
          return buffers && { data: makeData({ type: new Utf8(), length, ...buffers }) };
        });
        return texts && this.coded(column, column.codes, texts);
      }
      case 'geometry': {
        const { shapes, length } = column;
        if (!column.codes && shapes.kinds.length === length) return geometryOf(column, shapes);
        const all = this.shared(shapes, () => geometryOf({ length: shapes.kinds.length }, shapes));
        return all && this.coded(column, column.codes ?? rowRange(0, length), all);
      }
      case 'struct':
        return struct(column, this.columns(column.members));
      case 'object':
        return this.objects(valuesOf(column));
    }
  }

  private shared(source: object, make: () => Described | undefined): Described | undefined {
    if (!this.dictionaries.has(source)) this.dictionaries.set(source, make());
    return this.dictionaries.get(source);
  }

  private coded(rows: Rows, codes: Int32Array, { data, metadata }: Described): Described {
    const type = new Dictionary(data.type, new Int32(), this.dictionaryCount++);
    return {
      data: makeData({ type, ...rowsOf(rows), data: codes, dictionary: new Vector([data]) }),
      metadata,
    };
  }

  private objects(values: readonly Value[]): Described | undefined {
    const kind = commonKind(values);
    if (kind !== 'array' && kind !== 'nothing') return undefined;
    return this.arrays(values as Lists, (lists) => this.lists(lists));
  }

  private values(values: readonly Value[]): Described | undefined {
    const kind = commonKind(values);
    if (kind === 'nothing') return { data: nulls(values.length) };
    if (kind !== 'array') return kind && this.column(columnOf({ kind }, values));
    // A struct in a list is an array too. It shows itself only by members that are not alike.
    return this.arrays(values as Lists, (lists) => this.lists(lists) ?? this.structs(lists));
  }

  /** A join can give one long list to every row of a page, so those that repeat are written once. */
  private arrays(lists: Lists, write: (lists: Lists) => Described | undefined): Described | undefined {
    const repeating = distinctLists(lists);
    if (!repeating) return write(lists);
    const distinct = write(repeating.distinct);
    return distinct && this.coded(validityOf(lists), repeating.codes, distinct);
  }

  private lists(lists: Lists): Described | undefined {
    const offsets = new Int32Array(lists.length + 1);
    const all: Value[] = [];
    lists.forEach((items, row) => {
      if (items !== null) for (const item of items) all.push(item);
      offsets[row + 1] = all.length;
    });
    const items = this.values(all);
    return items && list(validityOf(lists), offsets, items);
  }

  private structs(lists: Lists): Described | undefined {
    const first = lists.find((members) => members !== null) as readonly Value[];
    if (lists.some((members) => members !== null && members.length !== first.length)) return undefined;
    const members = first.map((_, position) => this.values(lists.map((each) => each && each[position])));
    return members.every((member) => member !== undefined) ? struct(validityOf(lists), members) : undefined;
  }
}
