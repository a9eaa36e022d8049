import { decode } from 'fast-png';
import { describe, expect, test } from 'vitest';
import { viewOf } from '../../../../kernel/src/display/bundle.ts';
import { DISPLAY_FUNCTIONS } from '../../../../kernel/src/display/index.ts';
import { answerMapTab } from '../../../../kernel/src/display/map/relation-map.ts';
import type { RenderContext, Rendering } from '../../../../kernel/src/display/view.ts';
import { NodeWorkspace } from '../../../../kernel/src/hosts/node/workspace.ts';
import {
  type Box,
  type CellsLayer,
  type Inspection,
  type MapPayload,
  Shade,
  type ShapesLayer,
} from '../../../../kernel/src/protocol/map.ts';
import { relationExpr } from '../../../../kernel/src/types/build.ts';
import type { Expr } from '../../../../kernel/src/types/expr.ts';
import { asRelation } from '../../../../kernel/src/types/relation.ts';
import { environmentOf, folderWith, graphOf, NOTEBOOKS, problemOf } from '../../../support/evaluate.ts';

const RADIUS = 6378137;
const mercator = (lon: number, lat: number): [number, number] => [
  (RADIUS * lon * Math.PI) / 180,
  RADIUS * Math.asinh(Math.tan((lat * Math.PI) / 180)),
];

/** A map of `source`, in which `rows` is the end of `pipeline`. One harness keeps its state between renderings. */
class Harness {
  readonly context: RenderContext;
  private readonly workspace: NodeWorkspace;

  constructor(directory = NOTEBOOKS) {
    this.workspace = new NodeWorkspace({ directory, threads: 1, functions: DISPLAY_FUNCTIONS });
    this.context = { engine: this.workspace.engine, state: {}, warn: () => undefined };
  }

  check(source: string, pipeline?: string): Promise<Expr> {
    return this.workspace.retrying(() => {
      const graph = pipeline === undefined ? undefined : graphOf(pipeline, environmentOf(this.workspace));
      const lets = { ...(graph && { rows: relationExpr(graph.relation(graph.ends()[0])) }), shown: source };
      return environmentOf(this.workspace, { lets }).binding('shown') as Expr;
    });
  }

  async render(source: string, pipeline?: string): Promise<Rendering<MapPayload>> {
    const view = viewOf(await this.check(source, pipeline));
    return this.workspace.retrying(() => view.render(this.context) as Promise<Rendering<MapPayload>>);
  }
}

function square(lon: number, lat: number, size = 1): number[][] {
  return [
    [0, 0],
    [1, 0],
    [1, 1],
    [0, 1],
    [0, 0],
  ].map(([x, y]) => [lon + x * size, lat + y * size]);
}

function features(...rows: [properties: object, ...rings: number[][][]][]): Harness {
  const all = rows.map(([properties, ...coordinates]) => ({
    type: 'Feature',
    properties,
    geometry: coordinates.length > 0 ? { type: 'Polygon', coordinates } : null,
  }));
  return new Harness(
    folderWith({ 'a.geojson': JSON.stringify({ type: 'FeatureCollection', features: all }) }),
  );
}

const three = (): Harness =>
  features(
    [{ loss: 0, name: '<img src=x>' }, square(10, 0)],
    [{ loss: 100, name: 'ring' }, square(12, 0), square(12.25, 0.25, 0.5)],
    [{ loss: null, name: 'ring' }, square(14, 0)],
    [{ loss: 50, name: 'nowhere' }],
  );
const A = "bookmark('a.geojson')";

async function inspect(
  map: Rendering<MapPayload>,
  [x, y]: readonly number[],
  pixel = 1,
): Promise<Inspection> {
  return (await map.answer?.('inspect', { x, y, pixel, hidden: [] })) as Inspection;
}

function closer(map: Rendering<MapPayload>, box: Box): MapPayload {
  return map.answer?.('frame', { window: { box, width: 100, height: 100 }, have: [] }) as MapPayload;
}

function expectBox(box: Box | undefined, expected: readonly number[]): void {
  expect(box).toEqual(expected.map((edge) => expect.closeTo(edge, 1) as number));
}

