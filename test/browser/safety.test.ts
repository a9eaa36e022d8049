import fs from 'node:fs';
import path from 'node:path';
import { expect, type Notebook, test } from './harness/index.ts';
import { openRun, showsValue } from './harness/outputs.ts';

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

test('the stop button ends a runaway expression and a blocked Python function, and the names stay', async ({
  lab,
}) => {
  const notebook = await openRun(lab, [
    "%%python\nimport time\ndef nap(x: int) -> int:\n    open(f'nap-{x}', 'w').close()\n    time.sleep(x)\n    return x",
    'let a = 42\na',
    '',
    '',
  ]);
  const stop = notebook.page.locator(
    '.jp-NotebookPanel:not(.lm-mod-hidden) [data-command="notebook:interrupt-kernel"]',
  );
  const endless = 'sum(map(range(0, 1000000), i -> sum(map(range(0, 1000000), j -> sin(i * j)))))';
  // The file that a nap leaves shows that the cell has started.
  for (const [seconds, rest] of [
    [0, endless],
    [9999, ''],
  ] as const) {
    await notebook.setSource(2, `let a = nap(${seconds})\n${rest}`);
    const running = notebook.run(2);
    await expect.poll(() => fs.existsSync(path.join(notebook.directory, `nap-${seconds}`))).toBe(true);
    await stop.click();
    await running;
    expect(await notebook.storedOutputs(2)).toMatchObject([{ traceback: ['Interrupted.'] }]);
    await notebook.setSource(3, `a + nap(0) + ${seconds}`);
    await notebook.run(3);
    await showsValue(notebook, 3, String(42 + seconds));
  }
});
