import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import type { Limits } from '../../../kernel/src/engine/cluster/dispatch.ts';
import { createNodeHost } from '../../../kernel/src/hosts/node/host.ts';
import { constant } from '../../../kernel/src/types/build.ts';
import { FLOATING } from '../../../kernel/src/types/types.ts';
import { problemOf, rowsOf } from '../../support/evaluate.ts';
import { assetLosses, BY_EVENT, makeEventSet } from '../../support/event-set.ts';
import { onCluster } from '../../support/in-process-cluster.ts';
import { Random, randomPipeline } from './naive.ts';
import { big, small } from './sources.ts';

const host = createNodeHost();
const SPLIT: Limits = { gatherBytes: 2 ** 30 };
const PARTITIONED: Limits = { gatherBytes: 500 };

const lets = { big: big.relation, small: small.relation, control: constant(FLOATING, 0.5) };
const lines = (rows: object[]) => rows.map((row) => JSON.stringify(row));
/** Floating sums may differ in their last digits. */
const close = (rows: object[]) =>
  rows.map((row) =>
    Object.values(row).map((value: number) =>
      typeof value === 'number' && value !== 0
        ? { asymmetricMatch: (found: number) => Math.abs(found / value - 1) < 1e-12 }
        : value,
    ),
  );

test.each(Array.from({ length: Number(process.env.LAHAR_PIPELINES ?? 20) }, (_, seed) => seed))(
  'generated pipeline %i agrees with a naive evaluator',
  async (seed) => {
    const pipeline = randomPipeline(new Random(seed), big.pipeline, small.pipeline);
    for (const limits of [SPLIT, { ...PARTITIONED, gatherBytes: 5000 }]) {
      const { workspace, transport } = onCluster(limits);
      expect(lines(await rowsOf(pipeline.text, { workspace, lets })), pipeline.text).toEqual(
        lines(pipeline.run(0.5)),
      );
      expect(transport.held.size).toBe(0);
    }
  },
);

const DRAW = 'select({*, random_uniform(0, 1) as draw})';
const RIGHT = 'rhs: <- input(big) -> filter(x > 12) -> select({i as ri, t as rt, x as rx})';
const FEW_KEYS = 'rhs: <- input(big, limit: 400) -> filter(x != 1) -> select({b as rb, x as rx})';

test.each([
  ['groupInBuckets', 'input(big) -> group(by: {i, t}, select: {*, sum(x) as total, to_list(j) as all})'],
  ['sortRange', "input(big) -> filter(x != 1) -> sort([t, i], direction: ['desc', 'asc'])"],
  ['match', `input(big) -> join(on: i = ri && t = rt && x < rx, join-type: 'LEFT_OUTER', ${RIGHT})`],
  ['keep', `input(big) -> filter(x != 1) -> join(on: true, ${RIGHT}) -> ${DRAW} -> filter(draw < 0.01)`],
  [
    'keep',
    `input(big) -> filter(x != 1) -> join(on: true, ${RIGHT}) -> filter(i = ri && x > 13) -> limit(900)`,
  ],
  [
    'keep',
    `input(big) -> select({i, range(0, 100) as trial}) -> unnest(trial) -> ${DRAW} -> filter(draw < 0.01)`,
  ],
  ['countKeys', `input(big) -> join(on: b = rb, ${FEW_KEYS}) -> ${DRAW} -> filter(draw < 0.01)`],
])('rows, their order and later draws are those of a local run with %s', async (job, steps) => {
  const text = `${steps} -> select({*, random_norm(0, 1) as later})`;
  const { workspace, transport } = onCluster(PARTITIONED);
  expect(lines(await rowsOf(text, { workspace, lets }))).toEqual(lines(await rowsOf(text, { lets })));
  expect(transport.jobs).toContain(job);
});

