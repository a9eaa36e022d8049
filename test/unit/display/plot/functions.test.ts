import { describe, expect, test } from 'vitest';
import type { HeatmapTrace, LineTrace, PlotPayload } from '../../../../kernel/src/protocol/plot.ts';
import { problemOf } from '../../../support/evaluate.ts';
import { plotOf, render } from './render.ts';

type Segment = [x0: number, y0: number, x1: number, y1: number];

function lineOf({ traces }: PlotPayload): LineTrace {
  return traces[0] as LineTrace;
}

function segments({ x, y }: LineTrace): Segment[] {
  const all = [...x.keys()].slice(1).map((i): Segment => [x[i - 1], y[i - 1], x[i], y[i]]);
  return all.filter((segment) => !segment.some(Number.isNaN));
}

/** Where each unbroken stretch starts and ends. */
function stretches(trace: LineTrace): number[][] {
  const found: number[][] = [];
  for (const [from, , to] of segments(trace)) {
    const last = found.at(-1);
    if (last?.[1] === from) last[1] = to;
    else found.push([from, to]);
  }
  return found.map((ends) => ends.map(tidy));
}

const tidy = (value: number): number => Number(value.toFixed(5)) + 0;

function dots({ ends = [] }: LineTrace): string[] {
  return ends.map(({ x, y, closed }) => `${closed ? '●' : '○'} ${tidy(x)} ${tidy(y)}`).sort();
}

describe('no line crosses a break', () => {
  const [HALF_PI, PI] = [Math.PI / 2, Math.PI].map(tidy);
  test.each([
    [
      'if(x < 1, x, 3)',
      [
        [-4, 1],
        [1, 4],
      ],
      ['○ 1 1', '● 1 3'],
    ],
    [
      'if(x <= 1, x, 3)',
      [
        [-4, 1],
        [1, 4],
      ],
      ['○ 1 3', '● 1 1'],
    ],
    [
      'if(x <= pi, 0, 1)',
      [
        [-4, PI],
        [PI, 4],
      ],
      [`○ ${PI} 1`, `● ${PI} 0`],
    ],
    [
      'if(4 * x > 1.332, 1, 0)',
      [
        [-4, 0.333],
        [0.333, 4],
      ],
      ['○ 0.333 1', '● 0.333 0'],
    ],
    [
      'x + if(x < 0.123, 0, 0.05)',
      [
        [-4, 0.123],
        [0.123, 4],
      ],
      ['○ 0.123 0.123', '● 0.123 0.173'],
    ],
    [
      'floor(x / 3)',
      [
        [-4, -3],
        [-3, 0],
        [0, 3],
        [3, 4],
      ],
      ['○ -3 -2', '○ 0 -1', '○ 3 0', '● -3 -1', '● 0 0', '● 3 1'],
    ],
    [
      'if(x = 0, 0, x / abs(x))',
      [
        [-4, 0],
        [0, 4],
      ],
      ['○ 0 -1', '○ 0 1', '● 0 0'],
    ],
    [
      'sin(x) / x',
      [
        [-4, 0],
        [0, 4],
      ],
      ['○ 0 1'],
    ],
    [
      '1 / x',
      [
        [-4, 0],
        [0, 4],
      ],
      [],
    ],
    [
      '1 / (x - 1 / 7)',
      [
        [-4, 0.14286],
        [0.14286, 4],
      ],
      [],
    ],
    [
      '1 / (x - 1 / 7)^2',
      [
        [-4, 0.14286],
        [0.14286, 4],
      ],
      [],
    ],
    [
      'ln(abs(x - 1 / 7))',
      [
        [-4, 0.14286],
        [0.14286, 4],
      ],
      [],
    ],
    [
      'tan(x)',
      [
        [-4, -HALF_PI],
        [-HALF_PI, HALF_PI],
        [HALF_PI, 4],
      ],
      [],
    ],
    ['ln(x)', [[0, 4]], []],
    [
      'sqrt(x^2 - 1)',
      [
        [-4, -1],
        [1, 4],
      ],
      ['● -1 0', '● 1 0'],
    ],
    ['if(x > 1.0001 and x < 1.0002, 7)', [[1.0001, 1.0002]], ['○ 1.0001 7']],
    ['atan(10000 * x)', [[-4, 4]], []],
    ['abs(x - 1 / 7)^0.5', [[-4, 4]], []],
    [
      'discrete_function(constants: [[0, 1, 2], [1, 2, 3]], points: [[2.71, 1]])(x)',
      [
        [0, 1],
        [1, 2],
      ],
      ['○ 1 2', '● 0 2', '● 1 3', '● 2 3', '● 2.71 1'],
    ],
    ['discrete_function(constants: [[0, 1, 2]], close_upper: false)(x)', [[0, 1]], ['○ 1 2', '● 0 2']],
    [
      "table_function([[0, 1], [2, 3], [3, 0]], style: 'step-right')(x)",
      [
        [0, 2],
        [2, 3],
      ],
      ['○ 0 3', '○ 2 0', '● 0 1', '● 2 3', '● 3 0'],
    ],
  ])('%s', async (body, expectedStretches, expectedDots) => {
    const line = lineOf(await plotOf(`plot(x -> ${body}, x_min: -4, x_max: 4)`));
    expect(stretches(line)).toEqual(expectedStretches);
    expect(dots(line)).toEqual(expectedDots.toSorted());
  });
});

