import { BlockCache, UNIT_BYTES } from './block-cache.ts';
import type { Probe, RasterCoverage } from './coverage.ts';
import { MOST_AHEAD } from './look-ahead.ts';
import type { RasterReader } from './raster.ts';

/** Each thread decodes into one buffer, whichever raster it is reading. */
let decoded = new ArrayBuffer(0);
let decodedBy: RasterCells | undefined;
let decodedBlock = -1;

/** For each place of a probe: its cell in the cache, and the unit and ticket of its block. */
const [addresses, units, tickets] = [0, 1, 2].map(() => new Int32Array(MOST_AHEAD));

/** One thread's reader of a raster's cells, through the cache. */
export class RasterCells {
  private readonly coverage: RasterCoverage;
  private readonly open: () => RasterReader;
  private reader: RasterReader | undefined;
  private readonly cache: BlockCache;
  private readonly directory: Int32Array;
  private readonly cells: Float32Array | Float64Array;
  private readonly cellsPerUnit: number;
  private readonly blockWidth: number;
  private readonly blockHeight: number;
  private readonly blocksAcross: number;

  constructor(coverage: RasterCoverage, open: () => RasterReader) {
    const { raster } = coverage;
    this.coverage = coverage;
    this.open = open;
    this.cache = new BlockCache(coverage.cache);
    this.directory = coverage.directory;
    this.cells = raster.precision === 'float32' ? this.cache.singles : this.cache.doubles;
    this.cellsPerUnit = UNIT_BYTES / this.cells.BYTES_PER_ELEMENT;
    this.blockWidth = raster.blockWidth;
    this.blockHeight = raster.blockHeight;
    this.blocksAcross = Math.ceil(raster.width / raster.blockWidth);
  }

  /** A cell inside the raster: NaN for no data. */
  get(column: number, row: number): number {
    const { blockWidth, blockHeight, directory } = this;
    const blockColumn = (column / blockWidth) | 0;
    const blockRow = (row / blockHeight) | 0;
    const block = blockRow * this.blocksAcross + blockColumn;
    const cell = (row - blockRow * blockHeight) * blockWidth + (column - blockColumn * blockWidth);
    const ticket = directory[block * 2 + 1];
    if (ticket !== 0) {
      const unit = directory[block * 2];
      const value = this.cells[unit * this.cellsPerUnit + cell];
      if (Atomics.load(this.cache.tickets, unit) === ticket) return value;
    }
    return this.decode(block, blockColumn, blockRow)[cell];
  }

  /** Fills in a probe whose places are columns and rows, from the blocks that are in the cache. */
  getDecoded({ places, values, known }: Probe, count: number): void {
    const { blockWidth, blockHeight, blocksAcross, cellsPerUnit, directory, cells, cache } = this;
    const { width, height } = this.coverage.raster;
    for (let at = 0; at < count; at++) {
      const x = places[at * 2];
      const y = places[at * 2 + 1];
      if (!(x >= 0 && y >= 0 && x < width && y < height)) {
        addresses[at] = units[at] = tickets[at] = 0;
        continue;
      }
      const blockColumn = ((x | 0) / blockWidth) | 0;
      const blockRow = ((y | 0) / blockHeight) | 0;
      const block = blockRow * blocksAcross + blockColumn;
      const cell = ((y | 0) - blockRow * blockHeight) * blockWidth + ((x | 0) - blockColumn * blockWidth);
      tickets[at] = directory[block * 2 + 1];
      addresses[at] = (units[at] = directory[block * 2]) * cellsPerUnit + cell;
    }
    cache.fence();
    for (let at = 0; at < count; at++) values[at] = cells[addresses[at]];
    cache.fence();
    const standing = cache.tickets;
    for (let at = 0; at < count; at++)
      known[at] = tickets[at] !== 0 && standing[units[at]] === tickets[at] ? 1 : 0;
  }

  private decode(block: number, blockColumn: number, blockRow: number): Float32Array | Float64Array {
    const count = this.blockWidth * this.blockHeight;
    const bytes = count * this.cells.BYTES_PER_ELEMENT;
    if (decoded.byteLength < bytes) decoded = new ArrayBuffer(bytes);
    const single = this.coverage.raster.precision === 'float32';
    const target = single ? new Float32Array(decoded, 0, count) : new Float64Array(decoded, 0, count);
    // The cache may have refused the block, and then this copy serves for as long as it can.
    if (decodedBy === this && decodedBlock === block) return target;
    decodedBy = undefined;
    (this.reader ??= this.open()).readBlock(blockColumn, blockRow, target);
    [decodedBy, decodedBlock] = [this, block];
    this.cache.store(this.directory, block, target);
    return target;
  }
}
