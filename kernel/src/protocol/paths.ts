function lastSeparator(path: string): number {
  return Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\'));
}

export function directoryOf(path: string): string {
  const at = lastSeparator(path);
  return at < 0 ? '.' : path.slice(0, Math.max(at, 1));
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

/** The way from one absolute folder to an absolute path, with forward slashes. On another drive it stays absolute. */
export function relativePath(folder: string, path: string): string {
  const [from, to] = [folder, path].map((each) => each.replace(/[/\\]$/, '').split(/[/\\]/));
  let shared = 0;
  while (shared < from.length && from[shared] === to[shared]) shared++;
  if (shared === 0) return to.join('/');
  return [...from.slice(shared).map(() => '..'), ...to.slice(shared)].join('/') || '.';
}
