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

/** Writes all of a file, or leaves what was there. */
export function writeWhole(path: string, content: string | ((file: WritableFile) => void)): void {
  const draft = files.resolve(directoryOf(path), `.lahar-${Math.random().toString(36).slice(2)}`);
  try {
    const file = files.create(draft);
    try {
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
