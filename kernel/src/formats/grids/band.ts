import { LaharError } from '../../protocol/errors.ts';
import { textOption } from '../common/options.ts';
import type { FormatOptions } from '../format.ts';

/** The option `band`, which counts from 1, as an index from 0. */
export function chosenBand(options: FormatOptions, bands: number, fileName: string): number {
  const text = textOption(options, 'band') ?? '1';
  const band = Number(text);
  if (Number.isInteger(band) && band >= 1 && band <= bands) return band - 1;
  const hint = bands === 1 ? 'It has only band 1.' : `Its bands are 1 to ${bands}.`;
  throw new LaharError('file', `'${fileName}' has no band '${text}'.`, { hint });
}
