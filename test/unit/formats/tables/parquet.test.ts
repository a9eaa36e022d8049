import { parquetWriteBuffer } from 'hyparquet-writer';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { reference } from '../../geo/reference.ts';
import { fileOf, load, newFolder, refusal } from './support.ts';

const folder = newFolder();
const file = (name: string): string => join(folder, `${name}.parquet`);
const CODECS = ['none', 'snappy', 'gzip', 'zstd', 'lz4', 'brotli'];
const LONG = 70000;

beforeAll(() => {
  reference(
    `
import datetime as dt, decimal, pyarrow as pa, pyarrow.parquet as pq, pyproj, shapely
folder, codecs, long = given
write = lambda name, table, **options: pq.write_table(table, f'{folder}/{name}.parquet', **options)
column = lambda value, kind=None: pa.array([value, None], kind)
kinds = pa.table(dict(
    small=column(-5, pa.int8()), wide=column(2**53 + 1), unsigned=column(2**32 - 1, pa.uint32()), single=column(1.5, pa.float32()),
    flag=column(True), text=column('é'), category=column('x').dictionary_encode(), blob=column(b'\\0\\xff'),
    money=column(decimal.Decimal('-12.30'), pa.decimal128(9, 2)), key=column(decimal.Decimal(-2**60 - 1), pa.decimal128(38, 0)),
    day=column(dt.date(1969, 12, 31)), time=column(dt.time(1, 2, 3, 400000)), local=column(dt.datetime(1960, 1, 2, 3, 4, 5, 6)),
    instant=column(1_000_000_001, pa.timestamp('ns', 'UTC')), nothing=column(None),
    list=column([1, None]), struct=column(dict(a=[dict(b='c')], d=None), pa.struct(dict(a=pa.list_(pa.struct(dict(b=pa.string()))), d=pa.float64()))),
    map=column([('k', 1)], pa.map_(pa.string(), pa.int64()))))
for codec in codecs:
    write(codec, kinds, compression=codec)
rows = range(long)
table = pa.table(dict(id=rows, text=[None if r % 3 == 0 else f't{r % 50}' for r in rows], list=[[r] * (r % 3) for r in rows]))
write('long', table, data_page_size=5000)
write('groups', table, row_group_size=30000, data_page_version='2.0', use_dictionary=False, column_encoding=dict(id='DELTA_BINARY_PACKED'))
write('plain', table.slice(0, 5000), compression='none')
write('checked', pa.table(dict(text=['timber'])), compression='none', write_statistics=False, write_page_checksum=True)
write('unchecked', pa.table(dict(text=['timber'])), compression='none', write_statistics=False)
write('coded', pa.table(dict(size=[1.5, 2.5] + [3.5] * 30)), compression='none', write_statistics=False)
write('literal', pa.table(dict(text=[bytes(range(200))])), compression='snappy', write_statistics=False)
write('huge', pa.table(dict(id=pa.array([2**64 - 1], pa.uint64()))))
for name, stated in dict(nztm=dict(crs=pyproj.CRS(2193).to_json_dict()), default={}, unknown=dict(crs=None)).items():
    geo = dict(version='1.1.0', primary_column='shape', columns=dict(shape=dict(encoding='WKB', geometry_types=[], **stated)))
    shapes = pa.table(dict(shape=[shapely.to_wkb(shapely.Point(1, 2, 3), flavor='iso'), None, b'bad']))
    write(name, shapes.replace_schema_metadata(dict(geo=json.dumps(geo))))
result = None`,
    [folder, CODECS, LONG],
  );
});

it.each(CODECS)('reads every type that Arrow writes, with the codec %s', async (codec) => {
  const { rows, types } = await load(file(codec));
  const expected = {
    small: -5,
    wide: 9007199254740993n,
    unsigned: 4294967295,
    single: 1.5,
    flag: true,
    text: 'é',
    category: 'x',
    blob: '00ff',
    money: -12.3,
    key: -(2n ** 60n) - 1n,
    day: '1969-12-31',
    time: '01:02:03.4',
    local: '1960-01-02T03:04:05.000006',
    instant: '1970-01-01T00:00:01.000000001Z',
    nothing: null,
    list: [1, null],
    struct: [[['c']], null],
    map: '{"k":1}',
  };
  expect(Object.keys(types)).toEqual(Object.keys(expected));
  expect(rows).toEqual([Object.values(expected), Object.values(expected).map(() => null)]);
});

