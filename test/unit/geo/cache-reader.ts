import { isMainThread, parentPort, workerData } from 'node:worker_threads';
import type { RasterCoverage } from '../../../kernel/src/geo/coverage.ts';
import { RasterCells } from '../../../kernel/src/geo/raster-cells.ts';

/** Cells of a synthetic raster, in which each holds its own number plus the layout. */
export function numberedCells(coverage: RasterCoverage, onDecode = (): void => undefined): RasterCells {
  const { width, blockWidth, blockHeight, layout } = coverage.raster;
  return new RasterCells(coverage, () => ({
    readBlock(blockColumn, blockRow, target) {
      onDecode();
      for (let cell = 0; cell < target.length; cell++) {
        const row = blockRow * blockHeight + Math.floor(cell / blockWidth);
        target[cell] = Number(layout) + row * width + blockColumn * blockWidth + (cell % blockWidth);
      }
    },
  }));
}

/** Reads scattered cells of each raster in turn, and counts the wrong ones. */
export function misreads(coverages: readonly RasterCoverage[], seed: number, reads: number): number {
  const readers = coverages.map((coverage) => numberedCells(coverage));
  let wrong = 0;
  for (let read = 0, state = seed; read < reads; read++) {
    const { width, height, layout } = coverages[read % coverages.length].raster;
    state = (state * 48271) % 2147483647;
    const cell = state % (width * height);
    if (readers[read % readers.length].get(cell % width, Math.floor(cell / width)) !== Number(layout) + cell)
      wrong++;
  }
  return wrong;
}

const job = workerData as { misreads?: Parameters<typeof misreads> } | undefined;
if (!isMainThread && job?.misreads) parentPort?.postMessage(misreads(...job.misreads));
