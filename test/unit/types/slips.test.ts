import { describe, expect, test } from 'vitest';
import { failureIn, lahar, outputsIn, projectWith } from '../../support/command-line.ts';
import { ipynb } from '../../support/ipynb.ts';

const FILES = { 'rows.csv': 'k,v,kind\n1,5,a\n1,6,b\n2,70,a\n', 'other.csv': 'k,kind\n3,B\n' };
const pipeline = (steps: string): string[] => ['pipeline', 'eval', `input('rows.csv') -> ${steps}`];
const join = (on: string): string => `join(on: ${on}, rhs: <- input('other.csv', name: 'r'))`;

describe('legal source that misleads gets a warning', () => {
  test.each([
    [
      'group({percentile(v, 50), percentile(v, 90)})',
      "percentile(v, 90) is named 'percentile_v', so it replaces",
    ],
    ['select({*, v = 2})', "v = 2 is named 'v', so it replaces"],
    ['select({a: {k}, b: {k: v}}) -> select({a.k, b.k})', "b.k is named 'k', so it replaces"],
    ['group(by: [v > 5, v > 6])', "v > 6 is named 'v', so it replaces"],
    ["group(by: 'kind')", "'kind' is text, the same in every row. To read the attribute, write kind."],
    ["group({max('v')})", "'v' is text, the same in every row"],
    ["filter('kind' = 'a')", "'kind' is text, the same in every row"],
    ["filter(is_null('v'))", "'v' is text, the same in every row"],
    ["select({if_null('v', 0) as v})", "'v' is text, the same in every row"],
    ["select({'k', 'v'})", "'k' is text, the same in every row"],
    [join('k = k'), 'k = k reads nothing from the right side, so a row pairs with all of that side or none.'],
    [join('r.k = r.k'), 'reads nothing from the left side'],
    [join("kind = 'r'"), 'Single quotes make text. To read the attribute, write r.'],
    [
      "u input('rows.csv') -> select({v as V}) -> union() as u",
      "This union keeps 'v' and 'V' apart, and each is null in the other's rows.",
    ],
    [
      'select({s: {floor_area: v}}) -> u input(value: {s: {floorArea: 1}}) -> union() as u',
      "keeps 's.floor_area' and 's.floorArea' apart",
    ],
    ['group({percentile(v, 0.95)})', '0.95 is near the least value. For 95%, write 95.'],
    ['group({percentiles(v, [0.07, 0.5, 1])})', 'For 7%, write 7.'],
    ['group({aal_trapz(loss: v, ep: k / 10)})', "several losses for one 'ep', and does not add them"],
    [
      "select({str_replace(kind, '.', '')})",
      "'.' matches any character. For the character itself, write '[.]'.",
    ],
    ["filter(str_find(kind, '$'))", "'$' matches the end of the text"],
    ["filter(v > '10')", "v > '10' compares in alphabetical order"],
    [join('k = r.k'), "In step 'join', no left row has a key that the right side has."],
    [join('kind = r.kind'), "the key 'b' matches nothing, though the right side has 'B'."],
    [
      'group(by: k, select: {*, sum((v - 5) / (v - 5))})',
      'sum((v - 5) / (v - 5)) is NaN in 1 group. One NaN',
    ],
    [
      'select({k, table_function([[0, 0], [10, 1]])(v) as ratio}) -> sort(k) -> group({mean(ratio)})',
      'mean(ratio) is NaN in 1 group. A table function is NaN beyond its points',
    ],
    ['group(by: k, select: {*, sum(1.0 / (v - 5))})', 'sum(1.0 / (v - 5)) is infinite in 1 group'],
    ["save('totals.xlsx')", "The output 'totals.xlsx' is written as 'totals.xlsx.csv'."],
  ])('%s', async (steps, warning) => {
    const { code, err } = await lahar(pipeline(steps), projectWith(FILES));
    expect(code).toBe(0);
    expect(err).toContain(warning);
  });

  test.each([
    ['select({k, k})', ['k', '1', '1', '2']],
    ['select({v}) -> select({*, v * 2 as v})', ['v', '10', '12', '140']],
    ['select({k, s: {k: v}}) -> select({k: k, s.k})', ['k', '5', '6', '70']],
    [`${join('kind = lower(r.kind)')} -> select({v})`, ['v', '6']],
    ['join(on: k = n, rhs: <- input(value: {n: 2})) -> select({v})', ['v', '70']],
    [`${join('true')} -> select({v})`, ['v', '5', '6', '70']],
    ['select({v, V: 1}) -> u input(value: {v: 1}) -> union() as u -> group({sum(v)})', ['sum_v', '82']],
    ['group({percentiles(v, [0.5, 99.5]).*})', ['p0_5,p99_5', '5,70']],
    // The events are (0.25, 11) and (0.125, 70): 0.125 × 70 + 0.125 × (70 + 11) / 2.
    [
      'group(by: k, select: {*, sum(v) as v}) -> group({aal_trapz(loss: v, ep: 0.25 / k) as aal})',
      ['aal', '13.8125'],
    ],
    ["group(by: 'all', select: {count(*)})", ['count', '3']],
    ["filter(kind = 'kind' or v = '70') -> select({v})", ['v', '70']],
  ])('but not %s', async (steps, lines) => {
    expect(Object.values(await outputsIn(projectWith(FILES), ...pipeline(steps)))).toEqual([lines]);
  });
});

