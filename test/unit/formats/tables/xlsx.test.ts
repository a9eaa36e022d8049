import { join } from 'node:path';
import { expect, it } from 'vitest';
import { reference } from '../../geo/reference.ts';
import { claimingSize, fileOf, load, newFolder, refusal } from './support.ts';
import { textRow, workbookOf } from './workbook.ts';

it('reads a workbook that GDAL wrote', async () => {
  const path = join(newFolder(), 'a.xlsx');
  reference(
    `
import datetime, pyarrow as pa, pyogrio
table = pa.table(dict(id=[1, 2], code=['007', 'é <b>'], size=[1.234, None], day=[datetime.date(2024, 2, 29), datetime.date(1999, 1, 1)]))
result = pyogrio.write_arrow(table, given, driver='XLSX')`,
    path,
  );
  expect(await load(path)).toMatchObject({
    types: { id: 'integer', code: 'text', size: 'nullable(floating)', day: 'text' },
    rows: [
      [1, '007', 1.234, '2024-02-29'],
      [2, 'é <b>', null, '1999-01-01'],
    ],
    notices: '',
  });
});

it('reads styled text, formulas, errors, dates and gaps below a title', async () => {
  const cells = [
    '<c r="A9" t="s"><v>1</v></c><c r="C9" s="2"><v>45351.5</v></c><c s="3"><f>1+0.1</f><v>1.1000000000000001</v></c>',
    '<c t="b"><v>1</v></c><c t="e"><v>#DIV/0!</v></c><c r="G9"><f>A1</f></c><c r="XFD9" s="1"/>',
  ];
  const sheet = `${textRow('A title')}<row/>${textRow(...'abcdefg')}<row r="9">${cells.join('')}</row>`;
  const { rows, notices } = await load(fileOf('a.xlsx', workbookOf({ one: sheet })), {
    'add-line-numbers': 'true',
  });
  expect(rows).toEqual([['A & "B",\nC', '', '2024-02-29T12:00:00', 1.1, 'true', '#DIV/0!', '', 9]]);
  expect(notices).toContain('line 3 is taken as the header');
  expect(notices).toContain('G9 have no saved result');
});

it('counts dates from 1904 where the workbook does', async () => {
  const sheets = { one: `${textRow('day')}<row><c s="1"><v>59</v></c></row>` };
  expect((await load(fileOf('a.xlsx', workbookOf(sheets)))).rows).toEqual([['1900-02-28']]);
  expect((await load(fileOf('a.xlsx', workbookOf(sheets, 'date1904="1"')))).rows).toEqual([['1904-02-29']]);
});

it('reads a table that does not start in the corner', async () => {
  const sheet = `<row/>${textRow('', '', 'a', 'b')}${textRow('', '', '', '1')}`;
  expect(await load(fileOf('a.xlsx', workbookOf({ one: sheet })))).toMatchObject({
    rows: [['', 1]],
    notices: '',
  });
});

it('chooses a sheet', async () => {
  const path = fileOf(
    'a.xlsx',
    workbookOf({ secret: textRow('a'), first: textRow('b'), second: textRow('c') }),
  );
  expect((await load(path)).notices).toContain("the first, 'first', is read");
  expect((await load(path, { sheet: 'secret' })).types).toEqual({ a: 'text' });
  expect((await load(path, { layer: 'second' })).types).toEqual({ c: 'text' });
});

it('names what is wrong with a bad file', async () => {
  const refused = (content: string | Uint8Array): Promise<string> => refusal(load(fileOf('a.xlsx', content)));
  expect(await refused(workbookOf({ one: '' }))).toContain("in the sheet 'one', there are no values");
  expect(await refused(workbookOf({ one: textRow('a') }).subarray(0, 300))).toContain('ends at byte 300');
  expect(await refused(Uint8Array.of(0xd0, 0xcf, 0x11, 0xe0))).toContain(
    'an old (.xls) or password-protected',
  );
  expect(await refused(workbookOf({ one: '<row r="1000000"><c r="XFD1"><v>1</v></c></row>' }))).toContain(
    'too many cells',
  );
});

it.each([{}, { decimal: ',' }])(
  'keeps true numbers among text with decimal commas, given %j',
  async (options) => {
    const sheet = `${textRow('a', 'b')}${textRow('2,5', '1')}<row><c><v>1.234</v></c><c><v>0.5</v></c></row>`;
    expect((await load(fileOf('a.xlsx', workbookOf({ one: sheet })), options)).rows).toEqual([
      [2.5, 1],
      [1.234, 0.5],
    ]);
  },
);

it('refuses a part that unpacks to over 500 MB', async () => {
  const bytes = claimingSize(workbookOf({ one: textRow('a') }), 'xl/workbook.xml', 500_000_001);
  expect(await refusal(load(fileOf('a.xlsx', bytes)))).toContain('the limit is 500000000');
});
