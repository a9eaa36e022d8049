import { clipped } from '../../protocol/clipping.ts';
import { LaharError } from '../../protocol/errors.ts';
import type { FormatContext } from '../format.ts';
import { latin1 } from './bytes.ts';

export const CUT_SHORT_HINT = 'The file is incomplete. Copy, download or export it again.';
export const CHANGED = 'it changed while it was being read';

/** `message` is the rest of a sentence that starts with the file's name. */
export function warnAbout(context: FormatContext, path: string, message: string): void {
  context.warn(`In '${context.host.files.display(path)}', ${message}`);
}

/** `reason` says why the encoding had to be guessed, and `sample` is some text as it was read. */
export function warnOfWestern(context: FormatContext, path: string, reason: string, sample: string): void {
  context.warn(
    `'${context.host.files.display(path)}' ${reason}, so it is read as Windows-1252, which gives ` +
      `'${sample}'. If that is wrong, set the option 'encoding'.`,
  );
}

export function badFile(context: FormatContext, path: string, cause: string, hint?: string): LaharError {
  return new LaharError('file', `Cannot read '${context.host.files.display(path)}': ${cause}.`, { hint });
}

/** First bytes, what they mean, and the format that reads such a file. */
const SIGNATURES: readonly (readonly [string, string, string?])[] = [
  ['SQLite format 3\0', 'a GeoPackage or other SQLite database', 'geopackage'],
  ['\0\0\x27\x0a', 'a shapefile', 'shapefile'],
  ['PAR1\x15', 'a Parquet file', 'parquet'],
  ['II*\0', 'a TIFF image', 'geotiff'],
  ['II+\0', 'a TIFF image', 'geotiff'],
  ['MM\0*', 'a TIFF image', 'geotiff'],
  ['MM\0+', 'a TIFF image', 'geotiff'],
  ['\x89HDF', 'an HDF5 file', 'hdf5'],
  ['CDF\x01', 'a NetCDF file', 'netcdf'],
  ['CDF\x02', 'a NetCDF file', 'netcdf'],
  ['\x0e\x03\x13\x01', 'an HDF4 file'],
  ['GRIB', 'a GRIB file'],
  ['PK\x03\x04', 'a ZIP archive or an Excel workbook'],
  ['\xd0\xcf\x11\xe0', 'an old (.xls) or password-protected Office file'],
  ['\x1f\x8b', 'a gzip archive'],
  ['%PDF-', 'a PDF document'],
  ['\x89PNG', 'a PNG image'],
  ['\xff\xd8\xff', 'a JPEG image'],
  ['version https://git-lfs', 'a Git LFS pointer, whose data was not fetched'],
];

/** What a file really is, if its first bytes tell. */
export function recognise(start: Uint8Array): { what: string; format?: string } | undefined {
  if (start.length === 0) return { what: 'empty' };
  const text = latin1(start.subarray(0, 256));
  const found = SIGNATURES.find(([signature]) => text.startsWith(signature));
  if (found) return { what: found[1], format: found[2] };
  const visible = text.replace(/^\xef\xbb\xbf/, '').trimStart();
  if (/^<(!doctype html|html)/i.test(visible)) return { what: 'a web page' };
  if (/^(<\?xml[^>]*>\s*)?<kml\b/.test(visible)) return { what: 'KML', format: 'kml' };
  if (visible.startsWith('<?xml')) return { what: 'an XML document' };
  if (/^(\[\s*)?\{\s*"[^"]*"\s*:/.test(visible)) return { what: 'JSON text', format: 'geojson' };
  return undefined;
}

/** The cause and hint for a file that does not start as `expected` ("a shapefile") should. */
export function whyNot(expected: string, start: Uint8Array): [cause: string, hint?: string] {
  const actual = recognise(start);
  if (!actual) return [`its first bytes are not those of ${expected}`];
  const hint = actual.format && `Correct its extension, or set the option format to '${actual.format}'.`;
  return [`it is ${actual.what}, not ${expected}`, hint];
}

export function mislabelled(
  context: FormatContext,
  path: string,
  expected: string,
  start: Uint8Array,
): LaharError {
  return badFile(context, path, ...whyNot(expected, start));
}

/** A value short enough to quote in a message. */
export function excerpt(text: string, length = 60): string {
  return clipped(text.replace(/\p{Cc}+/gu, ' '), length);
}
