import type { Locator, Page } from 'playwright-core';
import { projectWith } from '../support/command-line.ts';
import { ipynb, withTags } from '../support/ipynb.ts';
import { expect, test } from './harness/index.ts';
import { eventually } from './harness/outputs.ts';
import { cell, exported, shows } from './harness/page.ts';

const notebookOf = (...cells: string[]): string => projectWith({ 'test.ipynb': ipynb(...cells) });
const rowsOf = (count: number, select: string): string =>
  `input(value: {range(0, ${count}) as i}) -> unnest(i) -> select({${select}})`;

function xRange(graph: Locator): Promise<number[] | undefined> {
  return graph.evaluate(
    (node: HTMLElement & { layout?: { xaxis: { range: number[] } } }) => node.layout?.xaxis.range,
  );
}

/** Drags a finger from the middle of an element. */
async function swipe(page: Page, target: Locator, right: number, down: number): Promise<void> {
  const { x, y, width, height } = (await target.boundingBox())!;
  const session = await page.context().newCDPSession(page);
  for (let step = 0; step <= 10; step++) {
    const touchPoints = [{ x: x + width / 2 + (right * step) / 10, y: y + height / 2 + (down * step) / 10 }];
    await session.send('Input.dispatchTouchEvent', {
      type: step === 0 ? 'touchStart' : 'touchMove',
      touchPoints,
    });
  }
  await session.send('Input.dispatchTouchEvent', { type: 'touchEnd', touchPoints: [] });
}

test('on a phone a swipe over a plot scrolls the page, and pans it once it is zoomed', async ({ lab }) => {
  const directory = notebookOf('plot(sin, cos)', 'plot(tan, height: 900)');
  const { page } = await exported(lab, directory, { isPhone: true });
  const [graph, other] = [1, 2].map((count) => cell(page, count).locator('.lahar-Plot-graph'));
  const picture = (await graph.boundingBox())!;
  expect((await graph.locator('.modebar').boundingBox())!.y).toBeGreaterThanOrEqual(
    picture.y + picture.height,
  );

  await graph.getByRole('button', { name: 'Zoom in' }).click();
  await eventually(() => xRange(graph)).toEqual([-2.5, 2.5]);
  // The zoom's finer curve may arrive during a swipe, and drawing it undoes that one.
  await eventually(async () => {
    await swipe(page, graph, -80, 0);
    return (await xRange(graph))?.[0];
  }).toBeGreaterThan(-2);

  await other.evaluate((node) => node.scrollIntoView({ block: 'start' }));
  const top = await page.evaluate(() => scrollY);
  await swipe(page, other, 0, -150);
  await eventually(() => page.evaluate(() => scrollY)).toBeGreaterThan(top + 50);
  expect(await xRange(other)).toEqual([-5, 5]);
});

test('on a phone long titles, labels and legends fit, and leave the data their room', async ({ lab }) => {
  const words = 'Damage to each kind of home, by the <b>depth</b> of water in it';
  const curves = '{timber_framed: sin, reinforced_concrete: cos, unreinforced_masonry: x -> x / 5}';
  const titles = ['title', 'x_title', 'y_title'].map((name) => `${name}: '${words}'`).join();
  const directory = notebookOf(`plot(${curves}, label('${words}'), ${titles})`);
  const { page } = await exported(lab, directory, { isPhone: true });
  const graph = page.locator('.lahar-Plot-graph');
  await page.locator('.lahar-Plot-labels .lahar-Label').waitFor();
  await graph.locator('.legendtext').nth(2).waitFor();
  const boxOf = (selector: string): Promise<DOMRect> =>
    page.locator(selector).evaluate((node) => node.getBoundingClientRect().toJSON() as DOMRect);
  const [whole, data] = [await boxOf('.lahar-Plot-graph'), await boxOf('.lahar-Plot-labels')];
  expect(data.width).toBeGreaterThan(whole.width / 2);
  for (const part of ['.gtitle', '.xtitle', '.ytitle', '.legend > .bg', '.lahar-Plot-labels .lahar-Label']) {
    const { left, right, top, bottom } = await boxOf(part);
    const gaps = [left - whole.left, whole.right - right, top - whole.top, whole.bottom - bottom];
    expect(Math.min(...gaps), part).toBeGreaterThan(-1);
  }
  expect((await boxOf('.legend > .bg')).top).toBeGreaterThan(data.bottom);
  expect((await graph.locator('.gtitle .line').allTextContents()).join(' ')).toBe(words);
});

test('on a phone slanted categories are whole, and nothing makes the page scroll sideways', async ({
  lab,
}) => {
  const rows = rowsOf(8, "'Greater Harbourside ' + str(i) as ward, i");
  const directory = notebookOf(
    `${rows} as wards`,
    "plot(wards, x: 'ward', y: 'i')",
    'slider(0, 1000000, ticks: 3)',
  );
  const { page } = await exported(lab, directory, { isPhone: true });
  await page.locator('.xtick').first().waitFor();
  await page.locator('.lahar-Ticks span').first().waitFor();
  const [graph, tick] = ['.lahar-Plot-graph', '.xtick'].map((part) =>
    page.locator(part).first().boundingBox(),
  );
  expect((await tick)!.x).toBeGreaterThan((await graph)!.x - 1);
  expect(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth)).toBeLessThanOrEqual(0);
});

