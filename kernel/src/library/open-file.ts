import { warnAbout } from '../formats/common/bad-file.ts';
import type { Format, FormatContext, RasterFormat, TableFormat } from '../formats/format.ts';
import { cellTable } from '../formats/raster-table.ts';
import { formatNamed, formatOfPath, FORMATS } from '../formats/registry.ts';
import { rasterCoverage } from '../geo/raster-coverage.ts';
import { LaharError } from '../protocol/errors.ts';
import { aboutFile, type FileSystem } from '../protocol/host.ts';
import { missingFileHint } from '../protocol/missing-file.ts';
import { didYouMean } from '../protocol/suggest.ts';
import { constant, relationExpr } from '../types/build.ts';
import type { ConstantExpr, Expr } from '../types/expr.ts';
import { dataKey, digest } from '../types/hash.ts';
import { type FileOptions, scanRelation } from '../types/relation.ts';
import { coverageOf, FLOATING } from '../types/types.ts';

export interface OpenedFile {
  /** A relation or a coverage. */
  readonly value: Expr;
  /** Every file that it is read from, sidecars too. */
  readonly files: readonly string[];
  readonly stamps: string;
}

const OPTIONS_OF_ANY_FILE = ['format', 'crs-name', 'crs-longitude-first', 'skip-invalid'];

export function stampsOf(paths: readonly string[], files: FileSystem): string {
  return paths.map((path) => files.status(path)?.stamp).join();
}

function requireFile(path: string, files: FileSystem): void {
  if (files.status(path)) return;
  const hint = missingFileHint(path, files);
  throw new LaharError('file', `There is no file '${files.display(path)}'.`, { hint });
}

function formatFor(path: string, { format }: FileOptions, files: FileSystem): Format {
  const found = format === undefined ? formatOfPath(path) : formatNamed(String(format));
  if (found?.table ?? found?.raster) return found as Format;
  const known = FORMATS.filter((each) => each.table ?? each.raster).flatMap((each) => each.extensions);
  const hint = `Lahar reads ${known.join(' ')}. For another name, give the format: bookmark(file, {format: 'csv'}).`;
  throw new LaharError('file', `The format of '${files.display(path)}' is not known.`, { hint });
}

/** An option that does nothing leaves the data other than its user believes. */
function warnOfUnread(path: string, options: FileOptions, format: Format, context: FormatContext): void {
  const known = Object.keys(format.options ?? {});
  for (const key of Object.keys(options)) {
    if (options[key] === undefined || known.includes(key) || OPTIONS_OF_ANY_FILE.includes(key)) continue;
    const hint = didYouMean(key, known, 'It has') ?? '';
    warnAbout(
      context,
      path,
      `'${key}' is ignored: the format ${format.id} has no such option. ${hint}`.trim(),
    );
  }
}

/** Reads a file's description, and none of its rows. `learned` is from the last `Reopen` for it. */
export function openFile(
  path: string,
  options: FileOptions,
  context: FormatContext,
  learned?: unknown,
): OpenedFile {
  const { host } = context;
  aboutFile(host, path, 'presence', () => requireFile(path, host.files));
  const format = formatFor(path, options, host.files);
  warnOfUnread(path, options, format, context);
  const request = { path, options, learned };
  const opened = <T extends { files: readonly string[] }>(
    kind: 'table' | 'raster',
    describe: (context: FormatContext) => T,
    make: (description: T, version: string) => Expr,
  ): OpenedFile => {
    const { description, version, warnings } = aboutFile(host, path, `${kind} ${dataKey(options)}`, () => {
      const warnings: string[] = [];
      const description = describe({ ...context, warn: (message) => void warnings.push(message) });
      const version = digest(dataKey([request, stampsOf(description.files, host.files)]));
      return { description, version, warnings };
    });
    for (const message of warnings) context.warn(message);
    const { files } = description;
    return { value: make(description, version), files, stamps: stampsOf(files, host.files) };
  };
  const openRaster = (): OpenedFile =>
    opened(
      'raster',
      (reading) => (format.raster?.() as RasterFormat).open(request, reading),
      (raster, key): ConstantExpr => {
        const coverage = constant(coverageOf(FLOATING), rasterCoverage(raster, host), {
          key,
        }) as ConstantExpr;
        return {
          ...coverage,
          raster: { options, cells: () => scanRelation(cellTable(raster), `cells ${key}`) },
        };
      },
    );
  if (!format.table) return openRaster();
  let coverage: Expr | undefined;
  const asCoverage = format.raster && ((): Expr => (coverage ??= openRaster().value));
  return opened(
    'table',
    (reading) => (format.table?.() as TableFormat).open(request, reading),
    (table, version) => relationExpr(scanRelation(table, version, options), { asCoverage }),
  );
}
