import { createHash } from 'node:crypto';
import { cpSync, existsSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { NodeHasher } from '../../../../kernel/src/hosts/node/hasher.ts';
import type { Manifest, RunRecord } from '../../../../kernel/src/project/manifest/manifest.ts';
import { failureIn, type Files, lahar, projectWith, townWith } from '../../../support/command-line.ts';
import { folderWith, NOTEBOOKS } from '../../../support/evaluate.ts';
import { ipynb } from '../../../support/ipynb.ts';
import { TestNotebook } from '../../../support/notebook.ts';

const PATIENCE = { timeout: 120_000 };
const sha256 = (bytes: Uint8Array): string => createHash('sha256').update(bytes).digest('hex');
const runsIn = (...path: string[]): readonly RunRecord[] =>
  (JSON.parse(readFileSync(join(...path, 'manifest.json'), 'utf8')) as Manifest).runs;
const pathsOf = (files: RunRecord['inputs']): string[] => files.map(({ path }) => path);

async function run(directory: string, ...args: string[]): Promise<void> {
  const { code, err } = await lahar(args, directory);
  expect(code, err).toBe(0);
}

/** The exit code, then each line, with paths from `directory`. */
async function verified(directory: string, folder = 'out'): Promise<(number | string)[]> {
  const { code, out } = await lahar(['verify', folder], directory);
  const lines = out.trimEnd().replaceAll('\\', '/').split('\n');
  return [code, ...lines.map((line) => line.replace(/: .*\/(?=(data|out)\/)/, ': '))];
}

function changeByte(path: string, at: number): void {
  const bytes = readFileSync(path);
  bytes[at < 0 ? bytes.length + at : at] ^= 1;
  writeFileSync(path, bytes);
}

function moved(directory: string): string {
  const target = join(folderWith(), 'another place');
  renameSync(directory, target);
  return target;
}

describe('a model run', PATIENCE, () => {
  async function flood(): Promise<string> {
    const directory = folderWith();
    cpSync(NOTEBOOKS, directory, { recursive: true });
    await run(directory, 'model', 'run', 'flood', '-p', 'rise=0.5', '--random-seed', '7', '-o', 'out');
    return directory;
  }

  it('records its source, parameters, seed and every file, with no absolute path', async () => {
    const directory = await flood();
    const [record] = runsIn(directory, 'out');
    expect(record).toMatchObject({
      lahar: expect.stringMatching(/^\d+\.\d+/),
      folder: '..',
      project: 'project.ini',
      source: { model: 'flood', text: readFileSync(join(directory, 'pipelines/flood.txt'), 'utf8') },
      parameters: { rise: '0.5' },
      randomSeed: 7,
      python: null,
    });
    expect(pathsOf(record.inputs)).toEqual([
      ...['cpg', 'dbf', 'prj', 'shp', 'shx'].map((ending) => `data/buildings.${ending}`),
      ...['data/damage-curves.csv', 'data/depth.tif', 'pipelines/flood.txt', 'project.ini'],
    ]);
    expect(pathsOf(record.outputs)).toEqual(['by_suburb.csv']);
    for (const [folder, files] of [
      ['.', record.inputs],
      ['out', record.outputs],
    ] as const) {
      for (const { path, size, sha256: digest } of files) {
        const bytes = readFileSync(join(directory, folder, path));
        expect([size, digest]).toEqual([bytes.length, sha256(bytes)]);
      }
    }
    expect(JSON.stringify(record)).not.toContain(JSON.stringify(directory).slice(1, -1));
  });

  it('verifies after a move, and then names a one-byte change', async () => {
    const directory = moved(await flood());
    expect(await verified(directory)).toEqual([
      0,
      'Verified: 9 inputs unchanged, and 1 output the same when run again.',
    ]);
    changeByte(join(directory, 'data/buildings.dbf'), 1);
    expect(await verified(directory)).toEqual([1, 'Input changed: data/buildings.dbf']);
    changeByte(join(directory, 'data/buildings.dbf'), 1);
    const curves = join(directory, 'data/damage-curves.csv');
    changeByte(curves, readFileSync(curves, 'utf8').indexOf('0.4') + 2);
    expect(await verified(directory)).toEqual([
      1,
      'Input changed: data/damage-curves.csv',
      'Output differs when run again: out/by_suburb.csv',
    ]);
    expect(readdirSync(join(directory, 'out'))).toEqual(['by_suburb.csv', 'manifest.json', 'pipeline.txt']);
  });

  it('names a changed output and a missing input, and finds its project when moved alone', async () => {
    const directory = await flood();
    expect((await verified(directory, moved(join(directory, 'out'))))[0]).toBe(0);
    await run(directory, 'model', 'run', 'flood', '-o', 'out');
    changeByte(join(directory, 'out/by_suburb.csv'), -2);
    rmSync(join(directory, 'data/depth.tif'));
    expect((await verified(directory)).slice(0, 4)).toEqual([
      1,
      'Output changed: out/by_suburb.csv',
      'Input missing: data/depth.tif',
      expect.stringContaining('The rerun failed.'),
    ]);
  });
});

describe('a pipeline run', PATIENCE, () => {
  it('gives the same bytes in every format, with random draws too', async () => {
    const formats = ['csv', 'tsv', 'shapefile', 'geopackage', 'geojson', 'parquet'];
    const saves = formats.map((format) => `rows -> save('${format}', format: '${format}')`).join('\n');
    const directory = townWith();
    const pipeline = `input('data/buildings.shp', limit: 20) -> select({*, random_uniform(0, 1) as draw}) as rows\n${saves}`;
    await run(directory, 'pipeline', 'eval', pipeline, '-o', 'out', '--random-seed', '3');
    expect(pathsOf(runsIn(directory, 'out')[0].outputs)).toEqual(
      readdirSync(join(directory, 'out')).filter((name) => !/^(manifest|pipeline)\./.test(name)),
    );
    expect((await verified(directory))[0]).toBe(0);
  });

  it('records sub-pipelines, files that rows name and Python, and names an added sidecar', async () => {
    const directory = townWith({
      'project.ini':
        '[project]\nimport = more.ini\n[model m]\nlocation = m.txt\npost-processing-script = after.py',
      'more.ini':
        '[function half]\nframework = cpython\nlocation = half.py\nargument-types = [floating]\nreturn-type = floating',
      'half.py': 'import two\ndef function(x):\n    return x / two.TWO',
      'two.py': 'TWO = 2',
      'step.py': "def function(rows):\n    open(model_output('step/rows.txt'), 'w').write(str(len(rows)))",
      'after.py': "def function(run):\n    open(model_output('after.txt'), 'w').write('done')",
      'names.csv': 'file\ndata/depth.tif\n',
      'sub.txt': 'in -> limit(1)',
      'm.txt': `input('data/buildings.shp', limit: 3) -> join(on: true, rhs: <- input('names.csv')) -> subpipeline('sub.txt')
        -> select({half(value) as half, sample_centroid(the_geom, bookmark('data/elevation.tif', {location: file})) as depth}) as rows
        rows -> save('rows')
        rows -> python('step.py')`,
    });
    renameSync(join(directory, 'data/buildings.cpg'), join(directory, 'aside'));
    await run(directory, 'model', 'run', 'm', '-o', 'out');
    const [record, ...others] = runsIn(directory, 'out');
    expect(others).toEqual([]);
    expect(pathsOf(record.inputs)).toEqual(
      expect.arrayContaining([
        'after.py',
        'data/depth.tif',
        'half.py',
        'more.ini',
        'step.py',
        'sub.txt',
        'two.py',
      ]),
    );
    expect(pathsOf(record.outputs)).toEqual(['after.txt', 'rows.csv', 'step/rows.txt']);
    expect(record.python).toMatchObject({
      version: expect.stringMatching(/^3\./),
      packages: { numpy: expect.stringMatching(/^\d/) },
    });
    renameSync(join(directory, 'aside'), join(directory, 'data/buildings.cpg'));
    expect(await verified(directory)).toEqual([1, 'Input added: data/buildings.cpg']);
  });

  it('adds to the manifest of a shared folder, and a failure leaves it alone', async () => {
    const directory = projectWith();
    const save = (value: string, name: string): string[] => [
      'pipeline',
      'eval',
      `input(value: {a: ${value}}) -> save('${name}')`,
      '-o',
      'out',
      '-r',
    ];
    for (const [value, name] of [
      ['1', 'x'],
      ['2', 'y'],
      ['3', 'x'],
    ])
      await run(directory, ...save(value, name));
    await failureIn(directory, ...save("assert_not_null(null_of('text'))", 'x'));
    expect(runsIn(directory, 'out')).toMatchObject([
      { source: { text: expect.stringContaining('a: 2') }, outputs: [{ path: 'y.csv' }] },
      { source: { text: expect.stringContaining('a: 3') }, outputs: [{ path: 'x.csv' }] },
    ]);
    expect((await verified(directory))[0]).toBe(0);
  });

  it("leaves another program's manifest.json as it is", async () => {
    const directory = projectWith({ 'out/manifest.json': '{"name": "a web app"}' });
    const { err } = await lahar(['pipeline', 'eval', 'input(value: {a: 1})', '-o', 'out'], directory);
    expect(err).toContain("recorded in 'lahar-manifest.json'");
    expect(readFileSync(join(directory, 'out/manifest.json'), 'utf8')).toBe('{"name": "a web app"}');
    expect((await verified(directory))[0]).toBe(0);
  });
});

it.each<[Files, string]>([
  [{}, 'There is no folder'],
  [{ 'out/a/manifest.json': '' }, "a' has one."],
  [{ 'out/manifest.json': '{"lahar' }, 'not valid JSON'],
  [{ 'out/manifest.json': '[]' }, 'not a manifest that Lahar wrote'],
  [{ 'out/manifest.json': '{"laharManifest": 2}' }, 'manifest format 2'],
  [{ 'out/manifest.json': '{"laharManifest": 1, "runs": [{"lahar": "0.1.0"}]}' }, "'folder' of run 1"],
])('verify refuses %j', async (files, cause) => {
  expect(await failureIn(projectWith(files), 'verify', 'out')).toContain(cause);
});

it('a live notebook keeps one manifest, with each save as it was made', PATIENCE, async () => {
  const directory = projectWith({ 'data/a.csv': 'n\n1\n', 'data/unused.csv': 'n\n2\n' });
  const notebook = await TestNotebook.ran(
    [
      'let k = slider(0, 9, value: 1)',
      "input('data/unused.csv') as other",
      "input('data/a.csv') -> select({int(n) * k as v}) as rows",
      "rows -> save('x')",
      "rows -> select({v + 1 as w}) -> save('x')",
    ],
    { directory },
  );
  await notebook.move(notebook.output(0), 4);
  await notebook.run(3);
  await notebook.move(notebook.output(0), 6, false);
  await notebook.run(4);
  const runs = runsIn(directory, 'output');
  expect(runs.map(({ source }) => 'cells' in source && [source.cells.length, source.cells[0]])).toEqual([
    [3, 'let k = slider(0, 9, value: 4)'],
    [3, 'let k = slider(0, 9, value: 6)'],
  ]);
  expect(runs.map(({ inputs, outputs }) => pathsOf([...inputs, ...outputs]))).toEqual([
    ['data/a.csv', 'x.csv'],
    ['data/a.csv', 'x-2.csv'],
  ]);
  expect(await verified(moved(directory), 'output')).toEqual([0, expect.stringContaining('2 outputs')]);
});

it('hashes a large file on a thread, and again only when it changes', PATIENCE, async () => {
  const path = join(folderWith(), 'large');
  const bytes = Buffer.alloc(2 ** 25 + 5, 'abc');
  writeFileSync(path, bytes);
  const hasher = new NodeHasher();
  const digest = (): Promise<unknown> => hasher.digest(path, () => undefined);
  const first = await digest();
  expect(first).toEqual({ size: bytes.length, sha256: sha256(bytes) });
  expect(await digest()).toBe(first);
  changeByte(path, -1);
  expect(await digest()).toEqual({ size: bytes.length, sha256: sha256(readFileSync(path)) });
});

it('bundle zips a notebook with what it reads, and the copy runs', PATIENCE, async () => {
  const directory = townWith({
    'work/a.ipynb': ipynb(
      "input('homes') -> group({count(*) as n}) -> save('n')",
      "length(read_hdf5('../data/rainfall.nc', 'hour'))",
    ),
    'work/project.ini': '[bookmark homes]\nlocation = ../data/buildings.shp',
  });
  await run(directory, 'bundle', 'work/a.ipynb');
  expect(existsSync(join(directory, 'work/output'))).toBe(false);
  const entries = unzipSync(readFileSync(join(directory, 'a.zip')));
  expect(Object.keys(entries).filter((name) => !name.includes('buildings.'))).toEqual([
    'a/work/a.ipynb',
    'a/data/rainfall.nc',
    'a/work/project.ini',
  ]);
  const copy = projectWith(entries);
  await run(copy, 'notebook', 'run', 'a/work/a.ipynb');
  expect(readFileSync(join(copy, 'a/work/output/n.csv'), 'utf8')).toBe('n\n1905\n');
  expect(await failureIn(directory, 'bundle', 'work/a.ipynb')).toContain('already exists');
});
