import type { Scale } from './scale.ts';

/**
 * The rows that draw the same line as all of them do, in order of x: in each of `columns` strips the first, the
 * last, the lowest, the highest and a gap. The nearest rows beyond each edge lead the line out of view.
 */
export function outlineRows(xs: Float64Array, ys: Float64Array, scale: Scale, columns: number): number[] {
  const [first, last, low, high, gap] = Array.from({ length: 5 }, () => new Int32Array(columns + 2).fill(-1));
  const perPixel = columns / scale.length;
  for (let row = 0; row < xs.length; row++) {
    const x = xs[row];
    const y = ys[row];
    const along = scale.pixel(x) * perPixel;
    if (!Number.isFinite(along)) continue;
    const strip = along < 0 ? 0 : along >= columns ? columns + 1 : Math.floor(along) + 1;
    if (first[strip] < 0 || x < xs[first[strip]]) first[strip] = row;
    if (last[strip] < 0 || x >= xs[last[strip]]) last[strip] = row;
    if (!Number.isFinite(y)) {
      gap[strip] = row;
      continue;
    }
    if (low[strip] < 0 || y < ys[low[strip]]) low[strip] = row;
    if (high[strip] < 0 || y > ys[high[strip]]) high[strip] = row;
  }
  const rows = new Set([first, last, low, high, gap].flatMap((kept) => [...kept]));
  rows.delete(-1);
  return [...rows].sort((a, b) => xs[a] - xs[b] || a - b);
}

export interface Thinned {
  /** One row for each cell of a grid that holds any. */
  readonly rows: Int32Array;
  /** How many rows each stands for. */
  readonly counts: Int32Array;
  readonly inView: number;
}

/** The rows in view; if there are more than `most`, one from each cell of the finest grid that leaves so few. */
export function thinnedRows(xs: Float64Array, ys: Float64Array, x: Scale, y: Scale, most: number): Thinned {
  const visible = new Int32Array(xs.length);
  const pixels = new Int32Array(xs.length);
  const width = Math.floor(x.length) + 1;
  let inView = 0;
  for (let row = 0; row < xs.length; row++) {
    const left = x.pixel(xs[row]);
    const up = y.pixel(ys[row]);
    if (!(left >= 0 && left < width && up >= 0 && up < y.length + 1)) continue;
    pixels[inView] = (up << 16) | left;
    visible[inView++] = row;
  }
  let picks = Int32Array.from({ length: inView }, (_, index) => index);
  let counts = new Int32Array(inView).fill(1);
  // Each coarser grid is filled from the last one's picks, so only the first looks at every row.
  for (let cell = 2; picks.length > most; cell += Math.ceil(cell / 4)) {
    const across = Math.floor(width / cell) + 1;
    const slots = new Int32Array(across * (Math.floor((y.length + 1) / cell) + 1)).fill(-1);
    let kept = 0;
    for (let i = 0; i < picks.length; i++) {
      const pixel = pixels[picks[i]];
      const slot = Math.floor((pixel >> 16) / cell) * across + Math.floor((pixel & 0xffff) / cell);
      if (slots[slot] >= 0) {
        counts[slots[slot]] += counts[i];
      } else {
        slots[slot] = kept;
        picks[kept] = picks[i];
        counts[kept++] = counts[i];
      }
    }
    picks = picks.subarray(0, kept);
    counts = counts.subarray(0, kept);
  }
  return { rows: picks.map((index) => visible[index]), counts, inView };
}
