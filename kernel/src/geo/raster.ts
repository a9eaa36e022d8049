import type { Affine } from './grid.ts';

/** An opened grid of numbers, as plain data. */
export interface RasterDescription<Layout = unknown> {
  readonly format: string;
  readonly path: string;
  readonly files: readonly string[];
  readonly width: number;
  readonly height: number;
  readonly transform: Affine;
  readonly crs: string | null;
  /** The size of the pieces that are decoded at once. */
  readonly blockWidth: number;
  readonly blockHeight: number;
  /** `float32` if every cell is exact in it, which halves the cache. */
  readonly precision: 'float32' | 'float64';
  /** The format's own notes. */
  readonly layout: Layout;
}

export interface RasterReader {
  /** Fills `target` with a block in row order, `blockWidth` cells a row, and NaN for no data. */
  readBlock(blockColumn: number, blockRow: number, target: Float32Array | Float64Array): void;
}
