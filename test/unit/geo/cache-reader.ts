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

const PROBED = 8;

/** Reads scattered cells of each raster in turn, alone and by probe, and counts the wrong ones. */
export function misreads(coverages: readonly RasterCoverage[], seed: number, reads: number): number {
  const readers = coverages.map((coverage) => numberedCells(coverage));
  const probe = {
    places: new Float64Array(PROBED * 2),
    values: new Float64Array(PROBED),
    known: new Uint8Array(PROBED),
  };
  let wrong = 0;
  for (let read = 0, state = seed; read < reads; read++) {
    const reader = readers[read % readers.length];
    const { width, height, layout } = coverages[read % coverages.length].raster;
    const cells = Array.from(
      { length: PROBED },
      () => (state = (state * 48271) % 2147483647) % (width * height),
    );
    probe.places.set(cells.flatMap((cell) => [(cell % width) + 0.5, Math.floor(cell / width) + 0.5]));
    if (reader.get(probe.places[0] | 0, probe.places[1] | 0) !== Number(layout) + cells[0]) wrong++;
    reader.getDecoded(probe, PROBED);
    wrong += cells.filter((cell, at) => probe.known[at] && probe.values[at] !== Number(layout) + cell).length;
  }
  return wrong;
}

const job = workerData as { misreads?: Parameters<typeof misreads> } | undefined;
if (!isMainThread && job?.misreads) parentPort?.postMessage(misreads(...job.misreads));
