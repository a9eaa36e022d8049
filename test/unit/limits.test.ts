import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { DISPLAY_FUNCTIONS } from '../../kernel/src/display/index.ts';
import { NodeWorkspace } from '../../kernel/src/hosts/node/workspace.ts';
import { evaluate, folderWith, NOTEBOOKS, rowsOf } from '../support/evaluate.ts';
import { collectedHeap } from '../support/heap.ts';
import { TestKernel, TestNotebook } from '../support/notebook.ts';

function times(count: number, item: (index: number) => string, separator = ', '): string {
  return Array.from({ length: count }, (_, index) => item(index)).join(separator);
}

const ROWS = 'input(value: {range(1, 4) as n}) -> unnest(n)';

describe('beyond a limit', () => {
  const RUN_CELLS = `
    import { readFileSync } from 'node:fs';
    const { createNodeDriver } = await import(process.argv[1]);
    const driver = createNodeDriver({ directory: process.cwd(), threads: 1, interrupt: new Int32Array(1), emit() {} });
    for (const code of JSON.parse(readFileSync(0, 'utf8'))) {
      const { problem } = await driver.execute({ code }, () => undefined);
      console.log(problem?.span ? problem.message : 'no located error');
    }`;
  const subpipelines = (stem: string, count: number, uses: number): string =>
    times(
      count,
      (i) => `[subpipeline ${stem}${i}]\nsource = in${` -> subpipeline('${stem}${i + 1}')`.repeat(uses)}\n`,
      '',
    ) + `[subpipeline ${stem}${count}]\nsource = in -> select({*})\n`;
  const doubling = (count: number, first: string, next: (last: string) => string): string =>
    `let v0${first}\n${times(count, (i) => `let v${i + 1}${next(`v${i}`)}`, '\n')}\n`;

  const CASES: readonly (readonly [cell: string, words: RegExp])[] = [
    [`1${' '.repeat(8_000_000)}`, /8 million characters/],
    ['['.repeat(100_000), /200 levels/],
    [times(5000, () => '1', ' + '), /1000 operators/],
    ['let f(g) = g(g)\nf(f)', /100 deep/],
    [`${doubling(40, '(x) = x + 1', (last) => `(x) = ${last}(${last}(x))`)}v40(1)`, /200000 times/],
    ['range(0, 30000001)', /items/],
    ['length(range(0, 30000000))', /Out of memory/],
    [`${doubling(40, " = 'ab'", (last) => ` = ${last} + ${last}`)}v40`, /Out of memory/],
    [
      `${doubling(40, ' = range(0, 1000)', (last) => ` = concat(${last}, ${last})`)}v40`,
      /Out of memory|items/,
    ],
    [`${doubling(40, ' = 1', (last) => ` = {a: ${last}, b: ${last}}`)}v40`, /100000 members/],
    ['trapz(x -> x, 0, 1, intervals: maxint())', /billion/],
    [`${ROWS} -> subpipeline('deep0')`, /50 deep/],
    [`${ROWS} -> subpipeline('twice0')`, /2000 uses/],
  ];

  test('a cell is refused at its place, within a small heap', () => {
    const driver = new URL('../../kernel/src/hosts/node/driver.ts', import.meta.url).href;
    const flags = ['--max-old-space-size=200', '--max-semi-space-size=4', '--input-type=module'];
    const { stdout, stderr } = spawnSync(process.execPath, [...flags, '-e', RUN_CELLS, driver], {
      cwd: folderWith({ 'project.ini': subpipelines('deep', 60, 1) + subpipelines('twice', 40, 2) }),
      input: JSON.stringify(CASES.map(([cell]) => cell)),
      encoding: 'utf8',
      timeout: 150_000,
    });
    expect(stdout.trimEnd().split('\n'), stderr).toEqual(
      CASES.map(([, words]): unknown => expect.stringMatching(words)),
    );
  });
});

describe('at ten times a large size', () => {
  const column = async (steps: string): Promise<unknown[]> =>
    (await rowsOf(`${ROWS} ${steps}`)).map(({ n }) => n);

  test('a chain of steps', async () => {
    expect(await column(times(500, () => '-> select({n: n + 1}) -> filter(n > 0)', ' '))).toEqual([
      501, 502, 503,
    ]);
  });

  test('a wide struct', async () => {
    expect(
      await column(`-> select({${times(5000, (i) => `a${i}: n + ${i}`)}}) -> select({n: a4999})`),
    ).toEqual([5000, 5001, 5002]);
  });

  test('a cell holds ten times the memory, and no more', async () => {
    const heldBy = async (count: number): Promise<number> => {
      const kernel = new TestKernel();
      const lets = times(count, (i) => `let a${i} = {n: ${i}, s: 'x' + str(${i}), l: [${i}, 2]}`, '\n');
      const before = collectedHeap();
      expect(await kernel.run(`${lets}\na${count - 1}.n`)).toEqual([String(count - 1)]);
      return collectedHeap() - before;
    };
    await heldBy(500);
    const usual = await heldBy(500);
    expect((await heldBy(5000)) / usual).toBeLessThan(13);
  });

  test('a written list', async () => {
    expect(await evaluate(`sum([${times(100_000, String)}])`)).toBe((99_999 * 100_000) / 2);
  });

  test('a switch takes its first match, among many cases or many options', async () => {
    const cases = times(2000, (i) => `{in: [${i % 1500}], return: ${i}}`);
    expect(await column(`-> select({n: switch(n * 700 - 600, cases: [${cases}], default: -1)})`)).toEqual([
      100, 800, -1,
    ]);
    const options = times(5000, (i) => String(2 * i));
    expect(
      await column(`-> select({n: switch(n, cases: [{in: [${options}], return: 1}], default: 0)})`),
    ).toEqual([0, 1, 0]);
  });
});

test('a thousand runs of edited cells leave nothing behind', async () => {
  const cells = (run: number): string[] => [
    `let a = slider(0, ${run + 1}, value: 1)`,
    `let f(x) = x * a + ${run}`,
    `input('data/buildings.shp') -> select({suburb, loss${run}: f(value)}) -> group(by: suburb, select: {*, sum(loss${run})})`,
    `plot(f, x_min: 0, x_max: ${run + 1})`,
  ];
  const workspace = new NodeWorkspace({
    directory: NOTEBOOKS,
    threads: 1,
    functions: DISPLAY_FUNCTIONS,
    cacheBytes: 2 ** 20,
  });
  const notebook = new TestNotebook(cells(0), new TestKernel({ workspace }));
  notebook.keepsMessages = false;
  await notebook.connect();
  const heapAfter = async (from: number, to: number): Promise<number> => {
    for (let run = from; run < to; run++)
      for (const [index, cell] of cells(run).entries())
        expect((await notebook.run(index, cell)).error).toBeUndefined();
    return collectedHeap();
  };
  const early = await heapAfter(0, 100);
  expect((await heapAfter(100, 350)) - early).toBeLessThan(2 ** 21);
});
