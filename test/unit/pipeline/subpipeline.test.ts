import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import {
  failureIn,
  type Files,
  lahar,
  outputsIn,
  projectWith,
  townWith,
  valueIn,
} from '../../support/command-line.ts';

const GREETINGS: Files = {
  'plain.txt': "input(value: {range(1, 3) as n}) -> unnest(n) -> select({'Kia ora, all ' + str(n) as line})",
  'named.txt':
    "input(value: {range(1, $times + 1) as n}) -> unnest(n) -> select({'Kia ora, ' + $who + ' ' + str(n) as line})",
  'fed.txt':
    "in -> select({*, range(1, times + 1) as n}) -> unnest(n) -> select({'Kia ora, ' + who + ' ' + str(n) as line})",
  'project.ini':
    '[function greet]\nframework = expression\nsource = (who, times) -> map(range(0, times), n -> who)',
};

const run = (files: Files, pipeline: string, ...flags: string[]): Promise<Record<string, string[]>> =>
  outputsIn(projectWith(files), 'pipeline', 'eval', pipeline, ...flags);
const fail = (files: Files, pipeline: string): Promise<string> =>
  failureIn(projectWith(files), 'pipeline', 'eval', pipeline);

describe('a sub-pipeline', () => {
  it.each([
    ["subpipeline('plain.txt')", 'all'],
    ["subpipeline('named.txt', parameters: {who: 'Ana', times: 2})", 'Ana'],
    ["input(value: {who: 'Ana', times: 2}) -> subpipeline('fed.txt')", 'Ana'],
  ])('%s', async (pipeline, who) => {
    expect(await run(GREETINGS, pipeline)).toEqual({
      'subpipeline.csv': ['line', `"Kia ora, ${who} 1"`, `"Kia ora, ${who} 2"`],
    });
  });

  it('draws a random parameter for each row, where a function draws it once', async () => {
    const who = "random_choice(['A', 'B'])";
    const { 'subpipeline.csv': lines } = await run(
      GREETINGS,
      `subpipeline('named.txt', {who: ${who}, times: 40})`,
    );
    expect(new Set(lines.slice(1).map((line) => line.split(' ')[2]))).toEqual(new Set(['A', 'B']));
    const same = (await valueIn(projectWith(GREETINGS), `greet(who: ${who}, times: 40)`)) as string[];
    expect([same.length, new Set(same).size]).toEqual([40, 1]);
  });

  it('nests, is used twice, and keeps its step names and parameters to itself', async () => {
    const files = {
      'lib/add.txt': 'in -> select({x + $n as x}) as step',
      'lib/twice.txt': "in -> subpipeline('add.txt', {n: $n * 10}) as step -> subpipeline('add.txt', {$n})",
    };
    const outputs = await run(
      files,
      "input(value: {x: 0}) as step -> subpipeline('lib\\twice.txt', {n: 1 + $n}) as sum",
      '-p',
      'n=2',
    );
    expect(outputs).toEqual({ 'sum.csv': ['x', '33'] });
  });

  it('takes a parameter from the call, then the model, then its own default', async () => {
    const ini =
      '[subpipeline abc]\nsource = input(value: {$a, $b, $c})\nparam.a = 1\nparam.b = 1\nparam.c = $b + 100';
    const outputs = await run(
      { 'project.ini': ini },
      "subpipeline('abc', {a: 3 + $a * 0})",
      '-p',
      'a=2',
      '-p',
      'b=2',
    );
    expect(outputs).toEqual({ 'subpipeline.csv': ['a,b,c', '3,2,102'] });
  });

  it("gives its step named 'out', and writes its other ends", async () => {
    const files = {
      's.txt': "in -> select({x + 1 as y}) as out\nin -> select({x + 2 as z}) as side\nout -> save('kept')",
    };
    expect(await run(files, "input(value: {x: 1}) -> subpipeline('s.txt') as result")).toEqual({
      'kept.csv': ['y', '2'],
      'side.csv': ['z', '3'],
      'result.csv': ['y', '2'],
    });
  });

  it('warns of a parameter that it does not use', async () => {
    const { err } = await lahar(
      ['pipeline', 'eval', "subpipeline('named.txt', {who: 'A', times: 1, time: 2})"],
      projectWith(GREETINGS),
    );
    expect(err).toContain("does not use $time. Did you mean 'times'?");
  });
});

