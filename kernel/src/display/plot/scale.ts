import type { Range } from '../../protocol/plot.ts';

/** The least and the greatest of some numbers. With none it is `NO_EXTENT`. */
export type Extent = Range;

export const NO_EXTENT: Extent = [Infinity, -Infinity];

export function isEmpty([min, max]: Extent): boolean {
  return !(min <= max);
}

export function unionOfExtents(extents: readonly (Extent | undefined)[]): Extent {
  const present = extents.filter((extent) => extent !== undefined);
  return [Math.min(...present.map(([min]) => min)), Math.max(...present.map(([, max]) => max))];
}

/** Whether an axis has a place for the value. */
export function isPlaceable(value: number, log: boolean): boolean {
  return value < Infinity && value > (log ? 0 : -Infinity);
}

export function extentOf(values: ArrayLike<number>, log = false): Extent {
  let [min, max] = NO_EXTENT;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (!isPlaceable(value, log)) continue;
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return [min, max];
}

/** The extent without its outermost values, `tail` of them at each end. */
export function innerExtent(values: ArrayLike<number>, log: boolean, tail: number): Extent {
  const sorted = Float64Array.from(values)
    .filter((value) => isPlaceable(value, log))
    .sort();
  const skipped = Math.floor(sorted.length * tail);
  return sorted.length === 0 ? NO_EXTENT : [sorted[skipped], sorted[sorted.length - 1 - skipped]];
}

/** Maps a range of values to pixels from 0 to `length`. */
export class Scale {
  readonly range: Range;
  readonly log: boolean;
  readonly length: number;
  private readonly origin: number;
  private readonly factor: number;

  constructor(range: Range, log: boolean, length: number) {
    this.range = range;
    this.log = log;
    this.length = length;
    const [from, to] = log ? range.map(Math.log10) : range;
    this.origin = from;
    this.factor = length / (to - from);
  }

  /** Not finite for a value that has no place. */
  pixel(value: number): number {
    return ((this.log ? Math.log10(value) : value) - this.origin) * this.factor;
  }

  value(pixel: number): number {
    const along = this.origin + pixel / this.factor;
    return this.log ? 10 ** along : along;
  }

  /** The range from its lower end, whichever way the axis runs. */
  get extent(): Extent {
    return this.range[0] <= this.range[1] ? this.range : [this.range[1], this.range[0]];
  }
}

/** Multiples of the least step that is 1, 2 or 5 times a power of ten and makes at most `most` intervals. */
export function roundNumbers([min, max]: Extent, most: number, enclose = false): number[] {
  const least = max / most - min / most;
  const power = Math.floor(Math.log10(least));
  const digit = [1, 2, 5].find((candidate) => candidate * 10 ** power >= least * (1 - 1e-9)) ?? 10;
  const step = digit * 10 ** power;
  const first = enclose ? Math.floor(min / step + 1e-9) : Math.ceil(min / step - 1e-9);
  const last = enclose ? Math.ceil(max / step - 1e-9) : Math.floor(max / step + 1e-9);
  if (!Number.isSafeInteger(first * digit) || !Number.isSafeInteger(last * digit)) return [min, max];
  // Dividing by a power of ten gives the nearest number to 0.3, where multiplying by 0.1 does not.
  const at = (count: number): number => (power < 0 ? (count * digit) / 10 ** -power : count * step) + 0;
  return Array.from({ length: last - first + 1 }, (_, i) => at(first + i));
}

export function evenlySpaced(range: Range, log: boolean, intervals: number): number[] {
  const scale = new Scale(range, log, intervals);
  return Array.from({ length: intervals + 1 }, (_, i) =>
    i === 0 ? range[0] : i === intervals ? range[1] : scale.value(i),
  );
}
