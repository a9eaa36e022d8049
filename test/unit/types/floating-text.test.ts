import { expect, it } from 'vitest';
import { floatingText } from '../../../kernel/src/types/value-text.ts';

it.each([
  [3, '3.0'],
  [-0, '-0.0'],
  [0.001, '0.001'],
  [0.00045, '4.5E-4'],
  [9999999.5, '9999999.5'],
  [1e7, '1.0E7'],
  [-12500000, '-1.25E7'],
  [0.1 + 0.2, '0.30000000000000004'],
  [NaN, 'NaN'],
  [-Infinity, '-Infinity'],
])('prints %d as Java does', (value, text) => {
  expect(floatingText(value)).toBe(text);
});
