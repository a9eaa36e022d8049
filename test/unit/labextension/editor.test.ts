import { expect, test } from 'vitest';
import { piecesOf } from '../../../labextension/src/editor/highlighting.ts';
import { indentation } from '../../../labextension/src/editor/indentation.ts';

test.for([
  ["let a = '🌊' # note", "Keyword let|Definition a|Operator =|Text '🌊'|Comment # note"],
  [
    'a -> sort(f($b), join-type: 1.5) as c',
    'Operator ->|Step sort|Call f|Parameter $b|Key join|Key -|Key type|Number 1.5|Keyword as|Definition c',
  ],
  ["x-y or 'open", "Operator -|Keyword or|Text 'open"],
  ['%dask tcp://a:1\n# b', 'Magic %dask|Comment # b'],
  ['%%python\nx = 1', 'Magic %%python|Python x = 1'],
  [
    "%%project\n# c\n[bookmark b]\ndescription = it's 1\nfilter = a > 2",
    'Magic %%project|Comment # c|Heading [bookmark b]|Key description|Key filter|Operator >|Number 2',
  ],
])('the colours of %j', ([text, expected]) => {
  expect(
    piecesOf(text)
      .map(({ name, from, to }) => `${name} ${text.slice(from, to)}`)
      .join('|'),
  ).toBe(expected);
});

test.for<[string, string, number]>([
  ['input(a)\n', '', 0],
  ['input(a)\n', '->', 2],
  ['a\n    -> filter(b)\n', '', 4],
  ['a\n  -> filter(b) as c\n', '', 0],
  ['a\n  -> select({\n', '', 4],
  ["a\n  -> select({\n    '(' as b\n", '})', 2],
  ['a\n  -> select({\n    b})\n', '->', 2],
  ['let a =\n', '', 2],
])('after %j, the line %j is indented by %i', ([before, line, expected]) => {
  expect(indentation(before, line, 2)).toBe(expected);
});
