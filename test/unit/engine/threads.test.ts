import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { type SpawnThread, type Thread, WorkerPool } from '../../../kernel/src/engine/pool.ts';
import type { Executor } from '../../../kernel/src/engine/scheduler.ts';
import type { Task } from '../../../kernel/src/engine/task.ts';
import { createNodeHost } from '../../../kernel/src/hosts/node/host.ts';
import { spawnThread } from '../../../kernel/src/hosts/node/threads.ts';
import { NodeWorkspace } from '../../../kernel/src/hosts/node/workspace.ts';
import { Workspace } from '../../../kernel/src/project/workspace.ts';
import type { ProgressLine } from '../../../kernel/src/protocol/messages.ts';
import { environmentOf, evaluate, graphOf, NOTEBOOKS, problemOf, rowsOf } from '../../support/evaluate.ts';
import { numbers, slider } from './setting.ts';

const lets = { data: numbers(60_000) };
const threaded = new NodeWorkspace({ directory: NOTEBOOKS, threads: 4 });
beforeAll(() => threaded.pool?.ready());
afterAll(() => threaded.dispose());

function workspaceOn(executor: Executor | undefined, host = createNodeHost()) {
  return new Workspace({ host, directory: NOTEBOOKS, executor });
}

async function watchedPool(watch: (thread: Thread) => Thread) {
  const spawn: SpawnThread = (...listeners) => watch(spawnThread(...listeners));
  const pool = new WorkerPool(1, spawn);
  onTestFinished(() => pool.dispose());
  await pool.ready();
  return pool;
}

test('floating sums, random draws and row order do not depend on the threads', async () => {
  const pipeline = `input(data) -> select({*, random_norm(0, 1) as r, map(range(0, 2), i -> random_uniform(0, 1)) as u})
    -> unnest(u) -> group(by: n % 97, select: {*, sum(x * r + u) as s, median(u) as m})`;
  expect(await rowsOf(pipeline, { lets, workspace: threaded })).toEqual(await rowsOf(pipeline, { lets }));
});

test('workers take morsels, get cached columns in shared memory, and are sent a constant once', async () => {
  const sent: Parameters<Thread['post']>[0][] = [];
  const pool = await watchedPool((thread) => ({
    ...thread,
    post: (message) => (sent.push(message), thread.post(message)),
  }));
  const workspace = workspaceOn(pool);
  const data = numbers(100_000);
  for (const value of [1, 2]) {
    workspace.engine.controlsMoved(['a']);
    const pipeline = 'input(data) -> group({sum(round(x) * $a) as s, count(n * $a < 3) as c})';
    expect((await rowsOf(pipeline, { workspace, lets: { data, a: slider('a', value) } }))[0].c).toBe(
      value === 1 ? 3 : 2,
    );
  }
  const pages = sent.flatMap((message) => (message.kind === 'morsel' ? (message.morsel.pages ?? []) : []));
  expect(
    pages
      .at(-1)
      ?.columns.every(
        (column) => 'values' in column && (column.values as Float64Array).buffer instanceof SharedArrayBuffer,
      ),
  ).toBe(true);
  const last = sent.findLast((message) => message.kind === 'task');
  expect(last?.resources.size).toBeLessThan(last?.uses.length as number);
});

test('the first failing row is reported, with its step, on any number of threads', async () => {
  const pipeline = 'input(data) -> select({n, 5 % (n % 20000 - 19999) as r}) as risky -> group({sum(r)})';
  for (const workspace of [undefined, threaded]) {
    const tasks: Task[] = [];
    const problem = await problemOf(
      rowsOf(pipeline, { lets, workspace, onTasks: (ran) => tasks.push(...ran) }),
    );
    expect(problem.at).toBe('5 % (n % 20000 - 19999)');
    expect(problem.notes?.[0].message).toMatch(/^in step 'risky', at row 20,000 of /);
    expect(tasks.at(-1)).toMatchObject({ state: 'failed' });
  }
});

test('a slow consumer holds back the readers', async () => {
  let offered = 0;
  const silent: Executor = { size: 1, assign: () => ({ offer: () => ++offered > 0, end: () => undefined }) };
  let polls = 0;
  const cancelled = () => ++polls > 50;
  const pipeline = 'input(data) -> select({x * 2 as y})';
  expect((await problemOf(rowsOf(pipeline, { lets, workspace: workspaceOn(silent), cancelled }))).kind).toBe(
    'interrupt',
  );
  expect(offered).toBeGreaterThan(0);
  expect(offered).toBeLessThanOrEqual(8);
});

