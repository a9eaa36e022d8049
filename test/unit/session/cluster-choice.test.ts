import { expect, test } from 'vitest';
import { DISPLAY_FUNCTIONS } from '../../../kernel/src/display/index.ts';
import { NodeWorkspace } from '../../../kernel/src/hosts/node/workspace.ts';
import { LaharError } from '../../../kernel/src/protocol/errors.ts';
import { NOTEBOOKS } from '../../support/evaluate.ts';
import { TestKernel, TestNotebook } from '../../support/notebook.ts';

/** Notes where it is told to compute, and connects to nothing. */
class Recording extends NodeWorkspace {
  readonly calls: string[] = [];

  constructor() {
    super({ directory: NOTEBOOKS, threads: 1, functions: DISPLAY_FUNCTIONS });
  }

  override useDask(address: string): Promise<void> {
    if (address === 'gone') return Promise.reject(new LaharError('file', 'Cannot reach it.'));
    return Promise.resolve(void this.calls.push(`use ${address}`));
  }

  override resumeDask(address: string): Promise<void> {
    return Promise.resolve(void this.calls.push(`resume ${address}`));
  }
}

function started(ignoresDask = false): { kernel: TestKernel; calls: string[] } {
  const workspace = new Recording();
  return { kernel: new TestKernel({ workspace, ignoresDask }), calls: workspace.calls };
}

test.each(['\n', '\r\n', '  # why\n\n'])('statements can follow the address after %j', async (gap) => {
  const { kernel, calls } = started();
  expect(await kernel.run(`%dask tls://[::1]:8786${gap}let a = 20\n-a + 1`)).toEqual(['-19']);
  expect(calls).toEqual(['use tls://[::1]:8786']);
});

test('a slow connection shows that it is being made', async () => {
  const workspace = new Recording();
  let connect = (): void => undefined;
  workspace.useDask = () => new Promise((resolve) => (connect = resolve));
  const shown: unknown[] = [];
  await new TestKernel({ workspace }).driver.execute({ code: '%dask local' }, (event) => {
    shown.push(event.kind === 'display' ? event.bundle['text/plain'] : event.kind);
    connect();
  });
  expect(shown).toEqual(['Connecting to Dask: waiting', 'clear']);
});

test('a control below %dask writes back to its own place', async () => {
  const sources = ['%dask local\nlet a = slider(0, 9, value: 1)'];
  const notebook = await TestNotebook.ran(sources, { workspace: new Recording() });
  await notebook.move(notebook.cells[0].outputs[0], 5);
  expect(notebook.cells[0].source).toBe('%dask local\nlet a = slider(0, 9, value: 5)');
});

test('a new process goes back to the last choice, unless that was off', async () => {
  const { kernel, calls } = started();
  for (const address of ['local', 'off']) {
    await kernel.run(`%dask ${address}`);
    await kernel.replace();
    await kernel.run('1');
  }
  expect(calls).toEqual(['use local', 'resume local', 'use off']);
});

test('a cell that fails leaves the choice as it was', async () => {
  const { kernel, calls } = started();
  await kernel.run('%dask first');
  expect(String(await kernel.run('%dask gone'))).toContain('Cannot reach it.');
  const failing = "input('data/buildings.shp') -> select({int(if(id = 7, 'many', '1')) as n})";
  expect(String(await kernel.run(`%dask second\n${failing}`))).toContain("'many'");
  expect(calls).toEqual(['use first', 'use second', 'resume first']);
});

test('the command line overrides it', async () => {
  const { kernel, calls } = started(true);
  expect(await kernel.run('%dask local\n1')).toEqual(['1']);
  expect(calls).toEqual([]);
});

test.each([
  ['%dask', '%dask takes one address'],
  ['%dask\nlocal', '%dask takes one address'],
  ['%dask local 4', '%dask takes one address'],
  ['%dask local\n1 +* 2', 'line 2'],
  ['# Setting up\n%dask local', 'must be the first line of a cell'],
  ['let a = 1\n%dask local', 'must be the first line of a cell'],
  ['%dask local\n%%python\nx = 1', 'must be the first line of a cell'],
])('%j is refused', async (code, message) => {
  const { kernel, calls } = started();
  expect(String(await kernel.run(code))).toContain(message);
  expect(calls).toEqual([]);
});
