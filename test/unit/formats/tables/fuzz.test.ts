import { readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { unzipSync, zipSync } from 'fflate';
import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { LaharError } from '../../../../kernel/src/protocol/errors.ts';
import {
  BOOLEAN,
  FLOATING,
  GEOMETRY,
  INTEGER,
  listOf,
  nullable,
  structOf,
  TEXT,
} from '../../../../kernel/src/types/types.ts';
import { reference, shape } from '../../geo/reference.ts';
import { fuzzRuns } from '../fuzz-runs.ts';
import { fileOf, load, save } from './support.ts';
import { textRow, workbookOf } from './workbook.ts';

const RUNS = fuzzRuns(150);

const type = structOf({
  g: nullable(GEOMETRY),
  a: INTEGER,
  b: nullable(FLOATING),
  c: TEXT,
  d: BOOLEAN,
  e: listOf(INTEGER),
});
const polygons = 'MULTIPOLYGON (((0 0, 4 0, 4 4, 0 0), (2 1, 3 1, 3 2, 2 1)), ((5 5, 5 6, 6 6, 5 5)))';
const rows = Array.from({ length: 30 }, (_, row) => [
  row % 5 ? shape(polygons, 'EPSG:4326') : null,
  row * 999,
  row % 3 ? row / 7 : null,
  `é,"${row % 4}\n`,
  row % 2 === 0,
  [row],
]);

/** Where, as a share of the file, what to do there, and with which byte. */
const damages = fc.array(
  fc.tuple(
    fc.noBias(fc.nat(99999)),
    fc.nat(9),
    fc.oneof(fc.nat(255), fc.constantFrom(0, 10, 34, 44, 127, 128, 255)),
  ),
  { minLength: 1, maxLength: 4 },
);
type Damage = readonly [place: number, action: number, byte: number];

function damaged(original: Uint8Array, changes: readonly Damage[]): Uint8Array {
  let bytes = Uint8Array.from(original);
  // Most of a database's bytes are padding.
  const used = [...bytes.keys()].filter((at) => bytes[at] !== 0 || bytes[at + 3] !== 0);
  for (const [place, action, byte] of changes) {
    const at = used[Math.floor((place / 100000) * used.length)];
    if (action === 9) bytes = bytes.slice(0, at);
    else bytes.fill(byte, at, at + (action === 8 ? 4 : 1));
  }
  return bytes;
}

async function endsWell(path: string, skips: boolean): Promise<void> {
  try {
    await load(path, { 'skip-invalid': String(skips) });
  } catch (error) {
    if (!(error instanceof LaharError)) throw error;
    expect(error.message).toContain(dirname(path).slice(-6));
  }
}

it.each(['csv', 'shapefile', 'geopackage', 'geojson', 'parquet'])(
  'a damaged %s gives rows or names the file',
  async (format) => {
    const { path, files } = await save({ name: 'a', format, type }, rows);
    const originals = files.map((file) => readFileSync(file));
    const check = async (choice: number, changes: Damage[], skips: boolean): Promise<void> => {
      const part = choice % files.length;
      writeFileSync(files[part], damaged(originals[part], changes));
      await endsWell(path, skips);
      writeFileSync(files[part], originals[part]);
    };
    await fc.assert(fc.asyncProperty(fc.nat(), damages, fc.boolean(), check), RUNS);
  },
);

async function survivesDamage(name: string, originals: readonly Uint8Array[]): Promise<void> {
  const path = fileOf(name, '');
  const check = (choice: number, changes: Damage[], skips: boolean): Promise<void> => {
    writeFileSync(path, damaged(originals[choice % originals.length], changes));
    return endsWell(path, skips);
  };
  await fc.assert(fc.asyncProperty(fc.nat(), damages, fc.boolean(), check), RUNS);
}

it("damaged Parquet in each of Arrow's codecs and encodings gives rows or names the file", async () => {
  const files = reference<string[]>(`
import base64, io, pyarrow as pa, pyarrow.parquet as pq
rows = range(40)
table = pa.table(dict(id=rows, size=[r / 7 for r in rows], text=[f't{r % 5}' if r % 3 else None for r in rows],
                      nested=[dict(a=r % 2 == 0, b=[r] * (r % 3)) for r in rows]))
encodings = dict(id='DELTA_BINARY_PACKED', size='BYTE_STREAM_SPLIT', text='DELTA_BYTE_ARRAY')
result = []
for codec in ['none', 'snappy', 'gzip', 'zstd', 'lz4', 'brotli']:
    for options in [{}, dict(data_page_version='2.0', use_dictionary=False, column_encoding=encodings)]:
        file = io.BytesIO()
        pq.write_table(table, file, compression=codec, store_schema=False, write_statistics=False, **options)
        result.append(base64.b64encode(file.getvalue()).decode())`);
  await survivesDamage(
    'a.parquet',
    files.map((text) => Buffer.from(text, 'base64')),
  );
});

it('damaged KML gives rows or names the file', async () => {
  const ring = '<LinearRing><coordinates>0,0,1 4,0,1 4,4,1</coordinates></LinearRing>';
  const text = Buffer.from(
    '<kml><Schema><SimpleField name="n" type="double"/></Schema><Folder><name><![CDATA[<a>]]></name><!-- b --><Placemark>' +
      '<SimpleData name="n">1</SimpleData><Data name="m"><value>&#233;</value></Data><MultiGeometry><Point><coordinates>1,2' +
      `</coordinates></Point><Polygon><outerBoundaryIs>${ring}</outerBoundaryIs></Polygon></MultiGeometry></Placemark></Folder></kml>`,
  );
  await survivesDamage('a.kml', [text, zipSync({ 'doc.kml': text })]);
});

it('a damaged workbook gives rows or names the file', async () => {
  const whole = workbookOf({
    one: `${textRow('a', 'b')}<row r="2"><c r="A2" t="s"><v>1</v></c><c s="1"><v>45000</v></c></row>`,
  });
  const parts = unzipSync(whole);
  const names = Object.keys(parts);
  const check = (choice: number, changes: Damage[], isInside: boolean): Promise<void> => {
    const name = names[choice % names.length];
    const bytes = isInside
      ? zipSync({ ...parts, [name]: damaged(parts[name], changes) })
      : damaged(whole, changes);
    return endsWell(fileOf('a.xlsx', bytes), false);
  };
  await fc.assert(fc.asyncProperty(fc.nat(), damages, fc.boolean(), check), RUNS);
});

it('any text survives CSV', async () => {
  const text = fc.string({ unit: fc.constantFrom(...'a1 ,;"\'=-\t\r\né😀') });
  const texts = structOf({ a: TEXT, b: TEXT });
  const check = async (pairs: [string, string][]): Promise<void> => {
    const { path } = await save({ name: 'a', type: texts }, pairs);
    const { rows } = await load(path, { 'type-detection': 'false', 'remove-formula-guard': 'true' });
    expect(rows).toEqual(pairs.filter(([a, b]) => a + b !== ''));
  };
  await fc.assert(fc.asyncProperty(fc.array(fc.tuple(text, text)), check), RUNS);
});
