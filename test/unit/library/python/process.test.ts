import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createNodeHost } from '../../../../kernel/src/hosts/node/host.ts';
import { NodeWorkspace } from '../../../../kernel/src/hosts/node/workspace.ts';
import { runPostProcessing } from '../../../../kernel/src/library/python/index.ts';
import { evaluate, folderWith, problemOf, rowsOf } from '../../../support/evaluate.ts';
import { withCells } from '../../../support/python.ts';

/** The power is one long call into compiled code, which no Python signal handler or thread could stop. */
const CELL = `import os
def double(x): return 2 * x
def crash(): os.abort()
def hang(path):
    with open(path, 'w') as file: file.write(str(os.getpid()))
    return 9 ** 9 ** 99`;

function processIn(path: string): number {
  return existsSync(path) ? Number(readFileSync(path, 'utf8')) : 0;
}

function isRunning(id: number): boolean {
  try {
    process.kill(id, 0);
    // Where nothing collects orphans, an ended process lingers in the table.
    return !existsSync('/proc') || !readFileSync(`/proc/${id}/stat`, 'utf8').includes(') Z');
  } catch {
    return false;
  }
}

describe('the Python process', () => {
  test('a crash costs only that call', async () => {
    const setting = withCells([CELL]);
    expect((await problemOf(evaluate('crash()', setting))).message).toBe(
      'Python stopped unexpectedly: it crashed with SIGABRT.',
    );
    expect(await evaluate('double(4)', setting)).toBe(8);
  });

  test('an interrupt ends it, and the next call starts another', async () => {
    const path = join(folderWith(), 'pid');
    const setting = withCells([CELL]);
    const problem = await problemOf(
      evaluate(`hang('${path}')`, { ...setting, cancelled: () => processIn(path) > 0 }),
    );
    expect(problem.kind).toBe('interrupt');
    await expect.poll(() => isRunning(processIn(path))).toBe(false);
    expect(await evaluate('double(5)', setting)).toBe(10);
  });

  test.runIf(process.platform === 'linux')('it ends when the kernel is killed', async () => {
    const path = join(folderWith(), 'pid');
    const support = (name: string): string =>
      JSON.stringify(new URL(`../../../support/${name}.ts`, import.meta.url).href);
    const code = `const { evaluate } = await import(${support('evaluate')}), { withCells } = await import(${support('python')});
      await evaluate(process.argv[1], withCells([process.argv[2]]));`;
    const kernel = spawn(process.execPath, ['--input-type=module', '-e', code, `hang('${path}')`, CELL]);
    onTestFinished(() => void kernel.kill('SIGKILL'));
    await expect.poll(() => processIn(path)).toBeGreaterThan(0);
    kernel.kill('SIGKILL');
    await expect.poll(() => isRunning(processIn(path))).toBe(false);
  });

  test('a wrong LAHAR_PYTHON is named', () => {
    createNodeHost().python?.stop();
    vi.stubEnv('LAHAR_PYTHON', 'no-such-python');
    onTestFinished(() => void vi.unstubAllEnvs());
    expect(() => withCells([CELL])).toThrow(
      "Cannot start Python as 'no-such-python': there is no such program.",
    );
  });

  test('rows go in batches, under a condition too, with the same result on any number of threads', async () => {
    const directory = folderWith({ 'rows.csv': `n\n${'1\n2\n'.repeat(150_000)}` });
    const workspace = new NodeWorkspace({ directory, threads: 2 });
    onTestFinished(() => workspace.dispose());
    const text = 'import random\ndef noisy(row, k): return row["n"] * k + random.random() / 1e6';
    const pipeline = "input('rows.csv') -> group({sum(map(if(n = 2, 3), k -> noisy(*, k))) as total})";
    const single = withCells([text], { directory });
    const send = vi.spyOn(createNodeHost().python as { send(frame: Uint8Array): void }, 'send');
    const [{ total }] = await rowsOf(pipeline, single);
    expect(send.mock.calls.length).toBeLessThan(200);
    expect(Math.floor(total as number)).toBe(900_000);
    expect(await rowsOf(pipeline, withCells([text], { workspace }))).toEqual([{ total }]);
  });
});

describe('the python step', () => {
  const step = (script: string, rest = ''): Promise<unknown> =>
    rowsOf(`input('rows.csv') -> python('script.py'${rest})`, {
      directory: folderWith({ 'rows.csv': 'k,v\na,1\nb,2\na,4\n', 'script.py': script }),
    });
  const TYPE = ", result-type: 'struct(k: text, v: nullable(integer))'";

  test('takes yielded dicts', async () => {
    expect(
      await step(
        "def function(rows):\n    for row in reversed(rows):\n        if row['v'] > 1: yield row",
        TYPE,
      ),
    ).toEqual([
      { k: 'a', v: 4 },
      { k: 'b', v: 2 },
    ]);
  });

  test('takes a DataFrame, whose missing values are null', async () => {
    const script =
      "import pandas as pd\ndef function(rows):\n    return pd.DataFrame(rows).groupby('k').sum().reindex(['a', 'z']).reset_index()";
    expect(await step(script, TYPE)).toEqual([
      { k: 'a', v: 5 },
      { k: 'z', v: null },
    ]);
  });

  test('names a row that does not fit, and asks for a result-type', async () => {
    const script = "def function(rows):\n    yield rows[0]\n    yield {'v': 1}";
    expect((await problemOf(step(script, TYPE))).message).toMatch(
      /^Row 2 from .*script.py is \{'v': 1\}, but it has no 'k'\.$/,
    );
    expect((await problemOf(step(script))).message).toContain('needs a result-type');
  });

  test('writes an extra output', async () => {
    const directory = folderWith({
      's.py': "def function(rows):\n    open(model_output('n.txt'), 'w').write(str(len(rows)))",
    });
    expect(await rowsOf("input(value: {a: 1}) -> python('s.py')", { directory })).toEqual([
      { file: expect.stringMatching(/n\.txt$/) as string },
    ]);
    expect(readFileSync(join(directory, 'output', 'n.txt'), 'utf8')).toBe('1');
  });
});

test('a post-processing script gets the outputs and parameters, and its files are listed', () => {
  const directory = folderWith({ 'summary.csv': 'loss\n12\n' });
  const text = `def function(metadata):
    model_output('never-written.png')
    with open(model_output('report.txt'), 'w') as report:
        report.write(metadata['parameters']['rise'] + ' ' + open(metadata['outputs']['summary']).read())`;
  const run = {
    directory,
    outputs: { summary: join(directory, 'summary.csv') },
    parameters: { rise: '0.5' },
  };
  const paths = runPostProcessing(
    { name: 'report.py', text },
    run,
    new NodeWorkspace({ directory, threads: 1 }).environment(),
  );
  expect(paths).toEqual([join(directory, 'report.txt')]);
  expect(readFileSync(paths[0], 'utf8')).toBe('0.5 loss\n12\n');
});
