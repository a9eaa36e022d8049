import type { CurveEnd } from '../../protocol/plot.ts';
import type { Scale } from './scale.ts';

/** A curve by its parameter. A coordinate is NaN where the curve is undefined. */
export type Path = (t: number) => readonly [x: number, y: number];

export interface SampledCurve {
  readonly x: Float64Array;
  /** NaN between stretches that no line may join. */
  readonly y: Float64Array;
  readonly ends: readonly CurveEnd[];
  /** Whether the curve runs off to infinity somewhere. */
  readonly hasPole: boolean;
}

interface Sample {
  readonly t: number;
  readonly x: number;
  readonly y: number;
  /** In pixels. */
  readonly left: number;
  readonly up: number;
  readonly defined: boolean;
}

/** In pixels: how far a line may stray from its curve, and the least step that counts as a jump. */
const TOLERANCE = 0.15;
const LEAST_JUMP = 0.6;
/** Halvings of a grid interval before a rough one is searched for a break, and halvings in that search. */
const MAX_DEPTH = 5;
const SEARCH_STEPS = 36;
/** Probing off-centre keeps a wave from hiding in step with the grid. */
const PROBE = 0.47;
const MAX_EVALUATIONS = 200_000;
const MAX_ENDS = 300;

const GAP: Sample = { t: NaN, x: NaN, y: NaN, left: NaN, up: NaN, defined: false };

function distance(a: Sample, b: Sample): number {
  return Math.abs(a.left - b.left) + Math.abs(a.up - b.up);
}

/** The number with the fewest digits in a range: where its author most likely put the break. */
function simplestBetween(low: number, high: number): number {
  if (low <= 0 && high >= 0) return 0;
  for (let digits = 1; digits <= 17; digits++) {
    const candidates = [low, high].map((end) => Number(end.toPrecision(digits)));
    const found = candidates.find((candidate) => candidate >= low && candidate <= high);
    if (found !== undefined) return found;
  }
  return low;
}

class Sampler {
  private readonly path: Path;
  private readonly breaks: readonly number[];
  private readonly xScale: Scale;
  private readonly yScale: Scale;
  private readonly ends: (Sample & { readonly closed: boolean })[] = [];
  private samples: Sample[] = [];
  private evaluations = 0;
  private hasPole = false;

  constructor(path: Path, breaks: readonly number[], xScale: Scale, yScale: Scale) {
    this.path = path;
    this.breaks = breaks;
    this.xScale = xScale;
    this.yScale = yScale;
  }

  run(grid: readonly number[]): SampledCurve {
    const inside = this.breaks.filter((t) => t > grid[0] && t < grid[grid.length - 1]);
    const start = [...Float64Array.from(new Set([...grid, ...inside])).sort()].map((t) => this.at(t));
    start.forEach((sample, i) => {
      if (i > 0) this.refine(start[i - 1], sample, 0);
      this.add(sample);
    });
    this.followSpikes();
    if (this.samples.at(-1) === GAP) this.samples.pop();
    return {
      x: Float64Array.from(this.samples, (sample) => sample.x),
      y: Float64Array.from(this.samples, (sample) => sample.y),
      ends: this.ends.length > MAX_ENDS ? [] : this.ends.map(({ x, y, closed }) => ({ x, y, closed })),
      hasPole: this.hasPole,
    };
  }

  private at(t: number): Sample {
    this.evaluations++;
    const [x, y] = this.path(t);
    const left = this.xScale.pixel(x);
    const up = this.yScale.pixel(y);
    return { t, x, y, left, up, defined: Number.isFinite(left + up) };
  }

  private add(sample: Sample): void {
    const last = this.samples.at(-1) ?? GAP;
    if (sample.defined ? sample.t !== last.t : last !== GAP) this.samples.push(sample.defined ? sample : GAP);
  }

  /** How far outside the view both samples lie, on one side of it; 0 if a line between them might be seen. */
  private remoteness(a: Sample, b: Sample): number {
    const [right, top] = [this.xScale.length, this.yScale.length];
    const beside = Math.max(-Math.max(a.left, b.left), Math.min(a.left, b.left) - right);
    return Math.max(0, beside, -Math.max(a.up, b.up), Math.min(a.up, b.up) - top);
  }

  /** Detail matters less the further it is out of view, but a pole is followed however far it goes. */
  private allowance(a: Sample, b: Sample, pixels: number): number {
    return pixels + this.remoteness(a, b) / 20;
  }

  private areJoined(a: Sample, b: Sample): boolean {
    return a.defined && b.defined && distance(a, b) < this.allowance(a, b, LEAST_JUMP);
  }

