import { describe, expect, onTestFinished, test } from 'vitest';
import { NodeWorkspace } from '../../../kernel/src/hosts/node/workspace.ts';
import { evaluate, folderWith, problemOf, rowsOf } from '../../support/evaluate.ts';

describe('lookup tables', () => {
  const pairs = "to_lookup_table([{a: 1, b: 'x'}, {a: 1, b: 'y'}], [10, 20], {unique: true})";
  test.each([
    ["lookup(to_lookup_table(['a', 'b', 'a'], [1, 2, 3]), 'a')", [1, 3]],
    ["lookup(to_lookup_table(['a'], [1]), 'b')", null],
    ['lookup(to_lookup_table([1, 2], [5, 6], {unique: true}), 2.0)', 6],
    ['lookup(to_lookup_table([1, 2], [5, 6], {unique: true}), 1.5)', null],
    ["lookup(to_lookup_table([7], [5], {unique: true}), '7')", 5],
    ["lookup(to_lookup_table([7], [5], {unique: true}), '07')", null],
    [`lookup(${pairs}, {b: 'y', a: 1.0})`, 20],
    [`lookup(${pairs}, {a: 2, b: 'y'})`, null],
    ['lookup(to_lookup_table([[1, 2], [3]], [5, 6], {unique: true}), [3])', 6],
  ])('%s', async (source, expected) => {
    expect(await evaluate(source)).toEqual(expected);
  });

  test.each([
    ["to_lookup_table(['a', 'a'], [1, 2], {unique: true})", "The key 'a' has more than one value."],
    [`lookup(${pairs}, {a: 1})`, 'must be struct(a: integer, b: text)'],
    ['to_lookup_table([1], [1, 2])', '1 keys but 2 values'],
  ])('%s is refused', async (source, message) => {
    expect((await problemOf(evaluate(source))).message).toContain(message);
  });

  test("a group's table is probed on other threads", async () => {
    const lines = Array.from({ length: 200_000 }, (_, n) => `${n % 1000}`);
    const directory = folderWith({ 'rows.csv': `n\n${lines.join('\n')}\n` });
    const workspace = new NodeWorkspace({ directory, threads: 2 });
    onTestFinished(() => workspace.dispose());
    const rows = await rowsOf(
      `input(value: {range(0, 500) as k}) -> unnest(k)
         -> group({to_lookup_table(key: {k}, value: k * 2, options: {unique: true}) as table}) as doubles
       input('rows.csv') -> join(rhs: <- doubles) -> group({sum(lookup(table, {k: n})) as total})`,
      { workspace },
    );
    expect(rows).toEqual([{ total: 200 * 499 * 500 }]);
  });
});
