import { beforeAll, describe, expect, it } from 'vitest';
import { centroidOf } from '../../../kernel/src/geo/centroid.ts';
import { distanceTo, isWithin } from '../../../kernel/src/geo/distance.ts';
import { locate } from '../../../kernel/src/geo/edges.ts';
import { piecesByGrid } from '../../../kernel/src/geo/grid-cut.ts';
import { type Affine, Grid } from '../../../kernel/src/geo/grid.ts';
import { measure, measureLength } from '../../../kernel/src/geo/measure.ts';
import { intersection, type Predicate, relate } from '../../../kernel/src/geo/relations.ts';
import { writeWkt } from '../../../kernel/src/geo/wkt.ts';
import { settle } from '../../../kernel/src/protocol/pending.ts';
import { reference, shape } from './reference.ts';

const QUIET = { warn: (): void => undefined };
const METRES = Float64Array.of(1, 1);

/** Seeded shapes. Half have whole coordinates, so that edges and corners often coincide. */
let texts: string[];
beforeAll(() => {
  texts = reference(`import math, random, shapely
random.seed(7)
def star(x, y, size, count):
    angles = [(at + random.random() * 0.8) / count * math.tau for at in range(count)]
    return shapely.Polygon([(x + math.cos(a) * r, y + math.sin(a) * r) for a in angles for r in [size * random.uniform(0.3, 1)]])
def points(count):
    return [(random.uniform(0, 12), random.uniform(0, 12)) for _ in range(count)]
makers = [
    lambda: star(*points(1)[0], 3, 6),
    lambda: star(6, 6, 8, 60).difference(star(6, 6, 2, 5)),
    lambda: star(*points(1)[0], 4, 9).symmetric_difference(star(*points(1)[0], 4, 9)),
    lambda: shapely.MultiPoint(points(2)).envelope,
    lambda: shapely.LineString(points(random.choice([2, 4, 30]))),
    lambda: shapely.Point(points(1)[0]),
]
shapes = [make() for make in makers * 6] + [shapely.set_precision(make(), 1) for make in makers * 6]
result = [(each if at % 2 else each.reverse()).wkt for at, each in enumerate(shapes) if not each.is_empty]`);
});

function eachPair<T>(make: (first: string, second: string) => T): T[] {
  return texts.flatMap((first) => texts.map((second) => make(first, second)));
}

function byGeos<T>(expression: string, given: unknown = texts): T {
  return reference(`import shapely\nshapes = shapely.from_wkt(given)\nresult = ${expression}`, given);
}

function expectClose(found: number[], expected: number[], tolerance = 1e-9): void {
  expect(found.length).toBe(expected.length);
  const far = found.filter((value, at) => !(Math.abs(value - expected[at]) <= tolerance));
  expect(far).toEqual([]);
}

