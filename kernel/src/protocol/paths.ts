function lastSeparator(path: string): number {
  return Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\'));
}

export function directoryOf(path: string): string {
  const at = lastSeparator(path);
  // A root keeps its separator: on Windows, `E:` alone means wherever one last was on that drive.
  const isRoot = at === 0 || (at === 2 && path[1] === ':');
  return at < 0 ? '.' : path.slice(0, isRoot ? at + 1 : at);
}

export function fileNameOf(path: string): string {
  return path.slice(lastSeparator(path) + 1);
}

/** Lower case, with its dot; empty if there is none. */
export function extensionOf(path: string): string {
  const name = fileNameOf(path);
  const dot = name.lastIndexOf('.');
  return dot > 0 ? name.slice(dot).toLowerCase() : '';
}

export function withoutExtension(path: string): string {
  return path.slice(0, path.length - extensionOf(path).length);
}

/** The drive or network share, if there is one, and then each name. */
function partsOf(path: string): string[] {
  const plain = path.replaceAll('\\', '/').replace(/\/$/, '');
  const root = /^(\/\/[^/]+\/)?[^/]*/.exec(plain)![0];
  return [root, ...plain.slice(root.length).split('/').slice(1)];
}

/** The way from one absolute folder to an absolute path, with forward slashes. On another drive it stays absolute. */
export function relativePath(folder: string, path: string): string {
  const [from, to] = [folder, path].map(partsOf);
  if (from[0].toLowerCase() !== to[0].toLowerCase()) return to.join('/');
  let shared = 1;
  while (shared < from.length && from[shared] === to[shared]) shared++;
  return [...from.slice(shared).map(() => '..'), ...to.slice(shared)].join('/') || '.';
}
