import fs from 'node:fs';
import path from 'node:path';
import { inRoot } from '../../scripts/support/paths.ts';
import { expect, type Notebook, test } from './harness/index.ts';
import { allLive, eventually, inState, openRun, showsValue } from './harness/outputs.ts';

const SLIDER = 'let a = slider(0, 10, value: 1, step: 1)';

async function onCell(notebook: Notebook, cell: number, command: string): Promise<void> {
  await notebook.select(cell);
  await notebook.command(`notebook:${command}`);
}

test('a name means its nearest definition above, as cells are run, moved, deleted and brought back', async ({
  lab,
}) => {
  const notebook = await lab.open([SLIDER, 'a + 100', 'let a = 7']);
  await notebook.run(2);
  await notebook.run(1);
  await notebook.output(1).getByText("'a' is not defined").waitFor();
  await notebook.run(0);
  await notebook.run(1);
  await showsValue(notebook, 1, '101.0');

  await onCell(notebook, 2, 'move-cell-up');
  await showsValue(notebook, 2, '107');
  await onCell(notebook, 0, 'move-cell-down');
  await showsValue(notebook, 2, '101.0');
  await notebook.output(1).getByRole('slider').and(notebook.page.locator(':enabled')).press('End');
  await showsValue(notebook, 2, '110.0');
  await eventually(() => notebook.source(1)).toContain('value: 10');

  await onCell(notebook, 1, 'delete-cell');
  await showsValue(notebook, 1, '107');
  // JupyterLab would undo changes that follow each other closely as one.
  await notebook.page.evaluate(
    (file) => notebookAt(file).model!.sharedModel.clearUndoHistory(),
    notebook.path,
  );
  await onCell(notebook, 0, 'delete-cell');
  await inState(notebook, 0, 'error').getByText("'a' is not defined").waitFor();
  await notebook.command('notebook:undo-cell-action');
  await inState(notebook, 1, 'live').getByText('107').waitFor();
  await allLive(notebook);
});

test('a failed cell leaves its dependants stale, and a restart leaves them not live', async ({ lab }) => {
  const notebook = await openRun(lab, [SLIDER, 'let b = a * 2', 'b']);
  await notebook.setSource(1, 'let b = a * nowhere');
  await notebook.run(1);
  await inState(notebook, 2, 'stale').getByText("last good value of 'b'").waitFor();
  await notebook.setSource(1, 'let b = a * 3');
  await notebook.run(1);
  await inState(notebook, 2, 'live').getByText('3.0').waitFor();
  await notebook.setSource(1, '');
  await notebook.run(1);
  await inState(notebook, 2, 'error').getByText("'b' is not defined").waitFor();
  await notebook.setSource(1, 'let b = a * 3');

  await notebook.restartKernel();
  await inState(notebook, 0, 'detached').getByText('Not live').waitFor();
  await notebook.runAll();
  await allLive(notebook);
  await notebook.output(0).getByRole('slider').press('End');
  await showsValue(notebook, 2, '30.0');
});

test('long work shows progress in its cell; a slow output is then stale, with a button', async ({ lab }) => {
  const python =
    '%%python\nimport time\ndef slow(x: float) -> float:\n    time.sleep(0.001 if x < 0 else 0)\n    return x';
  const pipeline = 'input(value: {x: range(0, 2500)}) -> unnest(x) -> group({max(slow(-x - a)) as top})';
  const notebook = await lab.open([SLIDER, python, `let rows = ${pipeline}\nto_list(rows)`]);
  await Promise.all([notebook.runAll(), notebook.output(2).getByRole('progressbar').first().waitFor()]);
  await showsValue(notebook, 2, '[{top: -1.0}]');
  expect(await notebook.storedOutputs(2)).toHaveLength(1);

  await notebook.output(0).getByRole('slider').press('End');
  await inState(notebook, 2, 'stale').getByRole('button', { name: 'Refresh' }).click();
  await inState(notebook, 2, 'pending').waitFor();
  await inState(notebook, 2, 'live').getByText('[{top: -10.0}]').waitFor();
});

test('two tabs on one kernel follow each other, and a changed file reaches both', async ({ lab }) => {
  const cells = [SLIDER, "let rows = input('a.csv') -> select({x * a as y})\nto_list(rows)"];
  const first = await openRun(lab, cells, { files: { 'a.csv': 'x\n2\n' } });
  await first.save();
  const second = await lab.openInNewTab(first);
  await allLive(second);
  await second.output(0).getByRole('slider').press('End');
  await first.page.bringToFront();
  await showsValue(first, 1, '[{y: 20.0}]');
  await eventually(() => first.source(0)).toContain('value: 10');
  fs.writeFileSync(path.join(first.directory, 'a.csv'), 'x\n30\n');
  await showsValue(first, 1, '[{y: 300.0}]');
  await second.page.bringToFront();
  await showsValue(second, 1, '[{y: 300.0}]');
});

