import type { Locator } from 'playwright-core';
import { expect, type Notebook, test } from './harness/index.ts';
import { allLive, eventually, inState, openRun, showsValue } from './harness/outputs.ts';

interface Figure {
  readonly traces: { x: (number | string)[]; y: number[] }[];
  readonly xRange: number[];
  readonly yRange: number[];
}

function graphOf(notebook: Notebook, cell: number): Locator {
  return notebook.output(cell).locator('.lahar-Plot-graph');
}

/** What plotly was given. */
function figureOf(graph: Locator): Promise<Figure> {
  return graph.evaluate((node) => {
    const { data, layout } = node as unknown as {
      data: Figure['traces'];
      layout: Record<'xaxis' | 'yaxis', { range: number[] }>;
    };
    const traces = data.map(({ x, y }) => ({ x: [...x], y: [...y] }));
    return { traces, xRange: layout.xaxis.range, yRange: layout.yaxis.range };
  });
}

/** The place on the screen that lies these fractions across and up the plotting area. */
async function placeIn(graph: Locator, across: number, up: number): Promise<[number, number]> {
  const { x, y, width, height } = (await graph.locator('.nsewdrag').boundingBox())!;
  return [x + across * width, y + (1 - up) * height];
}

async function setSlider(notebook: Notebook, value: number): Promise<void> {
  const box = notebook.output(0).getByRole('textbox');
  await box.fill(String(value));
  await box.press('Enter');
}

test('a plot follows a slider in place, keeps its axes and its zoom, and is sampled again', async ({
  lab,
}) => {
  const notebook = await openRun(lab, ['let a = slider(0, 3, value: 1, step: 0.5)', 'let f(x) = a * x^2\nf']);
  const { mouse, keyboard } = notebook.page;
  const graph = graphOf(notebook, 1);
  const line = (await graph.locator('.js-line').elementHandle())!;
  const [first, path] = [await figureOf(graph), await line.getAttribute('d')];
  await setSlider(notebook, 0.5);
  await eventually(async () => (await figureOf(graph)).traces[0].y[0]).toBe(12.5);
  await eventually(() => line.getAttribute('d')).not.toBe(path);
  expect((await figureOf(graph)).yRange).toEqual(first.yRange);

  await mouse.move(...(await placeIn(graph, 0.6, 0.1)));
  await mouse.down();
  await mouse.move(...(await placeIn(graph, 0.8, 0.6)), { steps: 3 });
  await mouse.up();
  await eventually(async () => (await figureOf(graph)).traces[0].x[0]).toBeCloseTo(1, 1);
  const zoomed = await figureOf(graph);
  await setSlider(notebook, 2);
  await eventually(async () => (await figureOf(graph)).traces[0].y[0]).toBeCloseTo(4 * zoomed.traces[0].y[0]);
  expect(await figureOf(graph)).toMatchObject({ xRange: zoomed.xRange, yRange: zoomed.yRange });

  await graph.focus();
  await keyboard.press('Home');
  await eventually(() => figureOf(graph)).toMatchObject({ xRange: [-5, 5], yRange: [-2.5, 52.5] });
  await keyboard.press('ArrowRight');
  await eventually(async () => (await figureOf(graph)).traces[0].x.at(-1)).toBeCloseTo(6);
});

