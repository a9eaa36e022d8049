import { describe, expect, test } from 'vitest';
import { toPacket } from '../../../kernel/src/protocol/binary.ts';
import { collectedHeap } from '../../support/heap.ts';
import { TestKernel, TestNotebook } from '../../support/notebook.ts';

const SLIDER = 'let a = slider(0, 10, value: 1)  # metres';
/** Runs for far longer than any test once `n` is large. */
const HEAVY = 'sum(map(range(0, n), i -> sum(map(range(0, n), j -> i + j))))';

describe('a move', () => {
  test('draws its dependants, and only its release changes the source and the stored outputs', async () => {
    const notebook = await TestNotebook.ran([`${SLIDER}\nlet g(x) = x + 1`, 'a * 2', 'g(1)']);
    const [control, user, other] = [0, 1, 2].map((index) => notebook.output(index));
    await notebook.move(control, 3, false);
    expect([user.payload.text, user.bundle['text/plain']]).toEqual(['6.0', '2.0']);
    expect(notebook.cells[0].source).toContain(SLIDER);
    await notebook.move(control, 3);
    expect(notebook.cells[0].source).toContain('let a = slider(0, 10, value: 3)  # metres');
    expect([user.bundle['text/plain'], control.bundle['text/plain']]).toEqual([
      '6.0',
      'a = 3 (slider from 0 to 10)',
    ]);
    expect([user.frames, other.frames]).toEqual([1, 0]);
  });

  test('inserts a missing value, which Reset takes out again', async () => {
    const notebook = await TestNotebook.ran(['let a = slider(0, 10)', 'a']);
    await notebook.move(notebook.output(0), 2);
    expect(notebook.cells[0].source).toBe('let a = slider(0, 10, value: 2)');
    await notebook.ask({ type: 'reset', output: notebook.output(0).id });
    expect([notebook.cells[0].source, notebook.text(1)]).toEqual(['let a = slider(0, 10)', '5.0']);
  });

  test('Reset goes to the value of the last run', async () => {
    const notebook = await TestNotebook.ran([SLIDER, 'a']);
    await notebook.move(notebook.output(0), 2);
    await notebook.run(0);
    await notebook.move(notebook.output(0), 7);
    await notebook.ask({ type: 'reset', output: notebook.output(0).id });
    expect(notebook.text(1)).toBe('2.0');
  });

  test('never overwrites a value that is not a literal, and says so', async () => {
    const source = 'let a = slider(0, 10, value: 1 + 1)';
    const notebook = await TestNotebook.ran([source, 'a']);
    await notebook.move(notebook.output(0), 5);
    await notebook.edit(0, `${source} `);
    expect([notebook.cells[0].source, notebook.text(1)]).toEqual([`${source} `, '5.0']);
    expect(notebook.output(0).status).toMatchObject({ notes: [expect.stringContaining('not a literal')] });
    await notebook.ask({ type: 'reset', output: notebook.output(0).id });
    expect([notebook.text(1), notebook.output(0).status]).toEqual(['2.0', { state: 'live' }]);
  });

  test('follows an undo and a redo, but not a value typed by hand', async () => {
    const notebook = await TestNotebook.ran([SLIDER, 'a']);
    await notebook.move(notebook.output(0), 4);
    const moved = notebook.cells[0].source;
    await notebook.edit(0, SLIDER);
    expect([notebook.output(0).payload.value, notebook.output(1).bundle['text/plain']]).toEqual([1, '1.0']);
    await notebook.edit(0, moved);
    expect(notebook.text(1)).toBe('4.0');
    await notebook.edit(0, moved.replace('value: 4', 'value: 9'));
    expect(notebook.text(1)).toBe('4.0');
  });

  test('to a value that breaks an output shows the error there, until the next one mends it', async () => {
    const notebook = await TestNotebook.ran(['let n = slider(0, 5, value: 2, integer: true)', '7 % n', 'n']);
    await notebook.move(notebook.output(0), 0);
    expect(notebook.output(1).status).toMatchObject({
      state: 'error',
      message: expect.stringContaining('divided by 0') as string,
    });
    expect(notebook.text(2)).toBe('0');
    await notebook.move(notebook.output(0), 4);
    expect([notebook.text(1), notebook.output(1).status.state]).toEqual(['3', 'live']);
  });

  test('leaves nothing behind, however many there are', async () => {
    const notebook = await TestNotebook.ran([SLIDER, 'let f(x) = x * a', 'f(2)']);
    notebook.keepsMessages = false;
    const heapAfter = async (from: number, to: number): Promise<number> => {
      for (let step = from; step < to; step++)
        await notebook.move(notebook.output(0), step / 1000, step % 20 === 0);
      return collectedHeap();
    };
    const early = await heapAfter(0, 2000);
    expect((await heapAfter(2000, 10_000)) - early).toBeLessThan(2 ** 21);
  }, 300_000);
});