test('sampling follows the curve to within a pixel, and spends little on a straight line', async () => {
  const plot = await plotOf('plot(x -> sin(x^2) + exp(-(30 * x)^2), x_min: -12, x_max: 12)');
  const f = (x: number): number => Math.sin(x * x) + Math.exp(-((30 * x) ** 2));
  const pixel = (plot.y.range[1] - plot.y.range[0]) / 400;
  const errors = segments(lineOf(plot)).map(([x0, y0, x1, y1]) => Math.abs(f((x0 + x1) / 2) - (y0 + y1) / 2));
  expect(Math.max(...errors)).toBeLessThan(pixel);
  expect(lineOf(await plotOf('x -> 2 * x')).x.length).toBeLessThan(250);
});

test('where a function fails it is undefined, and a note says why', async () => {
  const plot = await plotOf('x -> norm_pdf(0, 0, x)');
  expect(stretches(lineOf(plot))).toEqual([[0, 5]]);
  expect(plot.note).toContain('as at -5: A standard deviation must be above 0');
});

test('a wave in step with the grid is not taken for a flat line', async () => {
  expect((await plotOf('x -> sin(40 * pi * x)')).y.range[1]).toBeGreaterThan(0.99);
});

test('a zoom is sampled afresh', async () => {
  const rendering = await render('x -> sin(x) + sin(1000 * x) / 1000');
  const line = lineOf(rendering.answer?.('zoom', { x: [1, 1.01], y: [0.84, 0.85] }) as PlotPayload);
  expect([line.x[0], line.x.at(-1)]).toEqual([1, 1.01]);
  expect(line.x.length).toBeGreaterThan(100);
  for (const x of ['far', [1, 1], [0, Infinity]])
    expect(() => rendering.answer?.('zoom', { x })).toThrow('cannot zoom');
});

describe('ranges', () => {
  test('a pole does not flatten the rest of the curve', async () => {
    const [low, high] = (await plotOf('x -> 1 / x')).y.range;
    expect([low > -10, low < -1, high > 1, high < 10]).toEqual([true, true, true, true]);
  });

  test('a steep tangent and a marked point leave the axes to their curve', async () => {
    const alone = await plotOf('plot(sin)');
    const marked = await plotOf('plot(sin, x -> 30 * x, {x: 1, y: 9})');
    expect([marked.x.range, marked.y.range]).toEqual([alone.x.range, alone.y.range]);
  });

  test('a curve through points is shown over them', async () => {
    expect((await plotOf('table_function([[0, 0], [20, 1]])')).x.range).toEqual([-1, 21]);
  });

  test('limits are expressions, may be reversed, and are left to the data while undefined', async () => {
    const plot = await plotOf('plot(x -> x, x_min: a + 1, x_max: -a, y_min: -100, y_max: sqrt(-a))', {
      lets: { a: '2' },
    });
    expect([plot.x.range, plot.y.range]).toEqual([
      [3, -2],
      [-100, 3.25],
    ]);
  });

  test("a formula's axes hold still, until it is out of sight or the plot is fitted again", async () => {
    const state = {};
    const frame = (a: number, b = 0): ReturnType<typeof render<PlotPayload>> =>
      render(`plot(x -> ${a} * x^2 + ${b})`, { state });
    const { range } = (await frame(1)).payload.y;
    expect((await frame(0.01)).payload.y.range).toEqual(range);
    const steep = await frame(4);
    expect(steep.payload.y.range).toEqual(range);
    expect((steep.answer?.('fit', undefined) as PlotPayload).y.range).toEqual([-5, 105]);
    expect((await frame(1, 1000)).payload.y.range).toEqual([998.75, 1026.25]);
  });

  test('log axes leave out what is not above zero', async () => {
    const plot = await plotOf('plot(x -> x - 1, log_x: true, log_y: true, x_min: 0.01, x_max: 1000)');
    expect(stretches(lineOf(plot))).toEqual([[1, 1000]]);
    expect(plot.y.range[0]).toBeGreaterThan(0);
  });
});

