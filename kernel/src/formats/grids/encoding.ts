import { badOption, flagOption, listOption } from '../common/options.ts';
import type { FormatOptions } from '../format.ts';
import { isExactInFloat32, type NumberType } from './numbers.ts';

/** How stored numbers become values. */
export interface Encoding {
  /** Closed ranges of stored numbers that mean "no data". */
  readonly missing: readonly (readonly [number, number])[];
  readonly scale: number;
  readonly offset: number;
}

export interface DeclaredEncoding {
  readonly markers: readonly number[];
  /** Stored numbers outside this range have no data. */
  readonly valid?: readonly [number, number];
  readonly scale?: number;
  readonly offset?: number;
}

/** Markers this large are never data, and are often written with too few digits to match exactly. */
const HUGE_MARKER = 1e20;
const HUGE_TOLERANCE = 1e-5;

/** A number as C prints it. Undefined if the text is not one. */
export function parseMarker(text: string): number | undefined {
  const word = text.trim().toLowerCase();
  if (/^[+-]?(nan|1\.#(qnan|ind)0*)$/.test(word)) return NaN;
  if (/^[+-]?(inf|infinity|1\.#inf0*)$/.test(word)) return word.startsWith('-') ? -Infinity : Infinity;
  return /^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/.test(word) ? Number(word.replace(',', '.')) : undefined;
}

function rangeOf(marker: number, type: NumberType): [number, number] {
  if (!type.startsWith('float')) return [marker, marker];
  const [a, b] =
    Math.abs(marker) >= HUGE_MARKER
      ? [marker * (1 - HUGE_TOLERANCE), marker * (1 + HUGE_TOLERANCE)]
      : [marker, type === 'float32' ? Math.fround(marker) : marker];
  return [Math.min(a, b), Math.max(a, b)];
}

function markersFrom(options: FormatOptions): number[] | undefined {
  const texts = listOption(options, 'nodata');
  if (texts.length === 0) return undefined;
  return texts.map((text) => {
    const marker = text.toLowerCase() === 'none' ? NaN : parseMarker(text);
    if (marker !== undefined) return marker;
    throw badOption('nodata', text, 'a number or none');
  });
}

/** What the file declares, unless the options `nodata` and `apply-scale` say otherwise. */
export function encodingOf(declared: DeclaredEncoding, type: NumberType, options: FormatOptions): Encoding {
  const given = markersFrom(options);
  const missing = (given ?? declared.markers)
    .filter((marker) => !Number.isNaN(marker))
    .map((marker) => rangeOf(marker, type));
  if (declared.valid && !given) {
    const [low, high] = declared.valid;
    const margin = (limit: number): number => Math.abs(limit) * Number.EPSILON + Number.MIN_VALUE;
    if (low > -Infinity) missing.push([-Infinity, low - margin(low)]);
    if (high < Infinity) missing.push([high + margin(high), Infinity]);
  }
  const scales = flagOption(options, 'apply-scale', true);
  return { missing, scale: (scales && declared.scale) || 1, offset: (scales && declared.offset) || 0 };
}

export function isScaled({ scale, offset }: Encoding): boolean {
  return scale !== 1 || offset !== 0;
}

export function precisionOf(type: NumberType, encoding: Encoding): 'float32' | 'float64' {
  return isExactInFloat32(type) && !isScaled(encoding) ? 'float32' : 'float64';
}

/** Turns stored numbers into values in place, with NaN for no data. */
export function decodeCells(cells: Float32Array | Float64Array, encoding: Encoding): void {
  for (const [low, high] of encoding.missing) blankRange(cells, low, high);
  const { scale, offset } = encoding;
  if (isScaled(encoding)) for (let i = 0; i < cells.length; i++) cells[i] = cells[i] * scale + offset;
}

function blankRange(cells: Float32Array | Float64Array, low: number, high: number): void {
  for (let i = 0; i < cells.length; i++) {
    const cell = cells[i];
    if (cell <= high && cell >= low) cells[i] = NaN;
  }
}
