import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { NodeWorkspace } from '../../../kernel/src/hosts/node/workspace.ts';
import { DISPLAY_FUNCTIONS } from '../../../kernel/src/display/index.ts';
import { STEPS } from '../../../kernel/src/pipeline/steps/index.ts';
import type { Underline } from '../../../kernel/src/protocol/workbench.ts';
import { folderWith, NOTEBOOKS } from '../../support/evaluate.ts';
import { TestNotebook } from '../../support/notebook.ts';

const FILES = {
  'sites.csv': 'id,depth,depth_max,flood zone\n1,0.5,2,A\n2,1.5,3,B\n',
  'zones.csv': 'zone,deductible\nA,100\n',
  'project.ini': '[bookmark site-list]\nlocation = sites.csv\n',
};
const CELLS = ["input('sites.csv') as sites", 'let density = 2\nlet scaled(value, factor) = value * factor'];

function session(cells = CELLS, files: Record<string, string> = FILES): Promise<TestNotebook> {
  return TestNotebook.ran(cells, { directory: folderWith(files) });
}

/** `|` marks the cursor. */
function at(marked: string): [string, number] {
  return [marked.replace('|', ''), marked.indexOf('|')];
}

async function offered(notebook: TestNotebook, marked: string, type?: string): Promise<string[]> {
  const { items } = await notebook.kernel.driver.complete(...at(marked));
  return items.filter((item) => type === undefined || item.type === type).map(({ text }) => text);
}

async function underlined(notebook: TestNotebook, text: string, cell = 'new'): Promise<string[]> {
  const found = await notebook.ask({ type: 'request', name: 'underlines', body: { cell, text } });
  return (found as Underline[]).map(({ from, to }) => text.slice(from, to));
}

describe('completion', () => {
  test.for<[string, string[]]>([
    ['sites -> filter(de|', ['depth', 'depth_max']],
    ['sites -> select({depth as deep}) -> filter(de|) -> limit(1)', ['deep']],
    ['sites -> select({*, if(max(de|', ['depth', 'depth_max']],
    ['sites -> select({nonsense, de|})', ['depth', 'depth_max']],
    ['sites -> group(by: id, select: {sum(de|', ['depth', 'depth_max']],
    ['sites -> sort([id, de|pth])', ['depth', 'depth_max']],
    ['sites -> filter(fl|', ['"flood zone"']],
    ['sites -> filter("flood z|")', ['"flood zone"']],
    ["input('sites.csv', name: 's') -> select({s.|", ['id', 'depth', 'depth_max', '"flood zone"']],
    ["input('sites.csv', name: 's') -> select({{s} as t}) -> filter(t.s.i|", ['id']],
    ["sites -> join(on: de|, rhs: <- input('zones.csv'))", ['depth', 'depth_max', 'deductible']],
    ["sites -> join(on: de|\ninput('zones.csv') -> join.rhs", ['depth', 'depth_max', 'deductible']],
    ['sites -> join(on: de|', ['depth', 'depth_max']],
    ["sites -> join(on: true, rhs: <- input('zones.csv') -> filter(de|", ['deductible']],
    ['map([{low: 1}], each -> each.|', ['low']],
    ['let broken = nowhere\nsites\n  -> filter(i|', ['id']],
  ])('attributes: %s', async ([marked, expected]) => {
    expect(await offered(await session(), marked, 'attribute')).toEqual(expected);
  });

  test.for<[string, string[]]>([
    ['sites -> s|', ['select', 'sort', 'segment', 'save', 'subpipeline']],
    ['let top = sites\n  -> li|', ['limit']],
    ['inpu|', ['input']],
    ['sample_centro|', ['sample_centroid']],
    ['1 + $den|', ['density']],
    ['let own_name = 1\nown_|', ['own_name']],
    ['let f(metres) = 2 * metr|', ['metres']],
    ['let f = x -> scal|d(x)', ['scaled']],
    ['scaled(1, fac|', ['factor: ']],
    ['sites -> sort(id, dir|', ['direction: ']],
    ["input('sites.csv', offset: 1, off|", []],
    ["input('si|')", ['site-list', 'sites.csv']],
    ['%%project\n[bookmark z]\nlocation = zo|', ['zones.csv']],
    ['%d|', ['%dask']],
    ['%%py|', ['%%python']],
    ['# dens|', []],
    ['sites -> limit(1) as dens|', []],
  ])('%s', async ([marked, expected]) => {
    const items = await offered(await session(), marked);
    expect(items).toEqual(expected);
  });

  test('replaces the right text after an emoji and in a path', async () => {
    const { driver } = (await TestNotebook.ran(['let rainfall = 1'])).kernel;
    expect(await driver.complete(...at("['🌊', rainf|]"))).toMatchObject({
      from: 7,
      to: 12,
      items: [{ text: 'rainfall' }],
    });
    expect(await driver.complete(...at("input('data/sub|"))).toMatchObject({
      from: 12,
      items: [{ text: 'suburbs.gpkg' }],
    });
    expect(await driver.complete(...at("input('dat|"))).toMatchObject({ items: [{ text: 'data/' }] });
  });

  test('sees the names above the cell that has the focus', async () => {
    const notebook = await session([CELLS[0], '1', 'sites -> select({id as idea}) as sites']);
    expect(await offered(notebook, 'sites -> filter(i|', 'attribute')).toEqual(['idea']);
    await notebook.ask({ type: 'request', name: 'focus', body: { cell: 'cell-1' } });
    expect(await offered(notebook, 'sites -> filter(i|', 'attribute')).toEqual(['id']);
  });
});

