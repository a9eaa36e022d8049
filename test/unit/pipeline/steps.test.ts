import { describe, expect, test } from 'vitest';
import { folderWith, problemOf, rowsOf } from '../../support/evaluate.ts';

/** A chain whose rows are these struct literals. */
const rows = (...structs: string[]) =>
  `input(value: {[${structs.join(', ')}] as r}) -> unnest(r) -> select({r.*})`;
const NO_TEXT = "null_of('text')";
const PEOPLE = rows(
  "{id: 1, town: 'b', age: 30}",
  "{id: 2, town: 'a', age: 40}",
  `{id: 3, town: ${NO_TEXT}, age: 50}`,
  "{id: 4, town: 'b', age: 20}",
);
const TOWNS = rows(
  "{name: 'b', size: 5}",
  "{name: 'c', size: 6}",
  "{name: 'b', size: 7}",
  `{name: ${NO_TEXT}, size: 8}`,
);

const values = async (pipeline: string, setting = {}) => (await rowsOf(pipeline, setting)).map(Object.values);

describe('input', () => {
  test('value, name, limit and offset', async () => {
    expect(await rowsOf('input(value: 3)')).toEqual([{ value: 3 }]);
    expect(await rowsOf("input(value: {a: 1}, name: 's')")).toEqual([{ s: { a: 1 } }]);
    const directory = folderWith({ 'n.csv': 'n\n1\n2\n3\n4\n' });
    expect(await values("input('n.csv', limit: 2, offset: 1)", { directory })).toEqual([[2], [3]]);
    expect(await values("input(bookmark('n.csv'), limit: -1)", { directory })).toHaveLength(4);
    expect(await values("input('n.csv', limit: 0)", { directory })).toEqual([]);
  });

  test('a detected column used as text keeps its spelling, through a join and a sort', async () => {
    const directory = folderWith({ 'a.csv': 'code\n1.50\n2.0\n' });
    const pipeline = `input(value: {k: 1}) -> join(rhs: <- input('a.csv')) -> sort(code, direction: 'desc')
      -> select({code * 2 as twice, 'n' + code as label, code = '1.50' as same})`;
    expect(await values(pipeline, { directory })).toEqual([
      [4, 'n2.0', false],
      [3, 'n1.50', true],
    ]);
  });
});

describe('join', () => {
  const joined = (args: string, select = '{id, size}') =>
    values(`${TOWNS} -> j.rhs\n${PEOPLE} -> join(${args}) as j -> select(${select})`);

  test('inner: left order, then right order; null matches nothing', async () => {
    expect(await joined('on: town = name')).toEqual([
      [1, 5],
      [1, 7],
      [4, 5],
      [4, 7],
    ]);
  });
  test('left outer with a condition beyond the keys', async () => {
    expect(await joined("on: name = town and size * 5 > age, join-type: 'LEFT_OUTER'")).toEqual([
      [1, 7],
      [2, null],
      [3, null],
      [4, 5],
      [4, 7],
    ]);
  });
  test('inequality alone, and no condition', async () => {
    expect(await joined('on: id + 4 > size')).toEqual([
      [2, 5],
      [3, 5],
      [3, 6],
      [4, 5],
      [4, 6],
      [4, 7],
    ]);
    expect(await joined('')).toHaveLength(16);
  });
  test('an integer key meets a floating one', async () => {
    expect(await joined('on: id = size - 4.0')).toEqual([
      [1, 5],
      [2, 6],
      [3, 7],
      [4, 8],
    ]);
  });
  test('an unmatched struct or constant is null', async () => {
    const right = `${TOWNS} -> filter(size = 5) -> select({{name, size} as t, 9 as nine})`;
    const result = await rowsOf(
      `${right} -> j.rhs\n${PEOPLE} -> join(on: town = t.name, join-type: 'left_outer') as j -> select({t, nine}) -> limit(2)`,
    );
    expect(result).toEqual([
      { t: { name: 'b', size: 5 }, nine: 9 },
      { t: null, nine: null },
    ]);
  });
  test('an empty right side', async () => {
    const pipeline = `${TOWNS} -> filter(false) -> j.rhs\n${PEOPLE} -> join(on: town = name, join-type: 'left_outer') as j -> select({name})`;
    expect(await values(pipeline)).toEqual([[null], [null], [null], [null]]);
  });
});

describe('group', () => {
  test('groups come in order of first appearance, and null is a key', async () => {
    expect(
      await values(
        `${PEOPLE} -> group(by: town, select: {*, count(*), sum(age), mean(age), min(id), to_list(id)})`,
      ),
    ).toEqual([
      ['b', 2, 50, 25, 1, [1, 4]],
      ['a', 1, 40, 40, 2, [2]],
      [null, 1, 50, 50, 3, [3]],
    ]);
  });
  test('keys by name and by path; expressions over aggregates', async () => {
    const pipeline = `${PEOPLE} -> select({{*} as p}) -> group(by: {p.age > 25 as old}, select: {old, p.age > 25 as again, round(sum(p.age) / 7) as s, {count(p.town) as n} as nested})`;
    expect(await values(pipeline)).toEqual([
      [true, true, 17, { n: 2 }],
      [false, false, 3, { n: 1 }],
    ]);
  });
  test('no rows: one row without keys, none with them', async () => {
    expect(await values(`${PEOPLE} -> filter(age > 99) -> group({count(*), sum(age)})`)).toEqual([[0, null]]);
    expect(await values(`${PEOPLE} -> filter(age > 99) -> group(by: town, select: {count(*)})`)).toEqual([]);
  });
  test('a struct sums by member, and a list function takes an aggregate', async () => {
    expect(
      await values(`${PEOPLE} -> group({sum({id, age}) as s, max(to_list(age)) as m, max(sum(id), 3) as t})`),
    ).toEqual([[{ id: 10, age: 140 }, 50, 10]]);
  });
  test('integer sums stay exact beyond 2^53', async () => {
    expect(
      await values(
        `${rows('{n: 9007199254740991}', '{n: 9007199254740993}', '{n: 3}')} -> group({sum(n), max(n)})`,
      ),
    ).toEqual([[18014398509481987n, 9007199254740993n]]);
  });
});

