import { warnAbout } from '../common/bad-file.ts';
import { listOption } from '../common/options.ts';
import type { FormatContext, FormatOptions } from '../format.ts';
import { type Encoding, isScaled } from './encoding.ts';
import type { NumberType } from './numbers.ts';

const USUAL_MARKER = -9999;
const LOWEST_INT16 = -32768;
/** Just short of the largest 32-bit float, which programs write with more or fewer digits. */
const FLOAT_LIMIT = 3.4e38;

/** Whether the cells could hold a marker that neither the file nor its user has named. */
export function mayHideMarker(encoding: Encoding, type: NumberType, options: FormatOptions): boolean {
  if (encoding.missing.length > 0 || isScaled(encoding) || listOption(options, 'nodata').length > 0)
    return false;
  return /^(float|int(16|32|64))/.test(type);
}

/** Conversions often lose a raster's marker, and one such cell ruins a mean or a total. */
export function warnOfStrayMarker(
  cells: Float32Array | Float64Array,
  path: string,
  context: FormatContext,
): void {
  for (let i = 0; i < cells.length; i++) {
    const cell = cells[i];
    // NaN fails both tests.
    if (!(cell <= USUAL_MARKER || cell >= FLOAT_LIMIT)) continue;
    const isLimit = Math.abs(cell) >= FLOAT_LIMIT && Number.isFinite(cell);
    if (!isLimit && cell !== USUAL_MARKER && cell !== LOWEST_INT16) continue;
    const marker = isLimit ? cell.toPrecision(7) : cell;
    return warnAbout(
      context,
      path,
      `some cells hold ${marker}, and are read as data, since the file does not mark that as no data. ` +
        `Set the option 'nodata' to ${marker}, or to none if they are data.`,
    );
  }
}
