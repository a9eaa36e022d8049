import {
  chmodSync,
  existsSync,
  lstatSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  failureIn,
  type Files,
  lahar,
  outputsIn,
  projectWith,
  townWith,
} from '../../../support/command-line.ts';
import { NOTEBOOKS } from '../../../support/evaluate.ts';
import { codeOf, ipynb, shownBy, storedCells } from '../../../support/ipynb.ts';

const ROWS = 'n,kind\n1,a\n2,b\n3,a\n';
const read = (...path: string[]): string => readFileSync(join(...path), 'utf8');

async function succeeds(directory: string, ...args: string[]): Promise<string> {
  const { code, out, err } = await lahar(args, directory);
  expect({ code, err }).toEqual({ code: 0, err: '' });
  return out;
}

describe('notebook run', () => {
  const SCALED = ipynb(
    'let k = slider(0, 2, value: 1)',
    "input('rows.csv') -> group({sum(int(n) * k) as total}) -> save('total')",
  );

  it('saves beside the notebook, again and again, and shows what the cells show', async () => {
    const directory = projectWith({ 'work/a.ipynb': SCALED, 'work/rows.csv': ROWS });
    await succeeds(directory, 'notebook', 'run', 'work/a.ipynb');
    const out = await succeeds(directory, 'notebook', 'run', 'work/a.ipynb', '-p', 'k=1.5');
    expect(out).toContain('Saved 1 row to output/total.csv.');
    expect(read(directory, 'work/output/total.csv')).toBe('total\n9.0\n');
  });

  it('needs --replace in a folder that was named, and takes --format', async () => {
    const directory = projectWith({ 'a.ipynb': SCALED, 'rows.csv': ROWS });
    const args = ['notebook', 'run', 'a.ipynb', '--output', 'there', '--format', 'tsv'];
    await succeeds(directory, ...args);
    expect(readdirSync(join(directory, 'there'))).toEqual(['manifest.json', 'total.tsv']);
    expect(await lahar(args, directory)).toMatchObject({
      code: 1,
      err: expect.stringContaining('--replace'),
    });
    await succeeds(directory, ...args, '--replace');
  });

  it.each([
    ["let a = dropdown(['x', 'steel'])", 'a=steel', "value: 'steel'", 'steel'],
    ['let a = checkbox()', 'a=true', 'let a = checkbox(value: true)', 'true'],
    ['let a = dropdown([1, 5], 1)', 'a=5', 'let a = dropdown([1, 5], 5)', '5'],
    ['let a = slider(0, 2)', 'a=0.8', 'let a = slider(0, 2, value: 0.8)', '0.8'],
    [
      'let a = slider(0, 2, 1)\nlet b = slider(tie: a)',
      'a=3.5',
      'let a = slider(0, 3.5, 3.5)\nlet b = slider(tie: a)',
      '3.5',
    ],
    ['let a = slider(0, 2, integer: true)', 'a=0.5', 'let a = 0.5', '0.5'],
    ['let a = animator(0, 2, value: 1)', 'a=-1.5', 'let a = animator(-1.5, 2, value: -1.5)', '-1.5'],
    ['let a = (1 + 2) * (3) # three', "a='x' + 'y'", "let a = 'x' + 'y' # three", 'xy'],
    ['let f(x) = x\nlet a = f(2)', 'f=x -> x * 5', 'let f = x -> x * 5\nlet a = f(2)', '10'],
    [
      "let f = expression_input('x')\nlet a = f(2)",
      "f='x * 4'",
      "let f = expression_input('x * 4')\nlet a = f(2)",
      '8',
    ],
    [
      'let t = data_table([[1]])\nlet a = t.count',
      't=[[1], [2]]',
      'let t = data_table([[1], [2]])\nlet a = t.count',
      '2',
    ],
    ['let a = 1\nlet m = examples({one: {a: 1}, two: {a: 2}})', "m='two'", 'let a = 2', '2'],
    ['let a = $missing + 1', 'missing=2', 'let missing = 2', '3'],
  ])('writes -p into the source of %j, so that it reruns the same', async (cell, given, source, value) => {
    const directory = projectWith({ 'a.ipynb': ipynb(cell, 'a') });
    await succeeds(directory, 'notebook', 'run', 'a.ipynb', '-p', given, '--save', 'b.ipynb');
    await succeeds(directory, 'notebook', 'run', 'b.ipynb', '--save', 'c.ipynb');
    const [first, second] = ['b.ipynb', 'c.ipynb'].map((name) => storedCells(directory, name));
    expect(codeOf(first)[0]).toContain(source);
    expect([first, second].map((cells) => shownBy(cells.at(-1)!))).toEqual([[value], [value]]);
  });

  it('lists the known names for an unknown one, before anything runs', async () => {
    const directory = projectWith({ 'a.ipynb': ipynb('let rise = 1\nlet curve(x) = x * $scale') });
    const { code, out, err } = await lahar(['notebook', 'run', 'a.ipynb', '-p', 'raise=2'], directory);
    expect({ code, out }).toEqual({ code: 2, out: '' });
    expect(err).toContain("Did you mean 'rise'? The known names are: rise, curve, scale.");
  });

  it('stops at the first failing cell, and keeps the original of --save', async () => {
    const original = ipynb('1', '2\n3 + nope', "input(value: {a: 1}) -> save('late')");
    const directory = projectWith({ 'a.ipynb': original });
    for (const copy of ['a.ipynb', 'b.ipynb']) {
      const { code, err } = await lahar(['notebook', 'run', 'a.ipynb', '--save', copy], directory);
      expect({ code, err }).toEqual({ code: 1, err: expect.stringContaining('cell [2], line 2, column 5') });
    }
    expect(read(directory, 'a.ipynb')).toBe(original);
    expect(storedCells(directory, 'b.ipynb').map(shownBy)).toEqual([['1'], ["'nope' is not defined."], []]);
    expect(existsSync(join(directory, 'output'))).toBe(false);
  });

  it('saves in place through a link, and keeps a private notebook private', async () => {
    const directory = projectWith({ 'real.ipynb': ipynb('6 * 7') });
    const [real, link] = ['real.ipynb', 'link.ipynb'].map((name) => join(directory, name));
    chmodSync(real, 0o600);
    symlinkSync(real, link);
    await succeeds(directory, 'notebook', 'run', 'real.ipynb', '--save', 'link.ipynb');
    expect(storedCells(directory, 'real.ipynb').map(shownBy)).toEqual([['42']]);
    expect([lstatSync(link).isSymbolicLink(), statSync(real).mode & 0o777]).toEqual([true, 0o600]);
  });

  it('does not save over edits that were made while it ran', async () => {
    const directory = projectWith();
    const path = join(directory, 'a.ipynb');
    writeFileSync(path, ipynb(`%%python\nopen(${JSON.stringify(path)}, 'w').write('edited')`));
    expect(await failureIn(directory, 'notebook', 'run', 'a.ipynb', '--save', 'a.ipynb')).toContain(
      'was changed while it ran',
    );
    expect(read(path)).toBe('edited');
  });

  it('takes --project and --random-seed', async () => {
    const directory = projectWith({
      'a.ipynb': ipynb('twice(21)', 'random_uniform(0, 1)'),
      'elsewhere/p.ini': '[function twice]\nframework = expression\nsource = x -> 2 * x',
    });
    const run = (seed: string): Promise<string> =>
      succeeds(directory, 'notebook', 'run', 'a.ipynb', '-P', 'elsewhere/p.ini', '--random-seed', seed);
    const [one, again, two] = [await run('1'), await run('1'), await run('2')];
    expect(one).toMatch(/^42\n/);
    expect([again === one, two === one]).toEqual([true, false]);
    expect(await failureIn(directory, 'notebook', 'run', 'a.ipynb', '-P', 'none.ini')).toContain(
      'does not exist',
    );
  });

  it.each([
    ['', 'is empty'],
    ['<!DOCTYPE html>', 'looks like a web page'],
    ['{"type": "FeatureCollection"}', 'is not a Jupyter notebook'],
    [ipynb('1').slice(0, 60), 'cut short'],
    ['{\n<<<<<<< HEAD\n"cells": []}', 'merge conflict'],
    ['{"nbformat": 3, "worksheets": []}', 'notebook format 3'],
    ['{"nbformat": 4, "cells": [{"cell_type": "code"}]}', 'cell 1 has no source'],
    [ipynb('print(1)').replace('"lahar"', '"python3", "language": "python"'), 'is a python notebook'],
  ])('refuses %j', async (text, cause) => {
    expect(await failureIn(projectWith({ 'a.ipynb': text }), 'notebook', 'run', 'a.ipynb')).toContain(cause);
  });

  it('refuses a file of over 500 MiB', async () => {
    const directory = projectWith({ 'a.ipynb': '' });
    truncateSync(join(directory, 'a.ipynb'), 500 * 2 ** 20 + 1);
    const { code, err } = await lahar(['notebook', 'run', 'a.ipynb'], directory);
    expect({ code, err }).toEqual({ code: 1, err: expect.stringMatching(/a\.ipynb.*(500|large)/) as string });
  });

  it('runs a notebook with anything in any field, or names the file', async () => {
    const directory = projectWith({});
    const fields = [
      'nbformat',
      'nbformat_minor',
      'metadata',
      'cells',
      'cell_type',
      'id',
      'source',
      'outputs',
      'tags',
    ];
    const check = async (field: string, value: unknown): Promise<void> => {
      const cell = { cell_type: 'code', id: 'a', metadata: { tags: [] }, outputs: [], source: '1' };
      const whole = { nbformat: 4, nbformat_minor: 5, metadata: {}, cells: [cell] };
      const text = JSON.stringify(whole, (key, old: unknown) => (key === field ? value : old));
      writeFileSync(join(directory, 'a.ipynb'), text);
      const { code, err } = await lahar(['notebook', 'run', 'a.ipynb', '--save', 'b.ipynb', '-r'], directory);
      if (code !== 0) expect(err).toMatch(/a\.ipynb|cell \[1\]/);
    };
    const property = fc.asyncProperty(fc.constantFrom(...fields), fc.jsonValue({ maxDepth: 2 }), check);
    await fc.assert(property, { seed: 1, numRuns: 150 });
  });

  it('reads a notebook with a byte-order mark and Windows line ends', async () => {
    const directory = projectWith({ 'a.ipynb': `\uFEFF${ipynb('let a = 2\r\na * 3')}\r\n` });
    expect(await succeeds(directory, 'notebook', 'run', 'a.ipynb')).toBe('6\n\n');
  });
});

