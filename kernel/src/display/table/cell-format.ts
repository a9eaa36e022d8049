import { type Table, valueAt } from '../../columns/column.ts';
import { valueText } from '../../library/value-text.ts';
import { clipped } from '../../protocol/clipping.ts';
import { countText, withSeparators } from '../../protocol/counts.ts';
import { isNumeric, type Type, typeText } from '../../types/types.ts';
import type { Geometry, Value } from '../../types/values.ts';
import { columnIn, type GridColumn } from './columns.ts';

export type CellFormat = (value: Value) => string | null;

const SIGNIFICANT_DIGITS = 6;
const MAX_CELL_CHARACTERS = 200;
const SHOWN_ITEMS = 20;
const SHAPE_NAMES = ['', 'Point', 'Line', 'Polygon', 'Multipoint', 'Multiline', 'Multipolygon', 'Collection'];
/** Numbers that are names, which read wrongly with separators. */
const IDENTIFIERS = [/(^|[_ ])(f?id|objectid|code|year|zip|postcode)$/i, /[a-z]I[dD]$/];
const YEARS = { from: 1700, to: 2300 };

function sampleOf(table: Table, column: GridColumn): number[] {
  const stride = Math.ceil(table.pages.length / 8);
  return table.pages
    .filter((_, index) => index % stride === 0)
    .flatMap((page) => {
      const held = columnIn(page, column);
      const step = Math.ceil(page.length / 128);
      return Array.from({ length: Math.ceil(page.length / step) }, (_, i) =>
        Number(valueAt(held, i * step) ?? 0),
      );
    })
    .filter((value) => Number.isFinite(value) && value !== 0)
    .map(Math.abs);
}

/** Whether a column's numbers count or measure something. Years often go by other names, such as `built`. */
function isAmount({ header }: GridColumn, sample: readonly number[]): boolean {
  const areYears = sample.length > 0 && sample.every((size) => size >= YEARS.from && size <= YEARS.to);
  return !areYears && !IDENTIFIERS.some((pattern) => pattern.test(header.path.at(-1) ?? ''));
}

/** One number of decimals for the whole column, so that its points line up. */
function floatingFormat(sample: readonly number[]): (value: number) => string {
  const largest = Math.max(0, ...sample);
  const room = Math.min(8, Math.max(2, SIGNIFICANT_DIGITS - 1 - Math.floor(Math.log10(largest || 1))));
  // Single-precision rasters hold 0.3 as 0.30000001, which needs no more decimals than 0.3.
  const fits = (places: number): boolean =>
    sample.every((x) => Math.abs(Number(x.toFixed(places)) - x) <= Math.min(x * 1e-7, 1e-4));
  let decimals = 1;
  while (decimals < room && !fits(decimals)) decimals++;
  return (value) => {
    if (!Number.isFinite(value)) return String(value);
    const fixed = value.toFixed(decimals);
    if (Math.abs(value) >= 1e15 || (value !== 0 && Number(fixed) === 0)) return value.toExponential(2);
    return fixed;
  };
}

function geometryText({ shapes, index }: Geometry): string {
  const { kinds, partOffsets, ringOffsets, pointOffsets, xy } = shapes;
  const [from, to] = [index, index + 1].map((shape) => pointOffsets[ringOffsets[partOffsets[shape]]]);
  const name = SHAPE_NAMES[kinds[index]];
  if (from === to) return `${name}, empty`;
  if (to - from > 1) return `${name}, ${countText(to - from)} points`;
  return `${name} (${Number(xy[from * 2].toPrecision(9))} ${Number(xy[from * 2 + 1].toPrecision(9))})`;
}

function shortText(type: Type, value: Value): string {
  if (type.kind === 'geometry') return geometryText(value as Geometry);
  if (['function', 'coverage', 'relation', 'lookup'].includes(type.kind)) return typeText(type);
  const isLong = type.kind === 'list' && (value as Value[]).length > SHOWN_ITEMS;
  const text = isLong
    ? `${countText((value as Value[]).length)} items: ${valueText(type, (value as Value[]).slice(0, SHOWN_ITEMS)).slice(0, -1)}, …]`
    : valueText(type, value);
  return clipped(text, MAX_CELL_CHARACTERS);
}

/** How a column's values read in a cell. Copying and downloading give them in full instead. */
export function cellFormat(table: Table, column: GridColumn): CellFormat {
  const { type } = column;
  let format = (value: Value): string => shortText(type, value);
  if (isNumeric(type)) {
    const sample = sampleOf(table, column);
    const plain = (type.kind === 'floating' ? floatingFormat(sample) : String) as typeof format;
    format = isAmount(column, sample) ? (value) => withSeparators(plain(value)) : plain;
  }
  return (value) => (value === null ? null : format(value));
}
