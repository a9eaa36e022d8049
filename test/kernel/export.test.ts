import fs from 'node:fs';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { failureIn, lahar, projectWith, townWith } from '../support/command-line.ts';
import { ipynb, withMarkdown, withTags } from '../support/ipynb.ts';

const SLIDER = 'let n = slider(1, 20, value: 1, integer: true)';
const PEOPLE = 'name,town,age,diagnosis\nAda,Northfield,30,unneeded-text\nBo,Dropped-town,40,other-text\n';

interface Exported {
  readonly report: string;
  /** The names of its packed parts. */
  readonly parts: string[];
  /** All that it holds of the notebook and its data, unpacked. */
  readonly content: string;
}

function exported(directory: string, ...cells: string[]): Promise<Exported> {
  return exportedNotebook(ipynb(...cells), directory);
}

async function exportedNotebook(notebook: string, directory = projectWith()): Promise<Exported> {
  fs.writeFileSync(path.join(directory, 'test.ipynb'), notebook);
  const { code, out, err } = await lahar(['notebook', 'export', 'test.ipynb', '--replace'], directory);
  expect(code, err).toBe(0);
  const html = fs.readFileSync(path.join(directory, 'test.html'), 'utf8');
  const parts = new Map(
    Array.from(html.matchAll(/id="lahar-part-(\w+)">([^<]*)/g), ([, name, text]) => [name, text]),
  );
  const unpacked = ['cells', 'holdings'].map((name) =>
    gunzipSync(Buffer.from(parts.get(name) ?? '', 'base64')).toString(),
  );
  return { report: out, parts: [...parts.keys()], content: [html, ...unpacked].join() };
}