test.for<[string, RegExp]>([
  ['sample_centr|oid', /^sample_centroid\(.*\) -> [^]+Example:\n\n.*sample_centroid\(/s],
  ['sites -> filter(|', /Keeps the rows for which/],
  ['sites -> select({filt|er([1], x -> true)})', /^filter\(\w+: list/],
  ['sites -> sort(id, direc|tion: ', /^sort\(/],
  ['si|tes -> limit(1)', /^sites: relation\n {2}id {12}.*integer.*\n {2}depth .*floating/],
  ['sites -> select({{id} as key}) as ke|yed', /^keyed: relation\n {2}key\.id /],
  ['sites -> filter(dep|th > 1)', /^depth: .*floating/],
  ['scaled(1, |', /^scaled\(value: anything, factor: anything\)[^]+value \* factor/],
])('help on %s', async ([marked, expected]) => {
  const bundle = await (await session()).kernel.driver.inspect(...at(marked));
  expect(bundle?.['text/plain']).toMatch(expected);
});

test("a project's description stays text in help", async () => {
  const ini =
    '[function f]\ndescription = <img src=x onerror=alert(1)>\nframework = expression\nsource = x -> x\n';
  const bundle = await (await session([], { 'project.ini': ini })).kernel.driver.inspect('f(', 2);
  expect(bundle?.['text/markdown']).toContain('&#60;img src=x onerror=alert(1)&#62;');
});

describe('underlines', () => {
  test.for<[string, string[]]>([
    ['sites -> filter(depth > density)', []],
    ["let a = '🌊'\nsites -> filter(dept > 1)", ['dept']],
    ['let a = nowhere\nlet b = a + 1\nlet c = sqroot(2)', ['nowhere', 'sqroot']],
    ['1 + * 2', ['2']],
    ["input('missing.csv')", ["'missing.csv'"]],
    ["scaled('a', [1])", ["scaled('a', [1])"]],
    ['%%project\n[bookmark gone]\nlocation = gone.csv', ['gone.csv']],
  ])('%s', async ([text, expected]) => {
    expect(await underlined(await session(), text)).toEqual(expected);
  });

  test("no function's or step's example has any", async () => {
    const notebook = await TestNotebook.ran([]);
    const workspace = new NodeWorkspace({ directory: NOTEBOOKS, threads: 1, functions: DISPLAY_FUNCTIONS });
    for (const { example } of [...workspace.declarations, ...STEPS])
      expect(await underlined(notebook, example), example).toEqual([]);
    await workspace.dispose();
  });

  test('nothing is run, written or defined', async () => {
    const script = "open('started', 'w').close()\ndef function(x):\n    return x\n";
    const files = {
      ...FILES,
      'mark.py': script,
      'project.ini':
        '[function mark]\nlocation = mark.py\nargument-types = [integer]\nreturn-type = integer\n',
    };
    const directory = folderWith(files);
    const workspace = new NodeWorkspace({ directory, threads: 1, functions: DISPLAY_FUNCTIONS });
    const cells = [
      "let sites = input('sites.csv')\nlet first(n) = plot(x -> x, x_max: length(to_list(sites)) + n)",
    ];
    const notebook = await TestNotebook.ran(cells, { workspace, directory });
    notebook.messages.length = 0;
    for (const text of [
      "let fresh = 1\nsites -> save('copy')",
      'sites -> limit(length(to_list(sites)))',
      'first(1)',
      'sites -> limit(mark(1))',
      `%%python\n${script}`,
    ]) {
      expect(await underlined(notebook, text), text).toEqual([]);
      await notebook.kernel.driver.complete(`${text} -> filter(`, text.length + 11);
    }
    await notebook.sendOrder();
    expect(workspace.host.python?.running).toBe(false);
    expect(workspace.engine.cachedBytes).toBe(0);
    expect(fs.readdirSync(directory).sort()).toEqual(Object.keys(files).sort());
    expect(notebook.messages.filter(({ type }) => type !== 'reply')).toEqual([]);
    expect((await notebook.kernel.run('fresh'))[0]).toContain("'fresh' is not defined");
    await workspace.dispose();
  });
});
