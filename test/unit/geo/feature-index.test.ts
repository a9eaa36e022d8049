import { expect, it } from 'vitest';
import { columnOf } from '../../../kernel/src/columns/builders.ts';
import type { GeometryColumn } from '../../../kernel/src/columns/column.ts';
import { FeatureIndex, indexFeatures } from '../../../kernel/src/geo/feature-index.ts';
import { GEOMETRY } from '../../../kernel/src/types/types.ts';
import { reference, shape } from './reference.ts';

const SIDE = 161;

it.each([
  ['regions that tile', 'shapely.voronoi_polygons(shapely.MultiPoint(points(40))).geoms'],
  [
    'shapes that overlap',
    '[p.buffer(9).difference(p.buffer(3)) for p in points(25)] + [shapely.LineString([(0, 0), (40, 40)])]',
  ],
  ['a deep pile', '[shapely.box(at / 4, at / 4, 30 + at / 4, 30 + at / 4) for at in range(40)]'],
])('finds the first feature that covers a place, on edges too, among %s', (_, features) => {
  const { texts, expected } = reference<{
    texts: string[];
    expected: number[];
  }>(`import numpy, random, shapely
random.seed(3)
def points(count):
    return [shapely.Point(random.uniform(0, 40), random.uniform(0, 40)) for _ in range(count)]
features = [shapely.set_precision(each & shapely.box(0, 0, 40, 40), 0.25) for each in ${features}]
y, x = numpy.divmod(numpy.arange(${SIDE} ** 2), ${SIDE})
covered = numpy.array([shapely.intersects_xy(each, x / 4, y / 4) for each in features])
result = {"texts": [shapely.from_wkb(each.wkb).wkt for each in features], "expected": numpy.where(covered.any(0), covered.argmax(0), -1).tolist()}`);
  const column = columnOf(
    GEOMETRY,
    texts.map((text) => shape(text)),
  ) as GeometryColumn;
  const index = new FeatureIndex(indexFeatures([column], true));
  // The index takes a quicker way once it has been used enough, so the second pass tests that.
  for (const pass of ['first', 'second']) {
    const places = expected.map((_, at) => Float64Array.of((at % SIDE) / 4, Math.floor(at / SIDE) / 4));
    const wrong = places.filter((place, at) => index.covering(place) !== expected[at]).map(String);
    expect(wrong.slice(0, 5), pass).toEqual([]);
  }
});
