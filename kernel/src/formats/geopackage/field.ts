import { invalidGeometry, WkbReader } from '../../geo/wkb.ts';
import type { SqlValue } from '../../protocol/host.ts';
import { fromBigInt } from '../../types/integers.ts';
import { FLOATING, INTEGER, nullable, nullableIf, TEXT, type Type } from '../../types/types.ts';
import { floatingText } from '../../types/value-text.ts';
import { hexText, viewOf } from '../common/bytes.ts';
import { type Cells, GeometryCells, NumberCells } from '../tabular/cells.ts';
import { TextCells } from '../tabular/text-cells.ts';

/** What a field does about values that are not as declared. */
export interface FieldFaults {
  /** The column needs this type. Must throw. */
  widen(type: Type): never;
  badGeometry(row: number, error: unknown): void;
  decode(bytes: Uint8Array): string;
}

/** The types of values in a record. From 12 up, even ones are blobs and odd ones text. */
const Serial = {
  null: 0,
  int8: 1,
  int16: 2,
  int24: 3,
  int32: 4,
  int48: 5,
  int64: 6,
  real: 7,
  zero: 8,
  one: 9,
  blob: 12,
};

const FIXED_SIZES = Uint8Array.of(0, 1, 2, 3, 4, 6, 8, 8, 0, 0, 0, 0);
const ENVELOPE_BYTES = [0, 32, 48, 48, 64];
const GEOMETRY_MAGIC = 0x4750;

export function serialSize(serial: number): number {
  return serial < Serial.blob ? FIXED_SIZES[serial] : (serial - Serial.blob) >>> 1;
}

/** One column of a partition, filled from stored records or from the values that SQLite returns. */
export class Field {
  readonly cells: Cells;
  private readonly type: Type;
  private readonly faults: FieldFaults;
  private readonly numbers: NumberCells | undefined;
  private readonly texts: TextCells | undefined;
  private readonly shapes: WkbReader | undefined;

  constructor(type: Type, crs: string | null, capacity: number, faults: FieldFaults) {
    this.type = type;
    this.faults = faults;
    if (type.kind === 'integer' || type.kind === 'floating' || type.kind === 'boolean') {
      this.cells = this.numbers = new NumberCells(type.kind, capacity);
    } else if (type.kind === 'geometry') {
      const cells = (this.cells = new GeometryCells(crs, capacity, capacity * 6));
      this.shapes = new WkbReader(cells.shapes);
    } else {
      this.cells = this.texts = new TextCells(capacity, faults.decode);
    }
  }

  setStored(row: number, serial: number, view: DataView, at: number): void {
    if (serial >= Serial.blob) {
      const end = at + serialSize(serial);
      const isText = (serial & 1) === 1;
      if (isText && this.texts) this.texts.set(row, view, at, end);
      else if (!isText && this.shapes) this.setGeometry(row, view, at, end);
      else {
        const bytes = new Uint8Array(view.buffer, view.byteOffset + at, end - at);
        this.set(row, isText ? this.faults.decode(bytes) : bytes);
      }
    } else if (serial === Serial.real && this.numbers?.kind === 'floating') {
      this.numbers.values[row] = view.getFloat64(at);
    } else {
      this.set(row, storedNumber(serial, view, at));
    }
  }

  set(row: number, value: SqlValue): void {
    const { numbers, texts, type } = this;
    if (value === null) {
      if (!type.nullable) this.faults.widen(nullable(type));
      this.cells.setNull(row);
    } else if (numbers) {
      if (typeof value !== 'number' && typeof value !== 'bigint') this.widen(TEXT);
      const isWhole = typeof value === 'bigint' || Number.isSafeInteger(value);
      if (numbers.kind !== 'floating' && !isWhole) this.widen(FLOATING);
      if (numbers.kind === 'boolean' && value !== 0 && value !== 1) this.widen(INTEGER);
      numbers.set(row, value);
    } else if (texts) {
      const isFraction = typeof value === 'number' && !Number.isSafeInteger(value);
      if (value instanceof Uint8Array) texts.setText(row, hexText(value));
      else texts.setText(row, isFraction ? floatingText(value) : String(value));
    } else {
      const bytes = value instanceof Uint8Array ? value : new Uint8Array(0);
      this.setGeometry(row, viewOf(bytes), 0, bytes.length);
    }
  }

  private widen(type: Type): never {
    return this.faults.widen(nullableIf(this.type.nullable, type));
  }

  private setGeometry(row: number, view: DataView, at: number, end: number): void {
    try {
      const hasHeader = end - at >= 8 && view.getUint16(at) === GEOMETRY_MAGIC;
      const envelope = hasHeader ? (view.getUint8(at + 3) >> 1) & 7 : ENVELOPE_BYTES.length;
      if (envelope >= ENVELOPE_BYTES.length) {
        throw invalidGeometry('it has no GeoPackage header');
      }
      this.shapes!.readInPlace(view, at + 8 + ENVELOPE_BYTES[envelope], end);
    } catch (error) {
      this.faults.badGeometry(row, error);
      this.cells.setNull(row);
    }
  }
}

function storedNumber(serial: number, view: DataView, at: number): number | bigint | null {
  switch (serial) {
    case Serial.int8:
      return view.getInt8(at);
    case Serial.int16:
      return view.getInt16(at);
    case Serial.int24:
      return view.getInt16(at) * 256 + view.getUint8(at + 2);
    case Serial.int32:
      return view.getInt32(at);
    case Serial.int48:
      return view.getInt16(at) * 2 ** 32 + view.getUint32(at + 2);
    case Serial.int64:
      return fromBigInt(view.getBigInt64(at));
    case Serial.real:
      return view.getFloat64(at);
    case Serial.zero:
      return 0;
    case Serial.one:
      return 1;
    default:
      return null;
  }
}
