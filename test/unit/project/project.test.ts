import { describe, expect, it } from 'vitest';
import { NodeWorkspace } from '../../../kernel/src/hosts/node/workspace.ts';
import {
  checkProjectCell,
  extendProject,
  NO_PROJECT,
  withProject,
} from '../../../kernel/src/project/index.ts';
import { failureIn, lahar, outputsIn, projectWith, valueIn } from '../../support/command-line.ts';
import { environmentOf, NOTEBOOKS } from '../../support/evaluate.ts';

const ini = (text: string): string => projectWith({ 'project.ini': text });

describe('a project file', () => {
  it('imports each file once, with paths from the file that holds them', async () => {
    const directory = projectWith({
      'project.ini': '[project]\nimport = lib\\a.ini\nimport = lib/b.ini\ntypes = lib/old.ini',
      'lib/a.ini': '[project]\nimport = b.ini\nimport = ../project.ini',
      'lib/b.ini': '[bookmark my rows [1]]\nlocation = rows.csv\ntype = Row',
      'lib/old.ini': '[Row]\ntype.n = text',
      'lib/rows.csv': 'n\n7',
    });
    expect(await valueIn(directory, "bookmark('my rows [1]')")).toEqual([{ n: '7' }]);
    expect(await valueIn(NOTEBOOKS, "bookmark('my rows [1]')", '--project', directory)).toEqual([{ n: '7' }]);
  });

  it('takes inline source in quotes', async () => {
    expect(await valueIn(ini('[function f]\nsource = "a -> a * 2"'), 'f(4)')).toBe(8);
  });

  it('takes keys in any letter case, and plain values in quotes', async () => {
    const directory = ini(
      '[Model m]\nFramework = "pipeline"\nSOURCE = input(value: {$Rise})\nParam.Rise = 1',
    );
    expect(await outputsIn(directory, 'model', 'run', 'm')).toEqual({ 'input.csv': ['Rise', '1'] });
  });

  it('lets a section override one that offers defaults, and refuses any other double', async () => {
    const directory = projectWith({
      'project.ini':
        '[project]\nimport = lib.ini\n[parameter a]\ndefault = plain words\n[parameter b]\ndefault = 1',
      'lib.ini':
        '[parameter a]\non-conflict = defaults\nproperties = text\ndefault = x\n[parameter b]\ndefault = 2',
    });
    expect(await valueIn(directory, '$a')).toBe('plain words');
    expect(await failureIn(directory, 'expr', 'eval', '$b')).toMatch(
      /\[parameter b\] is defined twice[^]*lib\.ini, line 5[^]*project\.ini, line 5/,
    );
  });

  it('fails only what uses a broken section', async () => {
    const directory = ini(
      '[function bad]\nsource = x -> (\n[type T]\ntype = T\n[bookmark b]\nlocation: x\n[function good]\nsource = x -> x + 1',
    );
    expect(await lahar(['expr', 'eval', 'good(1)'], directory)).toEqual({ code: 0, out: '2\n', err: '' });
    expect(await failureIn(directory, 'expr', 'eval', 'bad(x: 1)')).toMatch(
      /never closed[^]*project\.ini, line 2[^]*called here/,
    );
    expect(await failureIn(directory, 'expr', 'eval', "null_of('T')")).toContain('holds itself: T -> T');
    expect(await failureIn(directory, 'bookmark', 'info', 'b')).toContain('Only = separates');
    expect((await lahar(['function', 'list', '-c', 'project'], directory)).out).toMatch(
      /bad +project +Cannot be used/,
    );
  });

  it('warns of what belongs to no section, and goes on', async () => {
    const directory = ini(
      '[project]\nimport = gone.ini\nimport = https://example.invalid/a.ini\n[modle m]\n[parameter a]\ndefault = 1',
    );
    const { out, err } = await lahar(['expr', 'eval', '$a'], directory);
    expect(out).toBe('1\n');
    for (const words of ["Did you mean 'model'?", 'gone.ini', 'does not read from URLs'])
      expect(err).toContain(words);
  });

  it.each([
    ['[model m]\nframework = wizard', ['model', 'run', 'm'], 'Wizard models'],
    [
      '[function f]\nframework = classifier\nlocation = f.txt',
      ['expr', 'eval', 'f(1)'],
      'Classifier functions',
    ],
    ['[bookmark b]\nformat = wfs\nlocation = x', ['bookmark', 'info', 'b'], 'WFS bookmarks are not offered'],
    [
      '[bookmark b]\nlocation = https://example.invalid/a.csv',
      ['bookmark', 'info', 'b'],
      'does not read from URLs',
    ],
    ['[bookmark b]\nlocaton = a.csv', ['bookmark', 'info', 'b'], "Did you mean 'location'?"],
    ['[bookmark b]\nlocation = a.csv\nlocation = b.csv', ['bookmark', 'info', 'b'], 'two different values'],
    ['[bookmark roads]\nlocation = a.csv', ['pipeline', 'eval', "input('raods')"], "Did you mean 'roads'?"],
    ['[model flood]\nsource = input(value: 1)', ['model', 'run', 'flod'], "Did you mean 'flood'?"],
    ["[model m]\nsource = input(run_model('m').a)", ['model', 'run', 'm'], 'runs itself'],
    [
      '[parameter a]\nproperties = numeric\ndefault = $a + 1',
      ['expr', 'eval', '$a'],
      '$a is defined by itself',
    ],
  ])('explains %j', async (text, args, words) => {
    expect(await failureIn(ini(text), ...args)).toContain(words);
  });
});