describe('an exported page', () => {
  it('holds no unneeded column, dropped row, library or absolute path', async () => {
    const directory = projectWith({ 'people.csv': PEOPLE });
    const { report, parts, content } = await exported(
      directory,
      '%%python\nimport warnings\ndef older(age: int) -> float:\n    warnings.warn(__import__("os").getcwd())\n    return age + 1',
      SLIDER,
      "input('people.csv') -> filter(int(age) < 35) -> select({town, older(int(age)) * n as score}) -> save('scores')",
    );
    expect(report).toMatch(/1 row of people\.csv after filter\(\) in cell \[3\]: town, 1 computed column/);
    expect(content).toContain('Northfield');
    for (const secret of ['unneeded-text', 'Dropped-town', path.basename(directory)])
      expect(content.includes(secret), secret).toBe(false);
    expect(parts).toEqual(['cells', 'holdings', 'shell', 'worker']);
    expect(fs.readdirSync(directory).sort()).toEqual(['people.csv', 'test.html', 'test.ipynb']);
  });

  it('says which exercises cannot be done in it, and previews no check', async () => {
    const cells = [SLIDER, 'check(n = 7)', 'let answer = 1\nn\ncheck(answer = 2)'];
    const { report, content } = await exported(projectWith(), ...cells);
    expect(report).toContain('Cannot be done in the page: the check() of cell [3],');
    expect(content.match(/This exercise is done by editing its code/g)).toHaveLength(1);
    const previews = Array.from(
      content.matchAll(/<summary><span>Code<\/span>(.*?)<\/summary>/g),
      ([, html]) => html,
    );
    expect(previews).toEqual([` <code>${SLIDER}</code>`, '', '']);
  });

  it('leaves out the code or the whole of a cell that is tagged so', async () => {
    const cells = ipynb(SLIDER, "let k = 40\n'a' + 'side'", 'k + n + 1', 'k * 2');
    const notebook = withMarkdown(cells, 'For the teacher');
    const { content } = await exportedNotebook(
      withTags(notebook, 'remove-cell', '', 'remove-cell', 'remove-input', 'hide-input'),
    );
    const [main] = /<main>[^]*<\/main>/.exec(content) ?? [''];
    expect(main.replace(/<[^>]*>/g, ' ').replace(/\s+/g, ' ')).toMatch(/ 1 to 20\) 42 Code k \* 2 80 $/);
    for (const hidden of ['For the teacher', 'aside']) expect(content.includes(hidden), hidden).toBe(false);
  });

  it('keeps links within the page, and the boxes of a task list', async () => {
    const text = `[a](#Größe-&-risk) [b](#gr%C3%B6%C3%9Fe--risk) [c](#here) <a name="here"></a>

## Größe & *risk*

- [ ] try it
- [x] done <input type="text" value="x">`;
    const { content } = await exportedNotebook(withMarkdown(ipynb('1'), text));
    const found = (pattern: RegExp): string[] => Array.from(content.matchAll(pattern), ([, part]) => part);
    expect(found(/href="#([^"]*)"/g)).toEqual(['to-größerisk', 'to-größerisk', 'to-here']);
    expect(found(/ id="(to-[^"]*)"/g)).toEqual(['to-here', 'to-größerisk']);
    expect(found(/<input ([^>]*?) ?\/>/g)).toEqual([
      'type="checkbox" disabled',
      'type="checkbox" disabled checked',
    ]);
  });

  it('holds what any option of a menu or a checkbox reaches', async () => {
    const { report, content } = await exported(
      projectWith({ 'a.csv': 'town\nNorthfield\n', 'b.csv': 'town\nSaltmarsh\n' }),
      "let wanted = dropdown(['a', 'b'])\nlet shown = checkbox()",
      "input('a.csv') -> select({town, 'a' as file}) -> union() as both\ninput('b.csv') -> select({town, 'b' as file}) -> both",
      'both -> filter(shown and file = wanted)',
    );
    expect(report).toContain('Live controls: wanted, shown.');
    expect(content).toContain('Saltmarsh');
  });

  it('holds the libraries of plots and maps where it has them', async () => {
    const { parts } = await exported(townWith(), 'plot(x -> x^2)', "map_view(bookmark('data/suburbs.gpkg'))");
    expect(parts.slice(4)).toEqual(['plotly', 'webgl']);
  });

  it('holds what only another value of a control reaches', async () => {
    const { report, content } = await exported(
      projectWith(),
      '%%python\ndef town() -> str:\n    return "North" + "field"',
      SLIDER,
      "if(n > 15, town(), 'none')",
    );
    expect(report).toContain('Live controls: n.');
    expect(content).toContain('Northfield');
  });

  describe('with what only two controls reach together', () => {
    const TWO =
      'let a = slider(0, 1, value: 0)\nlet b = slider(0, 1, value: 0)\nlet rare = a > 0.6 and a < 0.7 and b > 0.6';
    const PYTHON = '%%python\ndef twice(x: float) -> float:\n    return 2 * x';
    const towns = (): string => projectWith({ 'people.csv': PEOPLE, 'other.csv': PEOPLE });

    it.each([
      "if(rare, to_list(towns), [{town: 'none'}])",
      "if(rare, to_list(scaled), [{town: 'none', size: 0.0}])",
      "plot(people, x: if(rare, 'town', 'name'), kind: 'bar')",
      "plot(people, x: switch(round(a * b * 99), 'name', [{in: [43], return: 'town'}]), kind: 'bar')",
    ])('holds the data of %s, and no more', async (code) => {
      const rows = [
        "let people = input('people.csv')",
        'let towns = people -> select({town})',
        'let scaled = people -> select({town, float(age) * a as size})',
      ];
      const { report, content } = await exported(towns(), TWO, rows.join('\n'), code);
      expect(report).toContain('Live controls: a, b.');
      expect(report).not.toContain('Snapshot only');
      expect(content).toContain('Dropped-town');
      expect(content.includes('unneeded-text')).toBe(false);
    });

    it('holds nothing of a branch that no move can take', async () => {
      const code = "if(length('a') > 5, if(rare, to_list(people), []), []) = [] and a > 0";
      const { content } = await exported(towns(), TWO, "let people = input('people.csv')", code);
      expect(content.includes('Dropped-town')).toBe(false);
    });

    it('holds a raster that no row samples until then', async () => {
      const { report } = await exported(
        townWith(),
        TWO,
        "input('data/suburbs.gpkg') -> filter(rare) -> sort(name) -> select({sample_centroid(buffer(geom, 1 + a), bookmark('data/depth.tif')) as depth})",
      );
      expect(report).toContain('all of data/depth.tif');
    });

    it.each([
      ['if(rare, twice(b), 0.0)', 'Live controls: a.\nFrozen: b, because it feeds Python'],
      [
        "input('people.csv') -> filter(rare) -> group(by: town, select: {count(*) as n}) -> select({twice(n) as m})",
        'Frozen: a, because it feeds Python',
      ],
      [
        "input(if(rare, 'other.csv', 'people.csv'))",
        'Frozen: a, because it chooses what to read from a file',
      ],
    ])('freezes what %s cannot do in a page', async (code, line) => {
      expect((await exported(towns(), PYTHON, TWO, code)).report).toContain(line);
    });
  });

  it('tries each value of a short range of whole numbers', async () => {
    const names = [1, 2, 3, 4, 5, 6, 7].map((year) => `year${year}`);
    const { content } = await exported(
      projectWith({ 'years.csv': `${names.join()}\n${names.map((name) => `in-${name}`).join()}\n` }),
      "let n = slider(1, 7, value: 1, integer: true)\nlet years = input('years.csv')",
      "plot(years, x: 'year' + str(n), kind: 'bar')",
    );
    expect(names.filter((name) => !content.includes(`in-${name}`))).toEqual([]);
  });

  it('shows a large input as a snapshot, and holds only its totals', async () => {
    const rows = Array.from({ length: 150_000 }, (_, row) => `${row % 3},${row}.5,row-${row}`);
    const { report, content } = await exported(
      projectWith({ 'large.csv': ['kind,size,label', ...rows].join('\n') }),
      "input('large.csv') as large",
      SLIDER,
      'large -> group(by: kind, select: {*, sum(float(size)) as total}) -> select({kind, total * n as scaled})',
    );
    expect(report).toContain('Snapshot only: the table of cell [1]');
    expect(report).toMatch(/of which \d\d? kB is data/);
    expect(content).toContain('Only the first rows are in this page.');
    expect(content.includes('row-70000')).toBe(false);
  });

  it.each([
    ["input('part-' + str(n) + '.csv')", 'it chooses what to read from a file'],
    ["input('part-1.csv') -> limit(n)", "each move reads 'part-1.csv' again"],
  ])('freezes the control of %s, and any that is tied to it', async (code, reason) => {
    const files = Object.fromEntries(
      Array.from({ length: 20 }, (_, index) => [`part-${index + 1}.csv`, PEOPLE]),
    );
    const { report } = await exported(projectWith(files), SLIDER, 'let twin = slider(tie: n)', code);
    expect(report).toContain(`Frozen: n, because ${reason}.\nFrozen: twin, because ${reason}.`);
  });

  it('is not written over an older one by a notebook that fails, nor without --replace', async () => {
    const directory = projectWith({ 'test.ipynb': ipynb('1', 'missing + 1'), 'test.html': 'older' });
    const command = ['notebook', 'export', 'test.ipynb'];
    expect(await failureIn(directory, ...command)).toContain('already exists');
    expect(await failureIn(directory, ...command, '--replace')).toContain('cell [2]');
    expect(fs.readFileSync(path.join(directory, 'test.html'), 'utf8')).toBe('older');
  });
});
