import type { ColumnSurvey } from './column-survey.ts';
import type { Header } from './header.ts';
import type { Lines } from './lines.ts';

const TAIL_BYTES = 4096;
/** Relative. A spreadsheet saves its numbers rounded as they are shown. */
const ROUNDING = 1e-6;
/** Fewer numbers than this add up to the next one by chance, as 1, 2, 3 do. */
const ENOUGH_TERMS = 5;

function totalsLabel(lines: Lines, header: Header): string | undefined {
  const { size } = lines.file;
  const from = size - header.dataStart > TAIL_BYTES ? lines.nextStart(size - TAIL_BYTES) : header.dataStart;
  const rows = new TextDecoder().decode(lines.load(from, size)).split(/[\r\n]+/);
  const last = rows.findLast((row) => /[^\s,;|]/.test(row)) ?? '';
  return /^[\s,;|"]*((?:grand )?totals?|sum):?"?\s*[,;|\t]/i.exec(last)?.[1];
}

/** The index of a column whose last row is the sum of those above, or -1. */
function summedColumn(columns: readonly ColumnSurvey[]): number {
  const lastLine = columns.reduce((line, column) => Math.max(line, column.lastFilledLine), 0);
  const rows = columns.reduce((most, column) => Math.max(most, column.filled), 0);
  // A row that alone lacks a name or an id needs less other evidence.
  const lacksLabel = columns.some((column) => column.filled === rows - 1 && column.lastFilledLine < lastLine);
  return columns.findIndex(
    ({ terms, sum, lastTerm, lastTermLine }) =>
      lastTermLine === lastLine &&
      terms > (lacksLabel ? 2 : ENOUGH_TERMS) &&
      Math.abs(sum - 2 * lastTerm) <= ROUNDING * Math.abs(lastTerm),
  );
}

/** Why the last row looks like totals. `columns` are given only if they have seen every row. */
export function signOfTotals(
  lines: Lines,
  header: Header,
  names: readonly string[],
  columns: readonly ColumnSurvey[] = [],
): string | undefined {
  const label = totalsLabel(lines, header);
  if (label) return `the last row, '${label}', looks like totals`;
  const summed = summedColumn(columns);
  if (summed < 0) return undefined;
  return `the last row looks like totals: its '${names[summed]}' is the sum of those above`;
}
