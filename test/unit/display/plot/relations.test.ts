import { describe, expect, test } from 'vitest';
import { toStored } from '../../../../kernel/src/protocol/binary.ts';
import type {
  BarTrace,
  HeatmapTrace,
  LineTrace,
  PlotPayload,
  ScatterTrace,
} from '../../../../kernel/src/protocol/plot.ts';
import { folderWith, problemOf } from '../../../support/evaluate.ts';
import { reference } from '../../geo/reference.ts';
import { plotOf, render, type Scene } from './render.ts';

const LOSSES =
  'suburb,use,depth,loss\nPort,home,2.5,30\nHill,home,0.5,10\nPort,shop,1.5,20\nDune,home,1.0,\nPort,home,3.0,5\n';

function table(csv = LOSSES): Scene {
  return { directory: folderWith({ 'rows.csv': csv }), rows: "input('rows.csv')" };
}

/** Rows with the attribute `i` from 0, made by the engine. */
function counted(count: number, select: string): Scene {
  const rows = `input(value: {i: range(0, ${count})}, name: 'it') -> select({it.*}) -> unnest(i) -> select({${select}})`;
  return { rows };
}

function bars({ traces, x, y }: PlotPayload): Record<string, Record<string, number>> {
  const named = (traces as BarTrace[]).map(({ name, positions, values, horizontal }) => {
    const { categories } = horizontal ? y : x;
    return [name, Object.fromEntries(positions.map((place, i) => [categories?.[place] ?? place, values[i]]))];
  });
  return Object.fromEntries(named);
}

describe('bars', () => {
  test('add up the rows of each category, in order of first appearance', async () => {
    const plot = await plotOf("plot(rows, x: 'suburb', y: 'loss', kind: 'bar')", table());
    expect(bars(plot)).toEqual({ rows: { Port: 55, Hill: 10 } });
    expect(plot.x).toMatchObject({ title: 'suburb', categories: ['Port', 'Hill', 'Dune'] });
    expect(plot.y).toMatchObject({ title: 'loss', range: [0, 57.75] });
  });

  test.each([
    ["x: 'suburb'", { rows: { Port: 3, Hill: 1, Dune: 1 } }],
    ['x: suburb, y: loss / 5', { rows: { Port: 11, Hill: 2 } }],
    ['x: row -> row.use, y: row -> row.depth', { rows: { home: 7, shop: 1.5 } }],
    ["x: 'loss', y: 'use'", { rows: { home: 45, shop: 20 } }],
    ["x: 'use', y: ['depth', 'loss']", { depth: { home: 7, shop: 1.5 }, loss: { home: 45, shop: 20 } }],
    ["x: 'suburb', y: 'loss', colour: 'use'", { home: { Port: 35, Hill: 10 }, shop: { Port: 20 } }],
    ["kind: 'bar'", { rows: { Port: 7, Hill: 0.5, Dune: 1 } }],
  ])('%s', async (args, expected) => {
    expect(bars(await plotOf(`plot(rows, ${args})`, table()))).toEqual(expected);
  });

  test('of several colours stand side by side, or on each other', async () => {
    const source = "plot(rows, x: 'suburb', y: 'loss', colour: 'use'";
    expect((await plotOf(`${source})`, table())).traces[1]).toMatchObject({ offsets: [0], widths: [0.38] });
    expect((await plotOf(`${source}, stacked: true)`, table())).traces[1]).toMatchObject({
      bases: [35],
      widths: [0.76],
    });
  });

  test('keep their axis while they fit, and grow it with room to spare when they do not', async () => {
    const scene = { ...table(), state: {} };
    const top = async (factor: number): Promise<number> =>
      (await plotOf(`plot(rows, x: 'suburb', y: k * loss)`, { ...scene, lets: { k: String(factor) } })).y
        .range[1];
    expect([await top(1), await top(0.5), await top(2), await top(2.4), await top(1)]).toEqual([
      57.75, 57.75, 143, 143, 143,
    ]);
  });

  test('of thousands of categories show the largest, and say so', async () => {
    const plot = await plotOf("plot(rows, x: 'name', y: 'i')", counted(5000, 'str(i) as name, i'));
    expect([plot.x.categories?.length, plot.x.categories?.[0]]).toEqual([200, '4800']);
    expect(plot.note).toBe('The 200 largest of 5,000 categories are drawn.');
  });

  test('read as a table in a console', async () => {
    const bundle = await (await render("plot(rows, x: 'suburb', y: 'loss')", table())).fallback();
    expect(bundle['text/plain']).toMatch(/Port +55 +█{36}\nHill +10 +█{7}\nNot drawn: 1 row .*\(Dune\)\.$/);
  });
});