describe('a slow output', () => {
  test('waits, stale, to be asked, and is live again where it still matches', async () => {
    const notebook = await TestNotebook.ran([SLIDER, 'a * 2'], { slowMs: 0 });
    const user = notebook.output(1);
    const refresh = (): Promise<unknown> => notebook.ask({ type: 'refresh', output: user.id });
    await notebook.move(notebook.output(0), 2);
    await refresh();
    await notebook.move(notebook.output(0), 3);
    expect(notebook.output(0).payload.value).toBe(3);
    expect(user).toMatchObject({ payload: { text: '4.0' }, status: { state: 'stale', refreshable: true } });
    expect(user.bundle['text/plain']).toMatch(/^4.0\nStale/);
    await notebook.move(notebook.output(0), 2);
    expect(user.status.state).toBe('live');
    await notebook.move(notebook.output(0), 3);
    await refresh();
    expect(user).toMatchObject({
      payload: { text: '6.0' },
      bundle: { 'text/plain': '6.0' },
      status: { state: 'live' },
    });
  });

  test('is given up at the limit if only its first run was slow', async () => {
    const notebook = await TestNotebook.ran(['let n = slider(1, 1000000, value: 3, integer: true)', HEAVY], {
      slowMs: 0,
    });
    await notebook.move(notebook.output(0), 1_000_000);
    expect(notebook.output(1)).toMatchObject({ payload: { text: '18' }, status: { state: 'stale' } });
  });

  test('is stale after an interrupt, and the session goes on', async () => {
    const notebook = await TestNotebook.ran(['let n = slider(1, 1000000, value: 3, integer: true)', HEAVY]);
    await notebook.move(notebook.output(0), 4);
    notebook.kernel.interrupt[0] = 1;
    await notebook.move(notebook.output(0), 1_000_000);
    notebook.kernel.interrupt[0] = 0;
    await notebook.sendOrder();
    expect(notebook.output(1).status).toMatchObject({
      state: 'stale',
      reason: 'Its refresh was interrupted.',
    });
    await notebook.move(notebook.output(0), 2);
    expect([notebook.text(1), notebook.output(1).status.state]).toEqual(['4', 'live']);
  });
});

describe('pages', () => {
  const copyOf = (notebook: TestNotebook): TestNotebook => {
    const copy = new TestNotebook([], notebook.kernel);
    copy.cells.push(...structuredClone(notebook.cells));
    return copy;
  };

  test('two tabs follow each other', async () => {
    const first = await TestNotebook.ran([SLIDER, 'a']);
    const second = copyOf(first);
    await second.connect();
    await second.move(second.output(0), 6);
    expect([first.text(1), first.output(0).payload.value]).toEqual(['6.0', 6]);
    expect(first.cells[0].source).toBe(second.cells[0].source);
  });

  test('a cell that only one tab has keeps its names', async () => {
    const first = await TestNotebook.ran(['let a = 1', 'let a = 2', 'a']);
    const second = copyOf(first);
    second.cells.splice(1, 1);
    await second.connect();
    expect(first.text(2)).toBe('2');
  });

  test('a reload from an older save catches up, and replaces its old comm', async () => {
    const notebook = new TestNotebook([SLIDER, 'a']);
    await notebook.connect('same tab');
    for (const index of [0, 1]) await notebook.run(index);
    const saved = copyOf(notebook);
    await notebook.move(notebook.output(0), 6);
    await notebook.move(notebook.output(0), 8, false);
    await saved.connect('same tab');
    expect(notebook.kernel.events).toMatchObject([{ kind: 'comm-close' }]);
    expect(saved.cells[0].source).toContain('value: 8');
    expect(saved.output(1)).toMatchObject({ payload: { text: '8.0' }, bundle: { 'text/plain': '8.0' } });
  });

  test("another kernel's output is not live", async () => {
    const old = await TestNotebook.ran([SLIDER]);
    const reopened = new TestNotebook([], new TestKernel());
    reopened.cells.push(...old.cells);
    await reopened.connect();
    expect(reopened.output(0).status).toEqual({ state: 'detached' });
  });

  test('malformed messages are refused or dropped, and change nothing', async () => {
    const notebook = await TestNotebook.ran([SLIDER, 'a']);
    const output = notebook.output(0).id;
    await notebook.send(
      null,
      7,
      'x',
      {},
      { type: 'constructor' },
      { type: 'order', cells: 3 },
      { type: 'attach' },
    );
    await notebook.kernel.driver.receiveComm('unknown', toPacket({ messages: [] }));
    await notebook.kernel.driver.openComm('odd', { data: { messages: { $: ['f64', 9] } }, buffers: [] });
    for (const value of ['2', null, NaN, {}])
      await expect(notebook.move(notebook.output(0), value)).rejects.toThrow('a number');
    await expect(notebook.move(notebook.output(1), 1)).rejects.toThrow('not a control');
    await expect(notebook.ask({ type: 'move', output } as never)).rejects.toThrow('does not understand');
    await expect(notebook.ask({ type: 'request', name: 'toString' })).rejects.toThrow('cannot answer');
    await expect(notebook.ask({ type: 'request', name: 'rows', output })).rejects.toThrow('cannot answer');
    expect([notebook.text(1), notebook.cells[0].source]).toEqual(['1.0', SLIDER]);
  });
});

test('a session that is built again from its journal has its names, controls and Reset', async () => {
  const notebook = await TestNotebook.ran([SLIDER, 'let b = a + 1', 'b']);
  await notebook.move(notebook.output(0), 4);
  await notebook.kernel.replace();
  expect(await notebook.kernel.run('b')).toEqual(['5.0']);
  expect(notebook.kernel.events).toMatchObject([{ kind: 'comm-close' }]);
  await notebook.connect();
  expect(notebook.output(2).status.state).toBe('live');
  await notebook.ask({ type: 'reset', output: notebook.output(0).id });
  expect([notebook.text(2), notebook.cells[0].source]).toEqual(['2.0', SLIDER]);
});
