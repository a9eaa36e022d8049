import { expect, it } from 'vitest';
import type { Span } from '../../../kernel/src/protocol/errors.ts';
import { formatProblem } from '../../../kernel/src/protocol/format-problem.ts';

function spanOf(text: string, marked: string): Span {
  const from = text.indexOf(marked);
  return { source: { name: 'a.txt', text }, from, to: from + marked.length };
}

it('puts the caret under the fault after tabs and wide characters', () => {
  const span = spanOf('x\r\n\t深さ + dpeth\ny', 'dpeth');
  const notes = [{ message: 'in step b' }];
  expect(
    formatProblem({ kind: 'type', message: 'No such name.', span, hint: 'Try depth.', notes }).split('\n'),
  ).toEqual([
    'Type error: No such name.',
    '  --> a.txt, line 2, column 7',
    ' 2 |     深さ + dpeth',
    `   | ${' '.repeat(4 + 4 + 3)}^^^^^`,
    'Hint: Try depth.',
    'Note: in step b',
  ]);
});

it('shows only the part of a long line around the fault', () => {
  const span = spanOf(`${'a'.repeat(5000)}?${'b'.repeat(5000)}`, '?');
  const [, , line, carets] = formatProblem({ kind: 'syntax', message: 'Odd.', span }).split('\n');
  expect(line.length).toBeLessThan(200);
  expect(line.indexOf('?')).toBe(carets.indexOf('^'));
});

it("colours on request, and never passes on users' escape codes", () => {
  const problem = { kind: 'data', message: 'Bad \u001b[2J.', span: spanOf('\u001b[2J x', 'x') } as const;
  expect(formatProblem(problem)).not.toContain('\u001b');
  expect(formatProblem(problem, { colour: true })).toContain('\u001b[31mData error:\u001b[0m Bad ␛[2J.');
});