describe('a habit from another language gets a hint', () => {
  test.each([
    ['select({w = v * 2})', 'To name a member, write w: …'],
    ['select({v * 2 as w, w + 1 as z})', 'Members of one struct cannot see each other'],
    ["sort(v, direction = 'desc')", 'To give an argument by name, write direction: …'],
    ['filter(colour = 1)', 'The attributes here are: k, v, kind.'],
    ["filter('v' > 0.5)", 'To read the attribute, write v.'],
    ["select({round('v')})", 'To read the attribute, write v.'],
    ['group({sum(v > 5)})', 'count(x) counts the rows where x is true'],
    ["select({sample_centroid(create_point(k, v), 'depth')})", "write bookmark('name')"],
    ['select(k, v)', 'Put them in braces: select({a, b}).'],
    ["select({length(input('rows.csv'))})", "write bookmark('file')"],
    ['select({limit(3)})', 'limit is a step. Lead rows into it'],
    ['select({round(0 / 0)})', 'a table function beyond its points'],
    ['sort(v desc)', "sort(x, direction: 'desc')"],
    ['filter(1 < v < 9)', 'Comparisons do not chain'],
    ['filter(k = 1 or 2)', 'Write each comparison in full'],
    ['filter(k in [1, 2])', 'list_contains(list, item)'],
    ['filter(k != null)', 'is_null(x)'],
    ['filter(k ≤ 1)', 'Write <=, >= or !=.'],
    ['select({len(kind)})', 'Write length(x).'],
    ['select({[k, v][0]})', 'There is no [] indexing.'],
    ['group({sum([k, v])})', 'as in sum(sum(list))'],
    ['group({v})', 'as in sum(v)'],
    ['select({Object Type 2})', 'If this is one name, it needs double quotes: "Object Type 2".'],
    ['select({k as Object Type})', '"Object Type"'],
    ['select({v as "Depth (m)"}) -> filter(Depth (m) > 1)', 'The name needs double quotes: "Depth (m)".'],
    ['select({v as "land-use"}) -> select({land-use})', 'The name needs double quotes: "land-use".'],
    ['filter(k is null)', 'is_null(x)'],
  ])('%s', async (steps, hint) => {
    expect(await failureIn(projectWith(FILES), ...pipeline(steps))).toContain(hint);
  });

  test.each([
    ['a = 3', 'To define it, write let a = …'],
    ['f(x) = x^2', 'To define it, write let f(x) = …'],
    ['plot(x^2)', 'To make a function of x'],
    ['let a = slider(0, 1, value = 0.5)', 'write value: …'],
    ["plot(sin, title = 'Wave')", 'write title: …'],
    ['import numpy', '%%python'],
    ['// note', 'A comment starts with #.'],
  ])('in a cell: %s', async (source, hint) => {
    expect(
      await failureIn(projectWith({ 'a.ipynb': ipynb(source) }), 'notebook', 'run', 'a.ipynb'),
    ).toContain(hint);
  });
});

test('a parameter that lacks its quotes, or is not passed, says what to write', async () => {
  const directory = projectWith({ ...FILES, 'top.txt': 'in -> limit($count)' });
  expect(
    await failureIn(directory, 'pipeline', 'eval', 'input($file)', '-p', 'file=data/rows.csv'),
  ).toContain("single quotes: 'data/rows.csv'.");
  expect(await failureIn(directory, ...pipeline("subpipeline('top.txt')"))).toContain(
    'subpipeline(…, {count: …})',
  );
});

test("a bookmark's type counts the fractions that it drops", async () => {
  const directory = projectWith({
    'rows.csv': 'n\n2.7\n3.0\n-1.5\n',
    'project.ini': '[bookmark rows]\nlocation = rows.csv\ntype = struct(n: integer)',
  });
  const { out, err } = await lahar(['expression', 'eval', "bookmark('rows')", '--json'], directory);
  expect(JSON.parse(out)).toEqual([{ n: 2 }, { n: 3 }, { n: -1 }]);
  expect(err).toContain("2 of the values of 'n' lost a fraction");
});