describe('parameters', () => {
  const model = (lines: string): string =>
    projectWith({
      'project.ini': `[bookmark t]\nlocation = none.csv\nset-attribute.m = n * 2\n[model m]\n${lines}`,
      'my rows.csv': 'n\n4',
    });

  it('come from the command line, a parameter file, the model, then the default', async () => {
    const defaults = ['a', 'b', 'c', 'd'].map((name) => `[parameter ${name}]\ndefault = 1`).join('\n');
    const directory = projectWith({
      'project.ini': `${defaults}\n[model m]\nsource = input(value: [$a, $b, $c, $d * 2])\nparam.b = 2\nparam.c = 2\nparam.d = 2`,
      'p.ini': '[params]\nparam.c = 3\nparam.d = 3',
    });
    const outputs = await outputsIn(
      directory,
      'model',
      'run',
      'm',
      '--parameters',
      'p.ini',
      '--param',
      'd=1 + 3',
    );
    expect(outputs['input.csv']).toEqual(['value', '"[1,2,3,8]"']);
  });

  it.each([
    ['file', 'my rows.csv', ['n', '4']],
    ['bookmark', "'my rows.csv'", ['n', '4']],
    ['hidden, bookmark-template: t', 'my rows.csv', ['n,m', '4,8']],
  ])('with the properties %s', async (properties, value, lines) => {
    const directory = model(`source = input($x)\nparam.x = \nparam.x.properties = ${properties}`);
    expect(await outputsIn(directory, 'model', 'run', 'm', '-p', `x=${value}`)).toEqual({
      'input.csv': lines,
    });
    expect(await failureIn(directory, 'model', 'run', 'm')).toContain('$x has no value');
  });

  it.each([
    ['1.5', 'must be an integer, but this is floating'],
    ['0', 'must be at least 1, but is 0'],
    ['5 * 2', 'must be at most 9, but is 10'],
    ['my file.csv', "text needs single quotes: x='my file.csv'"],
  ])('refuse %s', async (value, words) => {
    const directory = model(
      'source = input(value: $x)\nparam.x.template = small\n[parameter small]\nproperties = integer, min: 1, max: 9',
    );
    expect(await failureIn(directory, 'model', 'check', 'm', '-p', `x=${value}`)).toContain(words);
  });

  it('may be the whole row', async () => {
    const directory = model("source = input('my rows.csv') -> select({{$all} as row})\nparam.all = *");
    expect(await outputsIn(directory, 'model', 'run', 'm')).toEqual({ 'select.csv': ['row.n', '4'] });
  });

  it('warn when they are not used', async () => {
    const { err } = await lahar(
      ['model', 'check', 'm', '-p', 'rsie=1'],
      model('source = input(value: $rise)\nparam.rise = 0\nparam.old = 1'),
    );
    expect(err).toMatch(/'rsie' is not used. Did you mean 'rise'\?[^]*'old' is not used/);
  });
});

