import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Terminal } from '../../../../kernel/src/hosts/cli/terminal.ts';
import {
  failureIn,
  lahar,
  outputsIn,
  projectWith,
  townWith,
  valueIn,
} from '../../../support/command-line.ts';
import { NOTEBOOKS } from '../../../support/evaluate.ts';

const KAMPEN = join(NOTEBOOKS, '../../shared/data/kampen');

describe('expression eval', () => {
  it.each([
    [["'a' + 'b'"], 'ab'],
    [['-2 ^ 2'], '-4.0'],
    [['1e7 + $x', '-p', 'x=2500000'], '1.25E7'],
    [["{a: [1, 2], b: 'x'}"], "{a: [1, 2], b: 'x'}"],
    [["null_of('text')", '--json'], 'null'],
    [['--json', "{a: 9007199254740993, b: [0.5], c: 'x\"'}"], '{"a":9007199254740993,"b":[0.5],"c":"x\\""}'],
    [["data_table([{town: '東京', n: 7.5}])"], 'town    n\n----  ---\n東京  7.5'],
  ])('%j', async (args, text) => {
    expect(await lahar(['--beta', 'expression', 'eval', ...args])).toEqual({
      code: 0,
      out: `${text}\n`,
      err: '',
    });
  });

  it('repeats its random draws for one seed', async () => {
    const draw = (seed: string): Promise<unknown> =>
      valueIn(NOTEBOOKS, 'random_uniform(0, 1)', '--random-seed', seed);
    const [first, again, other] = [await draw('1'), await draw('1'), await draw('2')];
    expect([first === again, first === other]).toEqual([true, false]);
  });
});

describe('wrong usage', () => {
  it.each([
    [[]],
    [['nothing']],
    [['model', 'run']],
    [['model', 'run', 'flood', '--nothing']],
    [['expression', 'eval', '--nothing']],
    [['expression', 'eval', '1', '-p', 'x']],
    [['expression', 'eval', '1', '--threads', '0']],
    [['pipeline', 'eval', 'input(value: 1)', '--format', 'cvs']],
    [['function', 'list', '-c', 'nothing']],
  ])('%j exits with 2', async (args) => {
    expect(await lahar(args)).toEqual({ code: 2, out: '', err: expect.stringMatching(/\w/) });
  });
});

describe('pipeline eval', () => {
  it.skipIf(!existsSync(KAMPEN)).each(['0', '0.5'])(
    'matches the Kampen losses for a rise of %s',
    async (rise) => {
      const expected = readFileSync(join(KAMPEN, `expected-rise-${rise}.csv`), 'utf8')
        .trimEnd()
        .split(/\r?\n/);
      const outputs = await outputsIn(KAMPEN, 'pipeline', 'eval', 'pipeline.txt', '-p', `rise=${rise}`);
      expect(outputs).toEqual({ 'loss-by-landuse.csv': expected });
    },
  );

  it('gives each run a folder of its own', async () => {
    const directory = projectWith({ 'project.ini': '[project]\noutput-base-location = results' });
    for (let run = 0; run < 3; run++) await lahar(['pipeline', 'eval', 'input(value: 1)'], directory);
    const runs = join(directory, 'results/pipeline-eval');
    expect(readdirSync(runs).map((name) => readdirSync(join(runs, name)).includes('input.csv'))).toEqual([
      true,
      true,
      true,
    ]);
  });

  it('overwrites an output only with --replace, and never the pipeline file', async () => {
    const directory = projectWith({ 'pipeline.txt': 'input(value: 2 * $x)' });
    const args = (x: string): string[] => ['pipeline', 'eval', 'pipeline.txt', '-p', `x=${x}`, '-o', '.'];
    const read = (name: string): string => readFileSync(join(directory, name), 'utf8');
    await lahar(args('1'), directory);
    expect(await failureIn(directory, ...args('2'))).toContain('already exists');
    expect(read('input.csv')).toBe('value\n2\n');
    await lahar([...args('1 + 2'), '--replace'], directory);
    expect(['input.csv', 'pipeline.txt', 'pipeline-as-run.txt'].map(read)).toEqual([
      'value\n6\n',
      'input(value: 2 * $x)',
      'input(value: 2 * (1 + 2))\n',
    ]);
  });

  it('writes nothing when a later output fails', async () => {
    const directory = projectWith();
    expect(
      await failureIn(
        directory,
        'pipeline',
        'eval',
        "input(value: 1) input(value: {t: 'x'}) -> select({int(t)})",
      ),
    ).toContain("'x'");
    expect(readdirSync(directory)).toEqual([]);
  });

  it('reads pipeline and project files as Windows saves them', async () => {
    const utf16 = (text: string): Buffer => Buffer.from(`\ufeff${text}`, 'utf16le');
    const directory = projectWith({
      'project.ini': utf16("[parameter a]\r\ndefault = 'Ōtaki'\r\n"),
      'p.txt': '\ufeff# note\r\ninput(value: $a)\r\n',
    });
    expect(await outputsIn(directory, 'pipeline', 'eval', 'p.txt')).toEqual({
      'input.csv': ['value', 'Ōtaki'],
    });
  });

  it.each([
    ['pipelin.txt', "Did you mean 'pipeline.txt'?"],
    ['', 'has no steps'],
    ['let a = 1 input(value: a)', 'let is for notebook cells'],
  ])('explains %j', async (argument, words) => {
    expect(await failureIn(projectWith({ 'pipeline.txt': '' }), 'pipeline', 'eval', argument)).toContain(
      words,
    );
  });
});