describe('against GEOS', () => {
  it('centroids, of flat and mixed shapes too', () => {
    const given = [
      ...texts,
      'POLYGON ((0 0, 4 0, 1 0, 0 0))',
      'LINESTRING (2 3, 2 3)',
      'MULTIPOINT ((0 0), (3 9), (3 0))',
      'GEOMETRYCOLLECTION (POINT (50 50), LINESTRING (0 0, 4 0))',
      'GEOMETRYCOLLECTION (LINESTRING (0 0, 40 0), POLYGON ((0 0, 3 0, 3 3, 0 0)))',
    ];
    const found = given.flatMap((text) => {
      const place = new Float64Array(2);
      centroidOf(shape(text).shapes, 0, place);
      return [...place];
    });
    expectClose(found, byGeos('[v for s in shapes for v in s.centroid.coords[0]]', given));
  });

  it('areas and lengths', () => {
    const found = texts.flatMap((text) => [measure(shape(text)), measureLength(shape(text))]);
    expectClose(found, byGeos('[v for s in shapes for v in (s.area or s.length, s.length)]'));
  });

  it('where a point lies, and how far away', () => {
    const places = Array.from({ length: 169 }, (_, at) => Float64Array.of(Math.floor(at / 13), at % 13));
    const each = 'for s in shapes for x in range(13) for y in range(13) for p in [shapely.Point(x, y)]';
    const shapes = texts.map((text) => shape(text));
    expect(shapes.flatMap((one) => places.map((place) => locate(one, place)))).toEqual(
      byGeos(`[1 if s.area and s.contains(p) else 0 if s.intersects(p) else -1 ${each}]`),
    );
    expectClose(
      shapes.flatMap((one) => places.map((place) => distanceTo(one, place, METRES))),
      byGeos(`[s.distance(p) ${each}]`),
    );
  });

  it.each<Predicate>(['contains', 'within', 'intersects', 'disjoint', 'touches', 'crosses', 'overlaps'])(
    '%s',
    async (name) => {
      // JSTS can miss that two lines share a stretch when they also cross themselves many times.
      const isTangle = (text: string): boolean => text.startsWith('LINE') && text.length > 150;
      const some = texts.filter((text) => !['crosses', 'overlaps'].includes(name) || !isTangle(text));
      const found = await settle(() =>
        some.flatMap((a) => some.map((b) => a !== b && relate(name, shape(a), shape(b), QUIET))),
      );
      expect(found).toEqual(
        byGeos(`[not a.equals_exact(b, 0) and a.${name}(b) for a in shapes for b in shapes]`, some),
      );
    },
  );

  it('coming within a distance', () => {
    const found = eachPair((a, b) => isWithin(shape(a), shape(b), 1.3, METRES));
    expect(found).toEqual(byGeos('[a.distance(b) <= 1.3 for a in shapes for b in shapes]'));
  });

  it('intersections', async () => {
    const found = await settle(() =>
      texts.slice(1).map((text, at) => measure(intersection(shape(text), shape(texts[at]), QUIET))),
    );
    expectClose(found, byGeos('[c.area or c.length for c in shapely.intersection(shapes[1:], shapes[:-1])]'));
  });

  it.each<[string, Affine]>([
    ['north up', [0, 2, 0, 14, 0, -2]],
    ['rotated', [0.3, 1.7, 0.6, -0.2, -0.5, 1.9]],
  ])('cutting on a grid that is %s', (_, affine) => {
    const grid = new Grid(affine);
    const cuts = texts.map((text) => {
      const cells: number[][] = [];
      const pieces = piecesByGrid(
        shape(text),
        null,
        grid,
        (column, row) => cells.push(grid.outline(column, row)) > 0,
      );
      return { text, cells, pieces: pieces.map((piece) => writeWkt(piece)) };
    });
    const faults = reference(
      `import shapely
result = []
for cut in given:
    whole, pieces = shapely.from_wkt(cut["text"]), shapely.from_wkt(cut["pieces"])
    size = (lambda s: s.area) if whole.area else (lambda s: s.length)
    if not len(pieces) or abs(sum(map(size, pieces)) - size(whole)) > 1e-6:
        result.append(["total", cut["text"]])
    for ring, piece in zip(cut["cells"], pieces):
        cell = shapely.Polygon(zip(ring[::2], ring[1::2]))
        if not cell.buffer(1e-6).covers(piece) or whole.area and (piece.area == 0 or abs(piece.area - (whole & cell).area) > 1e-6):
            result.append(["piece", piece.wkt])
        if not piece.is_valid:
            result.append([shapely.is_valid_reason(piece), piece.wkt])`,
      cuts,
    );
    expect(faults).toEqual([]);
  });
});

describe('a polygon that crosses itself', () => {
  it('is repaired with both its halves, and a warning', async () => {
    const warnings: string[] = [];
    const bow = shape('POLYGON ((0 0, 4 4, 4 0, 0 4, 0 0))');
    const band = shape('POLYGON ((-1 1, 5 1, 5 3, -1 3, -1 1))');
    const common = await settle(() => intersection(bow, band, { warn: (message) => warnings.push(message) }));
    expect(measure(common)).toBeCloseTo(6, 9);
    expect(warnings).toEqual([expect.stringContaining('was repaired')]);
  });
});

describe('on the ellipsoid', () => {
  it('sizes agree with geodesics, from a shed to a continent', async () => {
    const cases = reference<[string, string, number, number][]>(`import shapely
from pyproj import Geod, Transformer
result = []
for x, y in [(5.9, 52.55), (174.8, -41.3), (30, 0), (-50, 79.5), (20, 84), (179.9999, -17)]:
    for size in (0.0001, 0.003, 0.0099, 0.02, 3):
        ring = [(x, y), (x + size, y + size / 7), (x + size / 2, y + size / 3), (x + size * 0.9, y + size), (x - size / 5, y + size / 2)]
        polygon = shapely.Polygon(ring)
        area, length = Geod(ellps="WGS84").geometry_area_perimeter(polygon)
        result.append([polygon.wkt, "EPSG:4326", area, length])
        if y < 60:
            web = shapely.Polygon(Transformer.from_crs(4326, 3857, always_xy=True).itransform(ring))
            result.append([web.wkt, "EPSG:3857", area, length])`);
    const ratios = await settle(() =>
      cases.flatMap(([text, crs, area, length]) => [
        measure(shape(text, crs)) / area,
        measureLength(shape(text, crs)) / length,
      ]),
    );
    // Geodesic areas are themselves good only to about a thousandth of a square metre.
    expectClose(
      ratios,
      ratios.map(() => 1),
      2e-5,
    );
  });

  it('feet become metres', () => {
    const square = shape('POLYGON ((0 0, 3937 0, 3937 3937, 0 3937, 0 0))', 'EPSG:2263');
    expectClose([measure(square), measureLength(square)], [1200 ** 2, 4800], 1e-6);
  });
});
