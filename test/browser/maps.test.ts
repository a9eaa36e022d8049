import { encode } from 'fast-png';
import type { Locator, Page } from 'playwright-core';
import { saveSettings } from './harness/app.ts';
import { expect, type Notebook, test } from './harness/index.ts';

const [RED, BLUE] = [
  [255, 0, 0],
  [0, 0, 255],
];

/** Squares of 16 m, 20 m apart, `across` to a row. `east` holds for those in the eastern half. */
function footprints(count: number, across: number): string {
  return `input(value: 1) -> select({range(0, ${count}) as n}) -> unnest(n)
    -> select({n % ${across} >= ${across / 2} as east, n % ${across} * 20 as x, floor(n / ${across}) * 20 as y})
    -> select({east, str(x) as w, str(x + 16) as e, str(y) as s, str(y + 16) as n})
    -> select({east, geom_from_wkt('POLYGON((' + w + ' ' + s + ',' + e + ' ' + s + ',' + e + ' ' + n + ',' + w + ' ' + n + ',' + w + ' ' + s + '))', 'EPSG:3857') as geom})`;
}

const ZONES = JSON.stringify({
  type: 'FeatureCollection',
  features: ['<img src=x onerror=alert(1)>', 'east'].map((name, x) => ({
    type: 'Feature',
    properties: { name, loss: x * 1500.5 },
    geometry: {
      type: 'Polygon',
      coordinates: [
        [
          [x, 0],
          [x + 1, 0],
          [x + 1, 1],
          [x, 1],
          [x, 0],
        ],
      ],
    },
  })),
});
const ZONES_MAP = "map_view(bookmark('zones.geojson'), colour: 'name', palette: ['red', 'blue'])";
const WITH_ZONES = { files: { 'zones.geojson': ZONES } };

async function settled(notebook: Notebook, cell: number, shows = 'layers'): Promise<Locator> {
  await notebook.select(cell);
  const map = notebook.output(cell).locator(`.lahar-Map[data-shows=${shows}][aria-busy=false]`);
  await map.scrollIntoViewIfNeeded();
  return map;
}

/** The colour of the most opaque pixel near a point that is `right` pixels from the centre. */
function colourAt(map: Locator, right: number, layer = 'layers'): Promise<number[]> {
  return map.locator(`.lahar-Map-${layer}`).evaluate((canvas: HTMLCanvasElement, right) => {
    const { data } = canvas.getContext('2d')!.getImageData(canvas.width / 2 + right, canvas.height / 2, 8, 8);
    let best = 0;
    for (let at = 0; at < data.length; at += 4) if (data[at + 3] > data[best + 3]) best = at;
    return data[best + 3] === 0 ? [] : [...data.subarray(best, best + 3)];
  }, right);
}

async function hoverAt(map: Locator, right: number): Promise<void> {
  const { width, height } = (await map.boundingBox())!;
  await map.hover({ position: { x: width / 2 + right, y: height / 2 } });
}

const scaleOf = (map: Locator): Promise<string> =>
  map.locator('.lahar-Map-scale').evaluate((bar) => `${bar.textContent} ${bar.style.width}`);

/** Gives a function that counts the WebGL contexts made from now on. */
async function watchContexts(page: Page): Promise<() => Promise<number>> {
  const contexts = await page.evaluateHandle(() => {
    const made = new Set<unknown>();
    const original = Reflect.get(HTMLCanvasElement.prototype, 'getContext') as (
      ...args: unknown[]
    ) => unknown;
    Reflect.set(HTMLCanvasElement.prototype, 'getContext', function (this: unknown, ...args: unknown[]) {
      if (String(args[0]).startsWith('webgl')) made.add(this);
      return original.apply(this, args);
    });
    return made;
  });
  return () => contexts.evaluate((made) => made.size);
}

test('a map has a legend and hover values, and is steered only once clicked', async ({ lab }) => {
  const notebook = await lab.open(
    [ZONES_MAP, "bookmark('data/elevation.tif')", '1', '2', '3', '4', '5'],
    WITH_ZONES,
  );
  const { page } = notebook;
  const contexts = await watchContexts(page);
  await notebook.runAll();
  const map = await settled(notebook, 0);
  expect([await colourAt(map, -100), await colourAt(map, 100)]).toEqual([RED, BLUE]);
  expect(await map.locator('.lahar-Map-category').allTextContents()).toEqual([
    '<img src=x onerror=alert(1)>',
    'east',
  ]);
  await hoverAt(map, 100);
  await expect.poll(() => map.locator('.lahar-Map-tooltip td').allTextContents()).toEqual(['east', '1500.5']);
  await hoverAt(map, -100);
  await expect.poll(() => map.locator('.lahar-Map-tooltip td').first().textContent()).toContain('<img');
  expect(await map.locator('img').count()).toBe(0);

  const fitted = await scaleOf(map);
  const top = async (): Promise<number> => (await map.boundingBox())!.y;
  const before = await top();
  await page.mouse.wheel(0, 40);
  await expect.poll(top).toBeLessThan(before);
  expect(await scaleOf(map)).toBe(fitted);
  await map.click();
  await page.mouse.wheel(0, -200);
  await expect.poll(() => scaleOf(map)).not.toBe(fitted);
  for (let i = 0; i < 3; i++) await page.keyboard.press('ArrowLeft');
  await expect.poll(() => colourAt(map, 100)).toEqual(RED);
  await map.getByTitle('Fit to the layers').click();
  await expect.poll(() => scaleOf(map)).toBe(fitted);

  const coverage = await settled(notebook, 1);
  await hoverAt(coverage, 0);
  await expect
    .poll(() => coverage.locator('.lahar-Map-tooltip').innerText())
    .toMatch(/elevation\.tif\s+value\s+-?\d/);
  expect(await contexts()).toBe(0);
});

