import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import type { Task } from '../../../kernel/src/engine/task.ts';
import { NodeWorkspace } from '../../../kernel/src/hosts/node/workspace.ts';
import { problemOf, rowsOf, type Setting } from '../../support/evaluate.ts';
import { assetLosses, BY_EVENT, makeEventSet } from '../../support/event-set.ts';
import { numbers, slider } from './setting.ts';

async function withTasks(text: string, setting: Setting) {
  const tasks: Task[] = [];
  const rows = await rowsOf(text, { ...setting, onTasks: (ran) => tasks.push(...ran) });
  return { rows, aggregate: tasks.findLast(({ kind }) => kind === 'aggregate')! };
}

test.each([
  ['a cross join', 'join(on: true, rhs: <- input(many) -> select({n as m}))'],
  ['a join on keys', 'join(on: 0 * n = key, rhs: <- input(many) -> select({n as m, 0 * n as key}))'],
  ['an unnest', 'select({n, range(0, 20000) as m}) -> unnest(m)'],
])('%s of a few rows is shared out in many morsels', async (_, step) => {
  const { rows, aggregate } = await withTasks(`input(few) -> ${step} -> group({sum(n * m) as total})`, {
    lets: { few: numbers(50), many: numbers(20_000) },
  });
  expect(rows).toEqual([{ total: ((49 * 50) / 2) * ((19_999 * 20_000) / 2) }]);
  expect(aggregate.work?.morsels).toHaveLength(25);
});

test('rows that are shared out keep their order, and each has a draw of its own', async () => {
  const rows = await rowsOf(
    'input(few) -> join(on: true, rhs: <- input(many) -> select({n as m})) -> select({n, m, random_uniform(0, 1) as u})',
    { lets: { few: numbers(50), many: numbers(2000) } },
  );
  expect(rows.every(({ n, m }, row) => n === Math.floor(row / 2000) && m === row % 2000)).toBe(true);
  expect(new Set(rows.map(({ u }) => u)).size).toBe(100_000);
});

describe('assets crossed with maps', () => {
  const [ASSETS, EVENTS] = [2500, 60];
  const directory = mkdtempSync(join(tmpdir(), 'lahar-'));
  beforeAll(() => makeEventSet(directory, ASSETS, EVENTS, 20));
  afterAll(() => rmSync(directory, { recursive: true }));
  const UNCERTAIN = 'select({asset, event, loss * random_uniform(0.5, 1.5) as loss}) -> filter(loss > 0)';
  const OPENED_BEFORE = `input('assets.shp', name: 'asset') -> join(on: true, rhs: <- input('events.csv', name: 'event')
      -> select({event, bookmark('map-0.tif', {location: event.map}) as map}))
    -> select({*, if_null(sample_centroid(asset, map), 0.0) * asset.value as loss})`;

  test.each([
    ['event', 'after', assetLosses('assets')],
    ['asset', 'after', assetLosses('assets')],
    ['event', 'before', OPENED_BEFORE],
  ])('by %s, with maps opened %s the join, go map by map and sum the same pairs', async (by, _, losses) => {
    const pairs = `${losses} -> ${UNCERTAIN}`;
    const expected = new Map<unknown, number>();
    for (const { id, loss } of await rowsOf(`${pairs} -> select({${by}.id, loss})`, { directory }))
      expected.set(id, (expected.get(id) ?? 0) + (loss as number));

    const text = `${pairs} -> group(by: ${by}.id, select: {*, sum(loss) as loss})`;
    const { rows, aggregate } = await withTasks(text, { directory });
    expect(aggregate.work?.morsels.map(({ crossing }) => crossing?.from)).toEqual([0, 13, 26, 39, 52]);
    expect(rows.map(({ id }) => id)).toEqual([...expected.keys()]);
    const errors = rows.map(({ id, loss }) => Math.abs((loss as number) / expected.get(id)! - 1));
    expect(Math.max(...errors)).toBeLessThan(1e-12);
  });

  test('an aggregate that minds the order gets that of the join', async () => {
    const text = `${assetLosses('assets')} -> filter(asset.id < 2 && if_null(depth, 0.0) >= 0) -> group({to_list(event.id) as ids})`;
    const ids = Array.from({ length: 2 * EVENTS }, (_, row) => row % EVENTS);
    expect(await rowsOf(text, { directory })).toEqual([{ ids }]);
  });

  test('threads and the cache change no bit', async () => {
    const text = `${assetLosses('assets')} -> select({event, loss * $factor as loss}) -> ${BY_EVENT}`;
    const workspace = new NodeWorkspace({ directory, threads: 3 });
    await workspace.pool?.ready();
    const moved = await rowsOf(text, { workspace, lets: { factor: slider('factor', 1.1) } });
    await workspace.dispose();
    expect(moved).toEqual(await rowsOf(text, { directory, lets: { factor: '1.1' } }));
  });

  test.each([
    ['a constant', '9'],
    ['a slider', slider('limit', 9)],
  ])('an error from %s gives the row that the join would have', async (_, limit) => {
    const failing = "select({*, int(if(asset.id = 2000 && event.id = $limit, 'many', '1')) as n})";
    const text = `${assetLosses('assets')} -> ${failing} -> group({sum(n * loss) as loss})`;
    const { notes } = await problemOf(rowsOf(text, { directory, lets: { limit } }));
    expect(notes?.at(-1)?.message).toContain(`at row 120,010 of the output of 'join'`);
  });
});
