import { expect, test } from 'vitest';
import { TestNotebook } from '../../../support/notebook.ts';

test.each([
  ['checkbox()', 'false', true, 'checkbox(value: true)', 'true', 'c = true (checkbox)'],
  ['checkbox(true)', 'true', false, 'checkbox(false)', 'false', 'c = false (checkbox)'],
  ['dropdown([10, 100])', '10', '100', 'dropdown([10, 100], value: 100)', '100', 'c = 100 (one of 10, 100)'],
  ['dropdown([0.5, 2], 0.5)', '0.5', '2', 'dropdown([0.5, 2], 2)', '2.0', 'c = 2 (one of 0.5, 2)'],
  [
    "dropdown(['a', 'it\\'s'])",
    'a',
    "it's",
    "dropdown(['a', 'it\\'s'], value: 'it\\'s')",
    "it's",
    "c = it's (one of a, it's)",
  ],
])('%s is written back, rerun, undone and reset', async (call, first, move, written, second, fallback) => {
  const notebook = await TestNotebook.ran([`let c = ${call}`, 'c']);
  expect(notebook.text(1)).toBe(first);
  await notebook.move(notebook.output(0), move);
  expect([notebook.cells[0].source, notebook.text(1)]).toEqual([`let c = ${written}`, second]);
  expect(notebook.output(0).bundle['text/plain']).toBe(fallback);
  expect((await TestNotebook.ran([notebook.cells[0].source, 'c'])).text(1)).toBe(second);
  await notebook.edit(0, `let c = ${call}`);
  expect(notebook.text(1)).toBe(first);
  await notebook.move(notebook.output(0), move);
  await notebook.ask({ type: 'reset', output: notebook.output(0).id });
  expect([notebook.cells[0].source, notebook.text(1)]).toEqual([`let c = ${call}`, first]);
  await expect(notebook.move(notebook.output(0), 'other')).rejects.toThrow(/true or false|no such option/);
});

test.each([
  "{On: {wall: true, use: '2', years: 50}}",
  "['On;true;2;50'], template: ['wall', 'use', 'years']",
])('the presets %s set them', async (presets) => {
  const controls = "let wall = checkbox()\nlet use = dropdown(['1', '2'])\nlet years = dropdown([10, 50])";
  const notebook = await TestNotebook.ran([
    controls,
    `examples(${presets})`,
    "if(wall and use = '2', years, 0)",
  ]);
  await notebook.move(notebook.output(1), 'On');
  expect([notebook.text(2), notebook.output(1).payload.changed]).toEqual(['50', false]);
});

test('options may follow another control, and the first stands in for a choice that has gone', async () => {
  const notebook = await TestNotebook.ran([
    'let more = checkbox(true)',
    'let n = dropdown(if(more, [1, 2, 3], [1, 2]), value: 3)',
    'n',
  ]);
  await notebook.move(notebook.output(0), false);
  expect([notebook.output(1).payload.options, notebook.text(2)]).toEqual([['1', '2'], '1']);
  await notebook.move(notebook.output(0), true);
  expect(notebook.text(2)).toBe('3');
});

test.each([
  ["dropdown(['timber', 'steel'], value: 'timbre')", "Did you mean 'timber'?"],
  ["dropdown('timber')", 'a list of text or of numbers'],
  ['dropdown([1], value: [1])', 'text or a number'],
  ['dropdown(range(0, 201))', 'at most 200 options'],
  ['let n = dropdown([1, 2])\nslider(tie: n)', 'must name a slider or an animator'],
  ['checkbox(1)', "'value'"],
])('%s is an error that says why', async (source, message) => {
  await expect(TestNotebook.ran([source])).rejects.toThrow(message);
});
