import { expect, test } from 'vitest';
import { failureIn, projectWith, valueIn } from '../../support/command-line.ts';
import { evaluate, problemOf } from '../../support/evaluate.ts';
import { declared, withDeclaration } from '../../support/python.ts';

test.each([
  ["cast('0', 'range(integer, 0, 9)')", 0],
  ["cast(9, 'range(integer, 0, 9)')", 9],
  ["cast(-1, 'range(floating, -1.5, 0)')", -1],
  ["cast(null_of('integer'), 'nullable(range(integer, 0, 9))')", null],
  ["cast(1, 'set(1, 2.5)')", 1],
  ["cast('b', 'set(\\'a\\', \\'b\\')')", 'b'],
  ["cast(5, 'range(integer, 0, 9)') * 100", 500],
])('%s is within its limits', async (text, value) => expect(await evaluate(text)).toBe(value));

test.each([
  ["cast(10, 'range(integer, 0, 9)')", 'The value must be from 0 to 9, but it is 10.'],
  ["cast(0 / 0, 'range(floating, 0, 1)')", 'The value must be from 0 to 1, but it is NaN.'],
  ["cast('c', 'set(\\'a\\', \\'b\\')')", "The value must be one of 'a', 'b', but it is 'c'."],
  ["cast([1, 3], 'list(set(-1, 1))')", 'Each item must be one of -1, 1, but it is 3.'],
  ["cast({a: -1}, 'struct(a: range(integer, 0, 9))')", "The member 'a' must be from 0 to 9, but it is -1."],
  ["cast(1, 'range(text, 0, 9)')", 'A range is a number type and two limits, the lower first.'],
  ["cast(1, 'range(integer, 9, 0)')", 'A range is a number type and two limits, the lower first.'],
  ["cast(1, 'set(1, \\'a\\')')", 'A set lists numbers, or else texts in single quotes.'],
])('%s is refused', async (text, message) => expect((await problemOf(evaluate(text))).message).toBe(message));

test("a project's bookmarks and functions keep to their types", async () => {
  const directory = projectWith({
    'a.csv': 'floors\n2\n12\n',
    'project.ini': `[type digit]\ntype = range(integer, 0, 9)
[bookmark b]\nlocation = a.csv\ntype.floors = digit
[function twice]\nframework = expression\nsource = n -> n * 2\nargument-types = [n: digit]\nreturn-type = digit`,
  });
  expect(await valueIn(directory, 'twice(4)')).toBe(8);
  expect(await failureIn(directory, 'expression', 'eval', 'twice(10)')).toContain(
    "'n' of twice() must be from 0 to 9, but it is 10.",
  );
  expect(await failureIn(directory, 'expression', 'eval', 'twice(5)')).toContain(
    'The result of twice() must be from 0 to 9, but it is 10.',
  );
  expect(await failureIn(directory, 'expression', 'eval', "bookmark('b')")).toContain(
    "'floors' must be from 0 to 9, but it is 12.",
  );
});

test('a Python function keeps to its types', async () => {
  const digit = 'range(integer, 0, 9)';
  const setting = withDeclaration(declared('def function(n):\n    return n * 2', { n: digit }, digit));
  expect(await evaluate('f(4)', setting)).toBe(8);
  expect((await problemOf(evaluate('f(10)', setting))).message).toContain("'n' of f() must be from 0 to 9");
  expect((await problemOf(evaluate('f(5)', setting))).message).toContain(
    'The result of f() must be from 0 to 9',
  );
});
