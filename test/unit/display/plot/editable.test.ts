import { expect, test } from 'vitest';
import { TestNotebook } from '../../../support/notebook.ts';
import { payloadOf } from './render.ts';

const MOVED = { xs: [2, 0], ys: [-0.5, 1] };

test.each([
  ['[[0, 0], [1, 1]], editable: true', true],
  ['[0, 1], from: 0, to: 1, editable: true', true],
  ['from: 0, to: 1, intervals: 3, editable: true', true],
  ['sin, from: 0, to: 1, editable: true', false],
])('table_function(%s) follows a move, and its cell still runs', async (args, isWritten) => {
  const source = `let f = table_function(${args})`;
  const notebook = await TestNotebook.ran([source, 'f(1)']);
  await notebook.move(notebook.output(0), MOVED);
  expect(payloadOf(notebook.output(0)).points).toEqual({ xs: [0, 2], ys: [1, -0.5] });
  expect(notebook.text(1)).toBe('0.25');
  const written = notebook.cells[0].source;
  if (isWritten) expect(written).toMatch(/^(?!.*from).*\[\[0, 1\], \[2, -0\.5\]\]/);
  else expect(written).toBe(source);
  const again = await TestNotebook.ran([written, 'f(0)']);
  expect(again.text(1)).toBe(isWritten ? '1.0' : '0.0');
});

test('points that are not numbers are refused, and nothing changes', async () => {
  const notebook = await TestNotebook.ran([
    'let f = table_function([[0, 0], [2, 2]], editable: true)',
    'f(1)',
  ]);
  for (const points of [null, { xs: [0], ys: [] }, { xs: ['0'], ys: [1] }, { xs: [0], ys: [NaN] }]) {
    await expect(notebook.move(notebook.output(0), points)).rejects.toThrow('needs a number');
  }
  expect(notebook.text(1)).toBe('1.0');
});

test('its plot takes titles, and its points keep within their limits', async () => {
  const options = "label: 'Damage', x_title: 'Depth', y_title: 'Ratio', x_min: 0, y_min: 0, y_max: 1";
  const notebook = await TestNotebook.ran([
    `let f = table_function([[0, 0], [2, 0.5]], editable: true, ${options})`,
  ]);
  expect(payloadOf(notebook.output(0))).toMatchObject({
    title: 'Damage',
    x: { title: 'Depth' },
    y: { title: 'Ratio', range: [-0.05, 1.05] },
  });
  await notebook.move(notebook.output(0), { xs: [-1, 9], ys: [-0.2, 2.41] });
  expect(notebook.cells[0].source).toContain('[[0, 0], [9, 1]]');
});

test.each([
  ['editable: true, y_max: 1', "'y_max' of table_function() is 1, but a point has y = 2."],
  ['editable: true, x_min: 1', "'x_min' of table_function() is 1, but a point has x = 0."],
  ["x_title: 'Depth'", 'only for an editable function'],
])('%s is refused', async (args, message) => {
  await expect(TestNotebook.ran([`table_function([[0, 0], [2, 2]], ${args})`])).rejects.toThrow(message);
});
