import { LaharError } from '../../protocol/errors.ts';
import { type FileSystem, type ReadableFile, withOpenFile } from '../../protocol/host.ts';
import { decodeText } from '../../protocol/text.ts';
import type { FormatContext } from '../format.ts';

/** Opens a file for the length of `use`. */
export function withFile<T>(context: FormatContext, path: string, use: (file: ReadableFile) => T): T {
  return withOpenFile(context.host.files, path, use);
}

/** The whole of a text file, which is too large to be `what` beyond `maxBytes`. With `warn`, it may be Windows-1252. */
export function readText(
  files: FileSystem,
  path: string,
  what: string,
  maxBytes: number,
  warn?: (message: string) => void,
): string {
  const name = files.display(path);
  return withOpenFile(files, path, (file) => {
    if (file.size > maxBytes) throw new LaharError('limit', `'${name}' is too large to be ${what}.`);
    return decodeText(file.read(0, file.size), name, undefined, warn);
  });
}