describe('reference text', () => {
  it.each([
    ['model list', /flood +pipeline +Flood loss by suburb\./],
    ['model info flood', /rise +0 +Metres of water/],
    ['model check flood', /no errors[^]*by_suburb \(csv\)[^]*flooded +integer/],
    ['function list --category geometry_logical', /contains +geometry/],
    ['function info damage_ratio', /damage_ratio\(exposure: anything, hazard: floating\)/],
    ['pipeline step list', /subpipeline +Runs the steps/],
    ['pipeline step info join', /Inputs: +lhs, rhs/],
    ['bookmark list', /flood-depth +data\/depth\.tif/],
    ['bookmark info town-buildings', /Rows +1905[^]*EPSG:2193[^]*north, east[^]*storeys/],
    ['bookmark info data/depth.tif', /600 × 400[^]*x 1975000 to 1978000, y 5620000 to 5622000/],
    ['format list', /geopackage +\.gpkg +read, write/],
    ['format info csv', /type-detection/],
    ['type-registry list', /nullable\(T\)/],
    ['model run --help', /--replace +Overwrite/],
  ])('%s', async (command, text) => {
    const { code, out, err } = await lahar(command.split(' '));
    expect({ code, out, err }).toEqual({ code: 0, out: expect.stringMatching(text), err: '' });
    expect(Math.max(...out.split('\n').map((line) => line.length))).toBeLessThanOrEqual(100);
  });

  it("copies a bookmark's rows", async () => {
    const directory = townWith({
      'project.ini': "[bookmark some]\nlocation = data/buildings.shp\nfilter = material = 'concrete'",
    });
    await lahar(['bookmark', 'evaluate', 'some'], directory);
    expect(await valueIn(directory, "length(to_list(bookmark('output/bookmark-eval/some.gpkg')))")).toBe(270);
  });
});

it('draws progress in place, and erases it before other text', () => {
  let text = '';
  const stream = { write: (part: string) => (text += part), isTTY: true, columns: 90 };
  const terminal = new Terminal(stream, stream);
  terminal.showProgress([
    { label: 'input', rows: 5000, fraction: 0.25, rowsPerSecond: 1000, secondsLeft: 15 },
    { label: 'group', rows: 0 },
  ]);
  terminal.print('done');
  expect(text.split('\n')).toEqual([
    'input  █████░░░░░░░░░░░░░░░  25%  5,000 rows, 1,000 rows/s, 15 s left',
    `group${' '.repeat(29)}0 rows`,
    '\u001b[2A\r\u001b[Jdone',
    '',
  ]);
});