test('a histogram agrees with numpy', async () => {
  const values = Array.from({ length: 500 }, (_, i) => Math.round(Math.sin(i) ** 3 * 70) / 10);
  const scene = table(`v\n${values.map((value) => value.toFixed(1)).join('\n')}\n`);
  const expected = reference<number[]>(
    'import numpy\nresult = numpy.histogram(given, 14)[0].tolist()',
    values,
  );
  expect((await plotOf("plot(rows, x: 'v', kind: 'histogram', bins: 14)", scene)).traces[0]).toMatchObject({
    values: expected,
  });
  const chosen = (await plotOf("plot(rows, x: 'v')", scene)).traces[0] as BarTrace;
  expect(chosen.values.reduce((sum, count) => sum + count)).toBe(500);
});

test('whole numbers get a bin each', async () => {
  expect(bars(await plotOf("plot([1, 2, 2, 3, 3, 3], kind: 'histogram')"))).toEqual({
    '': { 1: 1, 2: 2, 3: 3 },
  });
});

test('a line runs in order of x, and breaks where y is null', async () => {
  const line = (await plotOf("plot(rows, x: 'depth', y: 'loss', kind: 'line')", table()))
    .traces[0] as LineTrace;
  expect([[...line.x], [...line.y]]).toEqual([
    [0.5, 1, 1.5, 2.5, 3],
    [10, NaN, 20, 30, 5],
  ]);
  expect(line.ends).toEqual([{ x: 0.5, y: 10, closed: true }]);
});

test('points are coloured by category, by a scale or all alike, and missing ones are counted', async () => {
  const scatter = (colour: string): Promise<PlotPayload> =>
    plotOf(`plot(rows, x: 'depth', y: 'loss', colour: '${colour}')`, table());
  expect((await scatter('use')).traces.map((trace) => [trace.name, [...(trace as ScatterTrace).y]])).toEqual([
    ['home', [30, 10, 5]],
    ['shop', [20]],
  ]);
  expect((await scatter('depth')).z).toEqual({ title: 'depth', range: [0.5, 3] });
  expect(await scatter('Crimson')).toMatchObject({
    traces: [{ colour: 'crimson' }],
    note: expect.stringContaining('1 row'),
  });
});

test('a heatmap of rows shows the mean of z in each cell', async () => {
  const plot = await plotOf("plot(rows, x: 'suburb', y: 'use', z: 'depth')", table());
  expect([...(plot.traces[0] as HeatmapTrace).z]).toEqual([2.75, 0.5, 1, 1.5, NaN, NaN]);
});

test('rows that hold functions are drawn as curves', async () => {
  const scene = table('region,ep,loss\na,0.1,100\na,0.01,900\nb,0.1,0\nb,0.01,10\n');
  const rows = `${scene.rows} -> group(by: region, select: {*, exceedance_curve(loss: loss, ep: ep) as ep})`;
  const plot = await plotOf('plot(rows)', { ...scene, rows });
  expect(
    plot.traces.map((trace) => [trace.name, (trace as LineTrace).ends?.map(({ x, y }) => [x, y])]),
  ).toEqual([
    [
      'a',
      [
        [100, 0.1],
        [900, 0.01],
      ],
    ],
    [
      'b',
      [
        [0, 0.1],
        [10, 0.01],
      ],
    ],
  ]);
});

