import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import type { Task } from '../../../kernel/src/engine/task.ts';
import { NodeWorkspace } from '../../../kernel/src/hosts/node/workspace.ts';
import { environmentOf, folderWith, graphOf, NOTEBOOKS, rowsOf } from '../../support/evaluate.ts';
import { numbers, slider, workOf } from './setting.ts';

function session(options = {}) {
  const workspace = new NodeWorkspace({ directory: NOTEBOOKS, threads: 1, ...options });
  const run = async (pipeline: string, controls: Record<string, number> = {}, moved?: string) => {
    if (moved) workspace.engine.controlsMoved([moved]);
    const tasks: Task[] = [];
    const warnings: string[] = [];
    const sliders = Object.entries(controls).map(([id, value]) => [id, slider(id, value)]);
    const lets = { data: numbers(5000), ...Object.fromEntries(sliders) };
    const rows = await rowsOf(pipeline, {
      workspace,
      lets,
      onTasks: (ran) => tasks.push(...ran),
      warn: (text) => warnings.push(text),
    });
    return { rows, work: workOf(tasks), warnings };
  };
  return { workspace, run };
}

test('a move repeats no reading, joining or unrelated work, though no step is named', async () => {
  const directory = folderWith({ 'a.csv': 'k,v\n1,2.5\n2,3.5\n1,1.5\n', 'b.csv': 'key,rate\n1,10\n2,100\n' });
  const { run } = session({ directory });
  const pipeline = `input('a.csv') -> select({*, round(v) + $rise as depth}) -> join(on: k = key, rhs: <- input('b.csv'))
    -> group(by: k, select: {*, sum(depth * rate) as loss, sum(floor(v)) as fixed})`;
  const first = await run(pipeline, { rise: 0 });
  expect(first.work).toEqual(expect.arrayContaining(['scan', 'join', 'round', 'floor']));
  const moved = await run(pipeline, { rise: 1 }, 'rise');
  expect(moved.rows).toEqual([
    { k: 1, loss: 70, fixed: 3 },
    { k: 2, loss: 500, fixed: 3 },
  ]);
  expect(moved.work).toEqual(['aggregate']);
  expect((await run(pipeline, { rise: 1 })).work).toEqual([]);
});

test('what depends only on another control is not repeated', async () => {
  const { run } = session();
  const pipeline = 'input(data) -> group({sum(round(n * $a) * $b) as total})';
  await run(pipeline, { a: 2, b: 1 });
  await run(pipeline, { a: 2, b: 2 }, 'b');
  const moved = await run(pipeline, { a: 2, b: 3 }, 'b');
  expect(moved.rows).toEqual([{ total: 6 * ((4999 * 5000) / 2) }]);
  expect(moved.work).not.toContain('round');
  expect((await run(pipeline, { a: 1, b: 3 }, 'a')).rows).toEqual([{ total: 3 * ((4999 * 5000) / 2) }]);
});

test('work that a control guards cannot fail on rows that the guard leaves out', async () => {
  const { run } = session();
  const pipeline = 'input(data) -> filter(n < 4) -> select({if(n > $floor, 10 % n, -1) as r})';
  expect((await run(pipeline, { floor: 0 })).rows.map((row) => row.r)).toEqual([-1, 0, 0, 1]);
  expect((await run(pipeline, { floor: 2 }, 'floor')).rows.map((row) => row.r)).toEqual([-1, -1, -1, 1]);
});

test('sums and random draws are the same from the cache as from the start', async () => {
  const pipeline =
    'input(data) -> select({*, random_uniform(0, 1) as r}) -> filter(r > $least) -> group({sum(x * r) as s})';
  const warm = session();
  await warm.run(pipeline, { least: 0.1 });
  const uncached = await session({ cacheBytes: 0 }).run(pipeline, { least: 0.6 });
  expect((await warm.run(pipeline, { least: 0.6 }, 'least')).rows).toEqual(uncached.rows);
});

test('the cache keeps to its budget, and does not grow with moves', async () => {
  const { workspace, run } = session({ cacheBytes: 300_000 });
  for (let n = 0; n < 20; n++) await run(`input(data) -> select({x + ${n} as y})`);
  expect(workspace.engine.cachedBytes).toBeLessThanOrEqual(300_000);
  expect((await run('input(data) -> select({x + 19 as y})')).work).toEqual([]);
  expect((await run('input(data) -> select({x + 0 as y})')).work).toContain('collect');

  const roomy = session();
  const held = [];
  for (let value = 0; value < 10; value++) {
    await roomy.run('input(data) -> select({x * $a as y})', { a: value }, 'a');
    held.push(roomy.workspace.engine.cachedBytes);
  }
  expect(new Set(held.slice(1)).size).toBe(1);
});

test('a file changed on disk is read again, also one that a row names', async () => {
  const directory = folderWith({ 'a.csv': 'v\n1\n', 'b.csv': 'v\n2\n' });
  const { run } = session({ directory });
  const pipeline = `input('a.csv') -> select({v, 'b' + '.csv' + if(v > 0, '', '?') as f})
    -> select({v, sum(map(to_list(bookmark('a.csv', {location: f})), r -> r.v)) as w})`;
  expect((await run(pipeline)).rows).toEqual([{ v: 1, w: 2 }]);
  writeFileSync(join(directory, 'b.csv'), 'v\n20\n');
  expect((await run(pipeline)).rows).toEqual([{ v: 1, w: 20 }]);
  writeFileSync(join(directory, 'a.csv'), 'v\n10\n');
  expect((await run(pipeline)).rows).toEqual([{ v: 10, w: 20 }]);
});

test('a cached result repeats its warnings', async () => {
  const { run } = session();
  const pipeline = "input(data) -> select({x, warning(n = 7, 'seven') as w}) -> group({sum(x * $a)})";
  expect((await run(pipeline, { a: 1 })).warnings).toEqual([expect.stringContaining('seven')]);
  expect((await run(pipeline, { a: 2 }, 'a')).warnings).toEqual([expect.stringContaining('seven')]);
});

test('what several outputs share is computed once', async () => {
  const { workspace } = session();
  const text = `input(data) -> select({*, round(x) as r}) as shared
    shared -> group(by: zone, select: {*, sum(r)})
    shared -> filter(n < 3) -> select({r, n})`;
  const graph = graphOf(text, environmentOf(workspace, { lets: { data: numbers(5000) } }));
  const relations = graph.ends().map((end) => graph.relation(end));
  const tasks: Task[] = [];
  const engine = workspace.engine.withJob({ onTasks: (ran) => tasks.push(...ran) });
  engine.expect(relations);
  const counts = [0, 0];
  for (const [index, relation] of relations.entries())
    await engine.stream(relation, (page) => (counts[index] += page.length));
  expect(counts).toEqual([5, 3]);
  expect(workOf(tasks).filter((operation) => operation === 'round')).toHaveLength(1);
});
