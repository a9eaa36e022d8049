import { LaharError } from '../protocol/errors.ts';
import { extensionOf } from '../protocol/paths.ts';
import { didYouMean } from '../protocol/suggest.ts';
import type { Format } from './format.ts';
import { GRID_FORMATS } from './grid-formats.ts';
import { TABLE_FORMATS } from './table-formats.ts';

export const FORMATS: Format[] = [...TABLE_FORMATS, ...GRID_FORMATS];

export function formatNamed(name: string): Format {
  const wanted = name.toLowerCase();
  const found = FORMATS.find((format) => format.id === wanted || format.aliases?.includes(wanted));
  if (found) return found;
  const ids = FORMATS.map((format) => format.id);
  throw new LaharError('type', `There is no format '${name}'.`, { hint: didYouMean(wanted, ids, 'Formats') });
}

export function formatOfPath(path: string): Format | undefined {
  const extension = extensionOf(path);
  return FORMATS.find((format) => format.extensions.includes(extension));
}
