import { expect, test } from 'vitest';
import { TestKernel, TestNotebook } from '../../support/notebook.ts';

test('a Python function follows an edit to its cell, and plots', async () => {
  const notebook = await TestNotebook.ran([
    '%%python\ndef curve(x): return 2 * x',
    'curve(4)',
    'plot(curve)',
  ]);
  expect(notebook.text(1)).toBe('8.0');
  expect(notebook.output(2).bundle['image/svg+xml']).toContain('<path');
  await notebook.run(0, '%%python\ndef curve(x): return 3 * x');
  await expect.poll(() => notebook.text(1)).toBe('12.0');
});

test('what was printed before an exception still reaches the cell', async () => {
  const notebook = await TestNotebook.ran([
    "%%python\ndef share(n):\n    print('trying', n)\n    return 1 / n",
  ]);
  notebook.cells.push({ id: 'failing', source: '', outputs: [], events: [] });
  await notebook.sendOrder();
  const { events, error } = await notebook.run(
    1,
    'input(value: {[1, 0] as n}) -> unnest(n) -> select({share(n)})',
  );
  expect(events.flatMap((event) => (event.kind === 'stream' ? event.text : [])).join('')).toBe(
    'trying 1\ntrying 0\n',
  );
  expect(error).toContain('line 4, in share');
});

test('a crash costs only its cell', async () => {
  const kernel = new TestKernel();
  expect(
    await kernel.run(
      "%%python\nimport os\nprint('ready')\ndef half(x): return x / 2\ndef die(): os._exit(9)",
    ),
  ).toContain('ready\n');
  expect((await kernel.run('die()'))[0]).toContain('Python stopped unexpectedly: it exited with code 9.');
  expect(await kernel.run('half(3)')).toEqual(['1.5']);
});

test('Python that is killed between cells is started again', async () => {
  const kernel = new TestKernel();
  await kernel.run('%%python\nimport os\ndef own_id(call: int) -> int: return os.getpid()');
  const [id] = await kernel.run('own_id(1)');
  process.kill(Number(id), 'SIGKILL');
  // A call that comes before the loss is noticed fails, and only that one.
  const [next] = await kernel.run('own_id(2)');
  expect(next).toMatch(/^\d+$|Python stopped unexpectedly/);
  expect(await kernel.run(`own_id(3) = ${id}`)).toEqual(['false']);
});