test('a function that gives a point is a parametric curve', async () => {
  for (const point of ['[2 * cos(t), 2 * sin(t)]', '{y: 2 * sin(t), x: 2 * cos(t)}']) {
    const plot = await plotOf(`plot(t -> ${point}, t_max: pi)`);
    const { x, y } = lineOf(plot);
    expect([x[0], x.at(-1)]).toEqual([2, -2]);
    expect(x.every((value, i) => Math.abs(Math.hypot(value, y[i]) - 2) < 1e-12)).toBe(true);
    expect(plot.equalAxes).toBe(true);
  }
});

test('a function of two numbers is a heatmap', async () => {
  const plot = await plotOf(
    'plot((u, v) -> if(u > 0, 100 * u + v), x_min: -1, x_max: 1, y_min: 0, y_max: 2)',
  );
  const { x, y, z } = plot.traces[0] as HeatmapTrace;
  const [column, row] = [100, 7];
  expect(z[row * (x.length - 1) + column]).toBeCloseTo(
    50 * (x[column] + x[column + 1]) + (y[row] + y[row + 1]) / 2,
    4,
  );
  expect([z[0], plot.x.title, plot.y.title]).toEqual([NaN, 'u', 'v']);
});

test('several things share a plot, each with a name and a colour', async () => {
  const lets = { f: 'x -> x^2', inner: "plot(cos, colour: 'teal', dash: 'dot', title: 'Inner')" };
  const plot = await plotOf(
    'plot(f, x -> 2 * x, {level: 3, wave: sin}, inner, () -> 4, {x: 1, y: 2}, x -> {a: x, b: -x})',
    { lets },
  );
  expect(plot.traces.map(({ kind, name }) => `${kind} ${name}`)).toEqual([
    ...[
      'line f',
      'line 2 * x',
      'rule level',
      'line wave',
      'line cos',
      'rule () -> 4',
      'scatter ',
      'line a',
      'line b',
    ],
  ]);
  expect(plot.traces[4]).toMatchObject({ colour: 'teal', dash: 'dot' });
  expect(new Set(plot.traces.map((trace) => (trace as LineTrace).colour)).size).toBe(9);
  expect([plot.legend, plot.title]).toEqual([true, 'Inner']);
});

test('a derivative alone shows its formula, in every fallback', async () => {
  const rendering = await render('derivative(x -> x^3)');
  const bundle = await rendering.fallback();
  expect(rendering.payload.formula).toBe('x -> 3 * x^2');
  expect(bundle['text/plain']).toMatch(/^x -> 3 \* x\^2\n.*\|\*/s);
  expect(bundle['image/svg+xml']).toContain('x -&gt; 3 * x^2');
});

test.each([
  ['plot()', 'needs something to draw', 'plot()'],
  ["plot('sin')", 'cannot draw text', "'sin'"],
  ['plot((a, b, c) -> a)', 'it takes 3 arguments', '(a, b, c) -> a'],
  ["plot(x -> 'a')", 'it gives text', "x -> 'a'"],
  ["plot(sin, colour: 'blu')", 'not a colour', "'blu'"],
  ['plot(sin, x: [0, 1])', 'is for a relation', '[0, 1]'],
  ['plot(sin, log_x: true, x_min: 0)', 'above 0 on a log axis', '0'],
])('%s is refused', async (source, message, at) => {
  expect(await problemOf(render(source))).toMatchObject({ message: expect.stringContaining(message), at });
});

test('a long title is set smaller in the stored picture, so that it fits', async () => {
  const sizeOf = async (title: string): Promise<number> => {
    const bundle = await (await render(`plot(sin, title: '${title}')`)).fallback();
    return Number(/font-size="([\d.]+)" font-weight="600"/.exec(bundle['image/svg+xml'] as string)?.[1]);
  };
  expect(await sizeOf('Tide')).toBe(15);
  expect(await sizeOf('Tide '.repeat(20))).toBeLessThan(12);
});
