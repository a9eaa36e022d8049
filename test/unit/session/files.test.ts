import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { DISPLAY_FUNCTIONS } from '../../../kernel/src/display/index.ts';
import { createNodeHost } from '../../../kernel/src/hosts/node/host.ts';
import { Workspace } from '../../../kernel/src/project/workspace.ts';
import { folderWith, NOTEBOOKS } from '../../support/evaluate.ts';
import { TestKernel, TestNotebook } from '../../support/notebook.ts';

const TOTAL = 'let total = rows -> group({sum(x) as x})\nto_list(total)';
const SAVING = "input('a.csv') -> select({x * k as y}) -> save('out') as saved";

function lines(directory: string, name: string): string[] {
  return readFileSync(join(directory, 'output', name), 'utf8')
    .trim()
    .split(/\r?\n/);
}

describe('a file that changes on disk', () => {
  test('is read again by whatever uses its name', async () => {
    const directory = folderWith({ 'a.csv': 'x\n1\n2\n' });
    const notebook = await TestNotebook.ran(["let rows = input('a.csv')", TOTAL, ''], { directory });
    writeFileSync(join(directory, 'a.csv'), 'x\n10\n20\n');
    await notebook.run(2, 'to_list(total)');
    expect([notebook.text(1), notebook.text(2)]).toEqual(['[{x: 30}]', '[{x: 30}]']);
  });

  test('reaches the screen by itself, also when it goes and comes back', async () => {
    const directory = folderWith({ 'a.csv': 'x\n1\n' });
    const notebook = await TestNotebook.ran(["let rows = input('a.csv')", TOTAL], { directory });
    rmSync(join(directory, 'a.csv'));
    await expect.poll(() => notebook.output(1).status.state, { timeout: 60_000 }).toBe('error');
    writeFileSync(join(directory, 'a.csv'), 'x\n5\n');
    await notebook.run(0);
    expect(notebook.text(1)).toBe('[{x: 5}]');
  });

  test('a project.ini that appears is loaded, and its faults are told once', async () => {
    const directory = folderWith();
    const kernel = new TestKernel({ directory });
    await kernel.run('1');
    writeFileSync(
      join(directory, 'project.ini'),
      '[bookmak a]\n[function two]\nframework = expression\nsource = x -> 2',
    );
    expect(await kernel.run('two(1)')).toEqual([expect.stringContaining('[bookmak a] is ignored'), '2']);
    expect(await kernel.run('two(1)')).toEqual(['2']);
  });

  test('a late value that widens a column is followed by the cells above too', async () => {
    const directory = folderWith({ 'a.csv': `x\n${'1\n'.repeat(400_000)}0.5\n` });
    const notebook = await TestNotebook.ran(["let rows = input('a.csv')", TOTAL], { directory });
    expect(notebook.text(1)).toBe('[{x: 400000.5}]');
  });
});