test('thirty maps all show, and share one WebGL context', async ({ lab }) => {
  const heavy = "map_view(grid, colour: 'east', palette: ['red', 'blue'], height: 300)";
  const cells = Array.from({ length: 30 }, (_, index) => (index % 5 === 0 ? heavy : ZONES_MAP));
  const notebook = await lab.open([`let grid = ${footprints(13_000, 200)}`, ...cells], WITH_ZONES);
  const contexts = await watchContexts(notebook.page);
  await notebook.runAll();
  for (const cell of [...cells.keys(), 0]) {
    const map = await settled(notebook, cell + 1);
    await expect.poll(() => colourAt(map, 100)).toEqual(BLUE);
    expect(await colourAt(map, -100)).toEqual(RED);
  }
  expect(await contexts()).toBe(1);
});

test('200,000 footprints draw, and a slider sends only their colours', async ({ lab }) => {
  const notebook = await lab.open([
    `let side = slider(0, 1, value: 0, step: 1)\nlet grid = ${footprints(200_000, 500)}`,
    "map_view(grid, colour: if(east, side, 1 - side), palette: ['red', 'blue'], min: 0, max: 1)",
  ]);
  await notebook.runAll();
  const map = await settled(notebook, 1);
  expect([await colourAt(map, -100), await colourAt(map, 100)]).toEqual([BLUE, RED]);
  for (let i = 0; i < 2; i++) await map.getByTitle('Zoom in').click();
  await settled(notebook, 1);
  expect(await colourAt(map, 100)).toEqual(RED);

  const received = await notebook.page.evaluateHandle((path) => {
    const count = { bytes: 0 };
    notebookAt(path).sessionContext.iopubMessage.connect((_, { buffers = [] }) => {
      for (const buffer of buffers) count.bytes += buffer.byteLength;
    });
    return count;
  }, notebook.path);
  await notebook.output(0).getByRole('slider').press('End');
  await expect.poll(() => colourAt(map, 100)).toEqual(BLUE);
  // One byte a footprint, where their geometry would take over forty.
  const bytes = await received.evaluate(({ bytes }) => bytes);
  expect(bytes).toBeGreaterThanOrEqual(200_000);
  expect(bytes).toBeLessThan(1_000_000);
});

test('a base map shows only once it is set', async ({ lab }) => {
  const notebook = await lab.open([ZONES_MAP], WITH_ZONES);
  const { page } = notebook;
  const asked: string[] = [];
  const green = Buffer.from(encode({ width: 1, height: 1, data: Uint8Array.of(0, 128, 0, 255) }));
  await page.route('**/test-tiles/**', (route) => {
    asked.push(new URL(route.request().url()).pathname);
    return route.fulfill({ contentType: 'image/png', body: green });
  });
  const set = (values: object): Promise<void> => saveSettings(page, '@lahar/labextension:map', values);
  await notebook.runAll();
  const map = await settled(notebook, 0);
  expect([asked, await map.locator('.lahar-Map-base').isVisible()]).toEqual([[], false]);
  await set({ baseMapUrl: '/test-tiles/{z}/{x}/{y}.png', baseMapAttribution: 'Test tiles' });
  await expect.poll(() => colourAt(map, 0, 'base')).toEqual([0, 128, 0]);
  // At level 9 a tile is 0.7 degrees wide, and this one has its south-west corner at 0, 0.
  expect(asked).toContain('/test-tiles/9/256/255.png');
  expect(await map.locator('.lahar-Map-credit').textContent()).toBe('Test tiles');
  await set({});
  await map.locator('.lahar-Map-base').waitFor({ state: 'hidden' });
});

test('a saved map shows its picture with no kernel, and its layers again after a reload', async ({ lab }) => {
  const notebook = await lab.open([ZONES_MAP], WITH_ZONES);
  await notebook.runAll();
  await settled(notebook, 0);
  await notebook.reload();
  expect(await colourAt(await settled(notebook, 0), 100)).toEqual(BLUE);
  const files = { 'saved.ipynb': JSON.stringify(await notebook.save()) };
  const saved = await lab.open('saved.ipynb', { files, kernel: false });
  const map = await settled(saved, 0, 'picture');
  expect([await colourAt(map, -100), await colourAt(map, 100)]).toEqual([RED, BLUE]);
  expect(await map.locator('.lahar-Map-category').count()).toBe(2);
});
