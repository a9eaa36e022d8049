import type { Geometry } from '../types/values.ts';
import { INSIDE, locate, someEdgeOnce } from './edges.ts';
import { type Bounds, boundsOf } from './shapes.ts';

/** An edge passes through the cell, so its places must be tested one by one. */
export const MIXED = -2;
const NOBODY = -1;
/** As many as the cells can number. */
export const MAX_OWNERS = 32767;

const CELLS_ALONG_A_FEATURE = 40;
const MAX_SIDE = 1024;
/** How often a cell may be painted, on average, before the painting costs more than it saves. */
const MAX_COATS = 12;
/** In cells. It covers rounding in finding a place's cell. */
const MARGIN = 1e-3;

/** A fine grid over some features, which answers at once for the many places that are far from any edge. */
export class CellOwners {
  private readonly bounds: Bounds;
  private readonly side: number;
  private readonly columnsPerUnit: number;
  private readonly rowsPerUnit: number;
  private readonly owners: Int16Array;

  /** Where features overlap, the first owns the cell. */
  constructor(features: readonly Geometry[], bounds: Bounds) {
    const side = (this.side = Math.min(
      MAX_SIDE,
      Math.ceil(Math.sqrt(features.length) * CELLS_ALONG_A_FEATURE),
    ));
    this.bounds = bounds;
    this.columnsPerUnit = side / (bounds[2] - bounds[0] || 1);
    this.rowsPerUnit = side / (bounds[3] - bounds[1] || 1);
    this.owners = new Int16Array(side * side).fill(NOBODY);
    const box = new Float64Array(4);
    let budget = side * side * MAX_COATS;
    for (const [feature, geometry] of features.entries()) {
      this.markEdges(geometry);
      budget -= this.paint(geometry, feature, boundsOf(geometry.shapes, geometry.index, box));
      if (budget > 0) continue;
      this.owners = this.owners.map((owner) => (owner === NOBODY ? MIXED : owner));
      break;
    }
  }

  /** The feature that covers a place within the bounds, `NOBODY` or `MIXED`. */
  ownerAt(place: Float64Array): number {
    return this.owners[this.row(place[1], 0) * this.side + this.column(place[0], 0)];
  }

  private column(x: number, margin: number): number {
    return Math.min(this.side - 1, ((x - this.bounds[0]) * this.columnsPerUnit + margin) | 0);
  }

  private row(y: number, margin: number): number {
    return Math.min(this.side - 1, ((y - this.bounds[1]) * this.rowsPerUnit + margin) | 0);
  }

  private markEdges(geometry: Geometry): void {
    const { owners, side } = this;
    someEdgeOnce(geometry, undefined, (xy, from, to) => {
      const dx = xy[to] - xy[from];
      const dy = xy[to + 1] - xy[from + 1];
      const steps = Math.ceil(
        Math.max(1, Math.abs(dx) * this.columnsPerUnit, Math.abs(dy) * this.rowsPerUnit),
      );
      for (let step = 0; step < steps; step++) {
        const west = Math.min(xy[from], xy[to]) + (Math.abs(dx) * (dx < 0 ? steps - 1 - step : step)) / steps;
        const south =
          Math.min(xy[from + 1], xy[to + 1]) + (Math.abs(dy) * (dy < 0 ? steps - 1 - step : step)) / steps;
        const lastColumn = this.column(west + Math.abs(dx) / steps, MARGIN);
        const lastRow = this.row(south + Math.abs(dy) / steps, MARGIN);
        for (let row = this.row(south, -MARGIN); row <= lastRow; row++) {
          for (let column = this.column(west, -MARGIN); column <= lastColumn; column++) {
            if (owners[row * side + column] === NOBODY) owners[row * side + column] = MIXED;
          }
        }
      }
      return false;
    });
  }

  /** No edge of the feature crosses a run of free cells, so one test settles the run. Gives the cells looked at. */
  private paint(geometry: Geometry, feature: number, box: Bounds): number {
    const { owners, side, bounds } = this;
    const [firstColumn, lastColumn] = [this.column(box[0], 0), this.column(box[2], 0)];
    const [firstRow, lastRow] = [this.row(box[1], 0), this.row(box[3], 0)];
    const centre = new Float64Array(2);
    for (let row = firstRow; row <= lastRow; row++) {
      centre[1] = bounds[1] + (row + 0.5) / this.rowsPerUnit;
      for (let column = firstColumn; column <= lastColumn; column++) {
        if (owners[row * side + column] !== NOBODY) continue;
        centre[0] = bounds[0] + (column + 0.5) / this.columnsPerUnit;
        const owner = locate(geometry, centre) === INSIDE ? feature : NOBODY;
        for (; column <= lastColumn && owners[row * side + column] === NOBODY; column++)
          owners[row * side + column] = owner;
      }
    }
    return (lastRow - firstRow + 1) * (lastColumn - firstColumn + 1);
  }
}
