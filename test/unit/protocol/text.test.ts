import { expect, it } from 'vitest';
import { decodeText, encodingNamed } from '../../../kernel/src/protocol/text.ts';

const TEXT = 'first\r\nZürich';

it.each([
  Buffer.from(TEXT),
  Buffer.from(`\ufeff${TEXT}`),
  Buffer.from(`\ufeff${TEXT}`, 'utf16le'),
  Buffer.from(TEXT, 'utf16le').swap16(),
  new Uint8Array(Uint32Array.from(`\ufeff${TEXT}`, (letter) => letter.charCodeAt(0)).buffer),
])('decodes what the bytes prove (%#)', (bytes) => {
  expect(decodeText(bytes, 'a.txt')).toBe(TEXT);
});

it('guesses a code page only where it can say so', () => {
  const western = Buffer.from(TEXT, 'latin1');
  const warnings: string[] = [];
  const warn = (message: string): number => warnings.push(message);
  expect(() => decodeText(western, 'a.txt')).toThrow("'a.txt': line 2 is not UTF-8");
  expect(decodeText(western, 'a.txt', undefined, warn)).toBe(TEXT);
  expect(warnings).toEqual([expect.stringContaining("line 2 has 'Zürich'")]);
  const cyrillic = Uint8Array.of(0xcc, 0xee, 0xf1, 0xea, 0xe2, 0xe0);
  expect(() => decodeText(cyrillic, 'a.txt', undefined, warn)).toThrow('line 1');
  expect(decodeText(cyrillic, 'a.txt', 'cp1251')).toBe('Москва');
});

it('knows the spellings of code pages', () => {
  expect(['UTF8', 'ANSI 1251', '88592', 'OEM 850', '932', 'Latin-1', 'x'].map(encodingNamed)).toEqual([
    'utf-8',
    'windows-1251',
    'iso-8859-2',
    'cp850',
    'shift_jis',
    'windows-1252',
    undefined,
  ]);
});