describe('run_model', () => {
  it("gives a model's outputs as relations, with a control for a parameter", async () => {
    // From geopandas, rasterio and numpy.interp.
    const losses = async (parameters: string): Promise<unknown> =>
      valueIn(
        NOTEBOOKS,
        `sum(map(to_list(run_model('flood', ${parameters}).by_suburb), row -> if(row.suburb = 'Dunes', row.loss)))`,
      );
    expect([await losses('{}'), await losses('{rise: slider(0, 2, value: 0.5)}')]).toEqual([
      8263137, 18394976,
    ]);
  });

  it('names outputs without their extensions', async () => {
    const directory = ini("[model m]\nsource = input(value: {$n}) as a -> save('x.csv')  a -> save('x')");
    expect(
      await valueIn(
        directory,
        "map(run_model('m', {n: 2}), run -> concat(to_list(run.x), to_list(run.x_2)))",
      ),
    ).toEqual([{ n: 2 }, { n: 2 }]);
  });
});

describe('the text of a project cell', () => {
  const environment = environmentOf(new NodeWorkspace({ directory: NOTEBOOKS, threads: 1 }), {
    lets: { bound: '1' },
  });
  const cell = (text: string): { name: string; text: string; firstLine: number } => ({
    name: 'cell',
    text,
    firstLine: 2,
  });

  it('shadows earlier sections and leaves the earlier project as it was', () => {
    const first = extendProject(
      NO_PROJECT,
      cell('[type T]\ntype = text\n[parameter bound]\ndefault = 2'),
      environment,
    );
    const second = extendProject(first, cell('[type T]\ntype = integer'), environment);
    expect([first, second].map((project) => withProject(environment, project).namedType('T')?.kind)).toEqual([
      'text',
      'integer',
    ]);
    expect(withProject(environment, second).parameter('bound')).toBeUndefined();
  });

  it('fails on its form, and reports faults of its sections', () => {
    expect(() => extendProject(NO_PROJECT, cell('[type T]\ntype: text'), environment)).toThrow(
      "Expected 'key = value'.",
    );
    const source = cell('[type T]\ntype = txet\n[bookmark b]\nlocation = data/depth.tif');
    const problems = checkProjectCell(extendProject(NO_PROJECT, source, environment), source, environment);
    expect(problems.map(({ message }) => message)).toEqual(["There is no type 'txet'."]);
  });
});

describe('keys that guide a user', () => {
  const warningsOf = async (text: string, ...flags: string[]): Promise<string> => {
    const model = '[model m]\nsource = input(value: {$x as x})\n';
    const { code, err } = await lahar(['model', 'run', 'm', ...flags], ini(model + text));
    expect(code, err).toBe(0);
    return err;
  };

  it.each([
    ['choices = 10, 50', '50.0', ''],
    ['choices = 10, 50', '5 * 5', ''],
    ['choices = 10, 50', '25', "'25' is not one of the choices for $x. They are: 10, 50."],
    [
      "choices = 'timber', 'steel'",
      "['steel', 'timbre']",
      "'timbre' is not one of the choices for $x. Did you mean 'timber'?",
    ],
    ['properties = text\nchoices = "Wood, light": timber\nchoices = "Metal": steel', 'timber', ''],
    ['choices = "Low": [1, 2]\nchoices = "High": [3, 4]', '[1, 2]', ''],
  ])('with %j, the value %s', async (keys, value, warning) => {
    const err = await warningsOf(`[parameter x]\n${keys}`, '-p', `x=${value}`);
    if (warning === '') expect(err).toBe('');
    else expect(err).toContain(warning);
  });

  it("lets a model's own parameter repeat its choices", async () => {
    expect(await warningsOf('param.x = 2\nparam.x.choices = "One": 1\nparam.x.choices = "Two": 2')).toBe('');
  });

  it('says that auto-import loads nothing', async () => {
    expect(await warningsOf('param.x = 1\n[project]\nauto-import = true')).toContain(
      "'auto-import' loads nothing",
    );
    expect(await warningsOf('param.x = 1\n[project]\nauto-import = false')).toBe('');
  });

  it('joins a description that repeats its key', async () => {
    const text =
      '[model m]\nsource = input(value: $x)\ndescription = One\ndescription = two.\nparam.x.description = Three\nparam.x.description = four.';
    expect((await lahar(['model', 'info', 'm'], ini(text))).out).toMatch(/One two\..*Three four\./s);
  });
});
