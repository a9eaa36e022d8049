import { expect, test } from 'vitest';
import type { SessionNames, StepGraph } from '../../../kernel/src/protocol/workbench.ts';
import { folderWith } from '../../support/evaluate.ts';
import { TestNotebook } from '../../support/notebook.ts';

const FILES = { 'sites.csv': 'id,zone\n1,A\n2,B\n3,A\n4,A\n', 'zones.csv': 'code,rate\nA,100\nB,200\n' };
const CELLS = [
  "input('sites.csv') as sites",
  'let least = slider(0, 4, value: 1)',
  `let totals = sites -> filter(id > least) -> join(on: zone = code, rhs: <- input('zones.csv'))
    -> group(by: zone, select: {zone, sum(rate) as rate}) -> sort(rate) -> limit(1)`,
  "let depths = [1, 2, least]\nlet twice(x) = 2 * x\nlet unit = 'm'",
];

const open = (): Promise<TestNotebook> => TestNotebook.ran(CELLS, { directory: folderWith(FILES) });
const ask = async <Reply>(notebook: TestNotebook, name: string, body?: object): Promise<Reply> =>
  (await notebook.ask({ type: 'request', name, body })) as Reply;
const graphOf = (notebook: TestNotebook, cell: number): Promise<StepGraph> =>
  ask(notebook, 'steps', { cell: `cell-${cell}`, measure: true });

test('names have a type, a size and a cell, and turn stale with the cell that they come from', async () => {
  const notebook = await open();
  const listed = async (): Promise<string[]> =>
    (await ask<SessionNames>(notebook, 'names')).names.map(({ name, kind, size, cell, trouble }) =>
      [name, kind, size, cell, trouble?.state].filter(Boolean).join(' | '),
    );
  expect(await listed()).toEqual([
    'sites | relation | 4 rows, 2 attributes | cell-0',
    'least | floating | 1.0 | cell-1',
    'totals | relation | 2 attributes | cell-2',
    'depths | list(floating) | 3 items | cell-3',
    'twice | function | (x) | cell-3',
    "unit | text | 'm' | cell-3",
  ]);
  await graphOf(notebook, 2);
  await notebook.run(0, "input('gone.csv') as sites");
  expect((await listed()).filter((line) => line.endsWith('stale'))).toEqual([
    'sites | relation | 4 rows, 2 attributes | cell-0 | stale',
    'totals | relation | 1 row, 2 attributes | cell-2 | stale',
  ]);
  await notebook.run(0, "input('zones.csv') as sites");
  expect(await listed()).toContain('totals | cell-2 | error');
});

test('a graph reaches into the cells above, with counts that follow a control, and times', async () => {
  const notebook = await open();
  const { steps } = await graphOf(notebook, 2);
  expect(steps.map(({ type, name, inputs, rows }) => [type, name, inputs, rows])).toEqual([
    ['input', 'sites', [], 4],
    ['filter', undefined, [0], 3],
    ['input', undefined, [], 2],
    ['join', undefined, [1, 2], 3],
    ['group', undefined, [3], 2],
    ['sort', undefined, [4], 2],
    ['limit', 'totals', [5], 1],
  ]);
  // A group and a sort each end a pass.
  for (const { milliseconds } of steps.slice(4, 6)) expect(milliseconds).toBeGreaterThan(0);
  await notebook.move(notebook.output(1), 3);
  expect((await graphOf(notebook, 2)).steps.map(({ rows }) => rows)).toEqual([4, 1, 2, 1, 1, 1, 1]);
  expect(await graphOf(notebook, 3)).toEqual({ steps: [] });
});

test('a preview is a table of the rows at a step', async () => {
  const notebook = await open();
  const { address } = (await graphOf(notebook, 2)).steps[1];
  expect(await ask(notebook, 'preview', { ...address, name: 'open' })).toMatchObject({
    rows: [
      ['2', 'B'],
      ['3', 'A'],
      ['4', 'A'],
    ],
  });
  const query = { sort: [], filters: [], search: 'B' };
  expect(
    await ask(notebook, 'preview', { ...address, name: 'rows', body: { query, count: 5 } }),
  ).toMatchObject({ rows: [['2', 'B']] });
  await expect(ask(notebook, 'preview', { ...address, position: 99, name: 'open' })).rejects.toThrow(
    'no longer there',
  );
});

test('a cleared output is no longer computed, and its names stay', async () => {
  const notebook = await TestNotebook.ran([CELLS[1], 'let more = least + 1\nmore', 'more * 2']);
  await notebook.send({ type: 'cleared', outputs: [notebook.output(1).id] });
  await notebook.move(notebook.output(0), 3);
  expect([notebook.output(1).frames, notebook.text(2)]).toEqual([0, '8.0']);
  await expect(notebook.ask({ type: 'refresh', output: notebook.output(1).id })).rejects.toThrow(
    'no longer live',
  );
});

test.each(['totals', 'plot(totals)'])(
  'the cell %s has the steps of the relation that it shows',
  async (source) => {
    const notebook = await TestNotebook.ran([...CELLS, source], { directory: folderWith(FILES) });
    const types = async (cell: number): Promise<string[]> =>
      (await graphOf(notebook, cell)).steps.map(({ type }) => type);
    expect(await types(4)).toEqual(['input', 'filter', 'input', 'join', 'group', 'sort', 'limit']);
    expect(await types(3)).toEqual([]);
  },
);
