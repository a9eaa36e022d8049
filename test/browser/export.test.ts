import fs from 'node:fs';
import path from 'node:path';
import type { Locator } from 'playwright-core';
import { inRoot } from '../../scripts/support/paths.ts';
import { projectWith, townWith } from '../support/command-line.ts';
import { copyOfNotebooks } from '../support/evaluate.ts';
import { ipynb, withMarkdown } from '../support/ipynb.ts';
import { expect, test } from './harness/index.ts';
import { eventually } from './harness/outputs.ts';
import { cell, exported, openPage, shows } from './harness/page.ts';

const KAMPEN = inRoot('..', 'shared', 'data', 'kampen');

function column(section: Locator, selector: string): Promise<string[]> {
  return section.locator(`.lahar-Table-transcript tbody td${selector}`).allTextContents();
}

test.skipIf(!fs.existsSync(KAMPEN))(
  'a real flood model follows its slider in a page with no input file',
  async ({ lab }) => {
    const read = (name: string): Buffer => fs.readFileSync(path.join(KAMPEN, name));
    const directory = projectWith({
      ...Object.fromEntries(fs.readdirSync(KAMPEN).map((name) => [name, read(name)])),
      'test.ipynb': ipynb('let rise = slider(0, 2, value: 0, step: 0.1)', read('pipeline.txt').toString()),
    });
    const { page, report } = await exported(lab, directory);
    expect(report).not.toContain('all of');
    expect(fs.existsSync(path.join(directory, 'output'))).toBe(false);
    const losses = async (): Promise<number[]> =>
      (await column(cell(page, 2), ':last-child')).map((text) => Number(text.replaceAll(',', '')));
    // The expected figures come from other geometry libraries, whose areas differ in the last digits.
    const expected = (rise: string): unknown[] =>
      Array.from(
        read(`expected-rise-${rise}.csv`)
          .toString()
          .matchAll(/,(\d+)\r?$/gm),
        ([, loss]) =>
          expect.toSatisfy((found: number) => Math.abs(found - Number(loss)) <= Number(loss) * 1e-3),
      );
    await eventually(losses).toEqual(expected('0'));
    for (let step = 0; step < 5; step++) await page.getByRole('slider').press('ArrowRight');
    await eventually(losses).toEqual(expected('0.5'));
    await eventually(() => cell(page, 1).locator('pre').textContent()).toContain('value: 0.5');
  },
);