it.each(['long', 'groups'])('reads the file %s in several partitions', async (name) => {
  const { rows, table } = await load(file(name));
  const expected = Array.from({ length: LONG }, (_, row) => [
    row,
    row % 3 ? `t${row % 50}` : null,
    Array(row % 3).fill(row),
  ]);
  expect(table.partitions).toBeGreaterThan(1);
  expect(JSON.stringify(rows) === JSON.stringify(expected)).toBe(true);
});

it.each([
  ['nztm', 'EPSG:2193'],
  ['default', 'EPSG:4326'],
  ['unknown', null],
])('reads GeoParquet with the CRS %s', async (name, crs) => {
  expect(await load(file(name), { 'skip-invalid': 'true' })).toMatchObject({
    crs,
    rows: [['POINT Z (1 2 3)'], [null]],
  });
});

it('refuses a run of repeated values that is longer than its page', async () => {
  const bytes = readFileSync(file('plain'));
  // The levels of the first page: their size, then one run of 5000 values that are not null.
  bytes.set([0xfe, 0xff, 0xff, 0xff, 0x07], bytes.indexOf(Buffer.of(3, 0, 0, 0, 0x90, 0x4e, 1)) + 4);
  expect(await refusal(load(fileOf('a.parquet', bytes)))).toContain('a run is longer than its page');
});

it('names what is wrong with a bad file', async () => {
  expect(await refusal(load(file('nztm')))).toContain('at row 3, the geometry cannot be read');
  expect(await refusal(load(file('huge')))).toMatch(
    /huge.parquet': the column 'id' of row group 1 .*64 bits/,
  );
  const bytes = readFileSync(file('long'));
  expect(await refusal(load(fileOf('a.parquet', bytes.subarray(0, 999))))).toContain(
    'ends at byte 999, with no footer',
  );
  expect(await refusal(load(fileOf('a.parquet', bytes.fill(255, 4, 99))))).toContain(
    "the column 'id' of row group 1",
  );
  expect(await refusal(load(fileOf('a.parquet', 'a,b\n')))).toContain('not those of a Parquet file');
});

it.each([
  ['checked', 'timber', 'limber', 'a page fails its checksum'],
  ['unchecked', 'timber', 'timb\xe9r', 'some text is not UTF-8'],
  // A run of 24 values with the code 2, in a dictionary of three.
  ['coded', '\x30\x02', '\x30\x03', 'a value is not in its dictionary'],
])('notices a changed byte in the file %s', async (name, before, after, cause) => {
  const bytes = readFileSync(file(name));
  await load(file(name));
  bytes.write(after, bytes.indexOf(before, 0, 'latin1'), 'latin1');
  expect(await refusal(load(fileOf('a.parquet', bytes)))).toContain(cause);
});

it('reads decimals and dates that have only the newer annotation', async () => {
  const column = { type: 'INT32', repetition_type: 'REQUIRED' } as const;
  const bytes = parquetWriteBuffer({
    columnData: [
      { name: 'money', data: [1230] },
      { name: 'day', data: [1] },
    ],
    statistics: false,
    schema: [
      { name: 'root', num_children: 2 },
      { ...column, name: 'money', logical_type: { type: 'DECIMAL', precision: 9, scale: 2 } },
      { ...column, name: 'day', logical_type: { type: 'DATE' } },
    ],
  });
  const path = fileOf('a.parquet', new Uint8Array(bytes));
  const expected = reference<string[]>(
    'import pyarrow.parquet as pq\nresult = list(map(str, pq.read_table(given).to_pylist()[0].values()))',
    path,
  );
  expect(expected).toEqual(['12.30', '1970-01-02']);
  expect((await load(path)).rows).toEqual([[12.3, '1970-01-02']]);
});

it('refuses Snappy data whose length would lead back to itself', async () => {
  const bytes = readFileSync(file('literal'));
  // A literal of 204 bytes becomes one whose four-byte length is -5, which is minus its own size.
  bytes.set([0xfc, 0xfa, 0xff, 0xff, 0xff], bytes.indexOf(Buffer.of(0xf0, 203)));
  expect(await refusal(load(fileOf('a.parquet', bytes)))).toContain("the column 'text' of row group 1");
});
