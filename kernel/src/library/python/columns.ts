import { ShapesBuilder } from '../../columns/shapes-builder.ts';
import { identifyCrs } from '../../geo/crs/identify.ts';
import { WkbReader, writeWkb } from '../../geo/wkb.ts';
import type { Type } from '../../types/types.ts';
import { crsOf, type Geometry, type Integer, type Tagged, type Value } from '../../types/values.ts';
import type { Block, FrameWriter } from './frames.ts';

/** Values of one type in a frame, in either direction. Nulls are left out, and marked in `present`. */
export interface WireColumn {
  readonly count: number;
  /** One byte a row. Absent when no row is null. */
  readonly present?: Block;
  /** Doubles, 64-bit integers, bytes for booleans, 32-bit codes into `words`, or a list's 32-bit offsets. */
  readonly values?: Block;
  readonly words?: readonly string[];
  /** A struct's members, or all the items of the lists. */
  readonly parts?: readonly WireColumn[];
  /** Well-known binary, and the CRS. */
  readonly shapes?: readonly (readonly [Block, string | null])[];
  /** For `anything`: each value as a column of its own. */
  readonly each?: readonly (readonly [Type, WireColumn])[];
}

const TWO_32 = 2 ** 32;

function integerBlock(values: readonly Integer[]): Int32Array {
  const halves = new Int32Array(values.length * 2);
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (typeof value === 'bigint') {
      new BigInt64Array(halves.buffer)[i] = value;
    } else {
      halves[2 * i] = value;
      halves[2 * i + 1] = Math.floor(value / TWO_32);
    }
  }
  return halves;
}

function encodeText(values: readonly string[], frame: FrameWriter): Partial<WireColumn> {
  const known = new Map<string, number>();
  const codes = new Int32Array(values.length);
  for (let i = 0; i < values.length; i++) {
    let code = known.get(values[i]);
    if (code === undefined) known.set(values[i], (code = known.size));
    codes[i] = code;
  }
  return { values: frame.add(codes), words: [...known.keys()] };
}

function encodePresent(type: Type, values: readonly Value[], frame: FrameWriter): Partial<WireColumn> {
  switch (type.kind) {
    case 'floating': {
      // The constructor takes a slow path for an array that has held other things than numbers.
      const doubles = new Float64Array(values.length);
      for (let row = 0; row < values.length; row++) doubles[row] = values[row] as number;
      return { values: frame.add(doubles) };
    }
    case 'boolean':
      return { values: frame.add(new Uint8Array(values as number[])) };
    case 'integer':
      return { values: frame.add(integerBlock(values as Integer[])) };
    case 'text':
    case 'enum':
      return encodeText(values as string[], frame);
    case 'list': {
      const offsets = new Int32Array(values.length + 1);
      const items: Value[] = [];
      (values as Value[][]).forEach((inner, row) => {
        for (const item of inner) items.push(item);
        offsets[row + 1] = items.length;
      });
      return { values: frame.add(offsets), parts: [encodeColumn(type.item, items, frame)] };
    }
    case 'struct': {
      const column = (index: number): Value[] => (values as Value[][]).map((row) => row[index]);
      return { parts: type.members.map((member, index) => encodeColumn(member.type, column(index), frame)) };
    }
    case 'geometry':
      return { shapes: (values as Geometry[]).map((shape) => [frame.add(writeWkb(shape)), crsOf(shape)]) };
    default:
      return {
        each: (values as Tagged[]).map(({ type, value }) => [type, encodeColumn(type, [value], frame)]),
      };
  }
}

export function encodeColumn(
  type: Type,
  values: readonly Value[] | Float64Array,
  frame: FrameWriter,
): WireColumn {
  if (values instanceof Float64Array) return { count: values.length, values: frame.add(values) };
  if (!type.nullable || !values.includes(null))
    return { count: values.length, ...encodePresent(type, values, frame) };
  const present = new Uint8Array(values.length);
  const kept = values.filter((value, row) => (present[row] = value === null ? 0 : 1));
  return { count: kept.length, present: frame.add(present), ...encodePresent(type, kept, frame) };
}

/** The CRS of the first geometry in some columns. */
export function firstCrs(columns: readonly WireColumn[]): string | null {
  return columns.map(({ shapes, parts }) => shapes?.[0]?.[1] ?? firstCrs(parts ?? [])).find(Boolean) ?? null;
}

export class ColumnReader {
  private readonly data: Uint8Array;
  private readonly assumedCrs: string | null;

  /** `assumedCrs` is for geometry that names none, as Shapely's cannot. */
  constructor(data: Uint8Array, assumedCrs: string | null) {
    this.data = data;
    this.assumedCrs = assumedCrs;
  }

  read(type: Type, column: WireColumn): Value[] {
    const values = this.readPresent(type, column);
    if (!column.present) return values;
    const present = this.data.subarray(...column.present);
    let next = 0;
    return tabulate(present.length, (row) => (present[row] ? values[next++] : null));
  }

  private readPresent(
    type: Type,
    { count, values: [start, end] = [0, 0], words = [], parts = [], shapes = [], each = [] }: WireColumn,
  ): Value[] {
    const { buffer, byteOffset } = this.data;
    const ints = new Int32Array(buffer, byteOffset + start, (end - start) >> 2);
    switch (type.kind) {
      case 'floating': {
        const doubles = new Float64Array(buffer, byteOffset + start, count);
        const numbers = new Array<number>(count);
        for (let row = 0; row < count; row++) numbers[row] = doubles[row];
        return numbers;
      }
      case 'boolean':
        return tabulate(count, (row) => this.data[start + row] !== 0);
      case 'integer':
        return tabulate(count, (row) => {
          const value = ints[2 * row + 1] * TWO_32 + (ints[2 * row] >>> 0);
          return Number.isSafeInteger(value)
            ? value
            : new BigInt64Array(buffer, byteOffset + start, count)[row];
        });
      case 'text':
      case 'enum':
        return tabulate(count, (row) => words[ints[row]]);
      case 'list': {
        const items = this.read(type.item, parts[0]);
        return tabulate(count, (row) => items.slice(ints[row], ints[row + 1]));
      }
      case 'struct': {
        const members = type.members.map((member, index) => this.read(member.type, parts[index]));
        return tabulate(count, (row) => members.map((member) => member[row]));
      }
      case 'geometry':
        return shapes.map(([block, crs]) => this.geometry(block, crs));
      default:
        return each.map(([inner, part]): Tagged => ({ type: inner, value: this.read(inner, part)[0] }));
    }
  }

  private geometry(block: Block, crs: string | null): Geometry {
    const isAssumed = crs === null || crs === this.assumedCrs;
    const builder = new ShapesBuilder(
      isAssumed ? this.assumedCrs : identifyCrs(crs, 'a geometry from Python', () => undefined),
    );
    new WkbReader(builder).read(this.data.subarray(...block));
    return builder.finishGeometry();
  }
}

function tabulate(count: number, at: (row: number) => Value): Value[] {
  const values = new Array<Value>(count);
  for (let row = 0; row < count; row++) values[row] = at(row);
  return values;
}
