import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { failureIn, lahar, outputsIn, projectWith, valueIn } from '../../support/command-line.ts';
import { evaluate, rowsOf } from '../../support/evaluate.ts';

describe('what published RiskScape projects rely on', () => {
  test('a bare sample is passed where a struct of one member is declared', async () => {
    const directory = projectWith({
      'project.ini': `[project]
functions = shake.py
[function halved]
source = hazard -> hazard.level / 2
argument-types = [struct(level: floating)]`,
      'shake.py': `from nz.org.riskscape.engine.types import Struct, Types
ID = 'doubled'
ARGUMENT_TYPES = [Struct.of('level', Types.FLOATING)]
RETURN_TYPE = Types.FLOATING
def function(hazard):
    return hazard.get('level') * 2`,
    });
    expect(await valueIn(directory, "[doubled(3), doubled(null_of('floating')), halved(3)]")).toEqual([
      6,
      null,
      1.5,
    ]);
    expect(await failureIn(directory, 'expression', 'eval', "halved({level: 'high'})")).toContain(
      "needs the member 'level' to be floating, but it is text",
    );
  });

  test('sort names its attribute in quotes', async () => {
    expect(await rowsOf("input(value: {[2, 3, 1] as n}) -> unnest(n) -> sort('n')")).toEqual([
      { n: 1 },
      { n: 2 },
      { n: 3 },
    ]);
  });

  test('a lookup table is carried through a group as one of its keys', async () => {
    const rows = await rowsOf(`input(value: {[1, 2, 1] as factor}) -> unnest(factor)
      -> select({to_lookup_table(['a'], [factor * 10], {unique: true}) as table})
      -> group(by: {table}, select: {*, count(*) as rows})
      -> select({lookup(table, 'a') as found, rows})`);
    expect(rows).toEqual([
      { found: 10, rows: 2 },
      { found: 20, rows: 1 },
    ]);
  });

  test("a combined coverage leaves out its layers' geometry, so that every member can be summarised", async () => {
    const layer =
      "to_coverage([{shape: geom_from_wkt('POLYGON ((0 0, 9 0, 9 9, 0 9, 0 0))', 'EPSG:3857'), load: 4}])";
    const site = "geom_from_wkt('POINT (2 2)', 'EPSG:3857')";
    const samples = `sample_values(${site}, combine_coverages({ash: ${layer}}, 3))`;
    expect(await evaluate(`map_struct(${samples}, all -> max(all))`)).toEqual({ ash_load: 4 });
  });

  test('helper functions work out attribute names from constant arguments', async () => {
    const directory = projectWith({
      'project.ini': `[function columns_by]
source = (totals, kind, kinds) -> flatten_struct(list_to_columns(map(append(kinds, 'all'), k -> if(k = kind or k = 'all', totals)), {names: append(kinds, 'all')}), '_')
[model m]
source = input('a.csv') -> group({sum(columns_by({cost}, use, const($uses))).*}) as result
param.uses = ['home', 'shop', 'farm']`,
      'a.csv': 'use,cost\nhome,1\nshop,20\nhome,300\nshed,4000\n',
    });
    expect(await outputsIn(directory, 'model', 'run', 'm')).toEqual({
      'result.csv': ['home_cost,shop_cost,farm_cost,all_cost', '301,20,,4321'],
    });
  });

  test('a python step that only makes a file, and a post-processing script, both run', async () => {
    const directory = projectWith({
      'project.ini': `[model m]
source = input(value: {7 as loss}) as losses -> python('note.py') losses -> save($name)
param.name = losses
param.name.properties = text
post-processing-script = after.py`,
      'note.py':
        "def function(rows):\n    with open(model_output('note.txt'), 'w') as file: file.write(str(rows))",
      'after.py':
        "import shutil\ndef function(metadata):\n    shutil.copy(metadata['outputs'][metadata['parameters']['name']], model_output('copy.txt'))",
    });
    const { code, out, err } = await lahar(['model', 'run', 'm', '--output', 'out'], directory);
    expect({ code, err }).toEqual({ code: 0, err: '' });
    expect(out.match(/\w+\.\w+$/gm)).toEqual(['losses.csv', 'note.txt', 'copy.txt']);
    expect(readFileSync(join(directory, 'out', 'note.txt'), 'utf8')).toBe("[{'loss': 7}]");
    expect(readFileSync(join(directory, 'out', 'copy.txt'), 'utf8')).toBe('loss\n7\n');
    expect(existsSync(join(directory, 'out', 'python.csv'))).toBe(false);
  });
});
