/** Maps `place` in place, to NaN where it has no image. */
export type Mapping = (place: Float64Array) => void;

export interface PatchOptions {
  /** The side of a lattice square, in source units: a power of two, so that finding a square is exact. */
  readonly size: number;
  /** The largest error allowed, in target units. */
  readonly tolerance: number;
  /** False if the mapping may jump inside the square in a way that sampling could miss. */
  isSmooth(west: number, south: number, east: number, north: number): boolean;
}

const ORDER = 5;
const TERMS = ORDER * ORDER;
/** Chebyshev's extreme points: they include the edges, so a seam that enters a square is noticed. */
const NODES = [-1, -Math.SQRT1_2, 0, Math.SQRT1_2, 1];
/** Near where the error of a fit on those nodes is greatest. */
const CHECKS = [-0.89, -0.35, 0.35, 0.89];
const MAX_PATCHES = 1 << 16;
const REACH = 1 << 13;

/**
 * A smooth mapping made fast: each square of a fixed lattice gets a polynomial of degree four in x and y, checked
 * against the exact mapping, which serves the squares where the check fails. A point's image depends on the point
 * alone, never on what was asked before, so every thread gives the same digits.
 */
export class PatchedMapping {
  private readonly exact: Mapping;
  private readonly options: PatchOptions;
  private readonly scale: number;
  private readonly patches = new Map<number, Float64Array | null>();
  private lastKey = -1;
  private last: Float64Array | null = null;

  constructor(exact: Mapping, options: PatchOptions) {
    this.exact = exact;
    this.options = options;
    this.scale = 1 / options.size;
  }

  apply(place: Float64Array): void {
    const x = place[0] * this.scale;
    const y = place[1] * this.scale;
    if (!(Math.abs(x) < REACH && Math.abs(y) < REACH)) return this.exact(place);
    const column = Math.floor(x);
    const row = Math.floor(y);
    const key = (((row + REACH) << 14) | (column + REACH)) & 0xfffffff;
    if (key !== this.lastKey) this.enter(key, column, row);
    if (this.last === null) this.exact(place);
    else evaluate(this.last, (x - column) * 2 - 1, (y - row) * 2 - 1, place);
  }

  private enter(key: number, column: number, row: number): void {
    let patch = this.patches.get(key);
    if (patch === undefined) {
      if (this.patches.size >= MAX_PATCHES) this.patches.clear();
      this.patches.set(key, (patch = this.fit(column, row)));
    }
    this.lastKey = key;
    this.last = patch;
  }

  private fit(column: number, row: number): Float64Array | null {
    const { size, tolerance } = this.options;
    if (!this.options.isSmooth(column * size, row * size, (column + 1) * size, (row + 1) * size)) return null;
    const place = new Float64Array(2);
    const sample = (u: number, v: number): void => {
      place[0] = (column + (u + 1) / 2) * size;
      place[1] = (row + (v + 1) / 2) * size;
      this.exact(place);
    };
    const patch = new Float64Array(TERMS * 2);
    for (let term = 0; term < TERMS; term++) {
      sample(NODES[term % ORDER], NODES[Math.floor(term / ORDER)]);
      patch[term] = place[0];
      patch[TERMS + term] = place[1];
    }
    for (let line = 0; line < ORDER * 2; line++) interpolate(patch, line * ORDER, 1);
    for (let line = 0; line < ORDER; line++) {
      interpolate(patch, line, ORDER);
      interpolate(patch, TERMS + line, ORDER);
    }
    const fitted = new Float64Array(2);
    for (const u of CHECKS) {
      for (const v of CHECKS) {
        sample(u, v);
        evaluate(patch, u, v, fitted);
        if (!(Math.abs(fitted[0] - place[0]) + Math.abs(fitted[1] - place[1]) <= tolerance)) return null;
      }
    }
    return patch;
  }
}

/** Turns five values at `NODES` into the coefficients of the polynomial through them, constant first. */
function interpolate(values: Float64Array, start: number, step: number): void {
  const [a, b, centre, d, e] = NODES.map((_, node) => values[start + node * step]);
  const evenOuter = (a - centre + (e - centre)) / 2;
  const evenInner = (b - centre + (d - centre)) / 2;
  const oddOuter = (e - a) / 2;
  const oddInner = (d - b) * Math.SQRT1_2;
  values[start] = centre;
  values[start + step] = 2 * oddInner - oddOuter;
  values[start + 2 * step] = 4 * evenInner - evenOuter;
  values[start + 3 * step] = 2 * (oddOuter - oddInner);
  values[start + 4 * step] = 2 * evenOuter - 4 * evenInner;
}

function evaluate(c: Float64Array, u: number, v: number, place: Float64Array): void {
  let x = 0;
  let y = 0;
  for (let i = TERMS - ORDER; i >= 0; i -= ORDER) {
    const j = i + TERMS;
    x = x * v + (c[i] + u * (c[i + 1] + u * (c[i + 2] + u * (c[i + 3] + u * c[i + 4]))));
    y = y * v + (c[j] + u * (c[j + 1] + u * (c[j + 2] + u * (c[j + 3] + u * c[j + 4]))));
  }
  place[0] = x;
  place[1] = y;
}
