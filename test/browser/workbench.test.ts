import type { Locator, Page, Response } from 'playwright-core';
import { expect, type Notebook, test } from './harness/index.ts';
import { eventually, openRun } from './harness/outputs.ts';

const MARKUP = '<img src=x onerror=alert(1)>';
const SITES = 'id,depth\n1,0.5\n2,1.5\n3,2.5\n';
const FILES = { files: { 'sites.csv': SITES } };
const SOURCE = `let rise = slider(0, 10, value: 1, label: '${MARKUP}')
let sites = input('sites.csv')
  -> select({id, depth + rise as depth, create_point(-41 - id / 10, 174 + id / 10, 'EPSG:4326') as place})`;
const WIDGETS = ['sites', "plot(sites, x: 'id', y: 'depth')", "map_view(sites, colour: 'depth', size: 20)"];
const FILLER = Array.from({ length: 10 }, () => '#\n'.repeat(20));

/** How many colours an output's largest canvas holds. One that came back blank has one. */
function colours(output: Locator, canvas: string): Promise<number> {
  return output
    .locator(canvas)
    .first()
    .evaluate((node: HTMLCanvasElement) => {
      if (node.width === 0) return 0;
      return new Set(
        new Uint32Array(node.getContext('2d')!.getImageData(0, 0, node.width, node.height).data.buffer),
      ).size;
    });
}

/** Each waits until its widget is drawn in full, and shows a greatest depth of `deepest`. */
const SHOWS = [
  async (output: Locator, deepest: number) => {
    await eventually(() => output.locator('.lahar-Table-transcript td').allTextContents()).toContain(
      String(deepest),
    );
    await eventually(() => colours(output, '.lm-DataGrid-viewport canvas')).toBeGreaterThan(4);
  },
  async (output: Locator, deepest: number) => {
    const drawn = (node: Element) => ({
      deepest: (node as unknown as { data?: { y: number[] }[] }).data?.[0].y[2],
      fills: (node.querySelector('svg')?.clientWidth ?? 0) > 0.9 * node.clientWidth && node.clientWidth > 200,
    });
    await eventually(() => output.locator('.lahar-Plot-graph').evaluate(drawn)).toEqual({
      deepest,
      fills: true,
    });
  },
  async (output: Locator, deepest: number) => {
    await eventually(() => output.locator('.lahar-Map-ticks span').allTextContents()).toContain(
      String(deepest - 1),
    );
    await eventually(() => colours(output, '.lahar-Map-layers')).toBeGreaterThan(4);
  },
];

async function allShow(notebook: Notebook, first: number, deepest: number): Promise<void> {
  for (const [index, shows] of SHOWS.entries()) {
    await notebook.select(first + index);
    await shows(notebook.output(first + index), deepest);
  }
}

async function moveToEnd(within: Locator): Promise<void> {
  await within.locator('.lahar-Output[data-state=live]').getByRole('slider').press('End');
}

function colourOf(editor: Locator, text: string): Promise<string> {
  return editor
    .getByText(text, { exact: true })
    .first()
    .evaluate((node) => getComputedStyle(node).color);
}

/** By way of the palette, which closes if a notebook that is still settling takes the focus back. */
async function showPanel(page: Page): Promise<void> {
  const palette = page.locator('.lm-CommandPalette');
  await eventually(async () => {
    if (!(await palette.isVisible())) await page.keyboard.press('Control+Shift+C');
    await palette.locator('input').fill('Show Session Panel', { timeout: 3000 });
    await palette
      .locator('.lm-CommandPalette-item', { hasText: 'Show Session Panel' })
      .click({ timeout: 3000 });
    return true;
  }).toBe(true);
}

