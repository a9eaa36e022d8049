import { describe, expect, onTestFinished, test } from 'vitest';
import { NodeWorkspace } from '../../../kernel/src/hosts/node/workspace.ts';
import { threefry } from '../../../kernel/src/library/threefry.ts';
import { evaluate, folderWith, problemOf, rowsOf } from '../../support/evaluate.ts';

const MANY = 'input(value: {range(0, 100000) as n}) -> unnest(n)';

describe('random draws', () => {
  // The known answers published with the Random123 library.
  test.each([
    [
      [0, 0],
      [0, 0],
      [0x6b200159, 0x99ba4efe],
    ],
    [
      [0x13198a2e, 0x03707344],
      [0x243f6a88, 0x85a308d3],
      [0xc4923a9c, 0x483df7a0],
    ],
  ])('Threefry gives the published answer', (key, [low, high], expected) => {
    const state = Int32Array.from(key);
    threefry(state, low, high);
    expect([...new Uint32Array(state.buffer)]).toEqual(expected);
  });

  test('have the right moments, and two calls are independent', async () => {
    const [row] = await rowsOf(`${MANY}
      -> select({random_uniform(2, 4) as u, random_uniform(2, 4) as v, random_norm(10, 3) as g,
                 random_choice(['a', 'b', 'c'], [1, 0, 3]) as weighted, random_choice([0, 1, 2]) as even})
      -> group({mean(u) as mean, stddev(u) as spread, mean((u - 3) * (v - 3)) as covariance, mean(g) as centre,
                count(g > 16) / count(*) as tail, count(weighted = 'a') / count(*) as a, count(weighted = 'b') as b, mean(even) as even})`);
    const expected = { mean: 3, spread: 2 / Math.sqrt(12), covariance: 0, a: 0.25, b: 0, even: 1 };
    for (const [name, value] of Object.entries(expected))
      expect(Math.abs((row[name] as number) - value), name).toBeLessThan(0.01);
    expect(row.centre).toBeCloseTo(10, 1);
    expect(Math.abs((row.tail as number) - 0.02275)).toBeLessThan(0.002);
  });

  test('differ for each call of a lambda and of a function', async () => {
    const lets = { roll: '() -> random_uniform(0, 1)' };
    const draws = (await evaluate('concat([roll(), roll()], map(range(0, 50), n -> roll()))', {
      lets,
    })) as number[];
    expect(new Set(draws).size).toBe(52);
  });

  test('repeat for one seed, and differ for another', async () => {
    const [first, again, other] = await Promise.all(
      [1, 1, 2].map((seed) => evaluate('random_norm()', { seed })),
    );
    expect(again).toBe(first);
    expect(other).not.toBe(first);
  });

  test('with seed: depend on that alone', async () => {
    const rows = await rowsOf(`input(value: {['x', 'y', 'x'] as event}) -> unnest(event)
      -> select({random_uniform(0, 1, seed: event) as a, random_uniform(0, 1, seed: event) as b})`);
    expect(rows[2]).toEqual({ a: rows[0].a, b: rows[0].a });
    expect(rows[1].a).not.toBe(rows[0].a);
  });

  test('are the same for any number of threads', async () => {
    const directory = folderWith({ 'rows.csv': `n\n${'1\n'.repeat(300_000)}` });
    const workspace = new NodeWorkspace({ directory, threads: 3 });
    onTestFinished(() => workspace.dispose());
    const pipeline = `input('rows.csv') -> filter(random_uniform(0, 1) < 0.5)
      -> group({count(*), sum(max(map(range(0, 2), k -> random_norm())) * n) as total})`;
    expect(await rowsOf(pipeline, { workspace })).toEqual(await rowsOf(pipeline, { directory }));
  });

  test('a negative weight, as from fragility curves that cross, is a warning', async () => {
    const warnings: string[] = [];
    const pipeline = `${MANY} -> group({count(random_choice([1, 2, 3], [0.5, -0.2, 0.7]) = 1) / count(*) as share})`;
    const [{ share }] = await rowsOf(pipeline, { warn: (message) => warnings.push(message) });
    expect(share).toBeCloseTo(0.5, 1);
    expect(warnings).toEqual([expect.stringContaining('negative weight')]);
  });

  test.each([
    ['random_choice([])', 'empty list'],
    ['random_choice([1, 2], [1])', '2 items but 1 weights'],
    ['random_choice([1, 2], [0, 0])', 'sum is above 0'],
    ['random_norm(0, -1)', 'cannot be negative'],
  ])('%s is refused', async (source, message) => {
    expect((await problemOf(evaluate(source))).message).toContain(message);
  });
});
