import type { Landmarks } from '../../curves/landmarks.ts';
import type { HeatmapTrace, LineTrace, Range } from '../../protocol/plot.ts';
import type { LayerStyle, Series, Stage } from './layer.ts';
import { wantedRange, type Wish } from './ranges.ts';
import { type Path, sampleCurve, type SampledCurve } from './sampler.ts';
import { evenlySpaced, type Extent, extentOf, innerExtent, roundNumbers, Scale } from './scale.ts';

export const DEFAULT_RANGE: Range = [-5, 5];
/** In pixels: the plotting area that detail is worked out for. */
export const NOMINAL = { width: 800, height: 400 } as const;

const GRID_INTERVALS = 240;
/** More knots than this are closer than the grid, and looking at each would only be slow. */
const MAX_BREAKS = 2000;
/** An axis any longer would overflow as it is laid out. */
const FURTHEST = 1e300;
const SURFACE = { columns: 120, rows: 72 } as const;

/** Round numbers stay where they are as the view moves, and are where people put their holes and jumps. */
function gridFor({ extent, log }: Scale): number[] {
  if (log) return evenlySpaced(extent, true, GRID_INTERVALS);
  const [min, max] = extent;
  return [min, ...roundNumbers(extent, GRID_INTERVALS).filter((x) => x > min && x < max), max];
}

/** A scale for judging detail before the true range is known. It ignores the wild values near a pole. */
function trialScale(values: readonly number[], log: boolean, length: number): Scale {
  const wishes = [{ extent: innerExtent(values, log, 0.04), firm: false }];
  return new Scale(wantedRange(wishes, log, log ? [1, 10] : DEFAULT_RANGE), log, length);
}

/** All that was sampled, or if that runs off to infinity, what is worth seeing of it. */
function worthSeeing(values: Float64Array, { hasPole }: SampledCurve, trial: Scale): Extent {
  const [least, most] = extentOf(values, trial.log);
  const [min, max] = [Math.max(least, -FURTHEST), Math.min(most, FURTHEST)];
  if (!hasPole) return [min, max];
  return [Math.max(min, trial.value(-trial.length / 4)), Math.min(max, trial.value(trial.length * 1.25))];
}

function isStraight({ x, y }: SampledCurve): boolean {
  const last = x.length - 1;
  const rise = y[last] - y[0];
  return y.every(
    (value, i) => Math.abs(y[0] + (rise * (x[i] - x[0])) / (x[last] - x[0]) - value) <= Math.abs(rise) * 1e-9,
  );
}

function lineOf({ x, y, ends }: SampledCurve, style: LayerStyle, colour: string): LineTrace {
  return { kind: 'line', name: style.name ?? '', colour, dash: style.dash ?? 'solid', x, y, ends };
}

/** The graph of a function of one number, which gives NaN where it is undefined. */
export function graphSeries(
  f: (x: number) => number,
  { knots, thresholds }: Landmarks,
  style: LayerStyle,
  stage: Stage,
): Series {
  const colour = style.colour ?? stage.nextColour();
  const path: Path = (x) => [x, f(x)];
  const sample = (x: Scale, y: Scale): SampledCurve => {
    const [min, max] = x.extent;
    const inView = knots.filter((knot) => knot >= min && knot <= max);
    return sampleCurve(
      path,
      gridFor(x),
      [...thresholds, ...(inView.length > MAX_BREAKS ? [] : inView)],
      x,
      y,
    );
  };
  const domain = extentOf(knots, stage.log.x);
  const isBounded = domain[0] <= domain[1];
  return {
    x: isBounded ? { extent: domain, firm: true } : undefined,
    y(x) {
      const trial = trialScale(gridFor(x).map(f), stage.log.y, NOMINAL.height);
      const curve = sample(x, trial);
      return {
        extent: worthSeeing(curve.y, curve, trial),
        firm: isBounded && !curve.hasPole,
        yields: !isBounded && isStraight(curve),
      };
    },
    traces: (x, y) => [lineOf(sample(x, y), style, colour)],
  };
}

export function parametricSeries(
  path: Path,
  range: Range,
  { knots, thresholds }: Landmarks,
  style: LayerStyle,
  stage: Stage,
): Series {
  const colour = style.colour ?? stage.nextColour();
  const grid = evenlySpaced(extentOf(range), false, GRID_INTERVALS * 2);
  const breaks = [...thresholds, ...knots].slice(0, MAX_BREAKS);
  const points = grid.map(path);
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
  const xTrial = trialScale(xs, stage.log.x, NOMINAL.width);
  const yTrial = trialScale(ys, stage.log.y, NOMINAL.height);
  const curve = sampleCurve(path, grid, breaks, xTrial, yTrial);
  const firm = !curve.hasPole;
  return {
    x: { extent: worthSeeing(curve.x, curve, xTrial), firm },
    y: () => ({ extent: worthSeeing(curve.y, curve, yTrial), firm }),
    traces: (x, y) => [lineOf(sampleCurve(path, grid, breaks, x, y), style, colour)],
  };
}

/** A heatmap of a function of two numbers. */
export function surfaceSeries(f: (x: number, y: number) => number, style: LayerStyle): Series {
  let last: { readonly key: string; readonly trace: HeatmapTrace } | undefined;
  const sample = (x: Scale, y: Scale): HeatmapTrace => {
    const key = `${x.range.join()} ${y.range.join()}`;
    if (last?.key === key) return last.trace;
    const { columns, rows } = SURFACE;
    const across = new Scale(x.extent, x.log, columns);
    const upward = new Scale(y.extent, y.log, rows);
    const z = Float32Array.from({ length: columns * rows }, (_, cell) => {
      const value = Math.fround(
        f(across.value((cell % columns) + 0.5), upward.value(Math.floor(cell / columns) + 0.5)),
      );
      return Number.isFinite(value) ? value : NaN;
    });
    const [xEdges, yEdges] = [across, upward].map(({ range, log, length }) =>
      Float64Array.from(evenlySpaced(range, log, length)),
    );
    last = { key, trace: { kind: 'heatmap', name: style.name ?? '', x: xEdges, y: yEdges, z, smooth: true } };
    return last.trace;
  };
  return {
    y: () => undefined,
    z(x, y): Wish {
      const { z } = sample(x, y);
      const [all, most] = [extentOf(z), innerExtent(z, false, 0.02)];
      const isWild = most[1] > most[0] && all[1] - all[0] > 10 * (most[1] - most[0]);
      return { extent: isWild ? most : all, firm: !isWild };
    },
    traces: (x, y) => [sample(x, y)],
  };
}

export function ruleSeries(level: number, style: LayerStyle, stage: Stage): Series {
  const colour = style.colour ?? stage.nextColour();
  return {
    y: () => ({ extent: extentOf([level], stage.log.y), firm: true }),
    traces: () => [{ kind: 'rule', name: style.name ?? '', colour, dash: style.dash ?? 'dash', y: level }],
  };
}