test('marks that are moved without plotly stand where it would draw them, and hover as it would', async ({
  lab,
}) => {
  const fixed = 'y_min: -9, y_max: 9, height: 160';
  const rows = (kind: string): string =>
    `plot(bookmark('rows.csv'), x: 'n', y: a * v, kind: '${kind}', ${fixed})`;
  const plots = [
    `plot(x -> if(x < a, a, sin(a * x)), x -> if(abs(x) > 1, a * sqrt(abs(x) - 1), 0.0 / 0), {x: a, y: -a}, ${fixed})`,
    rows('bar'),
    rows('scatter'),
    'plot(x -> a * x, x_min: 1, x_max: 100, y_min: 1, y_max: 1000, log_x: true, log_y: true, height: 160)',
  ];
  const notebook = await openRun(lab, [`let a = slider(0, 3, value: 2, step: 1)\n${plots.join('\n')}`], {
    files: { 'rows.csv': 'n,v\n1,2\n2,0\n3,-1\n' },
  });
  const graphs = await graphOf(notebook, 0).all();
  const marksOf = (graph: Locator): Promise<number[]> =>
    graph.evaluate((node) =>
      [...node.querySelectorAll('.js-line, .scatterlayer .point, .barlayer .point > path')]
        .map((mark) => mark.getAttribute('transform') ?? mark.getAttribute('d'))
        .flatMap((text) => text!.match(/-?[\d.]+/g)!.map(Number)),
    );
  /** Whether plotly's own copy of the data is older than what it was last given. */
  const isAhead = (graph: Locator): Promise<boolean> =>
    graph.evaluate((node) => {
      const { data, _fullData } = node as unknown as Record<string, { y: unknown }[]>;
      return data[0].y !== _fullData[0].y;
    });
  await notebook.page.mouse.move(0, 0);
  await setSlider(notebook, 3);
  for (const graph of graphs) {
    await eventually(() => isAhead(graph)).toBe(true);
    const moved = await marksOf(graph);
    await graph.hover();
    await eventually(() => isAhead(graph)).toBe(false);
    expect(moved).toEqual((await marksOf(graph)).map((pixel) => expect.closeTo(pixel, 1) as number));
  }
  await eventually(async () => {
    await notebook.page.mouse.move(...(await placeIn(graphs[1], 0.2, 0.6)), { steps: 2 });
    return graphs[1].locator('.hovertext').allTextContents();
  }).toEqual(['n: 1a * v: 6']);
});

test("bars move with their data, and users' text stays text", async ({ lab }) => {
  const hostile = '<a href=x>%{y} $a$ &amp;';
  const notebook = await openRun(
    lab,
    [
      'let a = slider(0, 3, value: 2, step: 1)',
      `plot(bookmark('rows.csv'), label('${hostile}'), x: 'name', y: a * loss, title: '${hostile}', x_title: '${hostile}')`,
    ],
    { files: { 'rows.csv': `name,loss\n${hostile},30\nconstructor,10\n` } },
  );
  const graph = graphOf(notebook, 1);
  const height = async (): Promise<number> =>
    (await graph.locator('.bars .point').first().boundingBox())!.height;
  const tall = await height();
  await setSlider(notebook, 1);
  await eventually(async () => (await height()) / tall).toBeCloseTo(0.5, 1);
  expect((await figureOf(graph)).traces[0].y).toEqual([30, 10]);
  await eventually(async () => {
    await notebook.page.mouse.move(...(await placeIn(graph, 0.25, 0.2)), { steps: 2 });
    return graph.locator('.hovertext').allTextContents();
  }).toEqual([`${hostile}: ${hostile}a * loss: 30`]);
  const texts = await notebook
    .output(1)
    .locator('.gtitle, .xtitle, .xtick text, .lahar-Label')
    .allTextContents();
  expect(texts.sort()).toEqual([...Array<string>(4).fill(hostile), 'constructor']);
  expect(await graph.locator('svg a').count()).toBe(0);
});

