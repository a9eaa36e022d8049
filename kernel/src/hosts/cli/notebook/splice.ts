import type { TextChange } from '../../../syntax/rewrite.ts';
import type { FileSystem } from '../../../protocol/host.ts';
import { extensionOf, relativePath } from '../../../protocol/paths.ts';
import { quoteText, tokenize } from '../../../syntax/index.ts';

/** The text from `from` to `to`, with those changes that lie in it. They must not overlap. */
export function spliced(text: string, changes: readonly TextChange[], from = 0, to = text.length): string {
  let [result, copied] = ['', from];
  for (const change of changes.toSorted((a, b) => a.from - b.from || a.to - b.to)) {
    if (change.from < copied || change.to > to) continue;
    result += text.slice(copied, change.from) + change.insert;
    copied = change.to;
  }
  return result + text.slice(copied, to);
}

/** Source text for another folder. Each text in it that names a file from one of `folders` is made to start from `target`. */
export function rebased(text: string, folders: readonly string[], target: string, files: FileSystem): string {
  const changes = tokenize(text).flatMap(({ kind, value, from, to }, index, tokens) => {
    const name = String(value);
    if (kind !== 'text' || extensionOf(name) === '' || /^([/\\]|\w+:)/.test(name)) return [];
    // An output's name is no path, though a file of that name may exist.
    const before = tokens
      .slice(Math.max(0, index - 2), index)
      .map((token) => text.slice(token.from, token.to));
    if (['save(', 'name:'].includes(before.join(''))) return [];
    const path = folders.map((folder) => files.resolve(folder, name)).find((each) => files.status(each));
    if (path === undefined || path === files.resolve(target, name)) return [];
    return { from, to, insert: quoteText(relativePath(target, path)) };
  });
  return spliced(text, changes);
}