test('a verdict is marked as right or wrong, and read out when it changes', async ({ lab }) => {
  const { page } = await exported(lab, notebookOf('let sure = checkbox()', 'check(sure)'));
  await cell(page, 2).locator('[data-verdict=wrong][aria-live=polite]').waitFor();
  await page.getByRole('checkbox').check();
  await cell(page, 2).locator('[data-verdict=right]').waitFor();
});

test('a table that just fits has no bars, even after it has needed them', async ({ lab }) => {
  const { page } = await exported(
    lab,
    notebookOf(rowsOf(7, 'i * 1000000 as a, i * 1000000 as b, i * 1000000 as c')),
  );
  const bars = page.locator('.lahar-ScrollBar:visible');
  const resize = async (width: number): Promise<number> => {
    await page.setViewportSize({ width, height: 700 });
    await page.evaluate(
      () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))),
    );
    return bars.count();
  };
  const counts = new Set<number>();
  for (let width = 260; width < 400; width += 5) counts.add(await resize(width));
  expect([...counts]).toEqual([1, 0]);
});

test('from the dark theme it prints light, with whole tables as text and no buttons', async ({ lab }) => {
  const columns = Array.from({ length: 14 }, (_, index) => `i * 1000000 as column${index}`).join();
  const { page } = await exported(
    lab,
    notebookOf(rowsOf(18, columns), "plot(sin, x_title: 'Hour')", 'slider()'),
  );
  const ink = (): Promise<string> => page.locator('.xtitle').evaluate((node) => getComputedStyle(node).fill);
  const light = await ink();
  await page.emulateMedia({ colorScheme: 'dark' });
  await eventually(ink).not.toBe(light);
  // The browser lays the paper out straight after the event.
  const printed = await page.evaluate(() => {
    dispatchEvent(new Event('beforeprint'));
    return getComputedStyle(document.querySelector('.xtitle')!).fill;
  });
  expect(printed).toBe(light);
  await page.emulateMedia({ media: 'print' });
  expect(await page.locator(':is(button, canvas, [type=search], summary):visible').count()).toBe(0);
  const table = page.locator('.lahar-Table-transcript');
  expect(await table.locator('tbody tr').count()).toBe(18);
  const [own, room] = await Promise.all([table, page.locator('main')].map((each) => each.boundingBox()));
  expect(own!.width).toBeGreaterThan(room!.width / 2);
  expect(own!.width).toBeLessThanOrEqual(room!.width + 1);
  await page.emulateMedia({ media: 'screen' });
  await page.evaluate(() => dispatchEvent(new Event('afterprint')));
  await eventually(ink).not.toBe(light);
});

test('moves and presets are undone and redone, also where the code is left out', async ({ lab }) => {
  const cells = ipynb(
    'let a = slider(0, 9, value: 1, integer: true)',
    'let k = 1',
    'let wall = checkbox()\nlet scale = dropdown([10, 100])',
    'examples({High: {a: 9, wall: true}})',
    'k * a * if(wall, scale, 1)',
  );
  const { page } = await exported(
    lab,
    projectWith({ 'test.ipynb': withTags(cells, 'remove-input', 'remove-cell') }),
  );
  const menu = cell(page, 4).getByRole('combobox');
  const title = (): Promise<string | null> => menu.locator('option:checked').textContent();
  await page.getByRole('slider').press('ArrowRight');
  await shows(page, 5, '2');
  await menu.selectOption('High');
  await shows(page, 5, '90');
  await page.getByRole('combobox', { name: 'scale' }).selectOption('100');
  await shows(page, 5, '900');
  expect(await title()).toBe('High');
  await page.getByRole('checkbox', { name: 'wall' }).uncheck();
  await shows(page, 5, '9');
  await eventually(title).toBe('High (changed)');
  for (const value of ['900', '90', '2', '1']) {
    await page.keyboard.press('ControlOrMeta+z');
    await shows(page, 5, value);
  }
  await page.keyboard.press('ControlOrMeta+Shift+z');
  await shows(page, 5, '2');

  const box = cell(page, 1).getByRole('textbox');
  for (const [text, message] of [
    ['1,5', "'1,5' is not a number. Write it with a point and no commas."],
    ['', 'Type a number, or press Escape to keep the last one.'],
  ]) {
    await box.fill(text);
    await box.press('Enter');
    await eventually(() => cell(page, 1).locator('.lahar-Control-error').textContent()).toBe(message);
  }
});

test('the report names a preset that the reader could not load', async ({ lab }) => {
  const { report } = await exported(
    lab,
    notebookOf("let kind = dropdown(['timber'])", "examples({Good: {kind: 'timber'}, Bad: {kind: 'brick'}})"),
  );
  expect(report.match(/^Does not load.*/gm)).toEqual([
    "Does not load: the preset 'Bad' of cell [2]. 'value' of dropdown() is 'brick', which is not one of its options.",
  ]);
});
