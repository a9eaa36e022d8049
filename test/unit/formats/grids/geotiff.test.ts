import { closeSync, copyFileSync, openSync, readFileSync, writeSync } from 'node:fs';
import { deflateSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { transformer } from '../../../../kernel/src/geo/crs/transform.ts';
import { settle } from '../../../../kernel/src/protocol/pending.ts';
import crsPoints from './fixtures/crs-points.json' with { type: 'json' };
import { fixture, gridOf, openGrid, scratch } from './support.ts';
import { type PlainTiff, tiffHead } from './tiff-head.ts';

const pattern = (row: number, column: number): number => (row * 37 + column * 11) % 101;
const expected = (
  change: (cell: number, row: number, column: number) => number = (cell) => cell,
): number[][] => gridOf(19, 21, (row, column) => change(pattern(row, column), row, column));
const cellsOf = async (name: string, options = {}): Promise<number[][]> =>
  (await openGrid(fixture(`${name}.tif`), options)).cells();

function oneStrip(
  name: string,
  data: Uint8Array,
  tiff: Partial<PlainTiff> & { width: number; height: number },
): string {
  const head = tiffHead({ rowsPerStrip: tiff.height, offsets: [1024], byteCounts: [data.length], ...tiff });
  return scratch(name, Buffer.concat([Buffer.concat([head], 1024), data]));
}
const floats = (...values: number[]): Uint8Array => new Uint8Array(Float32Array.from(values).buffer);

describe('files written by GDAL', () => {
  const predicted = ['lzw', 'deflate'].flatMap((method) =>
    [1, 2, 3].flatMap((predictor) => ['little', 'big'].map((order) => `${method}-${predictor}-${order}`)),
  );
  test.each(predicted)('%s', async (name) => {
    const scale = name.includes('2') ? 321 : 1.37;
    expect(await cellsOf(name)).toEqual(expected((cell) => Math.fround((cell - 50) * scale)));
  });

  const plain =
    'int8 uint16 int32 uint32 int64 float16 float64 bits-7 packbits zstd lerc lerc_deflate lerc_zstd bigtiff';
  test.each(plain.split(' '))('%s', async (name) => {
    expect(await cellsOf(name)).toEqual(expected());
  });

  test.each(['pixel', 'band', 'lerc'])('a band of bands-%s', async (name) => {
    expect(await cellsOf(`bands-${name}`, { band: '3' })).toEqual(expected((cell) => cell + 400));
    await expect(cellsOf(`bands-${name}`, { band: '4' })).rejects.toThrow("has no band '4'");
  });

  test('JPEG in YCbCr gives red, green and blue', async () => {
    const errors = (await cellsOf('jpeg', { band: '3' })).flatMap((cells, row) =>
      cells.map((cell, column) => Math.abs(cell - (row * 4 + column * 2 + 80))),
    );
    expect(Math.max(...errors)).toBeLessThan(12);
  });

  test('an unknown compression is refused by name', async () => {
    await expect(cellsOf('lzma')).rejects.toThrow(/lzma\.tif': LZMA compression is not supported/);
  });
});

describe('no data', () => {
  test.each(['marker', 'mask', 'alpha', 'lerc-holes'])('%s', async (name) => {
    expect(await cellsOf(name)).toEqual(expected((cell, row, column) => (row === column ? NaN : cell)));
  });

  test('tiles that were never written', async () => {
    expect(await cellsOf('sparse')).toEqual(expected((cell, row) => (row < 16 ? cell : NaN)));
  });

  test('the marker can be overridden', async () => {
    expect((await cellsOf('marker', { nodata: ['11', '22'] }))[0].slice(0, 4)).toEqual([
      Math.fround(-9999.9),
      NaN,
      NaN,
      33,
    ]);
    expect((await cellsOf('scaled', { nodata: 'none' }))[0][0]).toBe(5);
    await expect(cellsOf('marker', { nodata: 'dry' })).rejects.toThrow("must be a number or none, not 'dry'");
  });

  test.each([
    [-9999, '-9999'],
    [-3.4028234663852886e38, '-3.402823e+38'],
    [3.4028234663852886e38, '3.402823e+38'],
  ])('an undeclared %d is data, with a warning whose advice works', async (stored, nodata) => {
    const path = oneStrip('stray.tif', floats(NaN, -10000, stored), { width: 3, height: 1 });
    const read = async (options = {}): Promise<unknown[]> => {
      const grid = await openGrid(path, options);
      return [await grid.cell(0, 2), grid.context.warnings.filter((warning) => warning.includes('nodata'))];
    };
    expect(await read()).toEqual([stored, [expect.stringContaining(`'nodata' to ${nodata}, or to none`)]]);
    expect(await read({ nodata })).toEqual([NaN, []]);
    expect(await read({ nodata: 'none' })).toEqual([stored, []]);
  });

  test('the lowest float, declared with too few digits', async () => {
    const path = oneStrip('lowest.tif', floats(-3.4028234663852886e38, 1), {
      width: 2,
      height: 1,
      tags: { 42113: '-3.40282e+38' },
    });
    expect(await (await openGrid(path)).cells()).toEqual([[NaN, 1]]);
  });

  test('scale and offset apply after the marker', async () => {
    expect(await cellsOf('scaled')).toEqual(expected((cell) => (cell === 0 ? NaN : cell * 0.01 + 5)));
    expect(await cellsOf('scaled', { 'apply-scale': 'false' })).toEqual(expected((cell) => cell || NaN));
  });
});

describe('placement', () => {
  test.each(['int8', 'point', 'sidecars'])('%s lies where GDAL put it', async (name) => {
    const { transform, crs } = await openGrid(fixture(`${name}.tif`));
    expect({ transform, crs }).toEqual({ transform: [1750000, 10, 0, 5920000, 0, -10], crs: 'EPSG:2193' });
  });

  test('rotation', async () => {
    expect((await openGrid(fixture('rotated.tif'))).transform).toEqual([100, 8, 6, 200, 6, -8]);
  });

  test('a world file and a .prj, in upper case', async () => {
    const path = scratch('Old.TIF');
    copyFileSync(fixture('sidecars.tif'), path);
    expect((await openGrid(path)).context.warnings).toEqual([
      expect.stringContaining('does not say where it lies'),
    ]);
    const sidecars = [
      scratch('OLD.TFW', '2\r\n0\r\n0\r\n-2\r\n101,0\r\n199\r\n'),
      scratch('old.prj', 'EPSG:27700'),
    ];
    expect(await openGrid(path)).toMatchObject({
      transform: [100, 2, 0, 200, 0, -2],
      crs: 'EPSG:27700',
      files: [path, ...sidecars],
    });
  });

  test('crs-name wins', async () => {
    expect((await openGrid(fixture('int8.tif'), { 'crs-name': 'EPSG:32760' })).crs).toBe('EPSG:32760');
  });

  test.each(Object.entries(crsPoints))(
    'the user-defined CRS %s agrees with PROJ',
    async (name, [x, y, lon, lat]) => {
      const { crs } = await openGrid(fixture(`crs-${name}.tif`));
      const point = new Float64Array(2);
      (await settle(() => transformer('EPSG:4326', crs as string))).point(lon, lat, point);
      expect(Math.hypot(point[0] - x, point[1] - y)).toBeLessThan(0.05);
    },
  );
});

describe('large files', () => {
  const [width, height] = [2500, 2000];
  const places = [
    [1999, 2499],
    [3, 7],
    [1000, 1],
    [1027, 5],
    [990, 2000],
    [0, 0],
  ];
  const cells = new Float32Array(width * height).map((_, index) => index % 70001);
  const bytes = new Uint8Array(cells.buffer);
  const literalPackets = (): Uint8Array => {
    const packed = new Uint8Array((bytes.length / 100) * 101).fill(99);
    for (let at = 0; at < bytes.length; at += 100)
      packed.set(bytes.subarray(at, at + 100), at + at / 100 + 1);
    return packed;
  };

  test.each([
    ['plain', 1, () => bytes],
    ['Deflate', 8, () => deflateSync(bytes, { level: 1 })],
    ['PackBits', 32773, literalPackets],
  ])('one %s strip is read in small blocks, in any order', async (name, compression, pack) => {
    const data = pack();
    const grid = await openGrid(oneStrip(`${name}.tif`, data, { width, height, compression }));
    expect(grid.blockWidth * grid.blockHeight).toBeLessThan(100_000);
    for (const [row, column] of places)
      expect(await grid.cell(row, column)).toBe((row * width + column) % 70001);
    expect(grid.context.bytesRead).toBeLessThan(data.length * 1.5);
  });

  test('one LZW strip too', async () => {
    const grid = await openGrid(fixture('one-strip.tif'));
    expect(grid.blockHeight).toBeLessThan(20);
    for (const row of [599, 0, 300, 309, 150])
      expect(await grid.cell(row, 7999)).toBe(Math.floor(row / 7) + 2);
  });

  test('a strip beyond 4 GB', async () => {
    const offset = 5 * 2 ** 30;
    const path = scratch(
      'far.tif',
      tiffHead({ width: 2, height: 1, rowsPerStrip: 1, offsets: [offset], byteCounts: [8] }),
    );
    const descriptor = openSync(path, 'r+');
    writeSync(descriptor, floats(1.5, 2.5), 0, 8, offset);
    closeSync(descriptor);
    expect(await (await openGrid(path)).cells()).toEqual([[1.5, 2.5]]);
  });
});

describe('bad files', () => {
  test('cut short', async () => {
    const path = scratch('short.tif', readFileSync(fixture('lzw-1-little.tif')).subarray(0, -10));
    await expect(openGrid(path)).rejects.toThrow(
      /short\.tif': it is cut short: strip 3 of 3 ends at byte \d+/,
    );
  });

  test('mislabelled', async () => {
    await expect(openGrid(scratch('page.tif', '<!DOCTYPE html>'))).rejects.toThrow(
      'it is a web page, not a TIFF file',
    );
  });

  test('a damaged block is named', async () => {
    const grid = await openGrid(
      oneStrip('damaged.tif', floats(1, 2), { width: 2, height: 1, compression: 8 }),
    );
    await expect(grid.cells()).rejects.toThrow(
      /the block at row 0, column 0 of '.*damaged\.tif': the Deflate data is damaged/,
    );
  });
});
