import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { transformer } from '../../../../kernel/src/geo/crs/transform.ts';
import { settle } from '../../../../kernel/src/protocol/pending.ts';
import { fixture, gridOf, openGrid, readTable, scratch } from './support.ts';

const range = (length: number): number[] => Array.from({ length }, (_, index) => index);

describe.each(['classic', 'offset64', 'data64', 'netcdf4'])('NetCDF: %s', (name) => {
  const path = fixture(`${name}.nc`);
  const rain = (time: number, lat: number, lon: number): number => {
    const stored = time * 100 + lat * 10 + lon;
    return stored === 11 ? NaN : stored * 0.5 + 1000;
  };

  test('has a row for each grid point, with scale, offset and fill applied', async () => {
    const { type, rows } = await readTable(path, { layer: 'rain, wind, height, land, zone' });
    expect(type).toBe(
      'struct(time: integer, lat: floating, lon: floating, rain: floating, wind: floating, height: floating, land: nullable(integer), zone: text)',
    );
    const expected = range(30).map((index) => {
      const [time, lat, lon] = [Math.floor(index / 15), Math.floor(index / 5) % 3, index % 5];
      const flat = lat * 10 + lon;
      const zone = ['south', 'Taupō', 'north'][lat];
      return [
        15 + 30 * time,
        lat - 42,
        170 + 2 * lon,
        rain(time, lat, lon),
        time ? NaN : flat,
        flat,
        flat ? 128 + flat : null,
        zone,
      ];
    });
    expect(rows).toEqual(expected);
  });

  test('folds a dimension into a list', async () => {
    const { type, rows } = await readTable(path, { layer: 'rain, height', pivot: 'time as readings' });
    expect(type).toBe(
      'struct(lat: floating, lon: floating, height: floating, readings: list(struct(time: integer, rain: floating)))',
    );
    expect(rows).toHaveLength(15);
    expect(rows[7]).toEqual([
      -41,
      174,
      12,
      [
        [15, 1006],
        [45, 1056],
      ],
    ]);
    const byLatitude = await readTable(path, { layer: 'rain', pivot: 'lat as cells' });
    expect(byLatitude.rows[6]).toEqual([45, 172, range(3).map((lat) => [lat - 42, rain(1, lat, 1)])]);
  });

  test('is a coverage', async () => {
    const grid = await openGrid(path, { layer: 'rain', band: '2' });
    expect(grid).toMatchObject({ transform: [169, 2, 0, -42.5, 0, 1], crs: 'EPSG:4326' });
    expect(await grid.cells()).toEqual(gridOf(3, 5, (lat, lon) => rain(1, lat, lon)));
    const transposed = await openGrid(path, { layer: 'height' });
    expect(await transposed.cells()).toEqual(gridOf(3, 5, (lat, lon) => lat * 10 + lon));
  });

  test('asks for what is ambiguous', async () => {
    await expect(readTable(path)).rejects.toThrow("with the option 'layer'");
    await expect(readTable(path, { layer: 'rian' })).rejects.toMatchObject({
      problem: { hint: "Did you mean 'rain'?" },
    });
    await expect(readTable(path, { layer: 'rain', pivot: 'day as x' })).rejects.toThrow(
      "has no dimension 'day'",
    );
    await expect(openGrid(path, { layer: 'rain' })).rejects.toThrow('holds 2 grids, along time');
  });

  test('cut short', async () => {
    const short = scratch(`${name}.nc`, readFileSync(path).subarray(0, -40));
    await expect(readTable(short, { layer: 'rain' })).rejects.toThrow(
      /\.nc': it is cut short: .* ends at byte \d+/,
    );
  });
});

test('a damaged heap is an error, not an endless loop', async () => {
  const bytes = readFileSync(fixture('netcdf4.nc'));
  bytes.fill(0, bytes.indexOf('GCOL') + 16, bytes.indexOf('GCOL') + 32);
  await expect(readTable(scratch('heap.nc', bytes), { layer: 'rain' })).rejects.toThrow(
    'its heap of texts and lists',
  );
});

