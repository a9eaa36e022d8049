import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { lahar, townWith } from '../../support/command-line.ts';

/** Enough rows that the workers have started long before the last partition. */
const ROWS = 500_000;

const PIPELINE = `input('points.csv')
  -> select({*, create_point(y, x, 'EPSG:2193') as place, random_uniform(0, 1) as draw})
  -> select({*, sample_centroid(place, bookmark('data/depth.tif')) as depth}) as sampled
sampled
  -> join(on: id % 8 + 1 = suburb.number, rhs: <- input(value: {number: range(1, 9)}, name: 'suburb') -> unnest(suburb.number))
  -> group(by: {suburb.number, id % 13 as band}, select: {*, sum(depth * draw / 7) as total, mean(draw), median(x)})
  -> save('totals')
sampled -> filter(draw < 0.002) -> select({id, place, depth, draw}) as few -> save('few', format: 'shapefile')
few -> sort(draw) -> save('sorted', format: 'geopackage')`;

test('output files are the same bytes on 1, 2 and 8 threads', async () => {
  const lines = Array.from(
    { length: ROWS },
    (_, id) => `${id},${1_975_000 + ((id * 37) % 3000)}.5,${5_620_000 + ((id * 11) % 2000)}.5\n`,
  );
  const directory = townWith({ 'points.csv': `id,x,y\n${lines.join('')}`, 'model.txt': PIPELINE });
  const digests = [];
  for (const threads of ['1', '2', '8']) {
    const { code, err } = await lahar(
      ['pipeline', 'eval', 'model.txt', '--threads', threads, '--output', threads],
      directory,
    );
    expect(code, err).toBe(0);
    const names = readdirSync(join(directory, threads)).filter((name) => name !== 'manifest.json');
    const digestOf = (name: string) =>
      createHash('sha256')
        .update(readFileSync(join(directory, threads, name)))
        .digest('hex');
    digests.push(Object.fromEntries(names.map((name) => [name, digestOf(name)])));
  }
  expect(Object.keys(digests[0])).toEqual(
    expect.arrayContaining(['totals.csv', 'few.shp', 'few.dbf', 'sorted.gpkg']),
  );
  expect(readFileSync(join(directory, '1/totals.csv'), 'utf8').trimEnd().split('\n')).toHaveLength(
    1 + 8 * 13,
  );
  expect(digests[1]).toEqual(digests[0]);
  expect(digests[2]).toEqual(digests[0]);
});
