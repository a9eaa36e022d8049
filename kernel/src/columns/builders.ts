import type { StructType, Type } from '../types/types.ts';
import type { Geometry, Value } from '../types/values.ts';
import { trimmed, withRoom } from './arrays.ts';
import { type Column, type Page, partitionSize, type Table } from './column.ts';
import { ShapesBuilder } from './shapes-builder.ts';

export abstract class ColumnBuilder {
  protected length = 0;
  private nullRows: number[] = [];

  push(value: Value): void {
    if (value === null) {
      this.nullRows.push(this.length);
      this.storeNull();
    } else {
      this.store(value);
    }
    this.length++;
  }

  finish(): Column {
    if (this.nullRows.length === 0) return this.build(undefined);
    const valid = new Uint8Array(this.length).fill(1);
    for (const row of this.nullRows) valid[row] = 0;
    return this.build(valid);
  }

  protected abstract store(value: Value): void;
  protected abstract storeNull(): void;
  protected abstract build(valid: Uint8Array | undefined): Column;
}

class NumberBuilder extends ColumnBuilder {
  private readonly kind: 'integer' | 'floating';
  private values: Float64Array;
  private wide: BigInt64Array | undefined;

  constructor(kind: 'integer' | 'floating', capacity: number) {
    super();
    this.kind = kind;
    this.values = new Float64Array(capacity);
  }

  protected store(value: Value): void {
    if (this.length >= this.values.length) this.values = withRoom(this.values, this.length + 1);
    if (typeof value === 'bigint') {
      this.wide = withRoom(this.wide ?? new BigInt64Array(0), this.values.length);
      this.wide[this.length] = value;
    }
    this.values[this.length] = Number(value);
  }

  protected storeNull(): void {
    this.store(0);
  }

  protected build(valid: Uint8Array | undefined): Column {
    const { kind, length } = this;
    const values = trimmed(this.values, length);
    if (kind === 'floating') return { kind, length, valid, values };
    return { kind, length, valid, values, wide: this.wide && trimmed(withRoom(this.wide, length), length) };
  }
}

class BooleanBuilder extends ColumnBuilder {
  private values: Uint8Array;

  constructor(capacity: number) {
    super();
    this.values = new Uint8Array(capacity);
  }

  protected store(value: Value): void {
    if (this.length >= this.values.length) this.values = withRoom(this.values, this.length + 1);
    this.values[this.length] = value ? 1 : 0;
  }

  protected storeNull(): void {
    this.store(false);
  }

  protected build(valid: Uint8Array | undefined): Column {
    return { kind: 'boolean', length: this.length, valid, values: trimmed(this.values, this.length) };
  }
}

/** Past this many distinct entries, text that hardly repeats is no longer worth looking up. */
const DICTIONARY_TRIAL = 2048;

class TextBuilder extends ColumnBuilder {
  private codes: Int32Array;
  private readonly dictionary: string[] = [];
  private known: Map<string, number> | undefined = new Map();

  constructor(capacity: number) {
    super();
    this.codes = new Int32Array(capacity);
  }

  protected store(value: Value): void {
    let code = this.known?.get(value as string);
    if (code === undefined) {
      code = this.dictionary.push(value as string) - 1;
      this.known?.set(value as string, code);
      if (code === DICTIONARY_TRIAL && code > this.length * 0.95) this.known = undefined;
    }
    if (this.length >= this.codes.length) this.codes = withRoom(this.codes, this.length + 1);
    this.codes[this.length] = code;
  }

  protected storeNull(): void {
    this.codes = withRoom(this.codes, this.length + 1);
  }

  protected build(valid: Uint8Array | undefined): Column {
    const dictionary = this.dictionary.length > 0 ? this.dictionary : [''];
    return { kind: 'text', length: this.length, valid, codes: trimmed(this.codes, this.length), dictionary };
  }
}

/** A shape with this many parts and points is stored once, however many rows hold it. */
const LARGE_SHAPE_POINTS = 32;

