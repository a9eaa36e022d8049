import type { Host } from '../protocol/host.ts';
import { dataKey } from '../types/hash.ts';
import { BlockCache, createBlockMemory } from './block-cache.ts';
import type { RasterCoverage } from './coverage.ts';
import type { RasterDescription } from './raster.ts';

const MAX_REMEMBERED = 1024;

interface Store {
  readonly memory: ArrayBufferLike;
  readonly coverages: Map<string, RasterCoverage>;
}

/** One for shared memory and one for plain. */
const stores = new Map<boolean, Store>();

function storeFor(shared: boolean): Store {
  const store = stores.get(shared);
  if (store && new BlockCache(store.memory).isUsable()) return store;
  return useBlockMemory(createBlockMemory(shared));
}

/** The memory that a new thread passes to `useBlockMemory`, so that the rasters it opens share the one cache. */
export function sharedBlockMemory(): ArrayBufferLike {
  return storeFor(true).memory;
}

export function useBlockMemory(memory: ArrayBufferLike): Store {
  const store = { memory, coverages: new Map<string, RasterCoverage>() };
  stores.set(!(memory instanceof ArrayBuffer), store);
  return store;
}

/** A raster as a coverage. An unchanged file gives the same one again, so its decoded blocks outlive a run. */
export function rasterCoverage(raster: RasterDescription, host: Host): RasterCoverage {
  const store = storeFor(host.sharedMemory);
  const key = dataKey([raster, raster.files.map((file) => host.files.status(file)?.stamp)]);
  let coverage = store.coverages.get(key);
  if (!coverage) {
    if (store.coverages.size >= MAX_REMEMBERED) store.coverages.clear();
    store.coverages.set(key, (coverage = coverageInCache(raster, store.memory)));
  }
  return coverage;
}

export function coverageInCache(raster: RasterDescription, cache: ArrayBufferLike): RasterCoverage {
  const blocks = Math.ceil(raster.width / raster.blockWidth) * Math.ceil(raster.height / raster.blockHeight);
  const memory =
    cache instanceof ArrayBuffer ? new ArrayBuffer(blocks * 8) : new SharedArrayBuffer(blocks * 8);
  return { kind: 'raster', raster, cache, directory: new Int32Array(memory) };
}