describe('a million points', () => {
  const scene = counted(1_000_000, '(i * 7919) % 1000000 as x, if(i = 777, 50.0, sin(i)) as y');
  const spike = (777 * 7919) % 1_000_000;

  test.each(['line', 'scatter'])(
    'as a %s are reduced, keep their outlier, and return on a zoom',
    async (kind) => {
      const rendering = await render(`plot(rows, kind: '${kind}')`, scene);
      const { x, y } = rendering.payload.traces[0] as LineTrace;
      expect(x.length).toBeLessThanOrEqual(5000);
      expect(y[x.indexOf(spike)]).toBe(50);
      expect(JSON.stringify([toStored(rendering.payload), await rendering.fallback()]).length).toBeLessThan(
        300_000,
      );
      const zoomed = (rendering.answer?.('zoom', { x: [1000, 1099] }) as PlotPayload).traces[0] as LineTrace;
      expect(zoomed.x.filter((value) => value >= 1000 && value <= 1099).length).toBe(100);
    },
  );

  test('as a heatmap are all counted', async () => {
    const { z } = (await plotOf("plot(rows, kind: 'heatmap')", scene)).traces[0] as HeatmapTrace;
    expect(z.reduce((sum, count) => sum + (count || 0), 0)).toBe(1_000_000);
  });
});

test.each(['line', 'scatter', 'bar', 'histogram', 'heatmap'])(
  'no rows make an empty %s plot',
  async (kind) => {
    const scene = table();
    const rendering = await render(`plot(rows, x: 'depth', y: 'loss', kind: '${kind}')`, {
      ...scene,
      rows: `${scene.rows} -> filter(depth > 9)`,
    });
    expect([...rendering.payload.x.range, ...rendering.payload.y.range].every(Number.isFinite)).toBe(true);
    expect(JSON.stringify(await rendering.fallback())).not.toMatch(/NaN|Infinity|undefined/);
  },
);

test("users' text stays text in the picture", async () => {
  const hostile = '<img src=x onerror=alert(1)>';
  const source = `plot(rows, label('${hostile}'), x: 'a', y: '${hostile}', colour: 'a', legend: true, title: '${hostile}')`;
  const svg = (await (await render(source, table(`a,${hostile}\n${hostile},1\n`))).fallback())[
    'image/svg+xml'
  ] as string;
  const texts = reference<string[]>(
    "from xml.etree import ElementTree\nresult = [e.text for e in ElementTree.fromstring(given).iter() if e.tag.endswith('text')]",
    svg,
  );
  expect(texts.filter((text) => text?.startsWith('<img src=x'))).toHaveLength(5);
});

test.each([
  ["x: 'subrub'", "no attribute 'subrub'", "'subrub'"],
  ["x: 'suburb', y: 'use', kind: 'bar'", 'needs a number', "'use'"],
  ["x: 'suburb', kind: 'histogram'", 'needs a number', "'suburb'"],
  ["kind: 'pie'", "cannot be 'pie'", "'pie'"],
  ["x: 'depth', bins: 0", 'from 1 to', '0'],
  ["x: 'suburb', log_x: true", 'holds categories', 'true'],
])('%s is refused', async (args, message, at) => {
  expect(await problemOf(render(`plot(rows, ${args})`, table()))).toMatchObject({
    message: expect.stringContaining(message),
    at,
  });
});

describe('what cannot be drawn is counted', () => {
  const rows = `input(value: {[{k: 'a', n: 1, v: 2.0}, {k: 'b', n: 2, v: 0 / 0}, {k: 'c', n: 3, v: 0.0},
    {k: 'd', n: 4, v: null_of('floating')}] as r}) -> unnest(r) -> select({r.*})`;
  const TWO = 'Not drawn: 2 rows whose values are undefined';

  test.each([
    ["x: 'k', y: 'v'", `${TWO} (b, d).`],
    ["x: 'v', y: 'k'", `${TWO} (b, d).`],
    ["x: 'k', y: 'v', kind: 'scatter'", `${TWO} (b, d).`],
    ["x: 'n', y: 'v', kind: 'line'", `${TWO}.`],
    ["x: 'n', y: 'v', kind: 'histogram'", `${TWO}.`],
    ["x: 'k', y: 1 / (n - 1)", 'Not drawn: 1 row whose value is undefined or infinite (a).'],
    ["x: 'k', y: n - 2, log_y: true", 'Not drawn: 2 bars not above 0 on a log axis.'],
    ["x: 'k', y: 'n', z: 'v'", 'Left out of the means: 2 rows with no finite z.'],
    ["x: 'k', y: 'n'", undefined],
  ])('%s', async (args, note) => {
    const rendering = await render(`plot(rows, ${args})`, { rows });
    expect(rendering.payload.note).toBe(note);
    expect((await rendering.fallback())['text/plain']).toContain(note ?? '');
  });
});
