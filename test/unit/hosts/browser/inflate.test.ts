import { deflateSync, zstdCompressSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { pageHost } from '../../../../kernel/src/hosts/browser/host.ts';
import { settle } from '../../../../kernel/src/protocol/pending.ts';

it.each([
  ['zlib', deflateSync],
  ['zstd', zstdCompressSync],
] as const)("a page unpacks a raster's %s blocks", async (wrapping, pack) => {
  const block = Uint8Array.from({ length: 5000 }, (_, at) => at % 7);
  const host = pageHost(() => undefined);
  expect(await settle(() => host.inflate(pack(block), wrapping, block.length))).toEqual(block);
});
