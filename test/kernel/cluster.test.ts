import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { NodeWorkspace } from '../../kernel/src/hosts/node/workspace.ts';
import type { ProgressLine } from '../../kernel/src/protocol/messages.ts';
import { failureIn, outputsIn, projectWith } from '../support/command-line.ts';
import { TestCluster } from '../support/dask.ts';
import { folderWith, NOTEBOOKS, problemOf, rowsOf } from '../support/evaluate.ts';
import { assetLosses, BY_EVENT, makeEventSet } from '../support/event-set.ts';
import { TestKernel } from '../support/notebook.ts';

const directory = mkdtempSync(join(tmpdir(), 'lahar-'));
const workspace = new NodeWorkspace({ directory, threads: 1 });
let cluster: TestCluster;

beforeAll(async () => {
  const starting = TestCluster.start(2);
  makeEventSet(directory, 50_000, 60, 100);
  cluster = await starting;
  await workspace.useDask(cluster.address);
});

afterAll(async () => {
  await workspace.dispose();
  await cluster.stop();
  rmSync(directory, { recursive: true });
});

async function expectLocalLosses(rows: Record<string, unknown>[], text: string): Promise<void> {
  const expected = await rowsOf(text, { directory });
  expect(rows.map(({ id }) => id)).toEqual(expected.map(({ id }) => id));
  const errors = rows.map(({ loss }, index) => Math.abs(Number(loss) / Number(expected[index].loss) - 1));
  expect(Math.max(...errors)).toBeLessThan(1e-12);
}

test("the tour's model writes what it writes locally", async () => {
  const run = ['model', 'run', 'flood', '-p', 'rise=0.5'];
  expect(await outputsIn(NOTEBOOKS, ...run, '--dask', cluster.address)).toEqual(
    await outputsIn(NOTEBOOKS, ...run),
  );
});

test.each(['assets', 'events'] as const)(
  'an event set with %s on the left gives the local losses',
  async (left) => {
    const text = `${assetLosses(left, 30)} -> select({event, loss * random_uniform(0, 2) as loss}) -> ${BY_EVENT}`;
    await expectLocalLosses(await rowsOf(text, { workspace }), text);
  },
);

test('after %dask, Python functions run on the workers', async () => {
  const kernel = new TestKernel();
  const count =
    "input('data/suburbs.gpkg') -> select({on_worker(name) as remote}) -> group(select: {min(remote) as remote})";
  expect(await kernel.run(`%dask ${cluster.address}`)).toEqual([]);
  await kernel.run(
    "%%python\nimport psutil\ndef on_worker(name: str) -> str:\n    parents = psutil.Process().parents()[:2]\n    return 'yes!' if any('distributed.cli.dask_worker' in p.cmdline() for p in parents) else 'no!'",
  );
  expect(String(await kernel.run(count))).toContain('yes!');
  await kernel.run('%dask off');
  expect(String(await kernel.run(count.replace('(name)', "(name + '.')")))).toContain('no!');
  expect(String(await kernel.run('%dask'))).toContain('%dask takes one address');
});

test('an interrupt ends an endless run, and frees the workers', async () => {
  const endless = `input('assets.shp') -> join(on: true, rhs: <- input('assets.shp', name: 'other'))
    -> group(select: {sum(value * other.value) as total})`;
  let isUnderWay = false;
  const onProgress = (lines: readonly ProgressLine[]) =>
    (isUnderWay ||= lines.some(({ rows }) => (rows ?? 0) > 1e6));
  const problem = await problemOf(rowsOf(endless, { workspace, onProgress, cancelled: () => isUnderWay }));
  expect(problem.kind).toBe('interrupt');
  expect(await rowsOf("input('events.csv') -> group(select: {count(*) as n})", { workspace })).toEqual([
    { n: 60 },
  ]);
});

test('an unreachable scheduler is named, and nothing is written', async () => {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const address = `tcp://127.0.0.1:${(server.address() as AddressInfo).port}`;
  await once(server.close(), 'close');
  const output = join(folderWith(), 'output');
  const message = await failureIn(NOTEBOOKS, 'model', 'run', 'flood', '--dask', address, '--output', output);
  expect(message).toContain(`Cannot reach the Dask scheduler at ${address}`);
  expect(existsSync(output)).toBe(false);
});

test('a worker that is killed mid-run costs only time', async () => {
  // The sines make it last well beyond the first report of progress.
  const slow = 'select({event, loss * sum(map(range(0, 8), i -> sin(i + loss) + 2)) as loss})';
  const text = `${assetLosses('events')} -> ${slow} -> ${BY_EVENT}`;
  let killed: Promise<void> | undefined;
  const onProgress = (lines: readonly ProgressLine[]) => {
    const fraction = lines.find(({ label }) => label === 'group')?.fraction ?? 0;
    if (fraction > 0 && fraction < 1) killed ??= cluster.kill(cluster.workers[0]);
  };
  const rows = await rowsOf(text, { workspace, onProgress });
  expect(killed).toBeDefined();
  await expectLocalLosses(rows, text);
});

test.each([
  ['does not have Lahar installed', { 'lahar.py': 'raise ImportError' }],
  [
    'has Lahar 0.0.1, but this is Lahar',
    { 'lahar-0.0.1.dist-info/METADATA': 'Name: lahar\nVersion: 0.0.1\n' },
  ],
])('a worker that %s is named', async (fault, files) => {
  const worker = await cluster.addWorker({ PYTHONPATH: projectWith(files) });
  onTestFinished(() => cluster.kill(worker));
  const message = await failureIn(NOTEBOOKS, 'expression', 'eval', '1', '--dask', cluster.address);
  expect(message).toMatch(new RegExp(`The Dask worker tcp://127\\.0\\.0\\.1:\\d+ ${fault}`));
});
