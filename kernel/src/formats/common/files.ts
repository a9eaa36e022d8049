import { LaharError } from '../../protocol/errors.ts';
import type { FileSystem, Host, ReadableFile } from '../../protocol/host.ts';
import { decodeText } from '../../protocol/text.ts';

/** Opens a file for the length of `use`. */
export function withFile<T>(
  { host }: { readonly host: Pick<Host, 'files'> },
  path: string,
  use: (file: ReadableFile) => T,
): T {
  const file = host.files.open(path);
  try {
    return use(file);
  } finally {
    file.close();
  }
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
  return withFile({ host: { files } }, path, (file) => {
    if (file.size > maxBytes) throw new LaharError('limit', `'${name}' is too large to be ${what}.`);
    return decodeText(file.read(0, file.size), name, undefined, warn);
  });
}
