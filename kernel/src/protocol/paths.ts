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
