import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { failureIn, lahar, projectWith } from '../../../support/command-line.ts';
import { codeOf, ipynb, storedCells } from '../../../support/ipynb.ts';

const FILES = {
  'data/WES1/rows.csv': 'v\n5\n',
  'data/WES2/readme': '',
  'pipeline.txt': "input('data/WES1/rows.csv') -> select({v + $rise as v}) as raised",
  'a.ipynb': ipynb('let rise = 1'),
  'project.ini': `
[bookmark rows]
location = data/WES1/rows.csv

[model scenario]
source = input(bookmark('rows', {location: $hazard_file})) -> select({v * $scale as v}) as scaled
param.hazard_file =
param.hazard_file.properties = file
param.scale = 2
`,
};

test.each([
  ['0,5', 'Write 0.5. '],
  ['0.5m', 'Write 0.5, with no unit.'],
  ['-0,5 m', 'Write -0.5, with no unit.'],
  ['1,200,000', 'Write 1200000.'],
  ['7%', 'Write 0.07 for a fraction, or 7 for a percentage.'],
  ['1,2,3', 'For a list, write [1,2,3].'],
  ['100yr', "If it is text, write rise='100yr'"],
  ['high tide', "text needs single quotes: rise='high tide'"],
])('-p rise=%s says what to write', async (value, hint) => {
  const directory = projectWith(FILES);
  for (const command of [
    ['pipeline', 'eval', 'pipeline.txt'],
    ['notebook', 'run', 'a.ipynb'],
  ])
    expect(await failureIn(directory, ...command, '-p', `rise=${value}`)).toContain(hint);
});

test.each([
  [
    'pipeline eval pipeline.txt -p Rise=0.5',
    "'Rise' is given, but nothing so far uses it. Did you mean 'rise'?",
  ],
  ['expression eval $rise -p Rise=0.5', "Did you mean 'rise'?"],
  [
    'model run scenario -p hazard=x.csv',
    "'hazard' is given, but nothing so far uses it. Did you mean 'hazard_file'?",
  ],
  ['model run pipeline.txt', 'lahar pipeline eval pipeline.txt'],
  ['model check a.ipynb', 'lahar notebook run a.ipynb'],
  ['run pipeline.txt', 'lahar pipeline eval pipeline.txt'],
  ['pipeline run pipeline.txt -p rise=1', 'lahar pipeline eval pipeline.txt'],
  ['run scenario', 'lahar model run scenario'],
  ['run', 'lahar pipeline eval, lahar model run and lahar notebook run'],
  ['a.ipynb', 'lahar notebook run a.ipynb'],
  ['pipeline eval a.ipynb', 'lahar notebook run a.ipynb'],
  ['pipeline eval scenario', 'lahar model run scenario'],
])('lahar %s points the way', async (command, hint) => {
  const { code, err } = await lahar(command.split(' '), projectWith(FILES));
  expect(code).not.toBe(0);
  expect(err).toContain(hint);
});

test('a parameter that the model would use later is not called unused', async () => {
  expect(await failureIn(projectWith(FILES), 'model', 'run', 'scenario', '-p', 'scale=3')).not.toContain(
    'is given',
  );
});

test.each([
  ['data/wez1/rows.csv', /Did you mean '.*data.WES1.rows\.csv'\?/],
  ['data/WES2/rows.csv', /Did you mean '.*data.WES1.rows\.csv'\?/],
  ['dta/WES1/row.csv', /Did you mean '.*data.WES1.rows\.csv'\?/],
  ['data/wez1/other.csv', /There is no folder '.*wez1', but there is '.*WES1'\./],
  ['elsewhere/rows.csv', /There is no folder '.*elsewhere'\./],
])('the path %s gets a suggestion, and its place shows once', async (path, hint) => {
  const err = await failureIn(projectWith(FILES), 'model', 'run', 'scenario', '-p', `hazard_file=${path}`);
  expect(err).toMatch(hint);
  expect(err.match(/-->/g)).toHaveLength(1);
});

test('verify blames a changed input, and not the manifest', async () => {
  const directory = projectWith(FILES);
  await lahar(['pipeline', 'eval', 'pipeline.txt', '-p', 'rise=1', '-o', 'o'], directory);
  appendFileSync(join(directory, 'data/WES1/rows.csv'), '\n');
  const { err } = await lahar(['verify', 'o'], directory);
  expect(err).toMatch(
    /Not verified: 1 difference from the run that .* records\.\nHint: The outputs were made from other inputs/,
  );
});

test('a model with a required parameter converts to a notebook with a let to fill in', async () => {
  const directory = projectWith(FILES);
  const { code, err } = await lahar(['notebook', 'convert', 'scenario'], directory);
  expect(code, err).toBe(0);
  expect(err).toMatch(/^Warning: The notebook needs a value for \$hazard_file/);
  expect(codeOf(storedCells(directory, 'scenario.ipynb'))[0].split('\n')).toEqual([
    "let hazard_file = $hazard_file  # Required: replace $hazard_file with 'FILE'",
    'let scale = 2',
  ]);
  expect((await lahar(['notebook', 'run', 'scenario.ipynb'], directory)).err).toContain(
    '$hazard_file has no value',
  );
  await lahar(['notebook', 'run', 'scenario.ipynb', '-p', "hazard_file='data/WES1/rows.csv'"], directory);
  expect(readFileSync(join(directory, 'output/scaled.csv'), 'utf8').trim().split(/\s+/)).toEqual(['v', '10']);
});

test.each([
  ['model run scenario scale=3', 'Each parameter needs its own -p: -p scale=3'],
  ['model run scenario -p scale=3 rise=1', 'Each parameter needs its own -p: -p rise=1'],
  ['model run scenario -p scale = 3', 'no spaces around its ='],
  ['expr eval 1 + 2', 'in quotes'],
])('too many words in %s get a hint', async (command, hint) => {
  const { code, err } = await lahar(command.split(' '), projectWith(FILES));
  expect(code).toBe(2);
  expect(err).toContain(hint);
});

test('an output in the place of an input is named as one, and --replace is not advised', async () => {
  const directory = projectWith({ 'rows.csv': 'v\n5\n6\n' });
  const run = ['pipeline', 'eval', "input('rows.csv') -> filter(v > 5) as rows", '--output', '.'];
  const refusal = await failureIn(directory, ...run);
  expect(refusal).toContain("rows.csv' already exists, and this run reads it.");
  expect(refusal).not.toContain('--replace');
  expect(readFileSync(join(directory, 'rows.csv'), 'utf8')).toBe('v\n5\n6\n');
  const { code, err } = await lahar([...run, '--replace'], directory);
  expect(code).toBe(0);
  expect(err).toMatch(/^Warning: '.*rows\.csv' is an input of this run, and an output replaces it\.\n$/);
});
