import { partitionSize } from '../../columns/column.ts';
import type { LaharError } from '../../protocol/errors.ts';
import { CUT_SHORT_HINT } from '../common/bad-file.ts';
import { CellScanner, RecordScanner } from './cell-scanner.ts';
import type { ColumnSurvey } from './column-survey.ts';
import type { Header } from './header.ts';
import { type Lines, MAX_RECORD_BYTES } from './lines.ts';

export const SAMPLE_BYTES = 3 << 16;
/** A column with no value in the sample is followed this far before it is called text. */
const BLANK_SEARCH_BYTES = 1 << 24;
const MIN_PARTITION_BYTES = 1 << 15;
const MAX_PARTITION_BYTES = 1 << 22;

export interface Survey {
  /** Header cells that have a name, or a value below. */
  readonly width: number;
  /** Partition `i` holds the records that start from `bounds[i]` up to `bounds[i + 1]`. */
  readonly bounds: readonly number[];
  /** The line at each bound, as far as the survey went. */
  readonly firstLines: readonly number[];
}

function unclosedQuote(lines: Lines, line: number): LaharError {
  return lines.problem(
    `a quote opened on line ${line} is never closed`,
    `A quote inside quoted text is written twice. Otherwise: ${CUT_SHORT_HINT.toLowerCase()}`,
  );
}

/**
 * Shows rows to `columns` and cuts the file into partitions. Beyond the sample the cuts are at any line break, in
 * the hope that none is inside quotes. With `wholeFile` nothing is left to hope.
 */
export function surveyRows(
  lines: Lines,
  header: Header,
  columns: readonly ColumnSurvey[],
  wholeFile: boolean,
): Survey {
  const { size } = lines.file;
  const named = header.cells.findLastIndex(Boolean) + 1;
  const bounds = [header.dataStart];
  const firstLines = [header.dataLine];
  let at = header.dataStart;
  let width = Math.max(1, named);
  let rows = 0;
  let step = MIN_PARTITION_BYTES;
  const wantsMore = (): boolean =>
    wholeFile ||
    at < SAMPLE_BYTES ||
    (at < BLANK_SEARCH_BYTES && columns.slice(0, named).some((column) => column.isBlank));

  while (at < size && wantsMore()) {
    const to = lines.nextStart(at + step);
    const line = firstLines.at(-1)!;
    const cells = new CellScanner(lines.load(at, to), header.delimiter.charCodeAt(0), true);
    const records = new RecordScanner(cells, line);
    while (records.next()) {
      const filled = records.filledCount();
      rows++;
      if (records.count < named || filled > columns.length || cells.hasStrayQuote) continue;
      width = Math.max(width, filled);
      for (let cell = 0; cell < columns.length; cell++) columns[cell].add(records, cell);
    }
    if (cells.isUnclosed && (to === size || step >= MAX_RECORD_BYTES))
      throw unclosedQuote(lines, records.nextLine);
    if (records.at === 0) {
      step *= 2;
      continue;
    }
    at = cells.isUnclosed ? lines.skip(at, records.nextLine - line) : to;
    bounds.push(at);
    firstLines.push(records.nextLine);
    const rowBytes = (at - header.dataStart) / Math.max(1, rows);
    const wanted = Math.ceil(partitionSize(size / rowBytes) * rowBytes);
    step = Math.min(MAX_PARTITION_BYTES, Math.max(MIN_PARTITION_BYTES, wanted));
    if (!wholeFile && at < SAMPLE_BYTES) step = Math.min(step, SAMPLE_BYTES);
  }
  while (at < size) bounds.push((at = Math.min(size, at + step)));
  if (bounds.length === 1) bounds.push(size);
  return { width, bounds, firstLines };
}
