import * as fc from 'fast-check';
import stringWidth from 'string-width';
import { expect, it } from 'vitest';
import { layoutParagraph, layoutTable, type TableLayout } from '../../../kernel/src/display/text-table.ts';

const lines = (rows: string[][], layout: TableLayout): string[] => layoutTable(rows, layout).split('\n');
const red = (text: string): string => `\u001b[31m${text}\u001b[0m`;

it('fits columns to their cells, wide characters counting twice', () => {
  const rows = [
    ['東京', '7'],
    ['Ōtaki', '1200'],
  ];
  expect(lines(rows, { header: ['town', 'n'], columns: [{}, { align: 'right' }] })).toEqual([
    'town      n',
    '-----  ----',
    '東京      7',
    'Ōtaki  1200',
  ]);
});

it('truncates without splitting a wide character', () => {
  expect(
    lines(
      [
        ['日本語です', 'x'],
        ['abcdefg', 'y'],
      ],
      { columns: [{ width: 6 }], gap: 1 },
    ),
  ).toEqual(['日本…  x', 'abcde… y']);
});

it('wraps at spaces, and indents the wrapped lines', () => {
  const columns = [
    { width: 3, indent: 1 },
    { width: 10, overflow: 'wrap' as const },
  ];
  expect(lines([['-a', 'one two three abcdefghijk\nnew']], { columns, gap: 1 })).toEqual([
    ' -a one two',
    '      three',
    '      abcdefgh',
    '      ijk',
    '    new',
  ]);
  expect(layoutParagraph('洪水の深さを調べる', 9, 1)).toBe(' 洪水の深\n さを調べ\n る');
});

it('spans into later columns, whose cells move down', () => {
  const rows = [
    ['--a-long-option', 'first'],
    ['-b', 'second'],
  ];
  expect(lines(rows, { width: 20, columns: [{ maxWidth: 6, overflow: 'span' }] })).toEqual([
    '--a-long-option',
    '    first',
    '-b  second',
  ]);
});

it('gives colours no width, and closes them on each line', () => {
  const columns = [{ width: 4, overflow: 'wrap' as const }];
  expect(lines([[red('abc de'), 'x']], { columns, wrapIndent: 0 })).toEqual([`${red('abc')}   x`, red('de')]);
});

it('shows other control characters as symbols', () => {
  expect(layoutTable([['a\u001b[2J\u0007']])).toBe('a␛[2J␇');
});

it('keeps within its width, and loses no text when it wraps', async () => {
  const cell = fc.string({ unit: fc.constantFrom('a', 'bc', ' ', '深', '🌋', 'e\u0301'), maxLength: 40 });
  const fits = (first: string, second: string, width: number): void => {
    const text = layoutTable([[first, second]], {
      width,
      columns: [{ overflow: 'span' }, { overflow: 'wrap' }],
    });
    expect(Math.max(...text.split('\n').map((line) => stringWidth(line)))).toBeLessThanOrEqual(width);
    expect(text.replace(/\s/g, '')).toBe((first + second).replace(/\s/g, ''));
  };
  await fc.assert(fc.property(cell, cell, fc.integer({ min: 14, max: 80 }), fits), { seed: 5, numRuns: 300 });
});