test('a label follows its point, is clamped, hides while undefined, and shows with no kernel', async ({
  lab,
}) => {
  const notebook = await openRun(lab, [
    'let a = slider(-1, 100, value: 4, step: 1)',
    "plot(sqrt, label('root\\n#', sqrt(a), at: [a, sqrt(a)], offset: 0), x_min: 0, x_max: 8, y_min: 0, y_max: 4)\nlabel('a is #', a)",
  ]);
  const graph = graphOf(notebook, 1);
  const [label, alone] = [0, 1].map((index) => notebook.output(1).locator('.lahar-Label').nth(index));
  const near = (place: number[]): unknown[] => place.map((pixel) => expect.closeTo(pixel, -0.7));
  const start = (await label.boundingBox())!;
  expect([start.x, start.y]).toEqual(near(await placeIn(graph, 0.5, 0.5)));
  await setSlider(notebook, 100);
  await eventually(() => label.textContent()).toBe('root\n10');
  const clamped = (await label.boundingBox())!;
  expect([clamped.x + clamped.width, clamped.y]).toEqual(near(await placeIn(graph, 1, 1)));
  await graph.hover();
  const download = notebook.page.waitForEvent('download');
  await graph.locator('[data-title="Download as PNG"]').click();
  expect((await download).suggestedFilename()).toBe('plot.png');
  await setSlider(notebook, -1);
  await label.waitFor({ state: 'hidden' });
  await eventually(() => notebook.storedOutputs(1)).toMatchObject([
    {},
    { data: { 'text/plain': 'a is -1' } },
  ]);

  await notebook.save();
  await notebook.close();
  await notebook.open({ kernel: false });
  await inState(notebook, 1, 'detached').locator('.js-line').waitFor();
  await eventually(() => alone.textContent()).toBe('a is -1');
});

test("a table function's points are dragged, added and removed by mouse and keyboard", async ({ lab }) => {
  const source = (points: string): string =>
    `let f = table_function([${points}], style: 'linear', editable: true)`;
  const notebook = await openRun(lab, [source('[0, 0], [50, 50], [100, 100]'), 'f(50)']);
  const { mouse, keyboard } = notebook.page;
  const graph = graphOf(notebook, 0);
  const points = notebook.output(0).getByRole('slider');
  const at = (x: number, y: number): Promise<[number, number]> =>
    placeIn(graph, (x + 5) / 110, (y + 5) / 110);
  const becomes = async (text: string): Promise<void> => {
    await eventually(() => notebook.source(0)).toBe(source(text));
    await allLive(notebook);
  };
  await mouse.move(...(await at(50, 50)));
  await mouse.down();
  await mouse.move(...(await at(50, 80)), { steps: 4 });
  await showsValue(notebook, 1, '80.0');
  await mouse.up();
  await becomes('[0, 0], [50, 80], [100, 100]');
  await keyboard.press('Shift+ArrowDown');
  await becomes('[0, 0], [50, 70], [100, 100]');
  await keyboard.press('Enter');
  await becomes('[0, 0], [50, 70], [75, 85], [100, 100]');
  await keyboard.press('Delete');
  await becomes('[0, 0], [50, 70], [100, 100]');
  await mouse.dblclick(...(await at(20, 60)));
  await becomes('[0, 0], [20, 60], [50, 70], [100, 100]');
  await points.nth(2).dblclick();
  await becomes('[0, 0], [20, 60], [100, 100]');
  await showsValue(notebook, 1, '75.0');
  expect(await points.nth(1).getAttribute('aria-valuetext')).toBe('x 20, y 60');
  await keyboard.press('Control+z');
  await showsValue(notebook, 1, '70.0');
  await eventually(() => points.count()).toBe(4);
  await notebook.output(0).getByRole('button', { name: 'Reset' }).click();
  await becomes('[0, 0], [50, 50], [100, 100]');
});

test('the wheel scrolls the notebook until a plot is clicked, and again at its edge', async ({ lab }) => {
  const notebook = await openRun(lab, ['plot(sin)', `1${'\n'.repeat(120)}`]);
  const { mouse } = notebook.page;
  await notebook.select(0);
  const graph = graphOf(notebook, 0);
  const top = async (): Promise<number> => (await graph.boundingBox())!.y;
  const scrollsBy = async (pixels: number): Promise<void> => {
    const before = await top();
    await mouse.wheel(0, pixels);
    await eventually(top).toBeCloseTo(before - pixels, -1);
  };
  await mouse.move(...(await placeIn(graph, 0.5, 0.5)));
  await scrollsBy(30);
  await mouse.click(...(await placeIn(graph, 0.5, 0.5)));
  await scrollsBy(30);
  expect((await figureOf(graph)).xRange).toEqual([-5, 5]);
  await mouse.wheel(0, -30);
  await eventually(async () => (await figureOf(graph)).xRange[1]).toBeLessThan(5);
});