class GeometryBuilder extends ColumnBuilder {
  private readonly shapes: ShapesBuilder;
  private codes: Int32Array;
  private readonly stored = new Map<object, Map<number, number>>();

  constructor(capacity: number) {
    super();
    this.shapes = new ShapesBuilder(null, capacity, capacity);
    this.codes = new Int32Array(capacity);
  }

  protected store(value: Value): void {
    const geometry = value as Geometry;
    const { shapes, index } = geometry;
    const { pointOffsets, ringOffsets, partOffsets } = shapes;
    const points =
      pointOffsets[ringOffsets[partOffsets[index + 1]]] - pointOffsets[ringOffsets[partOffsets[index]]];
    if (points >= LARGE_SHAPE_POINTS) {
      let codes = this.stored.get(shapes);
      if (!codes) this.stored.set(shapes, (codes = new Map()));
      const known = codes.get(index);
      if (known !== undefined) return this.setCode(known);
      codes.set(index, this.shapes.length);
    }
    this.setCode(this.shapes.length);
    this.shapes.addGeometry(geometry);
  }

  protected storeNull(): void {
    this.setCode(this.shapes.length);
    this.shapes.addEmpty();
  }

  protected build(valid: Uint8Array | undefined): Column {
    const { length } = this;
    const codes = this.shapes.length === length ? undefined : trimmed(this.codes, length);
    return { kind: 'geometry', length, valid, shapes: this.shapes.finish(), codes };
  }

  private setCode(code: number): void {
    if (this.length >= this.codes.length) this.codes = withRoom(this.codes, this.length + 1);
    this.codes[this.length] = code;
  }
}

class StructBuilder extends ColumnBuilder {
  private readonly members: ColumnBuilder[];

  constructor(type: StructType, capacity: number) {
    super();
    this.members = type.members.map((member) => columnBuilder(member.type, capacity));
  }

  protected store(value: Value): void {
    for (let i = 0; i < this.members.length; i++) this.members[i].push((value as Value[])[i]);
  }

  protected storeNull(): void {
    for (const member of this.members) member.push(null);
  }

  protected build(valid: Uint8Array | undefined): Column {
    return {
      kind: 'struct',
      length: this.length,
      valid,
      members: this.members.map((member) => member.finish()),
    };
  }
}

class ObjectBuilder extends ColumnBuilder {
  private readonly values: Value[] = [];

  protected store(value: Value): void {
    this.values.push(value);
  }

  protected storeNull(): void {
    this.values.push(null);
  }

  protected build(valid: Uint8Array | undefined): Column {
    return { kind: 'object', length: this.length, valid, values: this.values };
  }
}

/** `capacity` is only a hint. */
export function columnBuilder(type: Type, capacity = 16): ColumnBuilder {
  switch (type.kind) {
    case 'integer':
    case 'floating':
      return new NumberBuilder(type.kind, capacity);
    case 'boolean':
      return new BooleanBuilder(capacity);
    case 'text':
    case 'enum':
      return new TextBuilder(capacity);
    case 'geometry':
      return new GeometryBuilder(capacity);
    case 'struct':
      return new StructBuilder(type, capacity);
    default:
      return new ObjectBuilder();
  }
}

export function columnOf(type: Type, values: readonly Value[]): Column {
  const builder = columnBuilder(type, values.length);
  for (const value of values) builder.push(value);
  return builder.finish();
}

/** A page from rows given as struct values. */
export function pageOf(type: StructType, rows: readonly (readonly Value[])[]): Page {
  const columns = type.members.map((member, index) =>
    columnOf(
      member.type,
      rows.map((row) => row[index]),
    ),
  );
  return { length: rows.length, columns };
}

export function tableOf(type: StructType, rows: readonly (readonly Value[])[]): Table {
  const size = partitionSize(rows.length);
  const pages: Page[] = [];
  for (let from = 0; from < rows.length; from += size)
    pages.push(pageOf(type, rows.slice(from, from + size)));
  return { type, pages };
}
