import { describe, expect, test } from 'vitest';
import { evaluate, problemOf, typeOf } from '../../support/evaluate.ts';

const NULL = "null_of('floating')";
const UNKNOWN = "null_of('boolean')";

test.each(['x + sum(LIST)', 'sum(LIST) + x'])(
  'a stored function that converts a list keeps its own x: %s',
  async (body) => {
    const stored = body.replace('LIST', 'if(y > 0, range(0, round(y)), [0.5])');
    expect(await evaluate(`map(map(range(5, 7), x -> {f: y -> ${stored}}), s -> s.f(3.0))`)).toEqual([8, 9]);
  },
);

describe('operators', () => {
  test.each([
    ['1 + 2 * 3', 7, 'integer'],
    ['7 / 2', 3.5, 'floating'],
    ['1 + 0.5', 1.5, 'floating'],
    ['-2 ^ 2', -4, 'floating'],
    ['2 ^ 3 ^ 2', 512, 'floating'],
    ['-7 % 3', -1, 'integer'],
    ['7.5 % 2', 1.5, 'floating'],
    ['0 * -1', 0, 'integer'],
    ['0.0 / 0.0', NaN, 'floating'],
    ["'a' + 'b'", 'ab', 'text'],
    ['1 = 1.0', true, 'boolean'],
    ["'a' < 'b'", true, 'boolean'],
    ['[1, 2] = [1.0, 2.0]', true, 'boolean'],
    ['{a: 1, b: 2} != {b: 2, a: 1}', false, 'boolean'],
    ['{a: 3, b: 5} - {a: 1, b: 1.5}', { a: 2, b: 3.5 }, 'struct(a: integer, b: floating)'],
    [`1 + ${NULL}`, null, 'nullable(floating)'],
    [`${NULL} = ${NULL}`, null, 'nullable(boolean)'],
  ])('%s', async (text, value, type) => {
    expect(await evaluate(text)).toEqual(value);
    expect(await typeOf(text)).toBe(type);
  });

  const literals = { true: true, false: false, [UNKNOWN]: null };
  const pairs = Object.entries(literals).flatMap((a) =>
    Object.entries(literals).map((b) => [...a, ...b] as const),
  );
  test.each(pairs)('three-valued logic of %s (%s) and %s', async (a, x, b, y) => {
    const and = x === false || y === false ? false : x === null || y === null ? null : true;
    const or = x === true || y === true ? true : x === null || y === null ? null : false;
    expect(await evaluate(`[${a} and ${b}, ${a} or ${b}]`)).toEqual([and, or]);
    const compiled = `map([{a: ${a}, b: ${b}}], s -> [s.a and s.b, s.a or s.b])`;
    expect(await evaluate(compiled)).toEqual([[and, or]]);
  });
});

describe('integers are exact over 64 bits', () => {
  test.each([
    ['9007199254740991 + 2', 9007199254740993n],
    ['9007199254740993 - 2', 9007199254740991],
    ['3037000499 * 3037000499', 3037000499n ** 2n],
    ['maxint() % 10', 7],
    ['9007199254740993 = 9007199254740992', false],
    ['9007199254740993 > 9007199254740992.0', true],
    ["int('-9223372036854775808')", -(2n ** 63n)],
  ])('%s', async (text, value) => expect(await evaluate(text)).toBe(value));

  test.each(['maxint() + 1', 'minint() - 1', '-minint()', 'abs(minint())', 'round(1e19)'])(
    '%s overflows',
    async (text) => {
      expect((await problemOf(evaluate(text))).message).toMatch(/overflow/);
    },
  );
});

describe('structs', () => {
  test('a repeated name keeps its first position and its last value', async () => {
    expect(await typeOf("{a: 1, b: 2, a: 'x'}")).toBe('struct(a: text, b: integer)');
  });
  test('members spread, and take implicit names', async () => {
    const lets = { s: '{a: {b: 1}, c: 2}' };
    expect(await evaluate('{s.*, s.a.b, abs(s.c)}', { lets })).toEqual({ a: { b: 1 }, c: 2, b: 1, abs_c: 2 });
  });
  test('a member of a null struct is null', async () => {
    expect(await evaluate("null_of('struct(a: integer)').a")).toBeNull();
  });
  test('names that are special to JavaScript are ordinary', async () => {
    expect(await evaluate('map([1], x -> {"__proto__": x, "a\'); throw 1; //": 2}."__proto__")')).toEqual([
      1,
    ]);
  });
});

