import { expect, test } from 'vitest';
import { gridOf, openGrid, scratch } from './support.ts';

const HEADER = 'ncols 3\nnrows 2\nxllcorner 100\nyllcorner 200\ncellsize 10\nNODATA_value -1\n';
const CLEAN = `${HEADER}0.1 -2.5 -1\n4e2 5 0.30000000000000004\n`;
const utf16 = Buffer.from(`\ufeff${CLEAN}`, 'utf16le');

test.each(
  Object.entries({
    clean: CLEAN,
    'Windows line ends': CLEAN.replaceAll('\n', '\r\n'),
    'old Mac line ends': CLEAN.replaceAll('\n', '\r'),
    'a byte-order mark': `\ufeff${CLEAN}`,
    'UTF-16': utf16,
    'big-endian UTF-16': Buffer.from(utf16).swap16(),
    'tabs, capitals and blank lines': `\n${CLEAN.toUpperCase().replaceAll(' ', '\t').replaceAll('\n', ' \n\n')}\x1a`,
    'decimal commas': CLEAN.replaceAll('.', ','),
    'rows that wrap': `${HEADER}0.1 -2.5\n-1 4e2 5\n0.30000000000000004`,
    centres: CLEAN.replace('xllcorner 100', 'xllcenter 105').replace('yllcorner 200', 'yllcenter 205'),
    'dx and dy': CLEAN.replace('cellsize 10', 'dx 10\ndy 10'),
    'NaN as the marker': CLEAN.replaceAll('-1', 'nan'),
    'the default marker': CLEAN.replace('NODATA_value -1\n', '').replace('-1', '-9999'),
  }),
)('reads %s', async (_, content) => {
  const grid = await openGrid(scratch('grid.asc', content));
  expect(grid.transform).toEqual([100, 10, 0, 220, 0, -10]);
  expect(await grid.cells()).toEqual([
    [0.1, -2.5, NaN],
    [400, 5, 0.30000000000000004],
  ]);
});

test('a grid of many blocks', async () => {
  const cells = gridOf(300, 200, (row, column) => (row * 200 + column) / 8);
  const header = HEADER.replace('3', '200').replace('nrows 2', 'nrows 300');
  const grid = await openGrid(scratch('large.asc', header + cells.map((row) => row.join(' ')).join('\r\n')));
  expect(grid.blockHeight).toBeLessThan(100);
  expect(await grid.cells()).toEqual(cells);
});

test("ArcInfo's own kind of .prj", async () => {
  scratch(
    'utm.prj',
    'Projection    UTM\r\nZone          59\r\nDatum         WGS84\r\nUnits         METERS\r\nYshift 10000000.0\r\nParameters\r\n',
  );
  expect((await openGrid(scratch('utm.asc', CLEAN))).crs).toBe('EPSG:32759');
});

test.each([
  [CLEAN.replace(' 5 ', ' '), 'it ends at line 8 with 5 of the 6 cells'],
  [`${CLEAN}7`, 'line 9 goes on after the 6 cells'],
  [CLEAN.replace(' 5 ', ' 5m '), "line 8 has '5m', which is not a number"],
  [CLEAN.replace('cellsize 10\n', ''), "its header has no 'cellsize'"],
  [CLEAN.replace('cellsize', 'cellsiz'), "line 5 has the unknown header 'cellsiz'"],
  [CLEAN.replace('ncols 3', 'ncols 0'), "its 'ncols' cannot be 0"],
  ['x,y,z\n1,2,3', 'not those of an ESRI ASCII grid'],
])('names what is wrong, case %#', async (content, message) => {
  await expect(openGrid(scratch('bad.asc', content)).then((grid) => grid.cells())).rejects.toThrow(message);
});
