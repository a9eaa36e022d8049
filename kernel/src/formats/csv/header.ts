import { excerpt, warnAbout } from '../common/bad-file.ts';
import { badOption, textOption } from '../common/options.ts';
import type { FormatOptions } from '../format.ts';
import { CellScanner, QUOTE, RecordScanner } from './cell-scanner.ts';
import type { Lines } from './lines.ts';
import { parseNumber } from './numbers.ts';

export interface Header {
  readonly delimiter: string;
  /** As written, with any empty ones at the end. */
  readonly cells: readonly string[];
  /** The offset and line of the first row below it. */
  readonly dataStart: number;
  readonly dataLine: number;
}

interface Row {
  readonly cells: readonly string[];
  readonly filled: number;
  readonly line: number;
  readonly nextLine: number;
}

const HEAD_BYTES = 1 << 16;
const HEAD_ROWS = 60;
const DELIMITERS = [',', ';', '\t', '|'];
const DELIMITER_NAMES: Readonly<Record<string, string | undefined>> = { tab: '\t', '\\t': '\t', space: ' ' };

function rowsOf(bytes: Uint8Array, delimiter: string, firstLine: number): Row[] {
  const records = new RecordScanner(new CellScanner(bytes, delimiter.charCodeAt(0), true), firstLine);
  const rows: Row[] = [];
  while (rows.length < HEAD_ROWS && records.next()) {
    const cells = Array.from({ length: records.count }, (_, cell) => records.text(cell).trim());
    rows.push({
      cells,
      filled: cells.filter(Boolean).length,
      line: records.line,
      nextLine: records.nextLine,
    });
  }
  return rows;
}

/** The number of cells that most rows have; of equals, the largest. */
function usualLength(rows: readonly Row[]): number {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0][0];
}

function isNumber(cell: string): boolean {
  return parseNumber(cell, '.') !== undefined || parseNumber(cell, ',') !== undefined;
}

function isYear(cell: string): boolean {
  return /^(1[89]|2[01])\d\d$/.test(cell);
}

/** The header is the first row, unless the rows above some fuller row of names are plainly a title or notes. */
function headerIndex(rows: readonly Row[]): number {
  const length = usualLength(rows);
  const fullest = Math.max(...rows.filter((row) => row.cells.length <= length).map((row) => row.filled));
  const isComment = (row: Row): boolean => /^(#|```)/.test(row.cells[0]) && row.filled < fullest;
  // A table's first column often has no name.
  const index = rows.findIndex((row) => !isComment(row) && row.filled + (row.cells[0] ? 0 : 1) >= fullest);
  if (index <= 0) return 0;
  const { cells, filled, line } = rows[index];
  const above = rows.slice(0, index).filter((row) => !isComment(row));
  const numbers = cells.filter(isNumber);
  const followsGap = line > rows[index - 1].nextLine;
  const standsOut = rows.slice(index + 1).some((row) => row.cells.some(isNumber));
  // Otherwise it may as well be a short header above rows of text that hold the delimiter.
  if (!followsGap && !standsOut && above.some((row) => row.cells.length < cells.length)) return 0;
  const hasOnlyNames = numbers.length === 0;
  const hasNamesAndYears = numbers.length < filled && numbers.every(isYear);
  if (above.every((row) => row.filled === 1)) {
    return hasNamesAndYears || (followsGap && numbers.length < filled) ? index : 0;
  }
  return hasOnlyNames && (followsGap || above.every((row) => row.filled * 2 <= filled)) ? index : 0;
}

/** How well a delimiter explains the rows: it must split the header, and the other rows likewise. */
function fitOf(rows: readonly Row[]): number {
  if (rows.length === 0) return 0;
  const index = headerIndex(rows);
  const { length } = rows[index].cells;
  if (length < 2) return 0;
  return rows.slice(index).filter((row) => row.cells.length === length).length + 1 - 1 / length;
}

function delimiterOption(options: FormatOptions): string | undefined {
  const value = textOption(options, 'delimiter');
  if (value === undefined) return undefined;
  const delimiter = DELIMITER_NAMES[value.toLowerCase()] ?? value;
  if (/^[\t ,;|:~^]$/.test(delimiter)) return delimiter;
  throw badOption('delimiter', value, 'tab, space, or one of , ; | : ~ ^');
}

function linesToSkip(options: FormatOptions): number | undefined {
  const value = textOption(options, 'skip-lines');
  if (value !== undefined && !/^\d+$/.test(value)) throw badOption('skip-lines', value, 'a whole number');
  return value === undefined ? undefined : Number(value);
}

/** `usualDelimiter` wins where the file does not tell, as when it has one column. */
export function readHeader(
  lines: Lines,
  start: number,
  options: FormatOptions,
  usualDelimiter: string,
): Header {
  const stated = linesToSkip(options);
  let skipped = stated ?? 0;
  const headAt = (from: number): Uint8Array => lines.load(from, lines.nextStart(from + HEAD_BYTES));
  let bytes = headAt(lines.skip(start, skipped));
  const declared = /^"?sep=([\t,;|])"?[\r\n]/i.exec(new TextDecoder().decode(bytes.subarray(0, 12)))?.[1];
  if (declared) bytes = headAt(lines.skip(start, ++skipped));

  const named = delimiterOption(options) ?? declared;
  const [{ delimiter, rows }] = (named ? [named] : [...new Set([usualDelimiter, ...DELIMITERS])])
    .map((delimiter) => {
      const rows = rowsOf(bytes, delimiter, skipped + 1);
      return { delimiter, rows, fit: fitOf(rows) };
    })
    .sort((a, b) => b.fit - a.fit);
  if (rows.length === 0) {
    throw lines.problem(bytes.includes(QUOTE) ? 'a quote in its header is never closed' : 'it has no header');
  }
  const header = rows[stated === undefined ? headerIndex(rows) : 0];
  if (header !== rows[0]) {
    warnAbout(
      lines.context,
      lines.path,
      `line ${header.line} is taken as the header, and the text above it ` +
        `('${excerpt(rows[0].cells.filter(Boolean).join(' '))}') is skipped. The option 'skip-lines' sets this.`,
    );
  }
  if (stated === undefined && header.cells.every(isNumber) && !header.cells.every(isYear)) {
    warnAbout(
      lines.context,
      lines.path,
      `line ${header.line} is taken as the header, but holds only numbers. If it is data, add a line of names above it.`,
    );
  }
  const dataStart = lines.skip(start, header.nextLine - 1);
  return { delimiter, cells: header.cells, dataStart, dataLine: header.nextLine };
}
