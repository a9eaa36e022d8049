import { readFileSync } from 'node:fs';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { LaharError } from '../../../../kernel/src/protocol/errors.ts';
import { fuzzRuns } from '../fuzz-runs.ts';
import { fixture, openGrid, readTable, scratch } from './support.ts';

const GRID = Buffer.from('ncols 3\nnrows 2\nxllcorner 1\nyllcorner 2\ncellsize 1\n1 2.5 3\n4 5 -6e1\n');

async function corners(path: string): Promise<void> {
  const grid = await openGrid(path);
  await grid.cell(0, 0);
  await grid.cell(grid.height - 1, grid.width - 1);
}

const TIFFS = 'lzw-3-big deflate-2-little packbits bigtiff bits-7 zstd mask scaled crs-feet lerc jpeg';
const SAMPLES: (readonly [string, (path: string) => Promise<unknown>])[] = [
  ...TIFFS.split(' ').map((name) => [`${name}.tif`, corners] as const),
  ['grid.asc', corners],
  ['projected.nc', (path) => openGrid(path, { layer: 'snow' }).then((grid) => grid.cell(0, 0))],
  ['classic.nc', (path) => readTable(path, { layer: 'rain, zone' })],
  ['data64.nc', (path) => readTable(path, { layer: 'rain', pivot: 'time as t' })],
  ['netcdf4.nc', (path) => readTable(path, { layer: 'rain' })],
  ['kinds.h5', (path) => readTable(path, { dataset: 'mixed' })],
];

test.each(SAMPLES)('a damaged %s is read, or refused with its name', async (name, read) => {
  const clean = name === 'grid.asc' ? GRID : readFileSync(fixture(name));
  const changes = fc.array(fc.tuple(fc.noBias(fc.nat(clean.length - 1)), fc.nat(255)), {
    minLength: 1,
    maxLength: 4,
  });
  const length = fc.option(fc.nat(clean.length), { freq: 2 });
  const property = fc.asyncProperty(changes, length, async (changed, kept) => {
    const bytes = Buffer.from(clean);
    for (const [at, byte] of changed) bytes[at] = byte;
    try {
      await read(scratch(name, bytes.subarray(0, kept ?? undefined)));
    } catch (error) {
      if (!(error instanceof LaharError)) throw error;
      expect(error.message).toContain(name);
    }
  });
  await fc.assert(property, fuzzRuns(100));
});
