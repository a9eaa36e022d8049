import { expect, test } from 'vitest';
import { TestKernel, TestNotebook } from '../../../support/notebook.ts';

const column = (name: string, isText = false): object => ({ name, isText });

async function valueOf(table: string, expression: string): Promise<string | undefined> {
  return (await new TestKernel().run(`let data = data_table(${table})\n${expression}`)).at(-1);
}

test.each([
  ['[[1, 2], [3, 4.5]]', 'to_list(data)', '[{A: 1.0, B: 2.0}, {A: 3.0, B: 4.5}]'],
  ["'1, 2\\n\\n3\\t4\\n 5   6 '", 'data.sum(A * B)', '44.0'],
  ["'1 undefined 3\\n4'", 'to_list(data)', '[{A: 1.0, B: null, C: 3.0}, {A: 4.0, B: null, C: null}]'],
  ["'1,,3'", 'data.C(1)', '3.0'],
  ["[[1, 2], [3]], columns: ['x', 'y'], empty: 0", 'data.sum(x + y)', '6.0'],
  ['[[1, 2], [3]]', 'data.B(2)', 'NaN'],
  ["[[1], ['undefined'], [3], [''], []]", '[data.count, data.count()]', '[3, 3]'],
  ['[[10], [20], [30]]', '[data.A(3), data.A(0), data.A(4)]', '[30.0, NaN, NaN]'],
  ['[[10], [20], [30]]', 'data.sum(A^2 / rowNumber)', '600.0'],
  ['[[1], [2]]', 'let f(k) = data.sum(A * k)\nmap([1, 2], k -> f(k))', '[3.0, 6.0]'],
  ['[[1], [2]]', 'data.sum(data.sum(A) * A)', '9.0'],
  ['', '[data.count, data.sum(A)]', '[0.0, 0.0]'],
  ["[{use: 'shop', rate: 2}]", 'to_list(data)', "[{use: 'shop', rate: 2.0}]"],
  ["'dairy farm, 2', text_columns: ['A']", 'data.A(1)', 'dairy farm'],
  ['[[0, 0], [2, 1]]', "let f = table_function(data, style: 'linear')\nf(0.5)", '0.25'],
])('data_table(%s): %s', async (table, expression, expected) => {
  expect(await valueOf(table, expression)).toBe(expected);
});

test.each([
  ["'1 2\\n3 x'", '', "Row 2, column B: 'x' is not a number"],
  ["'1,5\\t2,5'", '', 'with a point and no commas'],
  ["columns: ['a', 'a']", '', "lists 'a' twice"],
  ['columns: 0', '', "'columns' of data_table()"],
  ['fixed_rows: 0', '', "'fixed_rows' of data_table()"],
  ['3', '', "'rows' of data_table() must be"],
  ["columns: ['depth']", 'data.dept(1)', "Did you mean 'depth'?"],
  ['[[1]]', 'data.A', 'takes one argument'],
  ['[[1]]', "data.sum('x')", 'must be a number'],
])('data_table(%s) %s is an error', async (table, expression, message) => {
  expect(await valueOf(table, expression)).toContain(message);
});

test('an edit is written so that a rerun gives the same table', async () => {
  const notebook = await TestNotebook.ran(["let data = data_table('1 2')", 'data.sum(A)']);
  const content = {
    columns: [column('A'), column('C'), column("it's", true)],
    rows: [
      ['1.50', '', "o'k"],
      ['-2', '3', ''],
    ],
  };
  await notebook.move(notebook.output(0), content);
  expect(notebook.text(1)).toBe('-0.5');
  const { payload } = notebook.output(0);
  await notebook.run(0);
  expect(notebook.output(0).payload).toEqual(payload);
  expect(payload).toMatchObject({ ...content, rows: [['1.5', '', "o'k"], content.rows[1]] });
});

test('a cleared table keeps its columns, and one undo brings rows and columns back', async () => {
  const source = 'let data = data_table([[1, 2, 3]])';
  const notebook = await TestNotebook.ran([source, 'data.count']);
  await notebook.move(notebook.output(0), { columns: ['A', 'B', 'C'].map((name) => column(name)), rows: [] });
  expect(notebook.cells[0].source).toBe("let data = data_table([], columns: ['A', 'B', 'C'])");
  await notebook.edit(0, source);
  expect(notebook.text(1)).toBe('1');
});

test('a load pads short lines and reports surplus values, and one that fails changes nothing', async () => {
  const notebook = await TestNotebook.ran(['let data = data_table([[1, 2]], fixed_rows: 2)']);
  const table = notebook.output(0);
  await notebook.move(table, { text: '5\n6 7 8\n9' });
  expect(table.payload.rows).toEqual([
    ['5', ''],
    ['6', '7'],
  ]);
  expect(table.status).toMatchObject({
    notes: [expect.stringContaining('Row 2 has more values'), expect.stringContaining('fixed at 2 rows')],
  });
  const { source } = notebook.cells[0];
  await expect(notebook.move(table, { text: '1 2\n3 four' })).rejects.toThrow("Row 2, column B: 'four'");
  await expect(notebook.move(table, { columns: [], rows: 3 })).rejects.toThrow('columns and rows');
  expect([notebook.cells[0].source, table.payload.rows]).toEqual([
    source,
    [
      ['5', ''],
      ['6', '7'],
    ],
  ]);
});

test('text stays text in the static table', async () => {
  const notebook = await TestNotebook.ran(["data_table([{\"<b>\": '<i>&'}], label: '<p>')"]);
  expect(notebook.output(0).bundle['text/html']).not.toMatch(/<[bip]>/);
});
