import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Grid } from '../../../../kernel/src/geo/grid.ts';
import { crsInfo } from '../../../../kernel/src/geo/crs/crs.ts';
import { sameProjection } from '../../../../kernel/src/geo/crs/definition.ts';
import { identifyCrs } from '../../../../kernel/src/geo/crs/identify.ts';
import { evaluate, rowsOf } from '../../../support/evaluate.ts';
import { openGrid } from './support.ts';

interface Raster {
  kind: 'raster';
  file: string;
  crs: string | null;
  crs_wkt?: string | null;
  width: number;
  height: number;
  samples: { x: number; y: number; value: number | null }[];
}

interface Dataset {
  kind: 'hdf5';
  file: string;
  dataset: string;
  shape: number[];
  start: number[];
  count: number[];
  values: unknown[];
  scale_factor?: number;
  add_offset?: number;
}

const directory = join(import.meta.dirname, '../../../../../shared/data/formats');
const listing = join(directory, 'expected.json');
const entries = existsSync(listing)
  ? (JSON.parse(readFileSync(listing, 'utf8')) as (Raster | Dataset)[])
  : [];
const datasets = entries.filter((entry) => entry.kind === 'hdf5');

describe.skipIf(entries.length === 0)('public files read as GDAL and h5py read them', () => {
  test('there are some of each kind', () => {
    expect(new Set(entries.map(({ kind }) => kind))).toContain('raster');
    expect(datasets).not.toEqual([]);
  });

  test.for(entries.filter((entry) => entry.kind === 'raster'))('$file', async (entry) => {
    const raster = await openGrid(join(directory, entry.file));
    expect([raster.width, raster.height]).toEqual([entry.width, entry.height]);
    if (entry.crs_wkt) {
      const [ours, theirs] = [raster.crs, identifyCrs(entry.crs_wkt, entry.file)].map(
        (crs) => crsInfo(crs as string).definition,
      );
      expect(sameProjection(ours, theirs)).toBe(true);
      expect(ours.datum.a).toBe(theirs.datum.a);
    } else {
      // A code with ellipsoidal heights stands for its horizontal form.
      expect(raster.crs).toBe(entry.crs && identifyCrs(entry.crs, entry.file));
    }
    for (const { x, y, value } of entry.samples) {
      const place = Float64Array.of(x, y);
      new Grid(raster.transform).toGrid(place, place);
      const [column, row] = place.map(Math.floor);
      const isInside = column >= 0 && row >= 0 && column < raster.width && row < raster.height;
      expect(isInside ? await raster.cell(row, column) : NaN).toBe(value ?? NaN);
    }
  });

  test.for(datasets)('$file $dataset', async ({ file, dataset, shape, start, count, values }) => {
    const target = `'${file}', '${dataset}'`;
    expect(await evaluate(`hdf5_extent(${target})`, { directory })).toEqual(shape);
    expect(
      await evaluate(`read_hdf5(${target}, start: [${start.join()}], count: [${count.join()}])`, {
        directory,
      }),
    ).toEqual(values);
    const last = start.map((first, axis) => first + count[axis] - 1);
    const points = `[[${last.join()}], [${start.join()}]]`;
    expect(await evaluate(`read_hdf5(${target}, points: ${points})`, { directory })).toEqual([
      values.at(-1),
      values[0],
    ]);
  });

  test.for(datasets.filter((entry) => entry.scale_factor))(
    '$file $dataset is unpacked as a relation',
    async (entry) => {
      const rows = await rowsOf(`input(bookmark('${entry.file}', {dataset: '${entry.dataset}'}))`, {
        directory,
      });
      const index = entry.start.reduce((sum, at, axis) => sum * entry.shape[axis] + at, 0);
      expect(rows[index][entry.dataset.slice(1)]).toBe(
        (entry.values[0] as number) * (entry.scale_factor ?? 1) + (entry.add_offset ?? 0),
      );
    },
  );
});
