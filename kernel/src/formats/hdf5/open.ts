import { LaharError } from '../../protocol/errors.ts';
import type { ReadableFile } from '../../protocol/host.ts';
import { didYouMean } from '../../protocol/suggest.ts';
import { Damage, reading } from '../common/damage.ts';
import type { FormatContext } from '../format.ts';
import type { ArrayFile, Variable } from '../grids/variable.ts';
import { isClassicNetcdf, openClassicNetcdf } from '../netcdf/classic.ts';
import { Hdf5File, isHdf5 } from './file.ts';

interface Opened {
  readonly stamp: string | undefined;
  readonly arrays: ArrayFile;
  readonly source: { file: ReadableFile };
}

const MAX_OPENED = 8;
/** Files whose headers this thread has read, the least recently used first. They hold no file descriptor. */
const opened = new Map<string, Opened>();

function forget(path: string): void {
  const arrays = opened.get(path)?.arrays;
  if (arrays instanceof Hdf5File) arrays.close();
  opened.delete(path);
}

function open(file: ReadableFile, stamp: string | undefined): Opened {
  const source = { file };
  const current = (): ReadableFile => source.file;
  const head = file.read(0, 64);
  if (isClassicNetcdf(head)) return { stamp, source, arrays: openClassicNetcdf(current) };
  if (isHdf5(file)) return { stamp, source, arrays: new Hdf5File(current) };
  throw Damage.notA('an HDF5 or NetCDF file', head);
}

/** Opens an HDF5 or NetCDF file, whichever its content is, for the length of `work`. */
export function withArrays<T>(context: FormatContext, path: string, work: (file: ArrayFile) => T): T {
  return reading(context, path, (file) => {
    const stamp = context.host.files.status(path)?.stamp;
    if (opened.get(path)?.stamp !== stamp) forget(path);
    const entry = opened.get(path) ?? open(file, stamp);
    opened.delete(path);
    if (opened.size >= MAX_OPENED) forget([...opened.keys()][0]);
    opened.set(path, entry);
    entry.source.file = file;
    return work(entry.arrays);
  });
}

export function absolutePath(name: string): string {
  return `/${name.split('/').filter(Boolean).join('/')}`;
}

/** `name` is a path inside the file, with or without its first slash. */
export function requireVariable(file: ArrayFile, name: string, fileName: string): Variable {
  const path = absolutePath(name);
  const variable = file.variable(path);
  if (variable) return variable;
  const known = file.paths().map((other) => (name.startsWith('/') ? other : other.slice(1)));
  const what = file.isNetcdf ? 'variable' : 'dataset';
  throw new LaharError('file', `'${fileName}' has no ${what} '${name}'.`, {
    hint: didYouMean(name, known, 'It has'),
  });
}