test.for(['full', 'defer', 'none', 'contentVisibility'])(
  'an output out of view follows, with windowing %s',
  async (mode, { lab }) => {
    const filler = Array.from({ length: 12 }, () => '#\n'.repeat(20));
    const notebook = await lab.open([SLIDER, ...filler, 'a']);
    await notebook.page.evaluate(
      ([file, windowingMode]) => {
        const { content } = notebookAt(file);
        content.notebookConfig = { ...content.notebookConfig, windowingMode: windowingMode as 'full' };
      },
      [notebook.path, mode],
    );
    await notebook.runAll();
    await notebook.select(0);
    await inState(notebook, 0, 'live').getByRole('slider').press('End');
    await eventually(() => notebook.storedOutputs(13)).toMatchObject([{ data: { 'text/plain': '10.0' } }]);
    await notebook.select(13);
    await showsValue(notebook, 13, '10.0');
  },
);

test('the wheel scrolls the notebook over an output, until that is clicked', async ({ lab }) => {
  const notebook = await openRun(lab, ["input('data/buildings.shp') -> select({id})", '#\n'.repeat(80)]);
  await notebook.select(0);
  const table = notebook.output(0).locator('.lm-DataGrid');
  const top = async (): Promise<number> => (await table.boundingBox())!.y;
  const firstRow = (): Promise<string | null> =>
    notebook.output(0).locator('.lahar-Table-transcript tbody tr').first().textContent();
  const [topBefore, rowBefore] = [await top(), await firstRow()];
  await table.hover();
  await notebook.page.mouse.wheel(0, 40);
  await eventually(top).toBeLessThan(topBefore);
  expect(await firstRow()).toBe(rowBefore);
  await table.click({ position: { x: 60, y: 120 } });
  await notebook.page.mouse.wheel(0, 200);
  await eventually(firstRow).not.toBe(rowBefore);
});

const KAMPEN = inRoot('..', 'shared', 'data', 'kampen');

test.skipIf(!fs.existsSync(KAMPEN))(
  'a real flood pipeline, pasted below a slider, follows it in a table and a plot',
  async ({ lab }) => {
    const read = (name: string): string => fs.readFileSync(path.join(KAMPEN, name), 'utf8');
    const losses = (rise: string): number[] =>
      read(`expected-rise-${rise}.csv`)
        .trim()
        .split(/\r?\n/)
        .slice(1)
        .map((line) => Number(line.split(',')[3]));
    const notebook = await openRun(
      lab,
      [
        'let rise = slider(0, 2, value: 0, step: 0.1)',
        `${read('pipeline.txt').trimEnd()} as losses`,
        "plot(losses, x: 'landuse', y: 'loss', kind: 'bar')",
      ],
      { copyOf: KAMPEN },
    );
    const inTable = async (): Promise<number[]> => {
      const cells = await notebook
        .output(1)
        .locator('.lahar-Table-transcript tbody td:last-child')
        .allTextContents();
      return cells.map((text) => Number(text.replaceAll(',', '')));
    };
    const inPlot = (): Promise<number[]> =>
      notebook
        .output(2)
        .locator('.lahar-Plot-graph')
        .evaluate((graph: HTMLElement & { data?: { y: number[] }[] }) => [...(graph.data?.[0].y ?? [])]);
    const matches = async (rise: string): Promise<void> => {
      // The expected figures come from other geometry libraries, whose areas differ in the last digits.
      const near = losses(rise).map(
        (loss) => expect.toSatisfy((found: number) => Math.abs(found - loss) <= loss * 1e-3) as unknown,
      );
      await eventually(inTable).toEqual(near);
      await eventually(inPlot).toEqual(near);
    };
    await matches('0');

    const saved = path.join(notebook.directory, 'output', 'loss-by-landuse.csv');
    const before = fs.statSync(saved).mtimeMs;
    await notebook.select(0);
    for (let step = 0; step < 5; step++) await notebook.output(0).getByRole('slider').press('ArrowRight');
    await matches('0.5');
    await notebook.output(1).getByText('output/loss-by-landuse.csv no longer matches these rows').waitFor();
    expect(fs.statSync(saved).mtimeMs).toBe(before);
  },
);
