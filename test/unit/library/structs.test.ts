import { describe, expect, test } from 'vitest';
import { evaluate, problemOf } from '../../support/evaluate.ts';

describe('structs', () => {
  // As JSON, so that the order of members counts.
  test.each([
    ["merge({a: 1, b: 2}, {c: 3, a: 'x'})", { a: 'x', b: 2, c: 3 }],
    ["merge({a: 1}, null_of('struct(b: text)'))", { a: 1, b: null }],
    ['map_struct({a: 1, b: 2.5}, v -> str(v))', { a: '1', b: '2.5' }],
    ['map_struct(map(range(1, 4), n -> {n, half: n / 2}), all -> sum(all))', { n: 6, half: 3 }],
    ["map_struct(null_of('struct(a: integer)'), v -> 1)", null],
    ['flatten_struct({a: {b: {c: 1}, d: 2}, e: 3})', { 'a.b.c': 1, 'a.d': 2, e: 3 }],
    ["flatten_struct({a: null_of('struct(b: text)')}, '_')", { a_b: null }],
    ["get_attr({a: 1}, 'a', 5)", 1],
    ["get_attr({a: 1}, 'b', {c: 5})", { c: 5 }],
    ["get_attr({a: 1}, 'b')", null],
    ["remove_attr({a: 1, b: 2, c: 3}, 'b')", { a: 1, c: 3 }],
    ["remove_attr({a: 1, b: 2, c: 3}, {c: '', a: ''})", { b: 2 }],
    ["remove_attr({a: 1, b: 2, c: 3}, ['a', 'b'])", { c: 3 }],
    ["remove_by_prefix({file: 1, filed: 2, profile: 3}, 'file')", { profile: 3 }],
    ["select_attr({Name: 1, area: 2, zone_id: 3}, '(?i)(?:name|id)')", { Name: 1, zone_id: 3 }],
    ["select_attr({a_x_1: 1, b: 2}, '(a)_x_(\\d)', ['first', 'one'])", { first_x_one: 1 }],
    ["rename(1, 'a' + 'b')", { ab: 1 }],
  ])('%s', async (source, expected) => {
    expect(JSON.stringify(await evaluate(source))).toBe(JSON.stringify(expected));
  });

  test('a missing member to remove suggests a near name', async () => {
    const problem = await problemOf(evaluate("remove_attr({depth: 1}, 'dept')"));
    expect(problem).toMatchObject({ at: "'dept'", hint: "Did you mean 'depth'?" });
  });

  test.each(["flatten_struct({a: {b: 1}, a_b: 2}, '_')", "select_attr({a1: 1, a2: 2}, '(\\d)', ['_b'])"])(
    '%s would lose a member, so it is refused',
    async (source) => {
      expect((await problemOf(evaluate(source))).message).toContain("two members the name 'a_b'");
    },
  );
});
