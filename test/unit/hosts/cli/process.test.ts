import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { entryUrl } from '../../../../kernel/src/hosts/node/entries.ts';
import { projectWith } from '../../../support/command-line.ts';

const MAIN = ['--disable-warning=ExperimentalWarning', fileURLToPath(entryUrl('cli'))];
const PATIENCE = { timeout: 120_000 };

it('reports an error on standard error, with exit code 1 and no stack trace', PATIENCE, () => {
  const { status, stdout, stderr } = spawnSync(process.execPath, [...MAIN, 'expression', 'eval', 'sqr(2)'], {
    encoding: 'utf8',
  });
  expect({ status, stdout }).toEqual({ status: 1, stdout: '' });
  expect(stderr).toMatch(
    /^Type error: There is no function 'sqr'\.\n.*\n 1 \| sqr\(2\)\n {3}\| \^\^\^\nHint: Did you mean 'sqrt'\?\n$/,
  );
});

it.skipIf(process.platform === 'win32')(
  'leaves no file when interrupted while writing',
  PATIENCE,
  async () => {
    const rows = Array.from({ length: 400_000 }, (_, index) => index).join('\n');
    const directory = projectWith({ 'rows.csv': `n\n${rows}` });
    const pipeline =
      "input(value: range(0, 300000)) -> unnest(value) as first input('rows.csv') -> select({sum(map(range(0, 2000), i -> sin(i + n)))})";
    const child = spawn(process.execPath, [...MAIN, 'pipeline', 'eval', pipeline, '-o', 'out'], {
      cwd: directory,
    });
    const exit = once(child, 'exit');
    const out = join(directory, 'out');
    const isWriting = (): boolean =>
      existsSync(out) &&
      readdirSync(out, { recursive: true }).some(
        (name) => String(name).endsWith('first.csv') && statSync(join(out, String(name))).size > 1000,
      );
    await expect.poll(isWriting, PATIENCE).toBe(true);
    child.kill('SIGINT');
    expect(await exit).toEqual([130, null]);
    expect(readdirSync(directory)).toEqual(['rows.csv']);
  },
);
