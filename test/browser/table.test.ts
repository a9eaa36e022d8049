import fs from 'node:fs';
import type { Locator } from 'playwright-core';
import { saveSettings } from './harness/app.ts';
import { expect, test } from './harness/index.ts';

const counting = (
  rows: number,
) => `input(value: {a: range(0, ${rows / 1000})}) -> unnest(a) -> select({a, range(0, 1000) as b})
  -> unnest(b) -> select({a * 1000 + b as id}) as numbers`;
const WIDE = `input(value: {n: range(0, 500)}) -> unnest(n)
  -> select({n as id, ${Array.from({ length: 30 }, (_, i) => `n * ${i} as column_${i}`).join(', ')}}) as wide`;

/** The cells of one column, in the rows in view. */
const shown = (table: Locator, column = 1) =>
  table.locator(`.lahar-Table-transcript td:nth-child(${column})`).allTextContents();
const expectTop = (table: Locator, id: number) =>
  expect.poll(async () => (await shown(table))[0]).toBe(String(id));
const bar = (table: Locator, orientation: string) =>
  table.locator(`.lahar-ScrollBar[aria-orientation=${orientation}]`);
const clickCell = (table: Locator, x = 120, y = 54, options = {}) =>
  table.locator('.lm-DataGrid-viewport').click({ position: { x, y }, ...options });

test('ten million rows scroll by keys, bar and wheel, and few are sent', async ({ lab }) => {
  const nb = await lab.open([counting(10_000_000), ...new Array(30).fill('1')]);
  await nb.run(0);
  const table = nb.output(0);
  const { keyboard, mouse } = nb.page;
  await expectTop(table, 0);
  expect(await table.locator('.lahar-Table-size').textContent()).toBe('10,000,000 rows × 1 column');
  expect(JSON.stringify(await nb.storedOutputs(0)).length).toBeLessThan(10_000);

  // Until the table is clicked, the wheel is the notebook's.
  const scroller = nb.page.locator('.jp-Notebook:visible .jp-WindowedPanel-outer');
  const notebookTop = () => scroller.evaluate((node) => node.scrollTop);
  await table.locator('.lm-DataGrid-viewport').hover();
  await mouse.wheel(0, 40);
  await expect.poll(notebookTop).toBeGreaterThan(0);
  await expectTop(table, 0);

  await clickCell(table);
  await mouse.wheel(0, 100);
  await expectTop(table, 3);
  await keyboard.press('ArrowDown');
  await expectTop(table, 4);
  await keyboard.press('PageDown');
  await expectTop(table, 15);
  await keyboard.press('End');
  await expect.poll(async () => (await shown(table)).at(-1)).toBe('9999999');
  const before = await notebookTop();
  await mouse.wheel(0, 40);
  await expect.poll(notebookTop).toBeGreaterThan(before);
  await keyboard.press('Home');
  await expectTop(table, 0);

  const vertical = bar(table, 'vertical');
  await vertical.locator('[data-direction=forward]').click();
  await expect.poll(async () => Number((await shown(table))[0])).toBeGreaterThanOrEqual(1);
  const track = await vertical.locator('.lahar-ScrollBar-track').boundingBox();
  await vertical.locator('.lahar-ScrollBar-thumb').hover();
  await mouse.down();
  await mouse.move(Number(track?.x) + 7, Number(track?.y) + Number(track?.height) / 2);
  await expect.poll(async () => Math.round(Number((await shown(table))[0]) / 1e6)).toBe(5);
  await mouse.move(Number(track?.x), Number(track?.y) + 600);
  await mouse.up();
  await expect.poll(async () => (await shown(table)).at(-1)).toBe('9999999');
});

