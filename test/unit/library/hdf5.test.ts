import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readPoints, readSlab } from '../../../kernel/src/formats/hdf5/selection.ts';
import { requireVariable, withArrays } from '../../../kernel/src/formats/hdf5/open.ts';
import { settle } from '../../../kernel/src/protocol/pending.ts';
import { evaluate, problemOf, rowsOf, typeOf } from '../../support/evaluate.ts';
import { fixture, watchedContext } from '../formats/grids/support.ts';

const setting = { directory: fixture('') };
const read = (args: string): Promise<unknown> => evaluate(`read_hdf5('kinds.h5', ${args})`, setting);

test('the extent', async () => {
  expect(await evaluate("hdf5_extent('kinds.h5', 'cube')", setting)).toEqual([4, 50, 60]);
  expect(await evaluate("hdf5_extent('kinds.h5', '/scalar')", setting)).toEqual([]);
});

test.each([
  ["'map/depth'", [1, 2, 3, 4, 5, 6]],
  ["'scalar'", [2.5]],
  ["'cube', start: [1, 15, 59], count: [2, 2, 1]", [3959, 4019, 6959, 7019]],
  ["'cube', start: [3, 49, 58]", [11998, 11999]],
  ["'cube', count: [1, 1, 2]", [0, 1]],
  ["'cube', start: [4, 0, 0], count: [0, 1, 1]", []],
  ["'cube', points: [[3, 49, 59], [0, 0, 1], [0, 1, 0], [0, 0, 1]]", [11999, 1, 60, 1]],
  ["'words', start: 2, count: 1", ['<b>']],
  ["'words', points: [2, 0]", ['<b>', 'Ōtautahi']],
  ["'mixed', start: 1", [{ id: -3, size: 2.5, name: 'wxyz', corner: [3, 4] }]],
])('read_hdf5(file, %s)', async (args, expected) => {
  expect(await read(args)).toEqual(expected);
});

test('values are as stored, and have the type of the dataset', async () => {
  const call = "read_hdf5('classic.nc', 'rain', start: [0, 1, 0], count: [2, 1, 2])";
  expect(await evaluate(call, setting)).toEqual([10, 11, 110, 111]);
  expect(await typeOf(call, setting)).toBe('list(integer)');
});

test('each row can have its own selection', async () => {
  const pipeline =
    "input(value: 1) -> select({range(0, 3) as n}) -> unnest(n) -> select({read_hdf5('kinds.h5', 'cube', points: [[n, n, n]]) as cell})";
  expect(await rowsOf(pipeline, setting)).toEqual([{ cell: [0] }, { cell: [3061] }, { cell: [6122] }]);
});

test.each([
  [
    "'cube', start: [3, 0, 0], count: [2, 1, 1]",
    /selection \(start \[3, 0, 0\], count \[2, 1, 1\]\) is outside '\/cube' in '.*kinds.h5', whose extent is \[4, 50, 60\]/,
  ],
  ["'cube', start: [-1, 0, 0]", /is outside/],
  ["'cube', start: [0, 0]", /does not have one number for each dimension/],
  ["'cube', points: [[0, 50, 0]]", /point \[0, 50, 0\] is outside .* \[4, 50, 60\]/],
  ["'cube', start: [0, 0, 0], points: [[0, 0, 0]]", /either 'points' or 'start'/],
  ["'cubes'", /has no dataset 'cubes'/],
  ["'lzf'", /'\/lzf' is compressed with LZF/],
])('refuses read_hdf5(file, %s)', async (args, message) => {
  expect((await problemOf(read(args))).message).toMatch(message);
});

test('only the selection is read from disk', async () => {
  const context = watchedContext();
  const path = join(import.meta.dirname, '../../../notebooks/data/rainfall.nc');
  await settle(() =>
    withArrays(context, path, (file) => {
      const rain = requireVariable(file, 'rain', path);
      context.bytesRead = 0;
      readSlab(rain, { start: [0, 2, 3], count: [4, 1, 2] });
      readPoints(rain, [[3, 19, 29]], path, () => undefined);
    }),
  );
  expect(context.bytesRead).toBe(9 * Int16Array.BYTES_PER_ELEMENT);
});

test("OpenQuake's sites and ground motions join", async () => {
  const pipeline = `input(bookmark('kinds.h5', {dataset: '/gmf_data'})) -> shaking.rhs
    input(bookmark('kinds.h5', {dataset: '/sitecol'})) -> join(on: sids = sid) as shaking -> select({lon, eid, gmv_0})`;
  expect(await rowsOf(pipeline, setting)).toEqual([
    { lon: 174.7, eid: 7, gmv_0: 0.25 },
    { lon: 174.7, eid: 8, gmv_0: 0.75 },
    { lon: 172.6, eid: 7, gmv_0: 0.5 },
  ]);
});

test('a grid is sampled as a coverage', async () => {
  const call =
    "sample_centroid(geom_from_wkt('POINT (-41.2 174.5)', 'EPSG:4326'), bookmark('netcdf4.nc', {layer: 'rain', band: 2}))";
  expect(await evaluate(call, setting)).toBe(1056);
});