describe('shapes', () => {
  test('are placed in Web Mercator and coloured by an attribute', async () => {
    const { payload } = await three().render(`map_view(${A}, colour: 'loss')`);
    expectBox(payload.bounds, [...mercator(10, 0), ...mercator(15, 1)]);
    const [{ shades, legend }] = payload.layers;
    expect([...shades]).toEqual([2, 255, 1]);
    expect(legend.title).toBe('a.geojson: loss');
    expect(legend.ticks?.map(({ text }) => text)).toEqual(['0', '50', '100']);
    expect(legend.swatches.map(({ text }) => text)).toEqual(['undefined']);
  });

  test('by an expression, between given limits', async () => {
    const [layer] = (await three().render(`map_view(${A}, colour: loss * 2, min: 100, max: 300)`)).payload
      .layers;
    expect([...layer.shades]).toEqual([2, 129, 1]);
    expect(layer.legend.ticks?.map(({ text }) => text)).toEqual(['≤ 100', '200', '300']);
  });

  test('a new colouring keeps the geometry, which is sent only on request', async () => {
    const harness = three();
    const first = await harness.render(`map_view(${A}, colour: loss + 1, min: 0, max: 200)`);
    const second = await harness.render(`map_view(${A}, colour: loss + 90, min: 0, max: 200)`);
    const [before, after] = [first, second].map(({ payload }) => payload.layers[0] as ShapesLayer);
    expect(after.key).toBe(before.key);
    expect(after.shades).not.toEqual(before.shades);
    const sent = (have: string[]): unknown =>
      ((second.answer?.('frame', { have }) as MapPayload).layers[0] as ShapesLayer).geometry?.xy.length;
    expect([after.geometry, sent([after.key]), sent([])]).toEqual([undefined, undefined, 40]);
  });

  test('hovering finds the shape, and not its hole', async () => {
    const map = await three().render(`map_view(${A})`);
    const { findings, position } = await inspect(map, mercator(12.1, 0.1));
    expect(findings[0].values).toEqual([
      ['loss', '100'],
      ['name', 'ring'],
    ]);
    expect(position).toBe('12.10000, 0.10000 (EPSG:4326)');
    expect((await inspect(map, mercator(12.5, 0.5))).findings).toEqual([]);
  });

  test('the stored picture has each colour in its place, and text stays text', async () => {
    const map = await three().render(
      `map_view(${A}, colour: 'name', palette: ['red', 'blue', 'lime'], title: '<b>')`,
    );
    const { picture, layers } = (await map.snapshot?.()) as Required<MapPayload>;
    expect(layers).toEqual([]);
    const { width, height, data } = decode(picture.png);
    const [west, south, east, north] = picture.box;
    const colourAt = (lon: number, lat: number): number[] => {
      const [x, y] = mercator(lon, lat);
      const at =
        Math.floor(((north - y) / (north - south)) * height) * width +
        Math.floor(((x - west) / (east - west)) * width);
      return [...data.subarray(at * 4, at * 4 + 4)];
    };
    expect([colourAt(10.5, 0.5), colourAt(12.1, 0.1), colourAt(12.5, 0.5)]).toEqual([
      [255, 0, 0, 255],
      [0, 255, 0, 255],
      [0, 0, 0, 0],
    ]);
    const svg = (await map.fallback())['image/svg+xml'];
    expect(svg).toContain('&lt;img src=x&gt;');
    expect(svg).not.toMatch(/<img|<b>/);
  });

  test('a layer across 180 degrees stays together', async () => {
    const { payload } = await features([{}, square(178, -18)], [{}, square(-179, -18)]).render(
      `map_view(${A})`,
    );
    expectBox(payload.bounds, [...mercator(178, -18), ...mercator(182, -17)]);
  });

  test('a polar layer keeps its own CRS', async () => {
    const { payload } = await new Harness().render(
      "map_view(geom_from_wkt('LINESTRING (-5000 0, 5000 9000)', 'EPSG:3031'))",
    );
    expect(payload).toMatchObject({
      plane: { isMercator: false, metresPerUnit: 1 },
      bounds: [-5000, 0, 5000, 9000],
    });
  });

  test('no rows is an empty map', async () => {
    const map = await three().render(
      "map_view(rows, colour: 'loss')",
      "input('a.geojson') -> filter(loss > 1000)",
    );
    expect(map.payload.bounds).toBeUndefined();
    expect(await map.fallback()).toEqual({ 'text/plain': 'Map\n  rows: 0 shapes, coloured by loss' });
  });

  test('beyond 250,000 they are gathered into cells, until the view is close', async () => {
    const pipeline = `input(value: 1) -> select({range(0, 260000) as n}) -> unnest(n)
      -> select({create_point(n % 500, floor(n / 500)) as geom, if(n % 500 < 250, 10, 30) as depth})`;
    const map = await new Harness().render("map_view(rows, colour: 'depth')", pipeline);
    const [cells] = map.payload.layers as CellsLayer[];
    expect(cells).toMatchObject({
      kind: 'cells',
      legend: { note: expect.stringContaining('Mean in each cell, of 260,000 shapes') as string },
    });
    expect([cells.shades[0], cells.shades[cells.columns - 1]]).toEqual([2, 255]);
    const [close] = closer(map, [-0.5, -0.5, 9.5, 9.5]).layers;
    expect([close.kind, close.shades.length]).toEqual(['shapes', 100]);
  });
});