describe('an event set', () => {
  const directory = mkdtempSync(join(tmpdir(), 'lahar-'));
  beforeAll(() => makeEventSet(directory, 3000, 24, 40));
  afterAll(() => rmSync(directory, { recursive: true }));
  const uncertain = 'select({asset, event, loss * random_uniform(0.5, 1.5) as loss}) -> filter(loss > 0)';

  test.each([
    ['assets', BY_EVENT, SPLIT],
    ['events', BY_EVENT, SPLIT],
    ['assets', 'group(by: asset.id, select: {*, sum(loss) as loss})', { ...SPLIT, gatherBytes: 20_000 }],
  ] as const)(
    'with %s on the left and %s is as it is locally, on any number of workers',
    async (left, group, limits) => {
      const text = `${assetLosses(left)} -> ${uncertain} -> ${group}`;
      const [two, five] = [2, 5].map((slots) => onCluster(limits, { directory, slots }));
      const rows = await rowsOf(text, two);
      expect(rows.map(Object.values)).toEqual(close(await rowsOf(text, { directory })));
      expect(await rowsOf(text, five)).toEqual(rows);
      expect(two.transport.jobs).toContain(limits === SPLIT ? 'merge' : 'groupInBuckets');
    },
  );

  test('the morsels of a small file share a job where workers are few, and nothing else changes', async () => {
    const [one, many] = [1, 50].map((slots) => onCluster(SPLIT, { directory, slots }));
    const text = `${assetLosses('assets')} -> ${uncertain} -> ${BY_EVENT}`;
    expect(await rowsOf(text, one)).toEqual(await rowsOf(text, many));
    expect([one, many].map(({ transport }) => transport.jobs.includes('keepTogether'))).toEqual([
      true,
      false,
    ]);
    const failing = "input('assets.shp') -> sort(int(if(id = 2500, 'many', '1')))";
    expect(await problemOf(rowsOf(failing, one))).toEqual(await problemOf(rowsOf(failing, { directory })));
  });

  test('a worker opens each map once, though the maps are on the right', async () => {
    const opened: string[] = [];
    const workerHost = {
      ...host,
      files: {
        ...host.files,
        resolve: (from: string, path: string) => (opened.push(path), join(from, path)),
      },
    };
    await rowsOf(`${assetLosses('assets')} -> ${BY_EVENT}`, onCluster(SPLIT, { directory, workerHost }));
    expect(opened.filter((path) => path.startsWith('map-'))).toHaveLength(24);
  });

  test('a missing map is reported at the same row', async () => {
    const text = `${assetLosses('assets').replace('event.map', "if(event.id = 7, 'gone.tif', event.map)")} -> ${BY_EVENT}`;
    const expected = await problemOf(rowsOf(text, { directory }));
    expect(expected.notes?.at(-1)?.message).toContain('at row 8 ');
    expect(await problemOf(rowsOf(text, onCluster(SPLIT, { directory })))).toEqual(expected);
  });

  test.each(['assets', 'events'] as const)('with %s on the left fails at the same row', async (left) => {
    const failing = "filter(int(if(asset.id * event.id > 40000, 'many', '1')) > 0)";
    const text = `${assetLosses(left)} -> ${failing} -> ${BY_EVENT}`;
    const expected = await problemOf(rowsOf(text, { directory }));
    expect(expected.notes?.at(-1)?.message).toContain('at row');
    expect(await problemOf(rowsOf(text, onCluster(SPLIT, { directory })))).toEqual(expected);
  });
});

test('indexed features cross to the workers', async () => {
  const text = `input('data/buildings.shp', name: 'building')
    -> join(on: intersects(building, suburb), rhs: <- input('data/suburbs.gpkg', name: 'suburb'))
    -> select({building, suburb.name, sample_centroid(building, to_coverage(bookmark('data/suburbs.gpkg'))).name as sampled})`;
  expect(await rowsOf(text, onCluster(PARTITIONED))).toEqual(await rowsOf(text));
});

test('an input that a worker cannot see is named, with the worker', async () => {
  const workerHost = { ...host, files: { ...host.files, status: () => undefined } };
  const problem = await problemOf(rowsOf("input('data/suburbs.gpkg')", onCluster(SPLIT, { workerHost })));
  expect(problem.message).toMatch(/^The Dask worker one cannot see '.*suburbs\.gpkg'\.$/);
});