describe('sort', () => {
  test('nulls first, ties in input order, a direction for each key', async () => {
    expect(await values(`${PEOPLE} -> sort(town) -> select({id})`)).toEqual([[3], [2], [1], [4]]);
    expect(
      await values(`${PEOPLE} -> sort([town, age], direction: ['DESC', 'asc']) -> select({id})`),
    ).toEqual([[4], [1], [2], [3]]);
  });
  test('floating order', async () => {
    const pipeline =
      "input(value: {[0.0 / 0.0, 1.5, -1e300, null_of('floating'), -0.25, 1.0 / 0.0, 0.0] as x}) -> unnest(x) -> sort(x)";
    expect((await values(pipeline)).flat()).toEqual([null, -1e300, -0.25, 0, 1.5, Infinity, NaN]);
  });
});

describe('unnest', () => {
  test('lists advance in step, with a position from 1', async () => {
    expect(await values("input(value: {a: [1, 2], b: ['x']}) -> unnest([a, b], index-key: 'i')")).toEqual([
      [1, 'x', 1],
      [2, null, 2],
    ]);
  });
  test('an empty list drops its row unless emit-empty', async () => {
    const lists = rows('{k: 1, a: [7]}', '{k: 2, a: []}');
    expect(await values(`${lists} -> unnest(a)`)).toEqual([[1, 7]]);
    expect(await values(`${lists} -> unnest(a, emit-empty: true)`)).toEqual([
      [1, 7],
      [2, null],
    ]);
  });
  test('a nested list, longer than a page', async () => {
    expect(
      await values('input(value: {s: {n: range(0, 100000)}}) -> unnest(s.n) -> group({sum(s.n)})'),
    ).toEqual([[4999950000]]);
  });
});

test('union matches attributes by name, nested ones too', async () => {
  const pipeline =
    "input(value: {a: 1, s: {x: 1}}) -> union() as u\ninput(value: {s: {y: 'b'}, a: 2.5, t: {z: true}}) -> u";
  expect(await rowsOf(pipeline)).toEqual([
    { a: 1, s: { x: 1, y: null }, t: null },
    { a: 2.5, s: { x: null, y: 'b' }, t: { z: true } },
  ]);
});

test('a function held in a row survives a sort', async () => {
  expect(
    await values(
      `${PEOPLE} -> select({id, (x -> x * age) as f}) -> sort(id, direction: 'desc') -> select({apply_continuous(f, 2.0)})`,
    ),
  ).toEqual([[40], [100], [80], [60]]);
});

test('an assertion runs even if nothing uses its result', async () => {
  const problem = await problemOf(
    rowsOf(`${PEOPLE} -> select({id, assert_not_null(town) as t}) as strict -> select({id})`),
  );
  expect(problem.notes?.at(-1)?.message).toMatch(/in step 'strict', at row 3/);
});

test('a file that each row names is read as its bookmark is', async () => {
  const directory = folderWith({ 'a.csv': 'x,y\n1.5,2\n', 'b.csv': 'y,x\n3,4\n5,6\n' });
  const pipeline =
    "input(value: {f: ['a.csv', 'b.csv']}) -> unnest(f) -> select({to_list(bookmark('a.csv', {location: f})) as r}) -> unnest(r) -> select({r.*})";
  expect(await values(pipeline, { directory })).toEqual([
    [1.5, 2],
    [4, 3],
    [6, 5],
  ]);
});

test.each([
  [`${PEOPLE} -> selct({id})`, 'selct', /no step 'selct'/, /'select'/],
  [`${PEOPLE} -> select({agee})`, 'agee', /no attribute or name/, /'age'/],
  [`${PEOPLE} -> select({{*} as p}) -> filter(age > 1)`, 'age', /no attribute/, /'p\.age'/],
  [`${PEOPLE} -> filter(age)`, 'age', /must be boolean/, undefined],
  [`${PEOPLE} -> group(by: town, select: {age})`, '{age}', /'age' differs between the rows/, /sum\(age\)/],
  [`${PEOPLE} -> join(on: true)`, 'join', /nothing on its 'rhs'/, /join\.rhs/],
  [`${PEOPLE} as p -> join(rhs: <- p)`, 'join', /Both sides .* 'id'/, /name:/],
  [`${PEOPLE} -> sort('agee')`, "'agee'", /sorts nothing/, /'age'/],
  [`${PEOPLE} as people -> peple`, 'peple', /no step named/, /'people'/],
  ['b -> select({*}) as a -> select({*}) as b', 'select({*}) as b', /circle/, undefined],
  ['input(value: 1) as a\ninput(value: 2) as a', 'a', /already a step/, /name/],
])('error %#', async (pipeline, at, message, hint) => {
  const problem = await problemOf(rowsOf(pipeline));
  expect(problem.message).toMatch(message);
  if (hint) expect(problem.hint).toMatch(hint);
  if (!message.test('circle')) expect(problem.at).toBe(at);
});
