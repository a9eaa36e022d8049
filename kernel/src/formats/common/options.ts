import { identifyCrs } from '../../geo/crs/identify.ts';
import { LaharError } from '../../protocol/errors.ts';
import { didYouMean } from '../../protocol/suggest.ts';
import type { FormatContext, FormatOptions, OpenRequest } from '../format.ts';
import { badFile } from './bad-file.ts';

export function listOption(options: FormatOptions, key: string): readonly string[] {
  const value = options[key];
  return typeof value === 'string' ? [value] : (value ?? []);
}

/** The last of a repeated key wins. */
export function textOption(options: FormatOptions, key: string): string | undefined {
  return listOption(options, key).at(-1);
}

export function badOption(key: string, value: string, expected: string): LaharError {
  return new LaharError('type', `The option '${key}' must be ${expected}, not '${value}'.`);
}

export function flagOption(options: FormatOptions, key: string, otherwise = false): boolean {
  const value = textOption(options, key);
  if (value === undefined) return otherwise;
  if (!/^(true|false|yes|no|1|0)$/i.test(value.trim())) throw badOption(key, value, 'true or false');
  return /^(true|yes|1)$/i.test(value.trim());
}

/** The CRS of a layer: `crs-name` if it is given, or else what the file declares. */
export function layerCrs(
  { path, options }: OpenRequest,
  context: FormatContext,
  declared: () => string | undefined = () => undefined,
): string | null {
  const definition = (textOption(options, 'crs-name') ?? declared())?.trim();
  if (!definition) return null;
  return identifyCrs(definition, context.host.files.display(path), (message) => context.warn(message));
}

/** The one of `names` that `layer` asks for. Without that option it is the first, with a warning if there are more. */
export function chooseLayer(
  { path, options }: OpenRequest,
  context: FormatContext,
  names: readonly string[],
  noun = 'layer',
): string {
  const wanted = textOption(options, 'layer');
  if (names.length === 0) throw badFile(context, path, `it has no ${noun} to read`);
  if (wanted === undefined) {
    if (names.length > 1) {
      context.warn(
        `'${context.host.files.display(path)}' has ${names.length} ${noun}s, and the first, '${names[0]}', ` +
          `is read. The option 'layer' chooses among ${names.slice(0, 20).join(', ')}.`,
      );
    }
    return names[0];
  }
  const found =
    names.find((name) => name === wanted) ??
    names.find((name) => name.toLowerCase() === wanted.toLowerCase());
  if (found !== undefined) return found;
  throw badFile(context, path, `it has no ${noun} '${wanted}'`, didYouMean(wanted, names, `Its ${noun}s`));
}
