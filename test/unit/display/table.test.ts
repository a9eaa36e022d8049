import { expect, test } from 'vitest';
import { NO_QUERY, type TablePayload, type TableQuery } from '../../../kernel/src/protocol/table.ts';
import { TestNotebook } from '../../support/notebook.ts';

const HOSTILE = '<img src=x onerror=alert(1)>';
const ROWS = `input(value: {[
  {id: 10001, site: {name: '${HOSTILE}', depth: 0.25}, value: 1234567},
  {id: 10002, site: {name: '', depth: null_of('floating')}, value: 20},
  {id: 10003, site: {name: null_of('text'), depth: 1.5}, value: -30000},
  {id: 10004, site: {name: '=1+1', depth: 0.00001}, value: 20}] as r}) -> unnest(r) -> select({r.*}) as sites`;

async function tableOf(cells: string[]) {
  const notebook = await TestNotebook.ran(cells);
  const output = notebook.output(cells.length - 1, 0);
  const ask = async (name: string, query: Partial<TableQuery> = {}, body = {}) => {
    const message = {
      type: 'request',
      output: output.id,
      name,
      body: { ...body, query: { ...NO_QUERY, ...query } },
    } as const;
    return (await notebook.ask(message)) as Record<string, unknown>;
  };
  const ids = async (query: Partial<TableQuery>) =>
    ((await ask('rows', query, { count: 10 })).rows as string[][]).map(([id]) => Number(id) - 10000);
  return { notebook, output, ask, ids, payload: () => output.payload as unknown as TablePayload };
}

test('nested attributes become columns; numbers line up; null is not empty text', async () => {
  const { payload } = await tableOf([ROWS]);
  expect(payload().columns.map(({ path, type }) => [path.join('.'), type])).toEqual([
    ['id', 'integer'],
    ['site.name', 'text'],
    ['site.depth', 'floating'],
    ['value', 'integer'],
  ]);
  expect(payload().rows).toEqual([
    ['10001', HOSTILE, '0.25000', '1,234,567'],
    ['10002', '', null, '20'],
    ['10003', null, '1.50000', '-30,000'],
    ['10004', '=1+1', '0.00001', '20'],
  ]);
});

test('amounts get separators, and identifiers do not', async () => {
  const row = ['paid', 'valid', 'site_id', 'siteId', 'OBJECTID'].map((name) => `${name}: 12345`).join(', ');
  const { payload } = await tableOf([`input(value: {${row}})`]);
  expect(payload().rows).toEqual([['12,345', '12,345', '12345', '12345', '12345']]);
});

test('a filter takes a whole number of any size', async () => {
  const { ids } = await tableOf([ROWS]);
  expect(await ids({ filters: [{ column: 'value', text: `21..<${10n ** 20n}` }] })).toEqual([1]);
});

test('the fallbacks hold the rows, with text as text', async () => {
  const { output } = await tableOf([ROWS]);
  expect(output.bundle['text/html']).toContain('&lt;img src=x onerror=alert(1)&gt;');
  expect(output.bundle['text/html']).not.toContain('<img');
  expect(output.bundle['text/plain']).toMatch(/10003 +null +1\.50000 +-30,000\n[^]*4 rows × 4 columns$/);
});

test('sorting, filtering and searching', async () => {
  const { ids, ask } = await tableOf([ROWS]);
  const filter = (column: string, text: string) => ({ filters: [{ column, text }] });
  expect(
    await ids({
      sort: [
        { column: 'value', descending: false },
        { column: 'id', descending: true },
      ],
    }),
  ).toEqual([3, 4, 2, 1]);
  expect(await ids(filter('value', '>= 1,000'))).toEqual([1]);
  expect(await ids(filter('site.depth', '.1..1.5'))).toEqual([1, 3]);
  expect(await ids(filter('site.depth', '.1..<1.5'))).toEqual([1]);
  expect(await ids(filter('site.name', 'null'))).toEqual([3]);
  expect(await ids(filter('site.name', '='))).toEqual([2]);
  expect(await ids({ search: 'ALERT(' })).toEqual([1]);
  expect(await ids({ search: '20' })).toEqual([2, 4]);
  expect(await ids({ search: "') -> save('x" })).toEqual([]);
  await expect(ask('rows', filter('value', 'lots'))).rejects.toThrow(/'lots' is not a filter for value/);
});

