import type { ReadableFile } from '../../protocol/host.ts';
import { extensionOf } from '../../protocol/paths.ts';
import { GEOMETRY, INTEGER, type Member, nullableIf, structOf, TEXT } from '../../types/types.ts';
import { warnAbout } from '../common/bad-file.ts';
import { badOption, flagOption, layerCrs, listOption, textOption } from '../common/options.ts';
import type { FormatContext, FormatOptions, OpenRequest, TableDescription } from '../format.ts';
import { uniqueNames } from '../tabular/names.ts';
import { ColumnSurvey } from './column-survey.ts';
import { type Detected, detectTypes } from './detect.ts';
import { openLines } from './encoding.ts';
import { findPoint, type PointColumns, type WktColumn, wktColumn } from './geometry.ts';
import { readHeader } from './header.ts';
import type { DecimalMark } from './numbers.ts';
import { removeGuard } from './quoting.ts';
import { SAMPLE_BYTES, surveyRows } from './survey.ts';
import { signOfTotals } from './totals.ts';

/** What a reader learns from any surprise: that a sample will not do. */
export const WHOLE_FILE = 'whole file';

export interface CsvColumn {
  readonly decimal: DecimalMark;
  /** The survey met no point or comma, so `decimal` is only a default, and the first must not be read by it. */
  readonly isUnmarked?: boolean;
  readonly wkt?: WktColumn;
}

/** The members are the columns, then the point if there is one, then the line number if it was asked for. */
export interface CsvLayout {
  readonly encoding: string;
  readonly delimiter: string;
  readonly columns: readonly CsvColumn[];
  readonly point?: PointColumns;
  readonly bounds: readonly number[];
  readonly firstLines: readonly number[];
  /** Every row was surveyed, so there is nothing more to learn. */
  readonly isCertain: boolean;
  readonly nullValues: readonly string[];
  readonly trims: boolean;
  readonly removesGuard: boolean;
  readonly skipsInvalid: boolean;
}

function decimalOption(options: FormatOptions): DecimalMark | undefined {
  const value = textOption(options, 'decimal');
  if (value === undefined || value === '.' || value === ',') return value;
  throw badOption('decimal', value, "'.' or ','");
}

function columnNames(
  cells: readonly string[],
  removesGuard: boolean,
  warn: (message: string) => void,
): string[] {
  const written = cells.map((cell, index) => {
    const name = (removesGuard ? removeGuard(cell) : cell).normalize().replace(/\s*[\r\n]\s*/g, ' ');
    return name || `column_${index + 1}`;
  });
  const names = uniqueNames(written);
  const renamed = names.filter((name, index) => name !== written[index]);
  if (renamed.length > 0)
    warn(`the header repeats names, so later columns are called ${renamed.join(', ')}.`);
  return names;
}

export function openCsv(
  file: ReadableFile,
  request: OpenRequest,
  context: FormatContext,
): TableDescription<CsvLayout> {
  const { path, options } = request;
  const warn = (message: string): void => warnAbout(context, path, message);
  const addsLines = flagOption(options, 'add-line-numbers');
  const isCertain = addsLines || request.learned === WHOLE_FILE;
  const detects = flagOption(options, 'type-detection', true);
  const removesGuard = flagOption(options, 'remove-formula-guard');
  const decimal = decimalOption(options);
  const nullValues = listOption(options, 'null-value');

  const { lines, start } = openLines(file, request, isCertain ? Infinity : SAMPLE_BYTES, context);
  const header = readHeader(lines, start, options, /^\.(tsv|tab)$/.test(extensionOf(path)) ? '\t' : ',');
  const surveys = header.cells.map(() => new ColumnSurvey(decimal, nullValues));
  const { width, bounds, firstLines } = surveyRows(lines, header, surveys, isCertain);
  surveys.length = width;
  const names = columnNames(header.cells.slice(0, width), removesGuard, warn);
  const detected: Detected[] = detects
    ? detectTypes(surveys, names, header.delimiter, decimal !== undefined, warn)
    : names.map(() => ({ type: TEXT, decimal: '.' }));
  const hasSeenAll = firstLines.length === bounds.length;
  const totals = signOfTotals(lines, header, names, hasSeenAll ? surveys : undefined);
  if (totals) warn(`${totals}. It is read as data: filter it out if it is not.`);

  const statedCrs = layerCrs(request, context);
  const columns = detected.map(({ type, decimal }, index): CsvColumn => {
    const { firstShape, marks, firstAmbiguous } = surveys[index];
    if (type.kind === 'geometry') return { decimal, wkt: wktColumn(firstShape!, request, context) };
    return { decimal, isUnmarked: marks.length > 1 && !firstAmbiguous };
  });
  const members = detected.map(({ type }, index): Member => {
    return { name: names[index], type: nullableIf(type === TEXT && nullValues.length > 0, type) };
  });
  const point = findPoint(members, surveys, statedCrs, warn);
  if (point) {
    const hasGaps = members[point.latitude].type.nullable || members[point.longitude].type.nullable;
    members.push({ name: 'geom', type: nullableIf(hasGaps, GEOMETRY) });
  }
  if (addsLines) members.push({ name: uniqueNames([...names, '__linenum'])[width], type: INTEGER });

  const skipsInvalid = flagOption(options, 'skip-invalid');
  return {
    format: 'csv',
    path,
    files: [path],
    type: structOf(members),
    detected: detected.flatMap(({ type }, index) => (type.kind === 'text' ? [] : index)),
    partitions: bounds.length - 1,
    layout: {
      encoding: lines.encoding,
      delimiter: header.delimiter,
      columns,
      point,
      bounds,
      firstLines,
      isCertain,
      nullValues,
      trims: flagOption(options, 'trim', true),
      removesGuard,
      skipsInvalid,
    },
  };
}
