import { chmodSync, realpathSync, statSync } from 'node:fs';
import { LaharError } from '../../protocol/errors.ts';
import type { WritableFile } from '../../protocol/host.ts';
import { directoryOf } from '../../protocol/paths.ts';
import { nodeFiles as files } from '../node/files.ts';
import type { Invocation } from './invocation.ts';

/** The absolute path of a file that a command is about to write. Without `--replace`, it must be new. */
export function targetFile(name: string, { directory, flags }: Invocation): string {
  const path = files.resolve(directory, name);
  const status = files.status(path);
  if (status?.isDirectory)
    throw new LaharError('file', `Cannot write '${files.display(path)}': it is a folder.`);
  if (!status || flags.replace) return path;
  throw new LaharError('file', `'${files.display(path)}' already exists.`, {
    hint: 'Pass --replace to overwrite it, or choose another name.',
  });
}

/** Where a path leads, through any links, and spelt as the disk has it: macOS and Windows ignore letter case. */
function realPath(path: string): string {
  return files.status(path) ? realpathSync.native(path) : path;
}

export function isSameFile(a: string, b: string): boolean {
  return realPath(a) === realPath(b);
}

/** Not even `--replace` lets a `product` take the place of what it is made from. */
export function refuseToReplace(target: string, sources: Iterable<string>, product: string): void {
  if (![...sources].some((source) => isSameFile(source, target))) return;
  throw new LaharError(
    'usage',
    `The ${product} cannot replace '${files.display(target)}', which it is made from.`,
  );
}

/** A file that only its owner could read must stay so. */
function copyPermissions(from: string, to: string): void {
  try {
    chmodSync(to, statSync(from).mode);
  } catch {
    // There was no such file, or the disk keeps no permissions.
  }
}

/** Writes all of a file, or leaves what was there. A link is followed, not replaced. */
export function writeWhole(named: string, content: string | ((file: WritableFile) => void)): void {
  const path = realPath(named);
  const draft = files.resolve(directoryOf(path), `.lahar-${Math.random().toString(36).slice(2)}`);
  try {
    const file = files.create(draft);
    try {
      copyPermissions(path, draft);
      if (typeof content === 'string') file.write(new TextEncoder().encode(content));
      else content(file);
    } finally {
      file.close();
    }
    files.rename(draft, path);
  } catch (error) {
    if (files.status(draft)) files.remove(draft);
    if (!(error instanceof LaharError)) throw error;
    const message = error.problem.message.replace(files.display(draft), () => files.display(path));
    throw LaharError.from({ ...error.problem, message });
  }
}
