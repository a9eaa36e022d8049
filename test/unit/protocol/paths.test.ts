import { posix, win32 } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { sqliteUri } from '../../../kernel/src/hosts/node/sqlite.ts';
import { directoryOf, relativePath } from '../../../kernel/src/protocol/paths.ts';

const SHARE = String.raw`\\office\gis`;

test.each(['E:\\a.ipynb', 'E:\\work\\a.ipynb', 'E:/a.ipynb', '/a.ipynb', '/work/a.ipynb', 'a.ipynb'])(
  "the folder of %s is Node's",
  (path) => expect(directoryOf(path)).toBe(win32.dirname(path)),
);

test.each([
  ['C:\\', 'C:\\data\\a.csv'],
  ['c:\\work\\out', 'C:\\work\\a.csv'],
  ['C:\\work', 'D:\\work\\a.csv'],
  ['C:\\work', `${SHARE}\\a.csv`],
  [`${SHARE}\\work`, `${SHARE}\\data\\a.csv`],
])("the way from %s to %s is Node's", (folder, path) => {
  expect(relativePath(folder, path)).toBe(win32.relative(folder, path).replaceAll('\\', '/'));
});

test.each([
  ['/', '/data/a.csv'],
  ['/work/out', '/'],
  ['/work/Data', '/work/data/a.csv'],
])("the way from %s to %s is Node's on other systems too", (folder, path) => {
  expect(relativePath(folder, path)).toBe(posix.relative(folder, path));
});

test('the way to another network share leads there', () => {
  const [folder, path] = [`${SHARE}\\work`, String.raw`\\office\hazards\a.tif`];
  expect(win32.resolve(folder, relativePath(folder, path))).toBe(path);
});

test.each([
  [`${SHARE}\\my town.gpkg`, 'file:////office/gis/my%20town.gpkg'],
  ['C:\\a#1.gpkg', 'file:///C:/a%231.gpkg'],
])('the SQLite URI of %s names no host', (path, uri) => {
  expect(sqliteUri(pathToFileURL(path, { windows: true }))).toBe(uri);
});