// This comes first, since the tests of a file share their page.
test('plotly and the maps load when they are first needed, and all is live after a reload', async ({
  lab,
}) => {
  const scripts: Promise<string>[] = [];
  const record = (response: Response): void => {
    if (/@lahar.*\.js/.test(response.url())) scripts.push(response.text());
  };
  lab.context.on('response', record);
  const loaded = async (): Promise<string[]> => {
    const texts = await Promise.all(scripts);
    return ['plotly.js', 'lahar-Map-layers', 'deck.gl'].filter((name) =>
      texts.some((text) => text.includes(name)),
    );
  };
  const notebook = await lab.open([SOURCE, ...WIDGETS], FILES);
  await notebook.run(0);
  // Only a map of very many shapes needs deck.gl.
  for (const [index, expected] of [[], ['plotly.js'], ['plotly.js', 'lahar-Map-layers']].entries()) {
    await notebook.run(index + 1);
    await SHOWS[index](notebook.output(index + 1), 3.5);
    expect(await loaded()).toEqual(expected);
  }
  lab.context.off('response', record);

  await notebook.reload();
  await notebook.select(0);
  await moveToEnd(notebook.output(0));
  await allShow(notebook, 1, 12.5);
});

test('a cell is coloured, indented, completed, explained and underlined as it is typed', async ({ lab }) => {
  const notebook = await lab.open([SOURCE, '', '%%python\ndef twice(x): return 2 * x'], FILES);
  const { keyboard } = notebook.page;
  const editor = notebook.cell(1).locator('.cm-content');
  await notebook.run(0);
  const keyword = await colourOf(notebook.cell(0), 'let');
  expect(keyword).not.toBe(await colourOf(notebook.cell(0), "'sites.csv'"));
  expect(await colourOf(notebook.cell(2), 'def')).toBe(keyword);

  await editor.click();
  await keyboard.insertText("let wave = '🌊🌊'\nsites");
  await keyboard.press('Enter');
  await keyboard.type('-> filter(p');
  const offer = notebook.page.locator('.jp-Completer-item:visible', { hasText: 'attribute' });
  // JupyterLab gives a kernel only a second to answer.
  await eventually(async () => {
    if ((await offer.count()) === 0) await keyboard.press('Tab');
    return offer.waitFor({ timeout: 3000 });
  }).toBeUndefined();
  await offer.click();
  await eventually(() => notebook.source(1)).toBe("let wave = '🌊🌊'\nsites\n    -> filter(place");
  await keyboard.type(' > riser)');
  await eventually(() => editor.locator('.cm-matchingBracket').allTextContents()).toEqual(['(', ')']);
  await eventually(() => editor.locator('.cm-lintRange-error').allTextContents()).toEqual(['riser']);
  await editor.locator('.cm-lintRange-error').hover();
  expect(await notebook.page.locator('.cm-tooltip-lint').textContent()).toContain("Did you mean 'rise'?");

  for (let step = 0; step < 16; step++) await keyboard.press('ArrowLeft');
  await keyboard.press('Shift+Tab');
  await eventually(() => notebook.page.locator('.jp-Tooltip').textContent()).toMatch(
    /filter\(filter: boolean\).*Example/s,
  );
  await editor.click();
  await keyboard.press('Control+End');
  await keyboard.press('Control+/');
  expect(await notebook.source(1)).toContain('\n    # -> filter(');
  await editor.locator('.cm-lintRange-error').waitFor({ state: 'detached' });

  await notebook.command('inspector:open');
  await editor.locator('.cm-line').nth(1).click();
  await eventually(() => notebook.page.locator('.jp-Inspector').textContent()).toMatch(
    /sites: relation.*place .*geometry/s,
  );
  await notebook.command('inspector:close');
});

test('a mistake stays underlined when its cell is left, until another cell mends it', async ({ lab }) => {
  const notebook = await lab.open(['let first = 1', 'let second = 2', '', 'first + second']);
  const underlined = (): Promise<string[]> =>
    notebook.page.locator('.jp-Notebook:visible .cm-lintRange-error').allTextContents();
  await notebook.cell(2).locator('.cm-content').click();
  await notebook.page.keyboard.insertText('first + second');
  await eventually(underlined).toEqual(['first']);
  await notebook.cell(0).locator('.cm-content').click();
  await notebook.run(0);
  await eventually(underlined).toEqual(['second']);
  await notebook.run(1);
  await eventually(underlined).toEqual([]);
});

