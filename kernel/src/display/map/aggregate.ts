import { type Box, Shade } from '../../protocol/map.ts';
import type { PlacedShapes } from './placed-shapes.ts';

/** Square cells over a box, and the cell that holds the centre of each of some shapes (-1 if none does). */
export interface Bins {
  readonly box: Box;
  readonly columns: number;
  readonly rows: number;
  readonly shapes: Int32Array;
  readonly cells: Int32Array;
}

export function binShapes(
  { boxes }: PlacedShapes,
  shapes: Int32Array,
  [west, south, east, north]: Box,
  size: number,
): Bins {
  const columns = Math.floor((east - west) / size) + 1;
  const rows = Math.floor((north - south) / size) + 1;
  const cells = shapes.map((index) => {
    const column = Math.floor(((boxes[index * 4] + boxes[index * 4 + 2]) / 2 - west) / size);
    const row = Math.floor((north - (boxes[index * 4 + 1] + boxes[index * 4 + 3]) / 2) / size);
    return column >= 0 && column < columns && row >= 0 && row < rows ? row * columns + column : -1;
  });
  return { box: [west, north - rows * size, west + columns * size, north], columns, rows, shapes, cells };
}

/** NaN for an empty cell. */
export function countsOf({ columns, rows, cells }: Bins): Float64Array {
  const counts = new Float64Array(columns * rows);
  for (const cell of cells) if (cell >= 0) counts[cell]++;
  return counts.map((count) => count || NaN);
}

/** NaN for a cell with no values. */
export function meansOf({ columns, rows, shapes, cells }: Bins, values: Float64Array): Float64Array {
  const sums = new Float64Array(columns * rows);
  const counts = new Int32Array(sums.length);
  for (let i = 0; i < cells.length; i++) {
    const value = values[shapes[i]];
    if (cells[i] < 0 || Number.isNaN(value)) continue;
    sums[cells[i]] += value;
    counts[cells[i]]++;
  }
  return sums.map((sum, cell) => sum / counts[cell]);
}

/** The shade that most of each cell's shapes have. */
export function commonestOf({ columns, rows, shapes, cells }: Bins, shades: Uint8Array): Uint8Array {
  const kinds = shades.reduce((most, shade) => Math.max(most, shade), 0) + 1;
  const counts = new Int32Array(columns * rows * kinds);
  const commonest = new Uint8Array(columns * rows).fill(Shade.hidden);
  cells.forEach((cell, i) => {
    const shade = shades[shapes[i]];
    if (cell >= 0 && ++counts[cell * kinds + shade] > counts[cell * kinds + commonest[cell]])
      commonest[cell] = shade;
  });
  return commonest;
}
