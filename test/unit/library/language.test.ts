import { describe, expect, test } from 'vitest';
import { evaluate, problemOf, rowsOf, typeOf } from '../../support/evaluate.ts';

const THREE = 'input(value: {range(1, 4) as n}) -> unnest(n)';

describe('language functions', () => {
  test.each([
    ["cast(' 2.5', 'floating')", 2.5],
    ["cast(2.9, 'integer')", 2],
    ["cast(2, 'text')", '2'],
    ["cast('TRUE', 'boolean')", true],
    ["cast('', 'nullable(integer)')", null],
    ["str(cast(2, 'enum(\\'low\\', \\'high\\')'))", 'high'],
    ["cast(cast('high', 'enum(\\'low\\', \\'high\\')'), 'integer')", 2],
    ["cast(split('1,2', ','), 'list(integer)')", [1, 2]],
    ["cast({b: '1', c: 0}, 'struct(a: nullable(text), b: integer)')", { a: null, b: 1 }],
    ["call('pow', {2, 10})", 1024],
    ['call((a, b) -> a - b, {x: 5, y: 3})', 2],
    ['expression_text(unknown.name + 1)', 'unknown.name + 1'],
    ["if(const(1 = 2), () -> no_such_function(), () -> 'kept')", 'kept'],
    ["assert_present(get_attr({a: null_of('text')}, 'a'), 'absent')", null],
  ])('%s', async (source, expected) => {
    expect(await evaluate(source)).toEqual(expected);
  });

  test.each([
    ["cast('deep', 'floating')", "'deep' is not a number"],
    ["cast(3, 'enum(\\'low\\', \\'high\\')')", "'3' is neither a label"],
    ["cast(null_of('text'), 'text')", 'A null cannot be cast to text'],
    ["cast({a: 1}, 'struct(b: text)')", 'cannot make struct(a: integer) into struct(b: text)'],
    ["null_of('floting')", "There is no type 'floting'"],
    ["call('nope', {})", "There is no function 'nope'"],
    ["assert_present(get_attr({a: 1}, 'b'), 'No column ' + 'b')", 'No column b'],
    ["assert_not_null(get_attr({a: 1}, 'b'), {message: 'No b'})", 'No b'],
  ])('%s is refused', async (source, message) => {
    expect((await problemOf(evaluate(source))).message).toContain(message);
  });

  test('cast and assert_not_null strip nullability', async () => {
    expect(
      await typeOf("{a: cast(if(true or $p, 1), 'floating'), b: assert_not_null(item_at(range(0, 1), 1))}", {
        parameters: { p: 'true' },
      }),
    ).toBe('struct(a: floating, b: integer)');
  });

  test('expression_text follows a parameter to its value', async () => {
    expect(await evaluate('expression_text($a)', { parameters: { a: '$b', b: 'hazard.depth' } })).toBe(
      'hazard.depth',
    );
  });

  test('const refuses what varies by row, and draws once', async () => {
    expect((await problemOf(rowsOf(`${THREE} -> select({const(n)})`))).message).toContain(
      'the same for every row',
    );
    const rows = await rowsOf(`${THREE} -> select({const(random_uniform(0, 1)) as u})`);
    expect(new Set(rows.map(({ u }) => u)).size).toBe(1);
  });
});

describe('assertions', () => {
  test('fail on the row at fault, even when the attribute is then dropped', async () => {
    const checked = (last: number): string =>
      `${THREE} -> select({n, assert_not_null(if(n <= ${last}, {n}), 'No row ' + str(n)) as kept}) -> select({n})`;
    expect(await rowsOf(checked(3))).toHaveLength(3);
    expect((await problemOf(rowsOf(checked(2)))).message).toBe('No row 3');
  });

  test('a warning is given once, and only if a row calls for it', async () => {
    const warnings: string[] = [];
    const pipeline = `${THREE} -> select({n, warning(n > 1, 'Many') as a, warning(n > 5, 'Never') as b}) -> select({n})`;
    await rowsOf(pipeline, { warn: (message) => warnings.push(message) });
    expect(warnings).toEqual(['Many']);
  });
});

describe('check', () => {
  test.each([
    ['2', '✓ Correct. Well done.'],
    ['3', '✗ Not yet. Hint: Add them.'],
    ["null_of('integer')", '✗ Not yet. Hint: Add them.'],
    ["'two'", "✗ Not yet: '=' cannot be used on text and integer. Hint: Add them."],
    ["int('two')", "✗ Not yet: 'two' is not a number. Hint: Add them."],
    [undefined, "✗ Not yet: 'answer' is not defined. Hint: Add them."],
  ])('marks the answer %s without failing', async (answer, expected) => {
    expect(await evaluate("check(answer = 1 + 1, 'Add them.')", { lets: answer ? { answer } : {} })).toBe(
      expected,
    );
  });
});