test('a pipeline file is completed by a kernel that lasts from its first edit until it is closed', async ({
  lab,
}) => {
  const notebook = await lab.open([''], {
    kernel: false,
    files: { ...FILES.files, 'a.lahar': "input('sites.csv')" },
  });
  const { page } = notebook;
  const path = notebook.path.replace('test.ipynb', 'a.lahar');
  const hasKernel = (): Promise<boolean> =>
    page.evaluate(async (file) => Boolean(await jupyterapp.serviceManager.sessions.findByPath(file)), path);
  const editor = page.locator('.jp-FileEditor .cm-content[data-language=lahar]');
  await notebook.command('docmanager:open', { path });
  await editor.click();
  expect(await hasKernel()).toBe(false);
  await page.keyboard.press('Control+End');
  await page.keyboard.insertText(' -> filter(de');
  const offer = page.locator('.jp-Completer-item:visible', { hasText: 'attribute' });
  await eventually(async () => {
    // Until the kernel has answered, only the file's own words are offered.
    await page.keyboard.press('Escape');
    await page.keyboard.press('Tab');
    return offer.waitFor({ timeout: 3000 });
  }).toBeUndefined();
  await offer.click();
  await eventually(() => editor.textContent()).toBe("input('sites.csv') -> filter(depth");
  await notebook.command('docmanager:save');
  await notebook.command('application:close');
  await eventually(hasKernel).toBe(false);
});

test('a pipeline file is coloured and underlined, and the launcher makes one', async ({ lab }) => {
  const notebook = await lab.open([''], {
    kernel: false,
    files: { 'pipeline.txt': "input('a') -> -> save()" },
  });
  const { page } = notebook;
  const editor = page.locator('.jp-FileEditor .cm-content[data-language=lahar]');
  await notebook.command('docmanager:open', { path: notebook.path.replace('test.ipynb', 'pipeline.txt') });
  await eventually(() => editor.locator('.cm-lintRange-error').allTextContents()).toEqual(['->']);
  expect(await colourOf(editor, 'input')).not.toBe(await colourOf(editor, "'a'"));
  await notebook.command('application:close');
  await notebook.command('launcher:create');
  const card = page.locator('.jp-LauncherCard:visible', { hasText: 'Lahar Pipeline' });
  await card.locator('svg').waitFor();
  await card.click();
  await editor.waitFor();
  await page.getByRole('tab', { name: 'untitled.lahar' }).waitFor();
  await notebook.command('application:close');
});

test('the panel lists names, jumps to them, counts steps and previews their rows', async ({ lab }) => {
  const deep = `sites -> filter(depth > 2) -> join(on: id = other, rhs: <- input(value: {other: 3})) as "${MARKUP}"`;
  const notebook = await lab.open([SOURCE, deep, ...FILLER], FILES);
  await notebook.runAll();
  const { page } = notebook;
  await showPanel(page);
  const panel = page.locator('.lahar-Session');
  const names = panel.locator('.lahar-Name');
  await eventually(() => panel.locator('.lahar-Name-name').allTextContents()).toEqual([
    'rise',
    'sites',
    MARKUP,
  ]);
  expect(await names.last().textContent()).toContain('[2]relation · 1 row, 4 attributes');

  await names.last().click();
  await notebook.cell(1).and(page.locator('.jp-mod-active')).waitFor();
  await panel.locator('.lahar-Step', { hasText: 'join' }).waitFor();
  await notebook.command('lahar:measure-steps');
  await eventually(() => panel.locator('.lahar-Step-rows').allTextContents()).toEqual([
    '3',
    '3',
    '2',
    '1',
    '1',
  ]);
  expect(await panel.locator('.lahar-Step-time').last().textContent()).toMatch(/\d m?s$/);

  await panel.locator('.lahar-Step', { hasText: 'filter' }).click();
  const ids = page.locator('.lahar-Preview .lahar-Table-transcript td:first-child');
  await eventually(() => ids.allTextContents()).toEqual(['2', '3']);
  await notebook.select(0);
  await moveToEnd(notebook.output(0));
  await eventually(() => ids.allTextContents()).toEqual(['1', '2', '3']);

  await notebook.setSource(0, 'let rise = nonsense');
  await eventually(() => panel.locator('.lahar-Name-state').allTextContents()).toEqual([
    'edited',
    'edited',
    '',
  ]);
  await notebook.run(0);
  await eventually(() => panel.locator('.lahar-Name-state').allTextContents()).toEqual([
    'stale',
    'stale',
    'stale',
  ]);
  await names.last().click();
  expect(await page.locator('img[src=x]').count()).toBe(0);
  await page.getByRole('tab', { name: 'Lahar Session' }).click();
});