test('table() sets the steps, the bars and the first row; settings give the defaults', async ({ lab }) => {
  const nb = await lab.open([
    WIDE,
    "table(wide, height: 200, first_row: 101, unit: 5, block: 50, unit_x: 10, wheel: 'blocks', vertical: 'never')",
    "table(wide, height: 120, wheel: 'off', horizontal: 'never')",
    'input(value: 1) as one',
    "table(one, vertical: 'always', horizontal: 'always')",
    'range(100000, 101000)',
  ]);
  await nb.runAll();
  const { keyboard, mouse } = nb.page;
  await nb.select(1);
  const table = nb.output(1);
  await expectTop(table, 100);
  expect((await table.locator('.lahar-ScrollPane').boundingBox())?.height).toBe(200);
  expect(await bar(table, 'vertical').isVisible()).toBe(false);
  await clickCell(table);
  await keyboard.press('ArrowUp');
  await expectTop(table, 95);
  await mouse.wheel(0, 100);
  await expectTop(table, 145);

  const horizontal = bar(table, 'horizontal');
  const left = async () => Number(await horizontal.getAttribute('aria-valuenow'));
  await keyboard.press('ArrowRight');
  await expect.poll(left).toBe(10);
  await keyboard.down('Shift');
  await mouse.wheel(0, 100);
  await keyboard.up('Shift');
  await expect.poll(left).toBeGreaterThan(500);
  await expectTop(table, 145);
  const [thumb, track] = await Promise.all(
    ['thumb', 'track'].map((part) => horizontal.locator(`.lahar-ScrollBar-${part}`).boundingBox()),
  );
  const page = Number((await table.locator('.lm-DataGrid-viewport').boundingBox())?.width);
  const share = page / (page + Number(await horizontal.getAttribute('aria-valuemax')));
  expect(Number(thumb?.width) / Number(track?.width)).toBeCloseTo(share, 1);
  await horizontal.locator('.lahar-ScrollBar-track').click({ position: { x: 2, y: 7 } });
  await expect.poll(left).toBe(10);

  await nb.select(2);
  await clickCell(nb.output(2));
  await mouse.wheel(0, -100);
  await mouse.wheel(0, 100);
  await keyboard.press('ArrowDown');
  await expectTop(nb.output(2), 1);

  await nb.select(4);
  await bar(nb.output(4), 'vertical').waitFor();
  expect(await nb.output(3).locator('.lahar-ScrollBar:visible').count()).toBe(0);
  expect(await nb.output(4).locator('.lahar-ScrollBar:visible').count()).toBe(2);
  await saveSettings(nb.page, '@lahar/labextension:table', { vertical: 'always' });
  await bar(nb.output(3), 'vertical').waitFor();
  await saveSettings(nb.page, '@lahar/labextension:table', {});

  await nb.select(5);
  const value = bar(nb.output(5), 'vertical');
  await nb
    .output(5)
    .locator('.lahar-Value')
    .click({ position: { x: 20, y: 20 } });
  await keyboard.press('End');
  await expect.poll(async () => Number(await value.getAttribute('aria-valuenow'))).toBeGreaterThan(0);
  expect(await value.getAttribute('aria-valuenow')).toBe(await value.getAttribute('aria-valuemax'));
});

