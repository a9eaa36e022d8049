import { expect, test } from 'vitest';
import { toCodePointOffset, toUtf16Offset } from '../../../../kernel/src/hosts/jupyter/offsets.ts';

const TEXT = 'a🌊b';

test.each([
  [0, 0],
  [1, 1],
  [2, 3],
  [3, 4],
])('code point %i is at UTF-16 offset %i', (codePoints, offset) => {
  expect(toUtf16Offset(TEXT, codePoints)).toBe(offset);
  expect(toCodePointOffset(TEXT, offset)).toBe(codePoints);
});

test('a cursor that is missing or outside the text is at its nearer end', () => {
  expect([undefined, 99, -1].map((cursor) => toUtf16Offset(TEXT, cursor))).toEqual([4, 4, 0]);
});
