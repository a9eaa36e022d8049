import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { Part } from '../../../kernel/src/session/part.ts';
import { Program } from '../../../kernel/src/session/program.ts';
import { folderWith } from '../../support/evaluate.ts';
import { TestKernel, TestNotebook } from '../../support/notebook.ts';

function chain(length: number): string[] {
  const sums = Array.from({ length }, (_, i) => `let a${i + 1} = a${i} + 1\na${i + 1}`);
  return ['let a0 = slider(0, 9)', ...sums];
}

/** How often a part or a name was looked at, and how many cells were listed. */
async function workOf(act: () => Promise<unknown>): Promise<number> {
  const looks = [vi.spyOn(Part.prototype, 'update'), vi.spyOn(Program.prototype, 'resolve')];
  const lists = [
    vi.spyOn(Program.prototype, 'cells', 'get'),
    vi.spyOn(Program.prototype, 'everyCell', 'get'),
    vi.spyOn(Program.prototype, 'inOrder'),
  ];
  try {
    await act();
    const listed = lists.flatMap(({ mock }) => mock.results.flatMap(({ value }) => value as unknown[]));
    return looks.reduce((total, { mock }) => total + mock.calls.length, listed.length);
  } finally {
    vi.restoreAllMocks();
  }
}

describe('ten times the cells take ten times the work', () => {
  const inStep = async (measure: (cells: number) => Promise<number>): Promise<void> => {
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    try {
      expect((await measure(400)) / (await measure(40))).toBeLessThan(12);
    } finally {
      vi.useRealTimers();
    }
  };

  test('to run them all', () => inStep((cells) => workOf(() => TestNotebook.ran(chain(cells)))));

  test('to run them with no ids and no order', () =>
    inStep((cells) =>
      workOf(async () => {
        const kernel = new TestKernel();
        for (const code of chain(cells)) for (const each of [code, '1']) await kernel.run(each);
      }),
    ));

  test('to run them all again, as JupyterLab does', () =>
    inStep(async (cells) => {
      const notebook = await TestNotebook.ran(chain(cells));
      return workOf(async () => {
        for (const { outputs } of notebook.cells)
          await notebook.send({ type: 'cleared', outputs: outputs.map(({ id }) => id) });
        for (const index of notebook.cells.keys()) await notebook.run(index);
      });
    }));

  test('to move a slider that they all read, and to list them, while one has failed', () =>
    inStep(async (cells) => {
      const notebook = await TestNotebook.ran([...chain(cells), '1']);
      await notebook.run(cells + 1, 'nowhere');
      return workOf(async () => {
        await notebook.move(notebook.output(0), 5);
        await notebook.ask({ type: 'request', name: 'names' });
        expect(notebook.text(cells)).toBe(`${cells + 5}.0`);
      });
    }));
});

test('a move costs nothing for the cells that do not read it', async () => {
  const [few, many] = [10, 200].map((cells) => async (): Promise<number> => {
    const notebook = await TestNotebook.ran(['let b = slider(0, 9)', ...chain(cells), 'b']);
    return workOf(() => notebook.move(notebook.output(0), 5));
  });
  expect(await many()).toBe(await few());
});

test('a change reaches the end of a chain of 3,000 cells, within the stack', async () => {
  const kernel = new TestKernel();
  await kernel.run('let a0 = 1', 'first');
  for (let i = 0; i < 3000; i++) await kernel.run(`let a${i + 1} = {unused: a${i}, a0}.a0`, `cell ${i}`);
  await kernel.run('a3000', 'last');
  await kernel.run('let a0 = 2', 'first');
  expect(kernel.events).toMatchObject([{ kind: 'update', bundle: { 'text/plain': '2' } }]);
}, 120_000);

test('whatever is run, moved or changed on disk, the screen shows what Run All would', async () => {
  const NAMES = ['a', 'b', 'c'];
  const [name, place, number] = [fc.constantFrom(...NAMES), fc.nat(5), fc.integer({ min: 1, max: 9 })];
  const source = fc.oneof(
    fc.tuple(name, number).map(([x, n]) => `let ${x} = slider(0, 9, value: ${n}, integer: true)`),
    fc.tuple(name, name, name).map(([x, y, z]) => `let ${x} = ${y} + 2 * ${z}\n${x}`),
    name.map((x) => `let f(x) = x + ${x}`),
    name.map((x) => `f(${x})`),
    name.map((x) => `let rows = input('n.csv')\nlet ${x} = sum(map(to_list(rows), row -> row.n))`),
    name,
  );
  const action = fc.record({
    kind: fc.constantFrom('run', 'run', 'run', 'drag', 'release', 'swap', 'write'),
    at: place,
    to: place,
    source,
    number,
  });
  const shown = ({ cells }: TestNotebook): unknown[] =>
    cells.map(({ outputs }) => outputs.map(({ payload }) => payload.text ?? payload.value));
  const property = fc.asyncProperty(fc.array(action, { minLength: 15, maxLength: 30 }), async (actions) => {
    const directory = folderWith({ 'n.csv': 'n\n1\n' });
    // No name is ever undefined, so no cell fails.
    const top = 'let a = 1\nlet b = 2\nlet c = 3\nlet f(x) = x';
    const notebook = new TestNotebook([top, ...Array<string>(6).fill('')], new TestKernel({ directory }));
    const { cells } = notebook;
    await notebook.connect();
    await notebook.run(0);
    for (const [step, { kind, at, to, source, number }] of actions.entries()) {
      const { outputs } = cells[at + 1];
      if (kind === 'run') expect((await notebook.run(at + 1, source)).error).toBeUndefined();
      else if (kind === 'write') writeFileSync(join(directory, 'n.csv'), `n\n${'1\n'.repeat(step + 2)}`);
      else if (kind === 'swap') {
        [cells[at + 1], cells[to + 1]] = [cells[to + 1], cells[at + 1]];
        await notebook.sendOrder();
      } else if (outputs[0]?.payload.control) {
        if (kind === 'drag') await notebook.move(outputs[0], 0, false);
        await notebook.move(outputs[0], number);
      }
    }
    await notebook.sendOrder();
    const afresh = await TestNotebook.ran(
      cells.map((cell) => cell.source),
      { directory },
    );
    expect(shown(notebook)).toEqual(shown(afresh));
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
}, 120_000);
