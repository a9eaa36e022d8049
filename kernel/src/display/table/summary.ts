import { type Column, type FloatingColumn, rowCount, type Table, valueAt } from '../../columns/column.ts';
import { clipped } from '../../protocol/clipping.ts';
import { countText, withSeparators } from '../../protocol/counts.ts';
import type { ColumnSummary } from '../../protocol/table.ts';
import { crsOf, type Geometry } from '../../types/values.ts';
import { roundNumbers } from '../plot/scale.ts';
import type { CellFormat } from './cell-format.ts';
import { columnIn, type GridColumn } from './columns.ts';

type Details = Pick<ColumnSummary, 'facts' | 'bars' | 'isHistogram'>;

const BINS = 24;
const COMMONEST = 8;
/** Counting more distinct values than this would cost more memory than a summary is worth. */
const MAX_DISTINCT = 100_000;

const tidy = (value: number): number => Number(value.toPrecision(12));

function forEachNumber(pieces: readonly Column[], take: (value: number) => void): void {
  for (const { values, valid } of pieces as FloatingColumn[]) {
    for (let row = 0; row < values.length; row++)
      if (valid === undefined || valid[row] !== 0) take(values[row]);
  }
}

/** A width of 1, 2 or 5 times a power of ten. */
function binWidth(span: number, isWhole: boolean): number {
  const least = Math.max(span / BINS, isWhole ? 1 : 0) || 1;
  return roundNumbers([0, least], 1, true)[1] || least;
}

function numberDetails(pieces: readonly Column[], isWhole: boolean, format: CellFormat): Details {
  let [least, greatest, total, count, others] = [Infinity, -Infinity, 0, 0, 0];
  forEachNumber(pieces, (value) => {
    if (!Number.isFinite(value)) return void others++;
    least = Math.min(least, value);
    greatest = Math.max(greatest, value);
    total += value;
    count++;
  });
  const odd: Details['facts'] = others > 0 ? [['NaN or infinite', countText(others)]] : [];
  if (count === 0) return { facts: odd, bars: [], isHistogram: true };
  // Twelve digits must tell the edges apart.
  const span = Math.max(greatest / 2 - least / 2, Math.abs(least) * 1e-9) * 2;
  const width = binWidth(Math.min(span, Number.MAX_VALUE), isWhole);
  const first = Math.floor(tidy(least / width));
  const edges = Array.from({ length: Math.floor(tidy(greatest / width)) - first + 2 }, (_, bin) =>
    tidy((first + bin) * width),
  );
  const counts = new Array<number>(edges.length - 1).fill(0);
  forEachNumber(pieces, (value) => {
    if (!Number.isFinite(value)) return;
    const near = Math.floor(value / width) - first;
    const bin = value < edges[near] ? near - 1 : value >= edges[near + 1] ? near + 1 : near;
    counts[Math.max(0, Math.min(counts.length - 1, bin))]++;
  });
  const mean = withSeparators(String(Number((total / count).toPrecision(6))));
  return {
    facts: [['least', format(least) ?? ''], ['mean', mean], ['greatest', format(greatest) ?? ''], ...odd],
    bars: counts.map((rows, bin) => ({
      label: isWhole && width === 1 ? String(edges[bin]) : `${edges[bin]} to under ${edges[bin + 1]}`,
      count: rows,
      filter: `${edges[bin]}..<${edges[bin + 1]}`,
    })),
    isHistogram: true,
  };
}

function commonestDetails(pieces: readonly Column[], { header }: GridColumn): Details {
  const counts = new Map<string, number>();
  let isComplete = true;
  for (const piece of pieces) {
    for (let row = 0; row < piece.length; row++) {
      const value = valueAt(piece, row);
      if (value === null) continue;
      const label =
        header.kind === 'geometry'
          ? (crsOf(value as Geometry) ?? 'no CRS')
          : String(value as string | boolean);
      const count = counts.get(label);
      if (count === undefined && counts.size >= MAX_DISTINCT) isComplete = false;
      else counts.set(label, (count ?? 0) + 1);
    }
  }
  const filterOf = (label: string): string | undefined =>
    header.kind === 'text' ? `= ${label}` : header.kind === 'boolean' ? label : undefined;
  const commonest = [...counts].sort((a, b) => b[1] - a[1]).slice(0, COMMONEST);
  return {
    facts:
      header.kind === 'geometry'
        ? []
        : [['distinct', `${isComplete ? '' : 'over '}${countText(counts.size)}`]],
    bars: commonest.map(([label, count]) => ({ label: clipped(label, 80), count, filter: filterOf(label) })),
    isHistogram: false,
  };
}

export function summarise(table: Table, column: GridColumn, format: CellFormat): ColumnSummary {
  const pieces = table.pages.map((page) => columnIn(page, column));
  const rows = rowCount(table.pages);
  const present = pieces.reduce(
    (sum, { valid, length }) => sum + (valid?.reduce((a, b) => a + b, 0) ?? length),
    0,
  );
  const { kind } = column.header;
  let details: Details = { facts: [], bars: [], isHistogram: false };
  if (kind === 'number') details = numberDetails(pieces, column.type.kind === 'integer', format);
  else if (kind !== 'other') details = commonestDetails(pieces, column);
  return { rows, nulls: rows - present, ...details };
}
