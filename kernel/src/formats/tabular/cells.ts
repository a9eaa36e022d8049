import { trimmed, withRoom } from '../../columns/arrays.ts';
import type { Column, GeometryColumn } from '../../columns/column.ts';
import { ShapesBuilder } from '../../columns/shapes-builder.ts';
import type { Integer } from '../../types/values.ts';

/** A column that a reader fills by row number, straight from bytes. */
export abstract class Cells {
  protected capacity: number;
  private valid: Uint8Array | undefined;

  constructor(capacity: number) {
    this.capacity = capacity;
  }

  setNull(row: number): void {
    (this.valid ??= new Uint8Array(this.capacity).fill(1))[row] = 0;
  }

  /** Undoes `setNull`, so that the row can be filled again. */
  clear(row: number): void {
    if (this.valid) this.valid[row] = 1;
  }

  grow(capacity: number): void {
    if (this.valid) {
      const valid = new Uint8Array(capacity).fill(1);
      valid.set(this.valid);
      this.valid = valid;
    }
    this.capacity = capacity;
  }

  abstract finish(length: number): Column;

  protected validity(length: number): Uint8Array | undefined {
    return this.valid && trimmed(this.valid, length);
  }
}

export class NumberCells extends Cells {
  readonly kind: 'integer' | 'floating' | 'boolean';
  values: Float64Array;
  private wide: BigInt64Array | undefined;

  constructor(kind: NumberCells['kind'], capacity: number) {
    super(capacity);
    this.kind = kind;
    this.values = new Float64Array(capacity);
  }

  set(row: number, value: Integer): void {
    this.values[row] = Number(value);
    if (typeof value === 'bigint' && this.kind === 'integer') {
      this.wide = withRoom(this.wide ?? new BigInt64Array(0), this.capacity);
      this.wide[row] = value;
    }
  }

  override grow(capacity: number): void {
    super.grow(capacity);
    this.values = withRoom(this.values, capacity);
  }

  finish(length: number): Column {
    const { kind } = this;
    const valid = this.validity(length);
    const values = trimmed(this.values, length);
    if (kind === 'floating') return { kind, length, valid, values };
    if (kind === 'boolean')
      return { kind, length, valid, values: Uint8Array.from(values, (n) => +(n !== 0)) };
    return { kind, length, valid, values, wide: this.wide && trimmed(withRoom(this.wide, length), length) };
  }
}

/** Rows are added in order, to `shapes` or by `setNull`. */
export class GeometryCells extends Cells {
  readonly shapes: ShapesBuilder;

  constructor(crs: string | null, capacity: number, expectedPoints?: number) {
    super(capacity);
    this.shapes = new ShapesBuilder(crs, capacity, expectedPoints);
  }

  /** Also forgets a shape that was left half read. */
  override setNull(row: number): void {
    super.setNull(row);
    if (this.shapes.length > row) return;
    this.shapes.discardShape();
    this.shapes.addEmpty();
  }

  finish(length: number): GeometryColumn {
    return { kind: 'geometry', length, valid: this.validity(length), shapes: this.shapes.finish() };
  }
}