describe('notebook convert', () => {
  const PROJECT: Files = {
    'project.ini': `[function twice]
framework = expression
source = x -> 2 * x
[model m]
description = Sums.
location = pipes/m.txt
param.k = 1.5
param.k.properties = numeric, min: 0, max: 5
param.key = kind
param.file = 'near.csv'`,
    'pipes/m.txt':
      "input($file) -> select({*, twice(int(n)) * $k as v}) as rows\nrows -> group(by: $key, select: {*, sum(v)}) # by kind\nrows -> save('all')",
    'pipes/near.csv': ROWS,
  };

  it.each(['m.ipynb', 'deep/er/m.ipynb'])(
    'turns a model into %s, which saves the same files',
    async (target) => {
      const directory = projectWith({ ...PROJECT, 'near.csv': ROWS });
      const expected = await outputsIn(directory, 'model', 'run', 'm');
      expect(expected['group.csv']).toEqual(['kind,sum_v', 'a,12.0', 'b,6.0']);
      await succeeds(directory, 'notebook', 'convert', 'm', '-o', target);
      expect(codeOf(storedCells(directory, target)).join('\n')).toContain('let k = slider(0, 5, value: 1.5)');
      await succeeds(directory, 'notebook', 'run', target, '-o', 'out');
      for (const [name, lines] of Object.entries(expected))
        expect(read(directory, 'out', name)).toBe(`${lines.join('\n')}\n`);
      expect(await failureIn(directory, 'notebook', 'convert', 'm', '-o', target)).toContain(
        'already exists',
      );
    },
  );

  it('turns the tour into a pipeline that writes the same losses', async () => {
    const directory = townWith({ 'tour.ipynb': read(NOTEBOOKS, 'tour.ipynb') });
    await succeeds(
      directory,
      'notebook',
      'convert',
      'tour.ipynb',
      '-p',
      'rise=2',
      '-o',
      'pipes/pipeline.txt',
    );
    const outputs = await outputsIn(directory, 'pipeline', 'eval', 'pipes/pipeline.txt');
    // From GDAL and NumPy, as test/kernel/test_tour.py works it out.
    expect(outputs['loss-by-suburb.csv'].join('\n')).toMatch(/Harbourside,\d+,142705976/);
  });

  it('tells attributes from bindings, keeps implicit names, and renames repeated steps', async () => {
    const notebook = ipynb(
      "let n = 10\nlet k = n - 12\nlet f(x) = (x + n) * k\nlet g = y -> f(y)\nlet t = data_table([[5]], columns: ['five'])",
      "input('rows.csv') -> select({int(n) as n}) as a\nlet b = a -> filter(n > 1)",
      "b -> select({n, k, (k + n) * 2, g(n), $n as ten}) as a\nt -> j.rhs\na -> join(on: true) as j -> save('x')",
    );
    const directory = projectWith({ 'a.ipynb': notebook, 'rows.csv': ROWS });
    await succeeds(directory, 'notebook', 'convert', 'a.ipynb');
    expect(await outputsIn(directory, 'pipeline', 'eval', 'pipeline.txt')).toEqual({
      'x.csv': ['n,k,k_n,g_n,ten,five', '2,-2,0,-24,10,5.0', '3,-2,2,-26,10,5.0'],
    });
    expect(existsSync(join(directory, 'output'))).toBe(false);
  });

  it.each([
    [['1 + 1'], 'no pipeline steps'],
    [['let r = random_uniform(0, 1)', 'input(value: {a: r})'], 'one random draw'],
  ])('refuses %j, and writes nothing', async (cells, cause) => {
    const directory = projectWith({ 'a.ipynb': ipynb(...cells) });
    expect(await failureIn(directory, 'notebook', 'convert', 'a.ipynb')).toContain(cause);
    expect(readdirSync(directory)).toEqual(['a.ipynb']);
  });
});

it.each([
  ['notebook convert p.txt --output p.txt', 'p.txt'],
  ['notebook convert p.txt --output rows.csv', 'rows.csv'],
  ['notebook convert a.ipynb --output same/a.ipynb', 'a.ipynb'],
  ['notebook export a.ipynb --html same/a.ipynb', 'a.ipynb'],
  ['bundle a.ipynb --output same/rows.csv', 'rows.csv'],
])('%s --replace leaves %s, which it is made from', async (command, source) => {
  const pipeline = "input('rows.csv') -> select({n})";
  const files: Record<string, string> = { 'p.txt': pipeline, 'a.ipynb': ipynb(pipeline), 'rows.csv': ROWS };
  const directory = projectWith(files);
  symlinkSync(directory, join(directory, 'same'), 'junction');
  const { code, err } = await lahar([...command.split(' '), '--replace'], directory);
  expect({ code, err }).toEqual({ code: 2, err: expect.stringContaining('which it is made from') });
  expect(read(directory, source)).toBe(files[source]);
});