for (const mode of ['full', 'defer', 'none', 'contentVisibility']) {
  test(`every widget comes back drawn and up to date, with windowing ${mode}`, async ({ lab }) => {
    const notebook = await lab.open([SOURCE, ...FILLER, ...WIDGETS], FILES);
    await notebook.page.evaluate(
      ([file, windowingMode]) => {
        const { content } = notebookAt(file);
        content.notebookConfig = { ...content.notebookConfig, windowingMode: windowingMode as 'full' };
      },
      [notebook.path, mode],
    );
    await notebook.runAll();
    await allShow(notebook, 11, 3.5);
    await notebook.select(0);
    await moveToEnd(notebook.output(0));
    await allShow(notebook, 11, 12.5);
  });
}

test('a new view of an output is live, and a cleared output is freed', async ({ lab }) => {
  const notebook = await openRun(lab, [SOURCE, ...WIDGETS], FILES);
  const { page } = notebook;
  const view = page.locator('.jp-LinkedOutputView');
  for (const cell of [1, 2, 3, 0]) {
    await notebook.select(cell);
    await notebook.command('notebook:create-output-view');
    if (cell > 0) await SHOWS[cell - 1](view, 3.5);
    else await moveToEnd(view);
    if (cell === 0) await allShow(notebook, 1, 12.5);
    await page
      .locator('.lm-TabBar-tab', { hasText: 'Output View' })
      .locator('.lm-TabBar-tabCloseIcon')
      .click();
    await view.waitFor({ state: 'detached' });
  }
  expect(await notebook.output(0).textContent()).toContain(MARKUP);

  const outputs = await page.evaluateHandle(() =>
    Array.from(document.querySelectorAll<HTMLElement>('.lahar-Output'), (node) => new WeakRef(node)),
  );
  await notebook.select(0);
  await notebook.command('notebook:clear-all-cell-outputs');
  await notebook.cell(0).locator('.cm-content').click();
  await eventually(async () => {
    await page.requestGC();
    return outputs.evaluate((all) => all.flatMap((each) => each.deref()?.dataset.kind ?? []));
  }).toEqual([]);
});

test('Jupyter Notebook has the widgets, the editor and the panel', async ({ lab }) => {
  const notebook = await openRun(lab, [SOURCE, ...WIDGETS], FILES);
  await notebook.save();
  const page = await lab.context.newPage();
  await page.goto(`${lab.address.url}/notebooks/${notebook.path}?token=${lab.address.token}`);
  const cell = (index: number): Locator => page.locator(`.jp-Cell[data-windowed-list-index="${index}"]`);
  await cell(0).locator('.cm-content[data-language=lahar]').waitFor();
  await moveToEnd(cell(0));
  for (const [index, shows] of SHOWS.entries()) {
    await cell(index + 1).scrollIntoViewIfNeeded();
    await shows(cell(index + 1), 12.5);
  }
  await showPanel(page);
  await page.locator('.lahar-Name', { hasText: 'sites' }).click();
  await page.locator('.lahar-Step', { hasText: 'input' }).click();
  await eventually(() =>
    page.locator('.lahar-Preview .lahar-Table-transcript td:first-child').allTextContents(),
  ).toEqual(['1', '2', '3']);
  // Notebook's own shortcuts and file browser race with its other plugins as it starts.
  const own = /(reading 'schema'\)|'filebrowser:open-path' not registered\.)\s+at .*notebook_core/;
  expect(lab.takeProblems().filter((problem) => !own.test(problem))).toEqual([]);
});
