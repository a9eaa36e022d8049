import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { boundsOf } from '../../../../kernel/src/geo/shapes.ts';
import type { Type } from '../../../../kernel/src/types/types.ts';
import type { Geometry, Value } from '../../../../kernel/src/types/values.ts';
import { load } from './support.ts';

interface VectorEntry {
  readonly kind: 'vector';
  readonly file: string;
  readonly layer: string | null;
  readonly crs: string | null;
  readonly rows: number;
  readonly null_geometries: number;
  readonly bounds: number[];
  readonly columns: string[];
  readonly first_row: Record<string, unknown>;
}
type Entry = VectorEntry | { readonly kind: 'table'; readonly file: string; readonly rows: string[][] };

const folder = join(import.meta.dirname, '../../../../../shared/data/formats');
const list = join(folder, 'expected.json');
const entries = existsSync(list) ? (JSON.parse(readFileSync(list, 'utf8')) as Entry[]) : [];

function plain(type: Type, value: Value): unknown {
  if (value === null || (type.kind !== 'list' && type.kind !== 'struct')) return value;
  const parts = value as Value[];
  if (type.kind === 'list') return parts.map((item) => plain(type.item, item));
  return Object.fromEntries(type.members.map((member, at) => [member.name, plain(member.type, parts[at])]));
}

async function checkVector(entry: VectorEntry): Promise<void> {
  const { table, values, crs } = await load(join(folder, entry.file), { layer: entry.layer ?? undefined });
  const at = table.type.members.findIndex((member) => member.type.kind === 'geometry');
  const shapes = values.flatMap((row) => (row[at] ? [row[at] as Geometry] : []));
  const boxes = shapes.map(({ shapes, index }) => boundsOf(shapes, index));
  const bounds = [0, 1, 2, 3].map((side) =>
    (side < 2 ? Math.min : Math.max)(...boxes.map((box) => box[side])),
  );
  const { [table.type.members[at].name]: geometry, ...first } = plain(table.type, values[0]) as Record<
    string,
    unknown
  >;
  // GDAL reads a shapefile's blank text as null, where RiskScape and Lahar read it as empty text.
  const blank = entry.file.endsWith('.shp') ? '' : null;

  expect(geometry).toBeDefined();
  expect([values.length, values.length - shapes.length]).toEqual([entry.rows, entry.null_geometries]);
  expect(crs).toBe(entry.crs);
  expect(bounds).toEqual(entry.bounds);
  expect(Object.keys(first).sort()).toEqual(entry.columns.toSorted());
  expect(first).toEqual(
    Object.fromEntries(Object.entries(entry.first_row).map(([key, value]) => [key, value ?? blank])),
  );
}

describe('public files, against what GDAL reads', () => {
  it.skipIf(entries.length === 0)('are listed', () => {
    expect(entries.filter((entry) => entry.kind === 'vector').length).toBeGreaterThan(0);
  });

  for (const entry of entries) {
    if (entry.kind === 'vector') it(`${entry.file} ${entry.layer ?? ''}`, () => checkVector(entry));
    if (entry.kind === 'table') {
      it(entry.file, async () => {
        const { types, rows } = await load(join(folder, entry.file), { 'type-detection': 'false' });
        expect([Object.keys(types), ...rows]).toEqual(entry.rows);
      });
    }
  }
});