describe('coverages', () => {
  const grid = (): Harness =>
    new Harness(
      folderWith({
        'a.asc': 'ncols 2\nnrows 2\nxllcorner 170\nyllcorner -42\ncellsize 1\n0 10\n-9999 5',
        'a.prj': 'EPSG:4326',
      }),
    );
  const corners = ({ shades, columns }: CellsLayer): unknown[] => [
    shades[0],
    shades[columns - 1],
    shades.at(-columns),
    shades.at(-1),
  ];

  test('one alone shows as a map', async () => {
    const map = await grid().render("bookmark('a.asc')");
    expectBox(map.payload.bounds, [...mercator(170, -42), ...mercator(172, -40)]);
    expect(corners(map.payload.layers[0] as CellsLayer)).toEqual([2, 255, 0, 129]);
    expect((await inspect(map, mercator(171.5, -41.5))).findings).toEqual([
      { title: 'a.asc', values: [['value', '5']] },
    ]);
    const [close] = closer(map, [...mercator(171.1, -40.9), ...mercator(171.2, -40.8)]).layers;
    expect(new Set(close.shades)).toEqual(new Set([255]));
  });

  test('a mapped one shows what is sampled', async () => {
    const map = await grid().render("map_coverage(bookmark('a.asc'), v -> if(v > 6, 'deep', 'shallow'))");
    expect(map.payload.layers[0].legend.swatches.map(({ text }) => text)).toEqual(['deep', 'shallow']);
    expect(corners(map.payload.layers[0] as CellsLayer)).toEqual([3, 2, 0, 3]);
  });

  test('one made of features shows those', async () => {
    const { payload } = await three().render(`map_view(to_coverage(${A}), colour: 'loss')`);
    expect([...payload.layers[0].shades]).toEqual([2, 255, 1]);
  });
});

test('layers stack, and the style is that of the top one', async () => {
  const layers = "map_view(bookmark('data/depth.tif'), palette: 'greens'), bookmark('data/buildings.shp')";
  for (const source of [layers, `[${layers}]`]) {
    const { payload } = await new Harness().render(`map_view(${source}, colour: 'storeys')`);
    expect(payload.layers.map(({ legend }) => [legend.title, legend.ramp?.at(-1)])).toEqual([
      ['depth.tif', '#006d2c'],
      ['buildings.shp: storeys', '#bd0026'],
    ]);
  }
});

test("a table's map can be coloured by any attribute", async () => {
  const harness = three();
  const relation = asRelation(await harness.check(A));
  const payload = (await answerMapTab(relation, harness.context, {
    name: 'frame',
    body: {},
    colourBy: 'name',
  })) as MapPayload;
  expect(payload).toMatchObject({ attributes: ['loss', 'name'], colouredBy: 'name' });
  expect(payload.layers[0].legend.swatches.map(({ text }) => text)).toContain('ring');
});

test.each([
  [`map_view(${A}, colour: 'los')`, 'neither an attribute to colour by nor a colour', "'los'"],
  [`map_view(${A}, palette: 'blue')`, "cannot be 'blue'", "'blue'"],
  [`map_view(${A}, min: 2, max: 1)`, "must be below 'max'", '2'],
  [`map_view(${A}, 5)`, 'but this is integer', '5'],
])('%s is refused', async (source, message, at) => {
  expect(await problemOf(three().render(source))).toMatchObject({
    message: expect.stringContaining(message) as string,
    at: expect.stringContaining(at) as string,
  });
});

test.each([
  ['0 1 2', ", palette: 'blues'", true],
  ['0 1 2', ", palette: 'blues', min: 0, max: 3", true],
  ['0 1 2', ", palette: 'viridis'", false],
  ['0 -1 2', ", palette: 'blues'", false],
])('in a grid of %s%s, whether dry land is left clear is %s', async (cells, args, isClear) => {
  const grid = `ncols 3\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n${cells}\n`;
  const harness = new Harness(folderWith({ 'a.asc': grid }));
  const { payload } = await harness.render(`map_view(bookmark('a.asc', {"crs-name": 'EPSG:3857'})${args})`);
  const { shades, legend, columns, rows } = payload.layers[0] as CellsLayer;
  const middle = Math.floor(rows / 2) * columns;
  expect([0.1, 0.9].map((share) => shades[middle + Math.floor(share * columns)] === Shade.hidden)).toEqual([
    isClear,
    false,
  ]);
  expect(legend.note).toBe(isClear ? '0 is left clear.' : undefined);
});
