import { expect, test } from 'vitest';
import { failureIn, lahar, outputsIn, projectWith } from '../../support/command-line.ts';

const FILES = {
  'rows.csv': 'v,Floor Area,replacemen,depth_10\n1,20,300,4\n',
  'c.csv': 'x,y\n0,0\n2,1\n',
  'f.py': 'def function(hazard, exposure):\n    return 1.0\n',
};

/** A project whose model `m` computes `value`. `rest` carries on the model's section. */
const project = (value: string, rest: string): string =>
  projectWith({ ...FILES, 'project.ini': `[model m]\nsource = input(value: {y: ${value}})\n${rest}` });

const COUNT = "count(bookmark('b'))";
const rows = (keys: string): string => `[bookmark b]\nlocation = rows.csv\n${keys}`;
const typed = (member: string): string => rows(`type = t\n[type t]\ntype.v = integer\n${member}`);

test.each([
  ['f(1, 1)', '[function f]\nlocation = c.csv\nmap_value = y -> y * 100', "Did you mean 'map-value'?"],
  ['f(1)', '[function f]\nsource = x -> x\nreturn_type = floating', "Did you mean 'return-type'?"],
  ['f(1)', '[function f]\nsource = x -> x\nmap-value = y -> y * 100', 'Only a CSV function reads it.'],
  [
    'f(1, 2)',
    '[function f]\nsource = (a, b) -> a - b\nargument-types = [b: floating, a: floating]',
    "lists 'b' as argument 1, but its code takes it as argument 2.",
  ],
  [
    'f(1, 2)',
    '[function f]\nlocation = f.py\nargument-types = [exposure: floating, hazard: floating]\nreturn-type = floating',
    "lists 'exposure' as argument 1, but its code takes it as argument 2.",
  ],
  ['$Rise', 'Rise = 2\n[parameter Rise]\ndefault = 1', 'To set $Rise, write param.Rise.'],
  ['$x', 'param.x = 9\n[parameter x]\npropertes = max: 5', "Did you mean 'properties'?"],
  ['$x', 'param.x = 9\n[parameter x]\nmax = 5', 'Write properties = max: ….'],
  ['$x', 'param.x = 9\nparam.x.properties = maximum: 5', "'maximum' is ignored. Write it as max: 10."],
  ['$x', 'param.x = 9\nparam.x.properties = min = 50', 'Write it as min: 10.'],
  ['$x', 'param.x = 2020-01-05', "worked out as arithmetic. For text, write '2020-01-05'."],
  ['$x', 'param.x = 5/1/2020', "For text, write '5/1/2020'."],
  ['$x', 'param.x = 2040-2060', "For text, write '2040-2060'."],
  [COUNT, typed('depth_10 = floating'), "'depth_10' is ignored. A member's key starts with 'type.'."],
  [COUNT, typed('type.floor_area = nullable(floating)'), 'add map-attribute.floor_area = "Floor Area".'],
  [COUNT, typed('type.replacement = nullable(floating)'), 'add map-attribute.replacement = replacemen.'],
])('%s with %j runs, with a warning', async (value, rest, warning) => {
  const { code, err } = await lahar(['model', 'check', 'm'], project(value, rest));
  expect([code, err.match(/^Warning/gm)?.length], err).toEqual([0, 1]);
  expect(err).toContain(warning);
});

test.each([
  [
    'f(3, 1)',
    '[function f]\nsource = (a, b) -> a - b\nargument-types = [a: integer, c: integer]\nauthor = me',
    '2',
  ],
  ['$x', 'param.x = 1/100', '0.01'],
  ['$x', 'param.x = 2060 - 2040\ndescription = years\n  and x = their count', '20'],
  [COUNT, typed('description = a row\ntype.depth_20 = nullable(floating)'), '1'],
])('%s with %j gets none', async (value, rest, result) => {
  expect(Object.values(await outputsIn(project(value, rest), 'model', 'run', 'm'))).toEqual([['y', result]]);
});

test.each([
  [COUNT, rows('filter = v > 0\n  and depth_10 = 0'), 'To go on over several lines'],
  [COUNT, rows('filter = v > 9\n  OR depth_10 >= 0'), 'To go on over several lines'],
  [COUNT, rows('set-attribute.area = v * 2\nset-attribute.cost = area * 9'), "not other keys' results"],
  [COUNT, rows('set-attribute.area = area * 2'), 'The attributes here are'],
  [COUNT, typed('type.depth_10 = float'), "Did you mean 'floating'?"],
  ['f(1)', '[function f]\nsource = x -> x\nargument-types = x: integer', 'Write [x: integer].'],
])('%s with %j is explained', async (value, rest, words) => {
  expect(await failureIn(project(value, rest), 'model', 'run', 'm')).toContain(words);
});