test("the tour's page is small and live, and fits a phone", async ({ lab }) => {
  const { page, bytes } = await exported(lab, copyOfNotebooks(), { name: 'tour.ipynb' });
  expect(bytes).toBeLessThan(10e6);
  const total = (): Promise<number> =>
    page
      .locator('.lahar-Plot-graph:has(.barlayer .point)')
      .first()
      .evaluate((graph: HTMLElement & { data?: { y: number[] }[] }) =>
        [...(graph.data?.[0].y ?? [])].reduce((a, b) => a + b),
      );
  const before = await total();
  await page.getByRole('slider', { name: 'Sea-level rise' }).press('End');
  await eventually(total).toBeGreaterThan(before);

  expect(await page.locator('[data-token=Step]:visible').count()).toBe(0);
  await page.getByRole('button', { name: 'Show code' }).click();
  expect(await page.locator('[data-token=Step]:visible').first().textContent()).toBe('input');
  const buildings = cell(page, 1);
  await buildings.getByPlaceholder('Search').fill('saltmarsh');
  await eventually(async () => new Set(await column(buildings, ':nth-of-type(3)'))).toEqual(
    new Set(['Saltmarsh']),
  );
  await page.setViewportSize({ width: 375, height: 700 });
  await eventually(() => page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
  await page.emulateMedia({ colorScheme: 'dark' });
  await page.locator('body[data-jp-theme-light=false]').waitFor();
});

test('every kind of control recomputes rows that came through Python', async ({ lab }) => {
  const directory = townWith({
    'houses.csv': 'id,size,cost\na,1,100\nb,2,200\nc,3,400\n',
    'test.ipynb': ipynb(
      '%%python\ndef doubled(size: int) -> float:\n    return 2.0 * size',
      "let houses = input('houses.csv') -> select({id, float(cost) as cost, doubled(int(size)) as depth})",
      'let rise = slider(0, 4, value: 0, step: 1)\nlet year = animator(0, 4, intervals: 4)',
      "let curve = table_function([[0, 0], [10, 100]], style: 'linear', editable: true)",
      "let f = expression_input('1', of: ['x'])",
      "let rates = data_table([[1], [2]], columns: ['rate'])",
      'examples({High: {rise: 4}})',
      'houses -> group(select: {round(sum(cost * curve(depth + rise) * f(depth)) * rates.sum(rate) + year) as total})',
      'houses -> select({id, round(depth + rise) as water})',
      "map_view(map_coverage(bookmark('data/depth.tif'), depth -> depth + rise), bookmark('data/buildings.shp'))",
    ),
  });
  const { page, report } = await exported(lab, directory);
  expect(report).toContain('Live controls: rise, year, curve, f, rates, examples() in cell [7].');
  const totalIs = (total: number): Promise<void> =>
    eventually(() => column(cell(page, 8), ':last-child')).toEqual([total.toLocaleString('en-US')]);
  // The depths are 2, 4 and 6, so the sum is 10 × (3400 + 700 × rise) before the formula and the rates.
  await totalIs(34_000 * 3);
  const legend = (): Promise<string> => cell(page, 10).locator('.lahar-Map').innerText();
  await cell(page, 10).locator('.lahar-Map[data-shows=layers][aria-busy=false]').waitFor();
  const legendBefore = await legend();

  await cell(page, 3).getByRole('slider', { name: 'rise' }).press('ArrowRight');
  await totalIs(41_000 * 3);
  await eventually(() => column(cell(page, 9), ':last-child')).toEqual(['3', '5', '7']);
  await eventually(legend).not.toBe(legendBefore);
  await cell(page, 3).getByRole('button', { name: 'Next' }).click();
  await totalIs(41_000 * 3 + 1);

  const formula = cell(page, 5).getByRole('textbox');
  await formula.fill('x^2');
  await formula.press('Enter');
  const squared = 10 * (100 * 3 * 4 + 200 * 5 * 16 + 400 * 7 * 36);
  await totalIs(squared * 3 + 1);

  await cell(page, 6).getByRole('textbox', { name: 'Row 1' }).click();
  await page.keyboard.press('ControlOrMeta+A');
  await page.keyboard.type('8\n');
  await totalIs(squared * 10 + 1);

  await cell(page, 7).getByRole('combobox').selectOption('High');
  const high = 10 * (100 * 6 * 4 + 200 * 8 * 16 + 400 * 10 * 36);
  await totalIs(high * 10 + 1);

  await cell(page, 4).getByRole('slider').last().press('Shift+ArrowDown');
  await eventually(() => cell(page, 4).locator('pre').textContent()).toContain('[10, 90]');
  await totalIs(high * 9 + 1);
  expect(await page.locator('.lahar-Status-error').allTextContents()).toEqual([]);
});

test('a control that feeds Python is frozen, and the one after it still works', async ({ lab }) => {
  const directory = projectWith({
    'test.ipynb': withMarkdown(
      ipynb(
        '%%python\ndef tripled(x: float) -> float:\n    return 3 * x',
        'let before = slider(0, 4, value: 2, step: 1)',
        'let after = slider(0, 4, value: 0, step: 1)',
        'input(value: [1, 2]) -> unnest(value) -> select({tripled(value * before) + after as y}) -> group(select: {round(sum(y)) as total})',
        "read_hdf5('storms.h5', 'gust', start: [int(after), 2, 3], count: [1, 1, 1])",
      ),
      '# Area $\\pi r^2$ <img src="x" onerror="document.title = 1"><script>document.title = 2</script>',
    ),
    'storms.h5': fs.readFileSync(inRoot('notebooks/data/storms.h5')),
  });
  const { page, report } = await exported(lab, directory);
  expect(report).toContain('Frozen: before, because it feeds Python');
  expect(await cell(page, 2).locator('.lahar-Page-frozen').textContent()).toContain('it feeds Python');
  expect(await cell(page, 2).getByRole('slider').isDisabled()).toBe(true);
  await eventually(() => column(cell(page, 4), ':last-child')).toEqual(['18']);
  await cell(page, 3).getByRole('slider').press('End');
  await eventually(() => column(cell(page, 4), ':last-child')).toEqual(['26']);
  // As h5py reads it.
  await shows(page, 5, '[21.9]');
  expect(await page.locator('h1 .katex').isVisible()).toBe(true);
  expect(await page.title()).toMatch(/^Area/);
});

test('the File menu saves the notebook and exports it', async ({ lab }) => {
  const notebook = await lab.open(['1'], { files: { 'test.html': 'an older page' } });
  const { page } = notebook;
  await notebook.setSource(0, 'let a = slider(0, 9, value: 6, integer: true)\na * 7');
  await page.getByRole('menuitem', { name: 'File', exact: true }).click();
  await page.getByRole('menuitem', { name: 'Export Notebook as Live Page' }).click();
  const dialog = page.locator('.jp-Dialog');
  await dialog.getByRole('button', { name: 'Replace' }).click();
  expect(await dialog.locator('.lahar-Export-report').textContent()).toMatch(
    /^Wrote test\.html[^]*Live controls: a\./,
  );
  await dialog.getByRole('button', { name: 'Close', exact: true }).click();
  await shows(await openPage(lab, path.join(notebook.directory, 'test.html')), 1, '42');
});