test('the steps of a query give the same rows in a cell', async () => {
  const query = {
    filters: [{ column: 'value', text: '> 0' }],
    sort: [{ column: 'site.depth', descending: true }],
  };
  const { ask, ids } = await tableOf([ROWS]);
  const { name, steps } = (await ask('steps', query)) as { name: string; steps: string[] };
  expect(steps).toEqual(['filter(value > 0)', "sort(site.depth, direction: 'desc')"]);
  const { payload } = await tableOf([ROWS, [name, ...steps].join(' -> ')]);
  expect(payload().rows.map(([id]) => Number(id) - 10000)).toEqual([1, 4, 2]);
  expect(await ids(query)).toEqual([1, 4, 2]);
});

test('copied text is exact, and a formula in it is guarded', async () => {
  const { ask } = await tableOf([ROWS]);
  expect(await ask('text', {}, { first: 2, count: 5, column: 1, columns: 3, header: true })).toBe(
    "site.name\tsite.depth\tvalue\n\t1.5\t-30000\n'=1+1\t1.0E-5\t20\n",
  );
});

test('a summary counts nulls and bins every number once', async () => {
  const { ask } = await tableOf([
    'input(value: {n: range(0, 1000)}) -> unnest(n) -> select({if(n >= 100, n / 10) as x, str(n % 3) as t})',
  ]);
  const numbers = await ask('summary', {}, { column: 0 });
  expect(numbers).toMatchObject({
    rows: 1000,
    nulls: 100,
    facts: [
      ['least', '10.0'],
      ['mean', '54.95'],
      ['greatest', '99.9'],
    ],
  });
  expect((numbers.bars as { count: number }[]).map(({ count }) => count)).toEqual(new Array(18).fill(50));
  expect((await ask('summary', {}, { column: 1 })).bars).toMatchObject([
    { label: '0', count: 334 },
    { count: 333 },
    { count: 333 },
  ]);
});

test('a move brings the rows in view, and stores the first ones', async () => {
  const { notebook, ask, payload, output } = await tableOf([
    'let k = slider(0, 5, value: 1, integer: true)',
    'input(value: {n: range(0, 5000)}) -> unnest(n) -> select({n * k as id})',
  ]);
  await ask('rows', { sort: [{ column: 'id', descending: true }] }, { first: 100, count: 2 });
  await notebook.move(notebook.output(0, 0), 2, true);
  expect(payload()).toMatchObject({ first: 100, rows: [['9798'], ['9796']], totalRows: 5000 });
  expect(output.bundle['text/plain']).toMatch(/ 0\n +2\n +4\n[^]*5,000 rows \(the first 20 shown\)/);
});

test('table() names a bad argument', async () => {
  await expect(TestNotebook.ran([ROWS, "table(sites, wheel: 'block')"])).rejects.toThrow(
    /'wheel' of table\(\) cannot be 'block'[^]*Did you mean 'blocks'/,
  );
});

test('a name is quoted just where the lexer needs it', async () => {
  const notebook = await TestNotebook.ran([`{"m²": 1, "गहराई": 2}`]);
  expect(notebook.output(0).bundle['text/plain']).toBe('{"m²": 1, गहराई: 2}');
});

test('thousands are set apart in every column but those of years and identifiers', async () => {
  const { payload } = await tableOf([
    'input(value: {all: 12989, wet: 6096, area: 1234.5, built: 1987, id: 6096})',
  ]);
  expect(payload().rows).toEqual([['12,989', '6,096', '1,234.5', '1987', '6096']]);
});
