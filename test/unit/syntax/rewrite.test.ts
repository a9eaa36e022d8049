import { expect, test } from 'vitest';
import { rewriteCalls } from '../../../kernel/src/syntax/rewrite.ts';

function rewritten(
  text: string,
  literal: string | null,
  callee: string | null = 'slider',
  ordinal = 0,
): string {
  const call = { binding: 'a', callee: callee ?? undefined, ordinal };
  return rewriteCalls(text, [{ call, edits: [{ name: 'value', position: callee ? 2 : 0, literal }] }]).text;
}

test.each([
  ['let a = slider(0, 2, value: -1.5, step: 1)', 'let a = slider(0, 2, value: 7, step: 1)'],
  ['let a = slider(0, max(1, 2), 1)', 'let a = slider(0, max(1, 2), 7)'],
  ['let a = slider()', 'let a = slider(value: 7)'],
  ['let a = slider(0, 2,  # top\n)', 'let a = slider(0, 2, value: 7,  # top\n)'],
  [
    "# let a = slider(value: 1)\nlet a = slider(label: 'value: 1 🌊', value: 2)",
    "# let a = slider(value: 1)\nlet a = slider(label: 'value: 1 🌊', value: 7)",
  ],
  [
    'let b = slider(value: 1)\nlet a = slider(value: 1)\n1 + (',
    'let b = slider(value: 1)\nlet a = slider(value: 7)\n1 + (',
  ],
  ['let a = slider(f({value: 1}))', 'let a = slider(f({value: 1}), value: 7)'],
])('%j takes a new value', (text, expected) => {
  expect(rewritten(text, '7')).toBe(expected);
});

test.each([
  'let a = slider(value: b)',
  'let a = slider(value: 2 - 1)',
  'let a = slider(0, 2',
  'let b = slider(value: 1)',
])('%j is left alone', (text) => expect(rewritten(text, '7')).toBe(text));

test('the second call of a let has its own address', () => {
  expect(rewritten('let a = slider() + slider()', '7', 'slider', 1)).toBe(
    'let a = slider() + slider(value: 7)',
  );
});

test.each([
  ['let a = slider(0, value: 1, step: 2)', 'let a = slider(0, step: 2)'],
  ['let a = slider(value: 1, step: 2)', 'let a = slider(step: 2)'],
  ['let a = slider(0, 2, 1, 0.5)', 'let a = slider(0, 2, 1, 0.5)'],
])('%j loses its value, unless later arguments would shift', (text, expected) => {
  expect(rewritten(text, null)).toBe(expected);
});

test.each([
  ['let a = -1\n-2', 'let a = 7\n-2'],
  ["let a = [{b: 'x'}]  # note", 'let a = 7  # note'],
  ['let a = 1 + 2', 'let a = 1 + 2'],
  ['let a = 1\n  * 2', 'let a = 1\n  * 2'],
  ['let a = true\n  and false', 'let a = true\n  and false'],
])('the literal of %j', (text, expected) => {
  expect(rewritten(text, '7', null)).toBe(expected);
});
