import { expect, it } from 'vitest';
import { folderWith, rowsOf } from '../../support/evaluate.ts';

const SIDE = 20;
const range = (length: number): number[] => Array.from({ length }, (_, index) => index);
const cellOf = (column: number, row: number): number | null =>
  (column + row) % 7 === 0 ? null : row * SIDE + column;

/** Most are on the grid. Some are east of it, and some have no geometry. */
const PLACES = range(3000).map((id) =>
  id % 701 === 700 ? undefined : { column: (id * 13) % (SIDE + 2), row: (id * 7) % SIDE },
);

const FILES = {
  'grid.asc': [
    `ncols ${SIDE}\nnrows ${SIDE}\nxllcorner 0\nyllcorner 0\ncellsize 1\nNODATA_value -1`,
    ...range(SIDE).map((row) =>
      range(SIDE)
        .map((column) => cellOf(column, row) ?? -1)
        .join(' '),
    ),
  ].join('\n'),
  'places.csv': [
    'id,wkt',
    ...PLACES.map((at, id) => `${id},${at ? `POINT (${at.column + 0.5} ${SIDE - at.row - 0.5})` : ''}`),
  ].join('\n'),
};

it.each([
  ['every row', 'true', () => true],
  ['long runs', 'id % 100 < 90', (id: number) => id % 100 < 90],
  ['every other row', 'id % 2 = 0', (id: number) => id % 2 === 0],
])('sampling %s gives each its own cell, and counts those outside', async (_, condition, isKept) => {
  const warnings: string[] = [];
  const rows = await rowsOf(
    `input('places.csv') -> filter(${condition}) -> select({sample_centroid(*, bookmark('grid.asc')) as cell})`,
    { directory: folderWith(FILES), warn: (message) => void warnings.push(message) },
  );
  const kept = PLACES.filter((_, id) => isKept(id));
  expect(rows.map(({ cell }) => cell)).toEqual(
    kept.map((at) => (at && at.column < SIDE ? cellOf(at.column, at.row) : null)),
  );
  const outside = kept.filter((at) => at && at.column >= SIDE).length;
  expect(warnings).toEqual([
    expect.stringMatching(`^${outside} of the geometries sampled fell outside .*grid.asc`),
  ]);
});