describe('a faulty sub-pipeline', () => {
  it('points into its file and to each caller', async () => {
    const err = await fail(
      { 'a.txt': "\nsubpipeline('b.txt')", 'b.txt': 'input(value: {depth: 1})\n\n-> filter(dpeth > 0)' },
      "subpipeline('a.txt')",
    );
    expect(err).toMatch(
      /b\.txt, line 3, column 11[^]*Did you mean 'depth'[^]*a\.txt, line 2[^]*pipeline, line 1/,
    );
  });

  it('shows a cycle', async () => {
    const ini = "[subpipeline a]\nsource = subpipeline('b')\n[subpipeline b]\nsource = subpipeline('a')";
    expect(await fail({ 'project.ini': ini }, "subpipeline('a')")).toContain('in a circle: a -> b -> a.');
  });

  it.each([
    ["subpipeline('fed.txt')", 'no rows lead into this step'],
    ["input(value: 1) -> subpipeline('plain.txt')", 'never reads them'],
    ["subpipeline('named.txt', {who: 'A'})", '$times has no value'],
    ["subpipeline('named.txt', 3)", 'Parameters must be a struct'],
    ["subpipeline('two.txt')", 'has 2 ends: a, b.'],
    ["subpipeline('empty.txt')", 'has no steps'],
    ["subpipeline('none.txt')", 'it does not exist'],
    ["subpipeline('none')", "There is no subpipeline or file 'none'."],
  ])('%s', async (pipeline, words) => {
    const files = {
      ...GREETINGS,
      'two.txt': 'input(value: 1) as a\ninput(value: 2) as b',
      'empty.txt': '# later',
    };
    expect(await fail(files, pipeline)).toContain(words);
  });
});

it('chains sub-pipelines that produce, transform and consume', async () => {
  // Each region's people are shared among its homes by floor area. Expected values are from geopandas and rasterio.
  const regions = [
    'Dunes',
    'East Terrace',
    'Harbourside',
    'Hillcrest',
    'Northfield',
    'Riverbank',
    'Saltmarsh',
    'Town Centre',
  ];
  const directory = townWith({
    'people.csv': `name,people\n${regions.map((name) => `${name},${name.length * 100}`).join('\n')}`,
    'households.txt': `input($exposure, name: 'exposure') -> filter(exposure.use = 'residential')
      -> select({*, measure(exposure) as size, sample_one(exposure, to_coverage(bookmark($regions)), $buffer) as region}) as homes
      homes -> group(by: {region.name as totalled}, select: {*, sum(size) as total}) -> totals.rhs
      homes -> join(on: region.name = totalled) as totals -> join(on: totalled = name, rhs: <- input('people.csv'))
      -> select({exposure, region, people * size / total as household})`,
    'exposed.txt': `in -> select({*, sample_centroid(exposure, bookmark($hazard)) as hazard})
      -> select({*, if_null(hazard > $least, false) as exposed})
      -> select({*, if(exposed, float($worth), 0.0) as exposed_value}) as out`,
    'report.txt': `in -> group(by: region, select: {region, $aggregate as total}) -> sort(region.name) as summary
      -> select({region.name, total.*}) -> save('summary')
      summary -> save('map', format: 'geojson')`,
    'project.ini': `[model people]\nframework = pipeline\nparam.least = 0.5\nparam.buffer = 100\nsource = """
      subpipeline('households.txt', parameters: {exposure: 'data/buildings.shp', regions: 'data/suburbs.gpkg', buffer: $buffer})
      -> subpipeline('exposed.txt', parameters: {hazard: 'data/depth.tif', least: $least, worth: household})
      -> subpipeline('report.txt', parameters: {aggregate: {count(exposed) as homes, round(sum(exposed_value)) as people},})
      """`,
  });
  const { out, err } = await lahar(['model', 'run', 'people', '-o', 'out'], directory);
  expect([err, out.match(/[\w.]+$/gm)]).toEqual(['', ['summary.csv', 'map.geojson']]);
  const totals = ['85,209', '3,14', '93,753', '0,0', '0,0', '27,100', '168,759', '18,241'];
  const lines = ['name,homes,people', ...regions.map((name, index) => `${name},${totals[index]}`), ''];
  expect(readFileSync(join(directory, 'out/summary.csv'), 'utf8')).toBe(lines.join('\n'));
  expect(JSON.parse(readFileSync(join(directory, 'out/map.geojson'), 'utf8')).features).toHaveLength(8);
});