describe('save()', () => {
  const start = async (): Promise<{ notebook: TestNotebook; directory: string }> => {
    const directory = folderWith({ 'a.csv': 'x\n1\n2\n' });
    const cells = ['let k = slider(0, 9, value: 2, integer: true)', SAVING, 'to_list(saved)'];
    return { notebook: await TestNotebook.ran(cells, { directory }), directory };
  };

  test('writes only when its cell runs, and says when the file no longer matches', async () => {
    const { notebook, directory } = await start();
    expect(notebook.output(1).status).toEqual({ state: 'live', notes: ['Saved 2 rows to output/out.csv.'] });
    await notebook.move(notebook.output(0), 3);
    expect(notebook.text(2)).toBe('[{y: 3}, {y: 6}]');
    expect(lines(directory, 'out.csv')).toEqual(['y', '2', '4']);
    expect(notebook.output(1).status).toMatchObject({
      notes: [expect.stringContaining('no longer matches')],
    });
    await notebook.move(notebook.output(0), 2);
    await notebook.run(0);
    expect(notebook.output(1).status).toMatchObject({ notes: [expect.stringContaining('Saved')] });
    await notebook.move(notebook.output(0), 3);
    await notebook.run(1);
    expect(lines(directory, 'out.csv')).toEqual(['y', '3', '6']);
    expect(readdirSync(join(directory, 'output')).filter((name) => name.endsWith('.csv'))).toEqual([
      'out.csv',
    ]);
  });

  test('a failed cell leaves the file as it was', async () => {
    const { notebook, directory } = await start();
    const { error } = await notebook.run(1, `${SAVING.replace('x * k', 'x')}\nint('x')`);
    expect(error).toBeDefined();
    expect(lines(directory, 'out.csv')).toEqual(['y', '2', '4']);
  });

  test("does not replace another cell's file", async () => {
    const { notebook, directory } = await start();
    const { events } = await notebook.run(2, SAVING.replace('x * k', 'x'));
    expect([lines(directory, 'out.csv'), lines(directory, 'out-2.csv')]).toEqual([
      ['y', '2', '4'],
      ['y', '1', '2'],
    ]);
    expect(events[0]).toMatchObject({
      name: 'stderr',
      text: expect.stringContaining("Another cell saves 'out'") as string,
    });
  });

  test('is not repeated when the session is built again', async () => {
    const { notebook, directory } = await start();
    rmSync(join(directory, 'output'), { recursive: true });
    await notebook.kernel.replace();
    await notebook.connect();
    expect(notebook.output(1).status).toMatchObject({ notes: [expect.stringContaining('has been removed')] });
    expect(existsSync(join(directory, 'output'))).toBe(false);
  });

  test('an end with no save is shown and not written; other clients hear of a save as text', async () => {
    const directory = folderWith({ 'a.csv': 'x\n1\n' });
    const kernel = new TestKernel({ directory });
    expect(await kernel.run("input('a.csv')")).toHaveLength(1);
    expect(existsSync(join(directory, 'output'))).toBe(false);
    expect((await kernel.run("input('a.csv') -> save('b')"))[0]).toBe('Saved 1 row to output/b.csv.\n');
  });
});

test('a warning stands under its output and follows the controls; other clients get it as text', async () => {
  const cells = ['let a = slider(0, 9, value: 5)', "warning(a > 3, 'too deep')"];
  const notebook = await TestNotebook.ran(cells);
  expect(notebook.output(1).status).toEqual({ state: 'live', notes: ['too deep'] });
  await notebook.move(notebook.output(0), 1);
  expect(notebook.output(1).status).toEqual({ state: 'live' });
  expect(await new TestKernel().run(cells.join('\n'))).toContain('Warning: too deep\n');
});

test('a move reads no file again', async () => {
  const host = createNodeHost();
  let reads = 0;
  const counted =
    <Args extends unknown[], Result>(work: (...args: Args) => Result) =>
    (...args: Args): Result => {
      reads++;
      return work(...args);
    };
  const open = host.files.open.bind(host.files);
  host.openDatabase = counted(host.openDatabase.bind(host));
  host.files.open = counted((path: string) => {
    const file = open(path);
    return { size: file.size, read: counted(file.read.bind(file)), close: () => file.close() };
  });
  const workspace = new Workspace({ host, directory: NOTEBOOKS, functions: DISPLAY_FUNCTIONS });
  const pipeline = `input('data/buildings.shp', name: 'exposure')
    -> select({*, sample_centroid(exposure, bookmark('data/depth.tif')) as depth,
      sample_centroid(exposure, to_coverage(bookmark('data/suburbs.gpkg'))).name as suburb})
    -> group(by: suburb, select: {*, sum(if(depth > 0, depth + $rise, 0.0) * measure(exposure)) as loss}) as losses`;
  const cells = [
    'let rise = slider(0, 2, value: 0)',
    pipeline,
    "plot(losses, x: 'suburb', y: 'loss', kind: 'bar')",
  ];
  const notebook = await TestNotebook.ran(cells, { workspace });
  expect(reads).toBeGreaterThan(0);
  reads = 0;
  await notebook.move(notebook.output(0), 0.5, false);
  await notebook.move(notebook.output(0), 1);
  expect([reads, notebook.output(1).frames, notebook.output(2).frames]).toEqual([0, 2, 2]);
});
