import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { FormatOptions } from '../../../../kernel/src/formats/format.ts';
import { scanFloating } from '../../../../kernel/src/formats/common/scan-number.ts';
import { fileOf, load, type Loaded, refusal } from './support.ts';

const read = (content: string | Uint8Array, options?: FormatOptions): Promise<Loaded> =>
  load(fileOf('a.csv', content), options);
const lines = (count: number, line: (row: number) => string): string =>
  Array.from({ length: count }, (_, row) => `${line(row)}\n`).join('');
/** Enough rows to pass the sample and make several partitions. */
const MANY = 30000;

describe('the same table as people save it', () => {
  const clean = 'id,name,value\n1,Zürich,1234.5\n2,Bern,20000.25\n';
  const utf16 = Buffer.from(clean, 'utf16le');
  const forms: [string, string | Uint8Array, string?][] = [
    ['clean', clean],
    ['byte-order mark', `\ufeff${clean}`],
    ['UTF-16', Buffer.from(`\ufeff${clean.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['UTF-16 with no mark', utf16],
    ['big-endian UTF-16', Buffer.from(`\ufeff${clean}`, 'utf16le').swap16()],
    ['Windows-1252', Buffer.from(clean, 'latin1'), "read as Windows-1252, which gives 'Zürich'"],
    ['old Mac line ends', clean.replaceAll('\n', '\r')],
    ['no last line end', clean.trim()],
    ['empty rows', 'id,name,value\n\n1,Zürich,1234.5\n  \n2,Bern,20000.25\n,,\n\x1a'],
    ['tabs', clean.replaceAll(',', '\t')],
    ['a sep= line', `sep=|\n${clean.replaceAll(',', '|')}`],
    ['padding', ' id , name,value \n1, Zürich ,  1234.5\n2,Bern\0,20000.25 \n'],
    ['quotes everywhere', '"id","name","value"\n"1", "Zürich","1234.5"\n"2","Bern","20000.25"\n'],
    ['a delimiter at each end of line', clean.replaceAll('\n', ',\n')],
    ['exponents', 'id,name,value\n1,Zürich,1.2345E3\n2,Bern,2.000025e+4\n'],
    ['thousands commas', 'id,name,value\n1,Zürich,"1,234.5"\n2,Bern,"20,000.25"\n'],
    ['decimal commas', 'id;name;value\n1;Zürich;1234,5\n2;Bern;20000,25\n'],
    ['thousands points', 'id;name;value\n1;Zürich;1.234,5\n2;Bern;20.000,25\n'],
    ['thousands spaces', 'id;name;value\n1;Zürich;1\u00a0234,5\n2;Bern;20 000,25\n'],
    ['quoted decimal commas', 'id,name,value\n1,Zürich,"1234,5"\n2,Bern,"20000,25"\n', 'decimal commas'],
    ['a title', `Losses, by town\n\n${clean}`, 'line 3 is taken as the header'],
    ['a padded title', `Losses,,\n${clean}`, 'line 2 is taken as the header'],
    ['export details', `Source:,council\nExported:,2024-01-02\n\n${clean}`, 'line 4 is taken as the header'],
    ['a comment', `#,,"made by, a script"\n${clean}`, 'line 2 is taken as the header'],
  ];

  it.each(forms)('%s', async (_, content, notice) => {
    const { types, rows, notices } = await read(content);
    expect(types).toEqual({ id: 'integer', name: 'text', value: 'floating' });
    expect(rows).toEqual([
      [1, 'Zürich', 1234.5],
      [2, 'Bern', 20000.25],
    ]);
    if (notice) expect(notices).toContain(notice);
    else expect(notices).toBe('');
  });
});

describe('types', () => {
  it('keeps as text what a number would change', async () => {
    const { rows } = await read('zip,long,exact,power\n08123,99999999999999999999,9007199254740993,12E999\n');
    expect(rows).toEqual([['08123', '99999999999999999999', 9007199254740993n, '12E999']]);
  });

  it('reads an empty cell as null among numbers and as empty text otherwise', async () => {
    const { types, rows } = await read('a,b,c\n1,,x\n,,\n,,y\n');
    expect(types).toEqual({ a: 'nullable(integer)', b: 'text', c: 'text' });
    expect(rows).toEqual([
      [1, '', 'x'],
      [null, '', 'y'],
    ]);
  });

  it('gives the original spelling on request, beside the number', async () => {
    const columns = [{ member: 0, asText: true }, { member: 0 }];
    const { rows, table } = await load(fileOf('a.csv', 'a,b\n1.50,x\n,y\n'), {}, columns);
    expect(table.detected).toEqual([0]);
    expect(rows).toEqual([
      ['1.50', 1.5],
      ['', null],
    ]);
  });

  it('says why a column of numbers is text, and takes a marker for null', async () => {
    const content = 'a,b\n1,x\nn/a,n/a\n-9999,y\n';
    expect((await read(content)).notices).toContain("'a' is read as text, because line 3 has 'n/a'");
    expect((await read(content, { 'null-value': ['n/a', '-9999'] })).rows).toEqual([
      [1, 'x'],
      [null, null],
      [null, 'y'],
    ]);
  });

  it('settles an ambiguous number by the rest of the file, or says what it did', async () => {
    expect((await read('a;b\n1.234;0,5\n')).rows).toEqual([[1234, 0.5]]);
    expect((await read('a;b\n1,234;0.5\n')).rows).toEqual([[1234, 0.5]]);
    const alone = await read('a;b\n1,234;x\n');
    expect(alone.rows).toEqual([[1.234, 'x']]);
    expect(alone.notices).toContain("'1,234' on line 2 can be read in two ways");
    expect(await read('a;b\n1,234;x\n', { decimal: '.' })).toMatchObject({
      rows: [[1234, 'x']],
      notices: '',
    });
  });

  it.each([
    ['2.5', 'floating', 2.5],
    ['', 'nullable(integer)', null],
    ['007', 'text', '007'],
    ['unknown', 'text', 'unknown'],
  ])("widens for a late '%s'", async (late, type, value) => {
    const { types, rows, openings } = await read(`a,b\n${lines(MANY, (row) => `${row},some`)}${late},last\n`);
    expect([types.a, openings, rows.length]).toEqual([type, 2, MANY + 1]);
    expect(rows.at(-1)).toEqual([value, 'last']);
  });

  it('does not take a late point for a separator of thousands without a word', async () => {
    const { rows, notices } = await read(`a;b\n${lines(MANY, (row) => `${row};some`)}1.234;last\n`);
    expect(rows.at(-1)).toEqual([1.234, 'last']);
    expect(notices).toContain('can be read in two ways');
  });

  it('looks past the sample for a column that starts empty', async () => {
    const { types } = await read(`a,b\n${lines(MANY, (row) => `row ${row},`)}last,2.5\n`);
    expect(types.b).toBe('nullable(floating)');
  });

  it('parses floating numbers exactly', () => {
    const out = new Float64Array(1);
    const digits = (maxLength: number): fc.Arbitrary<string> =>
      fc.stringMatching(new RegExp(`^\\d{1,${maxLength}}$`), { size: 'max' });
    const texts = fc.oneof(
      fc.double({ min: -1e12, max: 1e12, noNaN: true }).map(String),
      fc.integer().map((seed) => String(Math.sin(seed) * 1000)),
      fc.tuple(fc.nat(), digits(16)).map(([whole, fraction]) => `${whole}.${fraction}`),
      // Exactly halfway between two doubles.
      fc.nat(1000).map((step) => `450359962737${1000 + step}.5`),
    );
    let scanned = 0;
    const isExact = (text: string): boolean => {
      const end = scanFloating(Buffer.from(`${text},`), 0, 46, out, 0);
      if (end >= 0) scanned++;
      return end < 0 || (end === text.length && Object.is(out[0], Number(text)));
    };
    fc.assert(fc.property(texts, isExact), { seed: 1, numRuns: 20000 });
    expect(scanned).toBeGreaterThan(8000);
  });
});

describe('headers', () => {
  it('names empty and repeated columns', async () => {
    const { types, notices } = await read(',a,a,a_1\n1,2,3,4\n');
    expect(Object.keys(types)).toEqual(['column_1', 'a', 'a_2', 'a_1']);
    expect(notices).toContain('a_2');
  });

  it('takes years as names, and obeys skip-lines', async () => {
    expect(Object.keys((await read('Sea level\nplace,2030,2050\nx,1,2\n')).types)).toEqual([
      '2030',
      '2050',
      'place',
    ]);
    expect((await read('a,b\nc,d\n1,2\n', { 'skip-lines': '1' })).types).toEqual({
      c: 'integer',
      d: 'integer',
    });
  });

  it('reads a header with no rows, and warns of a row of totals', async () => {
    expect(await read('a,b')).toMatchObject({ types: { a: 'text', b: 'text' }, rows: [] });
    expect((await read('a,b\nx,1\nTotal,1\n')).notices).toContain('looks like totals');
  });

  it.each([
    ['no label', 'name,v\nx,10\ny,20.5\n,30.5\n', true],
    ['no id, and blank rows after it', 'id,v\n1,10\n2,20\n,30\n,\n\n', true],
    ['a label in another language', 'naam;v\na;1,5\nb;2\nc;3\nd;4\ne;5\nTotaal;15,5\n', true],
    ['a sum by chance', 'name,v\nx,1\ny,2\nz,3\n', false],
    ['one number among zeros', 'name,v\nw,0\nx,0\ny,7\n,7\n', false],
    ['a gap but no sum', 'name,v\nx,10\ny,20\n,31\n', false],
    ['a sum above it', 'name,v\nx,10\ny,20\nz,30\n,0\n', false],
  ])('knows totals by their sum, in a last row with %s', async (_, content, isTotals) => {
    expect((await read(content)).notices.includes("its 'v' is the sum of those above")).toBe(isTotals);
  });
});

describe('large files', () => {
  it.each(['utf8', 'utf16le'] as const)(
    'keeps quoted line breaks across partitions in %s',
    async (encoding) => {
      const note = (row: number): string => (row < MANY / 2 ? 'plain' : `é\r\n${row},"x"\n\n`);
      const text = `\ufeffa,b\r\n${lines(MANY, (row) => `${row},"${note(row).replaceAll('"', '""')}"\r`)}`;
      const { rows, table } = await read(Buffer.from(text, encoding));
      expect(table.partitions).toBeGreaterThan(5);
      expect(rows).toEqual(Array.from({ length: MANY }, (_, row) => [row, note(row)]));
    },
  );

  it('numbers lines', async () => {
    const { rows } = await read(`a\r\n"x\ny"\r\n\r\n${lines(MANY, () => 'some text\r')}`, {
      'add-line-numbers': 'true',
    });
    expect(rows.map((row) => row[1])).toEqual([2, ...Array.from({ length: MANY }, (_, row) => row + 5)]);
  });

  it('finds a legacy code page late in the file', async () => {
    const { rows, notices } = await read(
      Buffer.from(`a\n${lines(MANY * 2, () => 'plain text')}café\n`, 'latin1'),
    );
    expect(rows.at(-1)).toEqual(['café']);
    expect(notices).toContain('Windows-1252');
  });
});

describe('geometry', () => {
  it('reads WKT in the axis order of its CRS', async () => {
    const content = 'WKT\nPOINT (5400000 1700000)\n';
    expect(await read(content)).toMatchObject({ rows: [['POINT (5400000 1700000)']], crs: null });
    const options = { 'crs-name': 'EPSG:2193' };
    expect(await read(content, options)).toMatchObject({
      rows: [['POINT (1700000 5400000)']],
      crs: 'EPSG:2193',
    });
    expect((await read(content, { ...options, 'crs-longitude-first': 'true' })).rows).toEqual([
      ['POINT (5400000 1700000)'],
    ]);
    expect(await read('g\nSRID=4326;POINT(174 -41)\n')).toMatchObject({
      rows: [['POINT (174 -41)']],
      crs: 'EPSG:4326',
    });
  });

  it('makes points of latitude and longitude, unless they are out of range', async () => {
    const { rows, crs } = await read('Lat,Long,a\n-41.5,174.5,x\n,,y\n');
    expect([rows.map((row) => row[3]), crs]).toEqual([['POINT (174.5 -41.5)', null], 'EPSG:4326']);
    expect((await read('lat,lon\n174.5,-41.5\n')).notices).toContain('swapped');
  });
});

describe('bad files', () => {
  const cyrillic = Uint8Array.of(97, 10, 0xcc, 0xee, 0xf1, 0xea, 0xe2, 0xe0, 10);

  it.each<[string | Uint8Array, string]>([
    ['', 'it is empty'],
    ['a,b\n1,2\n3,4,5\n6,7\n', 'line 3 has 3 cells, but the header has 2: 3,4,5'],
    [`a,b\n${lines(MANY, () => '1000,2000')}3`, `line ${MANY + 2} has 1 cell, but the header has 2`],
    ['depth\n1,5\n2,5\n', 'line 2 has 2 cells, but the header has 1'],
    ['a,b\n1,"x\n2,y\n', 'a quote opened on line 2 is never closed'],
    ['a,b\n1,"x\n2,"y"\n', 'a quote on line 2 is not closed in its cell'],
    ['g\nPOINT (1 2)\nPOINT (1\n', 'at line 3'],
    ['<!DOCTYPE html><html>', 'it is a web page, not a CSV file'],
    ['PK\x03\x04', 'a ZIP archive or an Excel workbook'],
    [cyrillic, 'line 2 is not UTF-8 text'],
    [cyrillic, "'Москва' in windows-1251"],
    [Buffer.concat([Buffer.from('a\nü\n'), Buffer.from('é\n', 'latin1')]), 'line 3 is not UTF-8 text'],
  ])('names the place and the cause (%#)', async (content, expected) => {
    const message = await refusal(read(content));
    expect(message).toContain('a.csv');
    expect(message).toContain(expected);
  });

  it('reads a code page that is named', async () => {
    expect((await read(cyrillic, { encoding: 'cp1251' })).rows).toEqual([['Москва']]);
    expect(await refusal(read(cyrillic, { encoding: 'klingon' }))).toContain("no encoding 'klingon'");
  });

  it('skips and counts the same rows whichever columns are read', async () => {
    const path = fileOf('a.csv', 'a,g\n1,POINT (1 2)\n2\n3,POINT (1\n4,POINT (3 4),x\n5,POINT (5 6)\n');
    const { rows, notices } = await load(path, { 'skip-invalid': 'true' }, [{ member: 0 }]);
    expect(rows).toEqual([[1], [5]]);
    expect(notices).toContain('3 invalid rows skipped');
  });
});

it('takes a null marker with a zero fraction for the same marker', async () => {
  const text = 'a,b\n-9999.0,99\n1.5,"99,000"\n-9999.000,99.00\n-9999,990\n';
  expect((await read(text, { 'null-value': ['-9999', '99.0'] })).rows).toEqual([
    [null, null],
    [1.5, 99000],
    [null, null],
    [null, 990],
  ]);
});

it("refuses a geometry whose SRID is not its column's", async () => {
  const mixed = 'id,g\n1,SRID=4326;POINT (174 -41)\n2,SRID=2193;POINT (1750000 5430000)\n';
  expect(await refusal(read(mixed))).toContain('at line 3, the geometry cannot be read: its SRID is 2193');
});

it('warns of a header that looks like data', async () => {
  expect((await read('0.5,12\n1.5,14\n')).notices).toContain(
    'line 1 is taken as the header, but holds only numbers',
  );
  expect((await read('2030,2050\n1.5,14\n')).notices).toBe('');
});

it.each([
  ['EPSG:4326', 'POINT (174.8 -41.3)'],
  ['EPSG:2193', 'POINT (1750000 5430000)'],
])('warns when x then y is read in the order of %s', async (crs, point) => {
  const notices = async (more: FormatOptions): Promise<string> =>
    (await read(`g\n${point}\n`, { 'crs-name': crs, ...more })).notices;
  expect(await notices({})).toMatch(/line 2 is out of range.*set crs-longitude-first to true/);
  expect(await notices({ 'crs-longitude-first': 'true' })).toBe('');
});