  /** Adds what lies strictly between two samples. */
  private refine(a: Sample, b: Sample, depth: number): void {
    if (this.evaluations > MAX_EVALUATIONS || (!a.defined && !b.defined && depth > 0)) return;
    if (depth === MAX_DEPTH) return this.searchForBreak(a, b);
    const probe = this.at(a.t + (b.t - a.t) * PROBE);
    const stray =
      Math.abs(a.left + (b.left - a.left) * PROBE - probe.left) +
      Math.abs(a.up + (b.up - a.up) * PROBE - probe.up);
    if (stray < this.allowance(a, b, TOLERANCE)) return;
    this.refine(a, probe, depth + 1);
    this.add(probe);
    this.refine(probe, b, depth + 1);
  }

  /** A steep stretch flattens out under magnification. A jump, a pole and the edge of a gap do not. */
  private searchForBreak(a: Sample, b: Sample): void {
    let [low, high] = [a, b];
    for (let step = 0; step < SEARCH_STEPS; step++) {
      if (this.areJoined(low, high)) return;
      const middle = this.at(low.t / 2 + high.t / 2);
      if (middle.t <= low.t || middle.t >= high.t) break;
      const isBefore =
        low.defined && high.defined && middle.defined
          ? distance(low, middle) > distance(middle, high)
          : middle.defined !== low.defined;
      if (isBefore) high = middle;
      else low = middle;
    }
    const reach = Math.max((b.t - a.t) * 2 ** -16, (high.t - low.t) * 1000);
    this.addBreak(low, high, reach);
    if (b.defined && !high.defined) this.searchForBreak(high, b);
  }

  /** Whether the curve settles on `end` as it comes from `reach` away. */
  private settles(end: Sample, reach: number): boolean {
    const near = this.at(end.t + reach);
    const settled = !near.defined || distance(end, near) < this.allowance(end, near, 2);
    this.hasPole ||= !settled;
    return settled;
  }

  private addBreak(low: Sample, high: Sample, reach: number): void {
    const t =
      this.breaks.find((known) => known >= low.t && known <= high.t) ?? simplestBetween(low.t, high.t);
    const own = this.at(t);
    if (own.defined) this.addEnd(own, true);
    for (const side of [low, high]) {
      const isLimit = side.defined && this.settles(side, side === low ? -reach : reach);
      if (isLimit && !this.areJoined(side, own)) this.addEnd(side, false);
    }
    for (const sample of [low, GAP, high]) this.add(sample);
  }

  private addEnd(end: Sample, closed: boolean): void {
    const isRepeat = this.ends.slice(-3).some((other) => distance(other, end) < LEAST_JUMP);
    if (!isRepeat && this.remoteness(end, end) < 4) this.ends.push({ ...end, closed });
  }

  /** A pole whose two sides run the same way, as in 1 / x^2, shows only as a sharp peak among the samples. */
  private followSpikes(): void {
    const given = this.samples;
    this.samples = [];
    given.forEach((sample, i) => {
      const [before = GAP, after = GAP] = [given[i - 1], given[i + 1]];
      const [rise, fall] = [sample.up - before.up, sample.up - after.up];
      const isSharp = rise * fall >= 0 && rise !== 0 && Math.abs(after.left - before.left) < 1;
      const found =
        isSharp && this.evaluations < MAX_EVALUATIONS ? this.climb(before, sample, after) : [sample];
      for (const point of found) this.add(point);
    });
  }

  /** What to draw in place of `peak`, which stands out from its neighbours. */
  private climb(before: Sample, start: Sample, after: Sample): Sample[] {
    const direction = Math.sign(start.up - before.up);
    let [low, peak, high] = [before, start, after];
    for (let step = 0; step < SEARCH_STEPS * 2 && peak.defined; step++) {
      // A logarithm falls so slowly that the usual allowance would take its pole for a summit.
      const level = LEAST_JUMP + this.remoteness(peak, peak) / 1e4;
      if (distance(low, peak) < level && distance(peak, high) < level) return [peak];
      const isLeft = peak.t - low.t > high.t - peak.t;
      const probe = this.at(peak.t / 2 + (isLeft ? low : high).t / 2);
      if (probe.t === low.t || probe.t === peak.t || probe.t === high.t) break;
      if (!probe.defined || (probe.up - peak.up) * direction > 0) {
        [low, peak, high] = isLeft ? [low, probe, peak] : [peak, probe, high];
      } else if (isLeft) low = probe;
      else high = probe;
    }
    this.hasPole = true;
    return [low, GAP, high];
  }
}

/**
 * Points that draw a curve to within a fraction of a pixel, with no line across a jump, a pole or a gap.
 * `grid` is where to start, in ascending order. `breaks` are where the curve's rule is known to change.
 */
export function sampleCurve(
  path: Path,
  grid: readonly number[],
  breaks: readonly number[],
  xScale: Scale,
  yScale: Scale,
): SampledCurve {
  return new Sampler(path, breaks, xScale, yScale).run(grid);
}