test('an interrupt stops a runaway expression and a runaway pipeline, and the engine works on', async () => {
  const runaway = (n: string) =>
    `sum(map(range(0, 100000), i -> sum(map(range(0, 100000), j -> i * j + ${n}))))`;
  let polls = 0;
  const cancelled = () => ++polls > 2000;
  expect((await problemOf(evaluate(runaway('1'), { workspace: threaded, cancelled }))).kind).toBe(
    'interrupt',
  );
  polls = 0;
  const pipeline = `input(data) -> group({sum(${runaway('n')})})`;
  expect((await problemOf(rowsOf(pipeline, { lets, workspace: threaded, cancelled }))).kind).toBe(
    'interrupt',
  );
  expect(await rowsOf('input(data) -> group({sum(n * 2) as s})', { lets, workspace: threaded })).toEqual([
    { s: 59_999 * 60_000 },
  ]);
});

test('a worker that dies fails one run, and is replaced', async () => {
  let lives = 0;
  const pool = await watchedPool((thread) => {
    const isDoomed = lives++ === 0;
    return { ...thread, post: (message) => (isDoomed ? void thread.terminate() : thread.post(message)) };
  });
  const setting = { lets, workspace: workspaceOn(pool) };
  const pipeline = 'input(data) -> group({sum(n * 2) as s})';
  expect((await problemOf(rowsOf(pipeline, setting))).message).toMatch(/worker thread stopped/);
  await pool.ready();
  expect(await rowsOf(pipeline, setting)).toEqual([{ s: 59_999 * 60_000 }]);
  expect(lives).toBe(2);
});

test('a worker that does not answer after its task has ended is replaced', async () => {
  let stopped = false;
  const pool = await watchedPool((thread) => ({
    ...thread,
    post: () => undefined,
    terminate: () => ((stopped = true), thread.terminate()),
  }));
  let polls = 0;
  await problemOf(
    rowsOf('input(data) -> group({sum(n)})', {
      lets,
      workspace: workspaceOn(pool),
      cancelled: () => ++polls > 60,
    }),
  );
  await expect.poll(() => stopped, { timeout: 30_000 }).toBe(true);
});

test('rows beyond the memory limit are an error, and fewer still work', async () => {
  const memory = { limit: 4 * 2 ** 20, used: () => 0, heapFree: () => 2 ** 30 };
  const setting = { lets, workspace: workspaceOn(undefined, { ...createNodeHost(), memory }) };
  const pairs =
    'input(data) -> join(rhs: <- input(data, limit: 1000) -> select({x as y})) -> select({x * y as z})';
  expect(await problemOf(rowsOf(pairs, setting))).toMatchObject({
    kind: 'limit',
    message: expect.stringMatching(/Out of memory/),
  });
  expect(await rowsOf(`${pairs} -> limit(1)`, { lets: { data: numbers(1000) } })).toEqual([{ z: 0 }]);
  expect(await rowsOf('input(data) -> group({count(*)})', setting)).toEqual([{ count: 60_000 }]);
});

test('long work reports rows, rate and time left for each step', async () => {
  const workspace = workspaceOn(undefined);
  const graph = graphOf('input(data) -> filter(n % 2 = 0) as even', environmentOf(workspace, { lets }));
  const reports: (readonly ProgressLine[])[] = [];
  const dawdle = () =>
    void (reports.length === 0 && Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100));
  await workspace.engine
    .withJob({ onProgress: (lines) => reports.push(lines) })
    .stream(graph.relation(graph.ends()[0]), dawdle);
  const [input, even] = reports[0];
  expect([input.label, even.label]).toEqual(['input', 'even']);
  expect(Math.abs(input.rows! - 2 * even.rows!)).toBeLessThanOrEqual(1);
  expect(input.fraction).toBeCloseTo(input.rows! / 60_000, 9);
  expect((input.rowsPerSecond as number) * (input.secondsLeft as number)).toBeCloseTo(
    60_000 - input.rows!,
    3,
  );
});

test('explain lists the tasks, what they follow, and their rows', async () => {
  const pipeline = `input(data, limit: 5) -> select({zone as name}) -> zones.rhs
    input(data) -> join(on: zone = name) as zones -> group(by: name, select: {*, sum(x)}) -> sort(name) -> explain()`;
  const tasks = await rowsOf(pipeline, { lets, workspace: threaded });
  const index = tasks.find((task) => task.kind === 'index');
  expect(index).toMatchObject({ steps: 'zones', parallel: false, rows_in: 5, state: 'complete' });
  expect(tasks.find((task) => task.kind === 'aggregate')).toMatchObject({
    steps: expect.stringContaining('zones -> group'),
    after: String(index?.task),
    parallel: true,
    rows_in: 60_000,
    rows_out: 5,
  });
  expect(tasks.map((task) => task.kind)).toContain('sort');
});
