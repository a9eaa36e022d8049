import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { pageOf } from '../../../../kernel/src/columns/builders.ts';
import type { FormatContext } from '../../../../kernel/src/formats/format.ts';
import { outputFormat, OutputSet } from '../../../../kernel/src/formats/output.ts';
import { interrupted, LaharError } from '../../../../kernel/src/protocol/errors.ts';
import type { FileSystem } from '../../../../kernel/src/protocol/host.ts';
import { settle } from '../../../../kernel/src/protocol/pending.ts';
import { GEOMETRY, INTEGER, structOf } from '../../../../kernel/src/types/types.ts';
import { shape } from '../../geo/reference.ts';
import { listening, newFolder, refusal, save } from './support.ts';

const plain = structOf({ a: INTEGER });
const spatial = structOf({ geom: GEOMETRY, a: INTEGER });

function contents(folder: string): Record<string, string> {
  return Object.fromEntries(
    readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'latin1')]),
  );
}

function withFiles(change: (files: FileSystem) => Partial<FileSystem>): FormatContext {
  const context = listening();
  const { files } = context.host;
  return { ...context, host: { ...context.host, files: { ...files, ...change(files) } } };
}

/** Writes a.shp, b.csv and c.gpkg, and does not commit. */
async function begin(
  folder: string,
  value: number,
  context: FormatContext = listening(),
): Promise<OutputSet> {
  const outputs = new OutputSet(folder, true, context);
  for (const name of ['a', 'b.csv', 'c.gpkg']) {
    const output = await settle(() => outputs.open({ name, type: spatial }));
    output.write(pageOf(spatial, [[shape('POINT (1 2)', value === 1 ? 'EPSG:4326' : null), value]]));
  }
  return outputs;
}

async function oldFolder(): Promise<string> {
  const folder = newFolder();
  (await begin(folder, 1)).commit();
  return folder;
}

it('chooses the named format, then the extension, then the default', () => {
  const chosen = (name: string, type = plain, format?: string, defaultFormat?: string): string =>
    outputFormat({ name, type, format, defaultFormat }).id;
  expect([chosen('a'), chosen('a', spatial), chosen('rise-0.5')]).toEqual(['csv', 'shapefile', 'csv']);
  expect(chosen('a.csv', spatial, undefined, 'geojson')).toBe('csv');
  expect(chosen('a', spatial, 'GPKG', 'geojson')).toBe('geopackage');
  expect(chosen('a', plain, undefined, 'shapefile')).toBe('csv');
  expect(() => outputFormat({ name: 'a', type: plain, options: { 'formula-gard': 'false' } })).toThrow(
    'formula-gard',
  );
});

it.each([
  ['../../up', '__.._up.csv'],
  ['/etc/name', '_etc_name.csv'],
  ['C:\\x\\..', 'C__x__.csv'],
  ['..', '_.csv'],
  ['', 'output.csv'],
  ['nul', '_nul.csv'],
  ['a\0b\nc', 'a_b_c.csv'],
  ['é'.repeat(300), `${'é'.repeat(100)}.csv`],
])('keeps the name %j inside the folder', async (name, expected) => {
  const folder = newFolder();
  const { path, notices } = await save({ name, type: plain }, [[1]], folder);
  expect([dirname(path), basename(path), readdirSync(folder)]).toEqual([folder, expected, [expected]]);
  expect(notices).toContain(`written as '${expected}'`);
});

it('numbers outputs of one run that share a name', async () => {
  const outputs = new OutputSet(newFolder(), false, listening());
  for (const name of ['a', 'A.csv']) await settle(() => outputs.open({ name, type: plain }));
  expect(outputs.commit().map(({ path }) => basename(path))).toEqual(['a.csv', 'A-2.csv']);
});

it('does not overwrite unless told to, and never a folder', async () => {
  const folder = await oldFolder();
  const before = contents(folder);
  expect(await refusal(save({ name: 'b', type: plain }, [[2]], folder))).toContain("b.csv' already exists");
  expect(contents(folder)).toEqual(before);
  mkdirSync(join(folder, 'd.csv'));
  expect(await refusal(save({ name: 'd', type: plain, replace: true }, [[2]], folder))).toContain(
    'it is a folder',
  );
});

it('replaces every part, and removes those that would be stale', async () => {
  const folder = await oldFolder();
  writeFileSync(join(folder, 'a.qix'), 'an index of the old shapes');
  writeFileSync(join(folder, 'a.qml'), 'a style');
  const outputs = await begin(folder, 2);
  outputs.addText('pipeline.txt', 'text');
  expect(outputs.commit().map(({ rows }) => rows)).toEqual([1, 1, 1]);
  expect(readdirSync(folder)).toEqual([
    'a.cpg',
    'a.dbf',
    'a.qml',
    'a.shp',
    'a.shx',
    'b.csv',
    'c.gpkg',
    'pipeline.txt',
  ]);
  expect(contents(folder)['b.csv']).toBe('geom,a\nPOINT (1 2),2\n');
});

it('gives the same bytes for the same rows', async () => {
  expect(contents(await oldFolder())).toEqual(contents(await oldFolder()));
});

it('leaves nothing after an abort or an interrupt', async () => {
  const folder = await oldFolder();
  const before = contents(folder);
  (await begin(folder, 2)).abort();
  (await begin(join(folder, 'new/deeper'), 2)).abort();
  expect(existsSync(join(folder, 'new'))).toBe(false);
  const poll = (): never => {
    throw interrupted();
  };
  const outputs = await begin(folder, 2, { ...listening(), poll });
  expect(() => outputs.commit()).toThrow('Interrupted');
  expect(contents(folder)).toEqual(before);
});

it('puts the old files back whichever move fails', async () => {
  const folder = await oldFolder();
  const before = contents(folder);
  // Seven old files are moved aside, and six new ones moved in.
  for (let failing = 0; failing < 13; failing++) {
    let moves = 0;
    const context = withFiles((files) => ({
      rename(from, to) {
        if (moves++ === failing)
          throw new LaharError('file', `Cannot write '${to}': another program is using it.`);
        files.rename(from, to);
      },
    }));
    const outputs = await begin(folder, 2, context);
    expect(() => outputs.commit()).toThrow(/case-\w+\/[abc]\.\w+': another program/);
    expect(contents(folder)).toEqual(before);
  }
});

it('harms no old file when the disk fills', async () => {
  const folder = await oldFolder();
  const before = contents(folder);
  const context = withFiles((files) => ({
    create: (path) => ({
      ...files.create(path),
      write() {
        throw new LaharError('file', `Cannot write '${path}': the disk is full.`);
      },
    }),
  }));
  const outputs = await begin(folder, 2, context);
  expect(() => outputs.commit()).toThrow('the disk is full');
  expect(contents(folder)).toEqual(before);
});