test('a projected grid in kilometres', async () => {
  const { transform, crs } = await openGrid(fixture('projected.nc'), { layer: 'snow' });
  expect(transform).toEqual([-105000, 10000, 0, 35000, 0, -10000]);
  const origin = new Float64Array(2);
  (await settle(() => transformer('EPSG:4326', crs as string))).point(-100, 42.5, origin);
  expect(Math.hypot(...origin)).toBeLessThan(0.001);
  await expect(openGrid(fixture('projected.nc'), { layer: 'ragged' })).rejects.toThrow(
    "'uneven' are not evenly spaced",
  );
});

describe('HDF5', () => {
  const path = fixture('kinds.h5');
  const rowsOf = async (dataset: string | string[]): Promise<unknown[][]> =>
    (await readTable(path, { dataset })).rows;

  test('datasets are the columns of one table', async () => {
    expect(await readTable(path, { dataset: ['/gmf_data/sid', 'gmf_data/gmv_0'] })).toEqual({
      type: 'struct(sid: integer, gmv_0: floating)',
      rows: [
        [0, 0.25],
        [1, 0.5],
        [0, 0.75],
      ],
    });
    expect(await rowsOf('/sitecol')).toEqual([
      [-41.3, 174.7, 0],
      [-43.5, 172.6, 1],
    ]);
    await expect(rowsOf(['/sitecol/lat', '/gmf_data/sid'])).rejects.toThrow(
      "'/gmf_data/sid' is [3] and '/sitecol/lat' is [2]",
    );
  });

  test('a chunked array over several partitions', async () => {
    const expected = range(12000).map((at) => [Math.floor(at / 3000), Math.floor(at / 60) % 50, at % 60, at]);
    expect(await rowsOf('cube')).toEqual(expected);
  });

  test.each([
    ['scalar', [[2.5]]],
    ['empty', []],
    ['wide', [[2n ** 63n - 1n], [-(2n ** 53n) - 1n], [7]]],
    ['half', [[0.5], [-2], [65504]]],
    ['flags', [[true], [false]]],
    ['words', [['Ōtautahi'], [''], ['<b>']]],
    ['ragged', [[[1, 2]], [[]]]],
    [
      'mixed',
      [
        [258, 1.5, 'ab', [1, 2]],
        [-3, 2.5, 'wxyz', [3, 4]],
      ],
    ],
    ['big', [[258, 1.5]]],
  ])('%s', async (dataset, rows) => {
    expect(await rowsOf(dataset)).toEqual(rows);
  });

  test('a grid takes the coordinates beside it', async () => {
    const grid = await openGrid(path, { dataset: 'map/depth' });
    expect(grid.transform).toEqual([0, 10, 0, 110, 0, -10]);
    expect(await grid.cells()).toEqual([
      [1, 2, 3],
      [4, 5, 6],
    ]);
    expect(await (await openGrid(path, { dataset: 'cube', band: '4' })).cell(49, 58)).toBe(11998);
  });

  test('what cannot be decoded is refused by name', async () => {
    await expect(rowsOf('lzf')).rejects.toThrow("the dataset '/lzf' is compressed with LZF (filter 32000)");
    await expect(rowsOf('virtual')).rejects.toThrow("the dataset '/virtual' is virtual");
    await expect(rowsOf('cube/inner/most')).rejects.toThrow("has no dataset 'cube/inner/most'");
  });

  test('a file that changes is read again', async () => {
    const changing = scratch('changing.h5', readFileSync(path));
    expect((await readTable(changing, { dataset: 'scalar' })).rows).toEqual([[2.5]]);
    scratch('changing.h5', readFileSync(fixture('netcdf4.nc')));
    expect((await readTable(changing, { dataset: 'time' })).rows).toEqual([[15], [45]]);
  });
});
