import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { describe, expect, it } from 'vitest';
import { createBlockMemory } from '../../../kernel/src/geo/block-cache.ts';
import type { RasterCoverage } from '../../../kernel/src/geo/coverage.ts';
import { coverageInCache } from '../../../kernel/src/geo/raster-coverage.ts';
import { misreads, numberedCells } from './cache-reader.ts';

const KILOBYTE = 1024;

/** With the defaults, 16 blocks of one kilobyte. */
function raster(
  cache: ArrayBufferLike,
  layout = 0,
  blockWidth = 16,
  precision: 'float32' | 'float64' = 'float32',
): RasterCoverage {
  const place = {
    format: 'synthetic',
    path: '',
    files: [],
    transform: [0, 1, 0, 0, 0, 1] as const,
    crs: null,
  };
  return coverageInCache(
    { ...place, width: 60, height: 60, blockWidth, blockHeight: 16, precision, layout },
    cache,
  );
}

function decodesInPasses(coverage: RasterCoverage, passes: number): number[] {
  return Array.from({ length: passes }, () => {
    let decodes = 0;
    const cells = numberedCells(coverage, () => void decodes++);
    for (let block = 0; block < 16; block++) cells.get((block % 4) * 16, Math.floor(block / 4) * 16);
    return decodes;
  });
}

describe.each([true, false])('the block cache, with shared memory %s', (shared) => {
  it('decodes a block once for all readers', () => {
    expect(decodesInPasses(raster(createBlockMemory(shared, 16 * KILOBYTE, 16 * KILOBYTE)), 2)).toEqual([
      16, 0,
    ]);
  });

  it('answers a probe only inside the raster, and from blocks that are decoded', () => {
    const cells = numberedCells(raster(createBlockMemory(shared, 16 * KILOBYTE, 16 * KILOBYTE)));
    cells.get(59, 59);
    const places = Float64Array.of(50.5, 49.5, 0.5, 0.5, 60, 50, NaN, 50);
    const probe = { places, values: new Float64Array(4), known: new Uint8Array(4) };
    cells.getDecoded(probe, 4);
    expect([probe.values[0], [...probe.known]]).toEqual([49 * 60 + 50, [1, 0, 0, 0]]);
  });

  it('takes more room only when blocks are needed again, and never more than its limit', () => {
    const passes = decodesInPasses(raster(createBlockMemory(shared, 4 * KILOBYTE, 64 * KILOBYTE)), 4);
    expect([passes[0], passes[1] >= 12, passes[3]]).toEqual([16, true, 0]);
    expect(
      decodesInPasses(raster(createBlockMemory(shared, 4 * KILOBYTE, 8 * KILOBYTE)), 4)[3],
    ).toBeGreaterThanOrEqual(8);
  });

  it('stays right when blocks of many sizes push each other out, or do not fit at all', () => {
    const cache = createBlockMemory(shared, 2 * KILOBYTE, 6 * KILOBYTE);
    const rasters = [raster(cache), raster(cache, 10000, 23, 'float64'), raster(cache, 20000, 60, 'float64')];
    expect(misreads(rasters, 1, 20000)).toBe(0);
  });
});

it('threads that overwrite blocks under each other never read a wrong cell', async () => {
  const cache = createBlockMemory(true, 30 * KILOBYTE, 30 * KILOBYTE);
  const rasters = [raster(cache), raster(cache, 10000, 23, 'float64')];
  const counts = [1, 2, 3].map(async (seed) => {
    const worker = new Worker(new URL('cache-reader.ts', import.meta.url), {
      workerData: { misreads: [rasters, seed, 150_000] },
    });
    return ((await once(worker, 'message')) as [number])[0];
  });
  expect(await Promise.all(counts)).toEqual([0, 0, 0]);
});
