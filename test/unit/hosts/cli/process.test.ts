import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { entryUrl } from '../../../../kernel/src/hosts/node/entries.ts';
import { projectWith, townWith } from '../../../support/command-line.ts';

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

it('says that the heap is full, where V8 would abort with a dump', PATIENCE, () => {
  const hoard = 'length(map(range(0, 4000), i -> map(range(0, 4000), j -> {a: str(i), b: str(j)})))';
  const cap = ['--max-old-space-size=150', '--max-semi-space-size=2'];
  const { status, stderr } = spawnSync(process.execPath, [...cap, ...MAIN, 'expression', 'eval', hoard], {
    encoding: 'utf8',
  });
  expect(status, stderr).toBe(1);
  expect(stderr).toMatch(/^.*Out of memory.*\nHint: .*\n$/);
});

it.skipIf(process.platform === 'win32').each(['csv', 'shp', 'gpkg', 'geojson', 'parquet'])(
  'keeps the old .%s file when the system refuses to write more of the new one',
  PATIENCE,
  (extension) => {
    const name = `all.${extension}`;
    const directory = townWith({ [`out/${name}`]: 'old' });
    const save = [
      'pipeline',
      'eval',
      `input('data/buildings.shp') -> save('${name}')`,
      '-o',
      'out',
      '--replace',
    ];
    const { status, stderr } = spawnSync(
      'sh',
      ['-c', 'ulimit -f 64 && exec "$@"', 'sh', process.execPath, ...MAIN, ...save],
      { cwd: directory, encoding: 'utf8' },
    );
    expect(status, stderr).toBe(1);
    expect(stderr).toMatch(/^File error: Cannot write .*all/);
    expect(readdirSync(join(directory, 'out'))).toEqual([name]);
    expect(readFileSync(join(directory, 'out', name), 'utf8')).toBe('old');
  },
);
