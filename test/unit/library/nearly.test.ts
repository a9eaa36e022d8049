import { expect, test } from 'vitest';
import { evaluate } from '../../support/evaluate.ts';

test.each([
  '0.3 = 0.1 + 0.2',
  '0.1 + 0.2 <= 0.3 and 0.3 >= 0.1 + 0.2',
  'false or 3 = (0.1 + 0.2) * 10',
  "[{a: 0.3, b: 'x'}] = [{b: 'x', a: 0.1 + 0.2}]",
  '3.14 = pi, tolerance: 0.002',
  'sin(pi) = 0, tolerance: 1e-9',
  '[100, 200] = [101, 199], tolerance: 1',
  '0.3 != 0.1 + 0.2',
  'not(0.3 = 0.1 + 0.2)',
  '0.3 < 0.1 + 0.2',
  '1 / 0 = 1 / 0',
])('check(%s) passes', async (args) => {
  expect(await evaluate(`check(${args})`)).toBe('✓ Correct. Well done.');
});

test.each([
  '0.3 = 0.3000000001',
  '0 = 1.6e-19',
  '9007199254740993 = 9007199254740992',
  '3.14 = pi, tolerance: 0.001',
  '1 / 0 = 1e308',
  '0 / 0 = 0 / 0',
  '[0.3] = [0.3, 0.3]',
  "{a: 0.3, b: 'x'} = {a: 0.3, b: 'y'}",
  "null_of('floating') = 0, tolerance: 1",
  "cast('a', 'enum(\\'a\\', \\'b\\')') = cast('b', 'enum(\\'a\\', \\'b\\')'), tolerance: 5",
])('check(%s) does not', async (args) => {
  expect(await evaluate(`check(${args})`)).toBe('✗ Not yet.');
});
