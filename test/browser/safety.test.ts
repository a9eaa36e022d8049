import fs from 'node:fs';
import path from 'node:path';
import { expect, type Notebook, test } from './harness/index.ts';
import { allLive, openRun, showsValue } from './harness/outputs.ts';

const FILES = {
  'project.ini': '[function twice]\nframework = cpython\nlocation = twice.py',
  'twice.py': "open('project-ran', 'w').close()\ndef function(x: int) -> int:\n    return 2 * x",
};
const MARKUP = '<img src=x onerror=document.body.dataset.ran=1>';

test('a notebook from elsewhere shows its outputs, and runs nothing by being opened', async ({ lab }) => {
  const author = await openRun(
    lab,
    [
      "%%python\nopen('python-ran', 'w').close()",
      'let a = slider(0, 9)\nlet t = animator(intervals: 3)\nexamples({Go: {a: 2}}, load_at_start: true)',
      `input(value: {"${MARKUP}": '${MARKUP}', a}) -> save('saved')`,
      `plot(x -> a * x, title: '${MARKUP}')\nlabel('${MARKUP}')`,
      'range(0, twice(2))',
    ],
    { files: FILES },
  );
  const traces = ({ directory }: Notebook): string[] =>
    ['python-ran', 'project-ran', 'output'].filter((name) => fs.existsSync(path.join(directory, name)));
  expect(traces(author)).toHaveLength(3);
  const saved = await author.save();
  await author.close();
  // Any change voids the signature by which Jupyter trusts a notebook.
  saved.metadata.title = 'From elsewhere';

  const notebook = await lab.open('sent.ipynb', { files: { ...FILES, 'sent.ipynb': JSON.stringify(saved) } });
  const { page } = notebook;
  for (const cell of [4, 1, 2, 3]) {
    await notebook.select(cell);
    await notebook
      .output(cell)
      .locator('.lahar-Output[data-state="detached"][data-revision]')
      .last()
      .waitFor();
  }
  expect(await notebook.output(3).innerText()).toContain(MARKUP);
  const state = await page.evaluate(async (at) => {
    const { model, sessionContext } = notebookAt(at);
    const history = await sessionContext.session!.kernel!.requestHistory({
      hist_access_type: 'tail',
      n: 9,
      output: false,
      raw: true,
    });
    return { trusted: model!.cells.get(3).trusted, kernel: history.content, ran: document.body.dataset.ran };
  }, notebook.path);
  expect(state).toMatchObject({ trusted: false, kernel: { history: [] }, ran: undefined });
  expect(traces(notebook)).toEqual([]);
});

test('the page keeps nothing of past moves and runs', async ({ lab }) => {
  // One cell, because JupyterLab itself keeps a cell toolbar's buttons each time that the active cell changes.
  const notebook = await openRun(lab, [
    'let a = slider(0, 1000, value: 0, step: 1)\nplot(x -> a * x)\ninput(value: {a}) as rows\nlabel(str(a))\na',
  ]);
  const { page } = notebook;
  const devTools = await page.context().newCDPSession(page);
  let value = 0;
  const after = async (rounds: number): Promise<{ bytes: number; nodes: number; listeners: number }> => {
    for (let round = 0; round < rounds; round++) {
      await notebook.run(0);
      await allLive(notebook);
      const slider = notebook.output(0).getByRole('slider');
      for (let move = 0; move < 4; move++) {
        await slider.press('ArrowRight');
        await showsValue(notebook, 0, `${++value}.0`);
      }
      await expect.poll(() => notebook.source(0)).toContain(`value: ${value},`);
    }
    await allLive(notebook);
    await devTools.send('HeapProfiler.collectGarbage');
    const { usedSize } = await devTools.send('Runtime.getHeapUsage');
    const { nodes, jsEventListeners } = await devTools.send('Memory.getDOMCounters');
    return { bytes: usedSize, nodes, listeners: jsEventListeners };
  };
  const early = await after(3);
  const late = await after(8);
  expect(late.nodes - early.nodes).toBeLessThan(150);
  expect(late.listeners - early.listeners).toBeLessThan(40);
  expect(late.bytes - early.bytes).toBeLessThan(4 * 2 ** 20);
});