test('sort, filter, summary, copy, download and insert as steps', async ({ lab }) => {
  await lab.context.grantPermissions(['clipboard-read', 'clipboard-write']);
  const csv = 'id,name,depth\n1,<img src=x onerror=alert(1)>,0.5\n2,=SUM(A1),2.25\n3,quay,\n4,Quarry,1\n';
  const nb = await lab.open(["input('sites.csv') as sites"], { files: { 'sites.csv': csv } });
  await nb.run(0);
  const table = nb.output(0);
  const ids = () => expect.poll(async () => (await shown(table)).join());
  await ids().toBe('1,2,3,4');
  expect(await table.locator('img').count()).toBe(0);

  await clickCell(table, 60, 10);
  await table.getByRole('button', { name: 'Clear' }).waitFor();
  await clickCell(table, 60, 10);
  await ids().toBe('4,3,2,1');
  await table.getByRole('searchbox').fill('qua');
  await ids().toBe('4,3');
  await table.getByRole('searchbox').fill('');
  await ids().toBe('4,3,2,1');

  await table.getByRole('button', { name: 'Columns' }).click();
  await table.getByRole('combobox', { name: 'Column' }).selectOption('depth');
  await expect
    .poll(() => table.locator('.lahar-Table-facts dd').allTextContents())
    .toEqual(['4', '1', '0.50', '1.25', '2.25']);
  const filter = table.getByRole('textbox', { name: 'Filter' });
  await filter.fill('deep');
  await filter.press('Enter');
  await expect
    .poll(() => table.locator('.lahar-Table-notice').textContent())
    .toContain("'deep' is not a filter for depth");
  await filter.fill('>= 1');
  await filter.press('Enter');
  await ids().toBe('4,2');
  expect(await table.locator('.lahar-Table-size').textContent()).toBe('2 of 4 rows × 3 columns');

  await clickCell(table, 60);
  await nb.page.keyboard.press('Control+a');
  await nb.page.keyboard.press('Control+c');
  const clipboard = () => nb.page.evaluate(() => navigator.clipboard.readText());
  await expect.poll(clipboard).toBe("id\tname\tdepth\n4\tQuarry\t1.0\n2\t'=SUM(A1)\t2.25\n");
  const [download] = await Promise.all([
    nb.page.waitForEvent('download'),
    table.getByRole('button', { name: 'Download' }).click(),
  ]);
  expect(download.suggestedFilename()).toBe('sites.csv');
  expect(fs.readFileSync(await download.path(), 'utf8')).toBe(
    "id,name,depth\n4,Quarry,1.0\n2,'=SUM(A1),2.25\n",
  );

  await table.getByRole('button', { name: 'Insert as steps' }).click();
  await nb.cell(1).waitFor();
  expect(await nb.source(1)).toBe("sites\n  -> filter(depth >= 1)\n  -> sort(id, direction: 'desc')");
  await nb.run(1);
  await expect.poll(() => shown(nb.output(1))).toEqual(['4', '2']);
});

test('a column resizes, a reload keeps the table live, and with no kernel it says which rows it lacks', async ({
  lab,
}) => {
  const nb = await lab.open([WIDE, "input('data/suburbs.gpkg')"]);
  await nb.runAll();
  await nb.reload();
  await nb.select(1);
  await nb.output(1).getByRole('tab', { name: 'Map' }).click();
  await nb.output(1).locator('.lahar-MapTab canvas:visible').first().waitFor();

  await nb.select(0);
  const table = nb.output(0);
  await expectTop(table, 0);
  const width = async () => Number(await bar(table, 'horizontal').getAttribute('aria-valuemax'));
  const before = await width();
  const viewport = table.locator('.lm-DataGrid-viewport');
  const { mouse, keyboard } = nb.page;
  const box = await viewport.boundingBox();
  let x = Number(box?.x) + 60;
  do await mouse.move((x += 3), Number(box?.y) + 10);
  while ((await viewport.evaluate((node) => node.style.cursor)) !== 'ew-resize' && x < Number(box?.x) + 200);
  await mouse.down();
  await mouse.move(x + 100, Number(box?.y) + 10);
  await mouse.up();
  await expect.poll(width).toBeGreaterThan(before + 90);

  await clickCell(table);
  await keyboard.press('End');
  await expect.poll(async () => (await shown(table)).at(-1)).toBe('499');
  await nb.shutDownKernel();
  await table.locator('.lahar-Output[data-state=detached]').waitFor();
  await bar(table, 'vertical')
    .locator('.lahar-ScrollBar-track')
    .click({ position: { x: 7, y: 2 }, clickCount: 8 });
  await expect.poll(() => table.locator('.lahar-Table-notice').textContent()).toContain('not stored');
});
