import type { Bounds } from './shapes.ts';

/** GDAL's order: x = t[0] + column * t[1] + row * t[2], y = t[3] + column * t[4] + row * t[5], from the corner. */
export type Affine = readonly [number, number, number, number, number, number];

/** Cells on a plane. Grid coordinates are a column and a row, whole at the corners of cells. */
export class Grid {
  private readonly t: Float64Array;
  private readonly rotated: boolean;
  private readonly determinant: number;

  constructor(transform: Affine) {
    this.t = Float64Array.from(transform);
    this.rotated = transform[2] !== 0 || transform[4] !== 0;
    this.determinant = transform[1] * transform[5] - transform[2] * transform[4];
  }

  toGrid(place: Float64Array, target: Float64Array, at = 0): void {
    const { t } = this;
    const x = place[at] - t[0];
    const y = place[at + 1] - t[3];
    // A plain division keeps a point that is on a cell's edge exactly there.
    target[at] = this.rotated ? (x * t[5] - y * t[2]) / this.determinant : x / t[1];
    target[at + 1] = this.rotated ? (y * t[1] - x * t[4]) / this.determinant : y / t[5];
  }

  x(column: number, row: number): number {
    return this.t[0] + column * this.t[1] + row * this.t[2];
  }

  y(column: number, row: number): number {
    return this.t[3] + column * this.t[4] + row * this.t[5];
  }

  /** The corners of a block of cells as a closed ring of x and y. */
  outline(column: number, row: number, width = 1, height = 1): number[] {
    const ring: number[] = [];
    for (let corner = 0; corner < 5; corner++) {
      const across = corner === 1 || corner === 2 ? column + width : column;
      const down = corner === 2 || corner === 3 ? row + height : row;
      ring.push(this.x(across, down), this.y(across, down));
    }
    return ring;
  }

  /** The first column and row, and those just past the last, of the cells that some bounds touch. */
  window([west, south, east, north]: Bounds): Bounds {
    const corners = [west, east].flatMap((x) => [south, north].map((y) => Float64Array.of(x, y)));
    for (const corner of corners) this.toGrid(corner, corner);
    const [columns, rows] = [0, 1].map((axis) => corners.map((corner) => Math.floor(corner[axis])));
    return Float64Array.of(
      Math.min(...columns),
      Math.min(...rows),
      Math.max(...columns) + 1,
      Math.max(...rows) + 1,
    );
  }
}
