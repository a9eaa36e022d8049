import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { clusterOn } from '../../kernel/src/engine/cluster/index.ts';
import { DaskTransport } from '../../kernel/src/hosts/node/cluster/dask.ts';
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
/** It has limits so low that small inputs are partitioned. */
const partitioning = new NodeWorkspace({ directory: NOTEBOOKS, threads: 1, cacheBytes: 0 });
let transport: DaskTransport;

beforeAll(async () => {
  const starting = TestCluster.start(2);
  makeEventSet(directory, 50_000, 60, 100);
  cluster = await starting;
  transport = new DaskTransport(cluster.address, 1, partitioning.host);
  partitioning.engine.useCluster(clusterOn(transport, { gatherBytes: 30_000 }));
  await Promise.all([workspace.useDask(cluster.address), transport.ready()]);
});

afterAll(async () => {
  await Promise.all([workspace.dispose(), transport.close()]);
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

test('partitioned groups, joins and sorts give the local rows, and the same bytes on one worker as on two', async () => {
  const buildings = "input('data/buildings.shp', name: 'b')";
  const others = "input('data/buildings.shp', name: 'other')";
  const texts = [
    `${buildings} -> join(on: b.suburb = other.suburb, rhs: <- ${others} -> filter(other.id % 40 = 0))
      -> group(by: {b.id, other.use}, select: {*, sum(other.floor / 7) as total, to_list(other.material) as materials})`,
    `${buildings} -> join(on: b.id = other.id * 2, join-type: 'LEFT_OUTER', rhs: <- ${others})`,
    `${buildings} -> sort([b.use, b.value], direction: ['desc', 'asc'])`,
  ].map((text) => `${text} -> select({*, random_uniform(0, 1) as draw})`);
  const runAll = async (workers: number): Promise<Record<string, unknown>[][]> => {
    await expect.poll(async () => (await transport.ready(), transport.slots)).toBe(workers);
    const submit = vi.spyOn(transport, 'submit');
    const all = [];
    for (const text of texts) all.push(await rowsOf(text, { workspace: partitioning }));
    const jobs = submit.mock.calls.map(([{ request }]) => request.name);
    submit.mockRestore();
    expect(jobs).toEqual(expect.arrayContaining(['groupInBuckets', 'match', 'sortRange']));
    return all;
  };
  const onTwo = await runAll(2);
  const [grouped, ...exact] = await Promise.all(texts.map((text) => rowsOf(text)));
  expect(onTwo).toEqual([
    grouped.map((row) => ({ ...row, total: expect.closeTo(row.total as number, 12) as unknown })),
    ...exact,
  ]);
  await cluster.kill(cluster.workers[0]);
  onTestFinished(async () => void (await cluster.addWorker()));
  expect(await runAll(1)).toEqual(onTwo);
});

test('an input that the workers cannot see is named, with the worker', async () => {
  const path = join(folderWith({ 'here.csv': 'a\n1\n' }), 'here.csv');
  const broadcast = transport.broadcast.bind(transport);
  // The workers share this machine's files, so this one goes once the coordinator has described it to them.
  const spy = vi.spyOn(transport, 'broadcast').mockImplementation((brief) => {
    const key = broadcast(brief);
    rmSync(path);
    return key;
  });
  onTestFinished(() => spy.mockRestore());
  const { message } = await problemOf(rowsOf(`input('${path}')`, { workspace: partitioning }));
  expect(message.replace(/:\d+/, '')).toBe(`The Dask worker tcp://127.0.0.1 cannot see '${path}'.`);
});

test('a run that fails late on a worker writes nothing', async () => {
  const output = folderWith();
  const text = `input('events.csv') -> save('first')
    input('assets.shp') -> select({*, int(if(id = 49990, 'many', '1')) as n}) -> save('second')`;
  const flags = ['--dask', cluster.address, '--output', output];
  expect(await failureIn(directory, 'pipeline', 'eval', text, ...flags)).toContain("'many'");
  expect(readdirSync(output)).toEqual([]);
});

test('%dask sends Python functions to the workers, from its own cell on and in a new process too', async () => {
  const kernel = new TestKernel();
  let runs = 0;
  const ask = async (above = ''): Promise<string> => {
    const remote = `select({on_worker(name + '${runs++}') as remote})`;
    const code = `${above}input('data/suburbs.gpkg') -> ${remote} -> group(select: {min(remote) as remote})`;
    return String(await kernel.run(code));
  };
  await kernel.run(
    "%%python\nimport psutil\ndef on_worker(name: str) -> str:\n    parents = psutil.Process().parents()[:2]\n    return 'yes!' if any('distributed.cli.dask_worker' in p.cmdline() for p in parents) else 'no!'",
  );
  expect(await ask(`%dask ${cluster.address}\n`)).toContain('yes!');
  await kernel.replace();
  expect(await ask()).toContain('yes!');
  expect(await kernel.run('%dask off')).toEqual([]);
  expect(await ask()).toContain('no!');
});

const ENDLESS = `input('assets.shp') -> join(on: true, rhs: <- input('assets.shp', name: 'other'))
    -> group(select: {sum(value * other.value) as total})`;

test('an interrupt ends an endless run, and frees the workers', async () => {
  let isUnderWay = false;
  const onProgress = (lines: readonly ProgressLine[]) =>
    (isUnderWay ||= lines.some(({ rows }) => (rows ?? 0) > 1e6));
  const problem = await problemOf(rowsOf(ENDLESS, { workspace, onProgress, cancelled: () => isUnderWay }));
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

test.each([
  ['scheduler', undefined, "'scheduler' is not the address of a Dask scheduler"],
  ['tls://HOST', undefined, 'needs a certificate'],
  ['tls://HOST', 'absent.pem', "absent.pem' does not exist"],
])('the address %s with the TLS authority %s is refused', async (address, authority, message) => {
  vi.stubEnv('DASK_DISTRIBUTED__COMM__TLS__CA_FILE', authority);
  onTestFinished(() => void vi.unstubAllEnvs());
  const given = address.replace('HOST', new URL(cluster.address).host);
  expect(await failureIn(NOTEBOOKS, 'expression', 'eval', '1', '--dask', given)).toContain(message);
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

test('a scheduler that is lost mid-run is named', async () => {
  let killed: Promise<void> | undefined;
  const onProgress = () => void (killed ??= cluster.kill(cluster.scheduler));
  const { message } = await problemOf(rowsOf(ENDLESS, { workspace, onProgress }));
  expect(message).toBe(`The connection to the Dask scheduler at ${cluster.address} was lost.`);
});