describe('functions', () => {
  test('a body is checked for each call', async () => {
    const lets = { twice: 'x -> x + x' };
    expect(await evaluate("{a: twice(2), b: twice('ab'), c: twice(x: 0.5)}", { lets })).toEqual({
      a: 4,
      b: 'abab',
      c: 1,
    });
  });
  test('functions are passed and returned', async () => {
    const lets = { compose: '(f, g) -> (x -> f(g(x)))', step: 'x -> x + 1' };
    expect(await evaluate('compose(step, sqrt)(9)', { lets })).toBe(4);
  });
  test('a parameter named like a function does not hide it', async () => {
    expect(await evaluate('map(3, max -> max(max, 5))')).toBe(5);
  });
  test('a binding wins over a constant', async () => {
    expect(await evaluate('[e, pi]', { lets: { e: '1.5' } })).toEqual([1.5, Math.PI]);
  });
  test('a lambda nested in an inlined function keeps its own variable', async () => {
    const lets = { inner: 'sum(map([1, 2], i -> i + 1))' };
    expect(await evaluate('map([10, 20], i -> (i + 1) * inner)', { lets })).toEqual([55, 105]);
  });
  test('a parameter is substituted whole, where it lands', async () => {
    expect(await evaluate('map([1, 2], x -> 2 * $p)', { parameters: { p: 'x + 1' } })).toEqual([4, 6]);
  });
  test('calls that double at each level stop at a limit', async () => {
    const lets = Object.fromEntries(
      Array.from({ length: 30 }, (_, n) => [
        `f${n}`,
        n === 0 ? 'x -> x' : `x -> f${n - 1}(x) + f${n - 1}(x)`,
      ]),
    );
    expect((await problemOf(evaluate('f29(1)', { lets }))).kind).toBe('limit');
  });
});

describe('errors point at their cause', () => {
  test.each([
    ["1 + 'a'", "1 + 'a'", /cannot be used on integer and text/, /str\(\)/],
    ['depht * 2', 'depht', /'depht' is not defined/, /'depth'/],
    ['sqr(4)', 'sqr', /no function 'sqr'/, /'sqrt'/],
    ['{value: 1}.valeu', 'valeu', /no member 'valeu'/, /'value'/],
    ['round(1.5, ndigit: 2)', 'ndigit', /no argument 'ndigit'/, /'ndigits'/],
    ['pow(2)', 'pow(2)', /needs the argument 'exp'/, /Usage/],
    ['"text"', '"text"', /not defined/, /Double quotes/],
    ['$rise', '$rise', /has no value/, /-p rise=/],
    ['sum(1)', '1', /must be a list/, /group step/],
    ["bookmark('data/building.shp')", "'data/building.shp'", /no file/, /buildings\.shp/],
  ])('%s', async (text, at, message, hint) => {
    const problem = await problemOf(evaluate(text, { lets: { depth: '1.0' } }));
    expect(problem).toMatchObject({
      at,
      message: expect.stringMatching(message),
      hint: expect.stringMatching(hint),
    });
  });

  test('an error inside a function also names the call', async () => {
    const problem = await problemOf(evaluate("half('a')", { lets: { half: 'x -> x / 2' } }));
    expect(problem.at).toBe('x / 2');
    expect(problem.notes?.[0].message).toBe('in half(text), called here');
  });

  test('parameters that each use the next one twice', async () => {
    const doubling = Array.from({ length: 60 }, (_, n) => [`p${n}`, `$p${n + 1} + $p${n + 1}`]);
    const parameters = { ...Object.fromEntries(doubling), p60: '1' };
    expect((await problemOf(evaluate('$p0', { parameters }))).message).toMatch(/more than 200000 times/);
  });

  test('a parameter defined by itself', async () => {
    expect((await problemOf(evaluate('$a', { parameters: { a: '$a + 1' } }))).message).toMatch(
      /defined by itself/,
    );
  });
});
