import type { LabelPayload } from './label.ts';
import { displayWidth } from './text-width.ts';

export type Range = readonly [from: number, to: number];

export interface PlotAxis {
  readonly title?: string;
  readonly log: boolean;
  readonly range: Range;
  /** If present, a position on this axis is an index of these. */
  readonly categories?: readonly string[];
}

export const DASHES = ['solid', 'dash', 'dot'] as const;

export type Dash = (typeof DASHES)[number];

export const DASH_PATTERNS: Readonly<Record<Dash, string | undefined>> = {
  solid: undefined,
  dash: '7px,5px',
  dot: '2px,4px',
};

interface TraceBase {
  readonly name: string;
  readonly colour: string;
}

/** Where a curve starts, ends or jumps. A closed end belongs to the curve. */
export interface CurveEnd {
  readonly x: number;
  readonly y: number;
  readonly closed: boolean;
}

export interface LineTrace extends TraceBase {
  readonly kind: 'line';
  readonly x: Float64Array;
  /** NaN breaks the line. */
  readonly y: Float64Array;
  readonly dash: Dash;
  readonly ends?: readonly CurveEnd[];
}

export interface ScatterTrace extends TraceBase {
  readonly kind: 'scatter';
  readonly x: Float64Array;
  readonly y: Float64Array;
  /** Positions on the plot's colour scale, in place of `colour`. */
  readonly z?: Float64Array;
  /** From 0 to 1, for points that each stand for many. */
  readonly density?: Float32Array;
  /** The diameter in pixels. */
  readonly size: number;
}

export interface BarTrace extends TraceBase {
  readonly kind: 'bar';
  readonly horizontal: boolean;
  readonly positions: readonly number[];
  readonly values: readonly number[];
  /** From each position to its bar's first edge, and on to the other. */
  readonly offsets: readonly number[];
  readonly widths: readonly number[];
  /** Where each bar starts, if it is stacked on others. */
  readonly bases?: readonly number[];
  /** Whether the bars are the bins of a histogram. */
  readonly binned: boolean;
}

export interface HeatmapTrace {
  readonly kind: 'heatmap';
  readonly name: string;
  /** The edges of the cells. */
  readonly x: Float64Array;
  readonly y: Float64Array;
  /** Row by row from the first y. NaN is left blank. */
  readonly z: Float32Array;
  readonly smooth: boolean;
}

/** A level line across the plot. */
export interface RuleTrace extends TraceBase {
  readonly kind: 'rule';
  readonly y: number;
  readonly dash: Dash;
}

export type Trace = LineTrace | ScatterTrace | BarTrace | HeatmapTrace | RuleTrace;

export interface EditablePoints {
  readonly xs: readonly number[];
  readonly ys: readonly number[];
  /** Where points may be put. */
  readonly bounds?: PointBounds;
}

export type PointBounds = Readonly<Record<'x' | 'y', { readonly min?: number; readonly max?: number }>>;

export function bounded(value: number, { min = -Infinity, max = Infinity }: PointBounds['x'] = {}): number {
  return Math.min(max, Math.max(min, value));
}

export interface PlotPayload {
  readonly title?: string;
  /** The formula of a function that is shown alone. */
  readonly formula?: string;
  /** What the picture leaves out. */
  readonly note?: string;
  readonly height: number;
  readonly legend: boolean;
  /** Whether a unit is as long on one axis as on the other. */
  readonly equalAxes: boolean;
  readonly x: PlotAxis;
  readonly y: PlotAxis;
  /** The colour scale. */
  readonly z?: { readonly title?: string; readonly range: Range };
  readonly traces: readonly Trace[];
  readonly labels: readonly LabelPayload[];
  /** Present if the plot is a control, whose value these are. */
  readonly points?: EditablePoints;
}

/** The body of the request `zoom`, whose reply is the payload with its traces made for these ranges. */
export interface Zoom {
  readonly x?: Range;
  readonly y?: Range;
}

/** Distinct from each other, and from both a white and a near-black page. */
export const PALETTE: readonly string[] = [
  '#3b7ddd',
  '#ee8426',
  '#27a376',
  '#e0525b',
  '#9569d6',
  '#1aa7c4',
  '#d96bb0',
  '#b3a11c',
  '#a5714f',
  '#8a93a0',
];

/** Evenly spaced stops of viridis. */
export const COLOUR_SCALE: readonly string[] = [
  '#440154',
  '#472d7b',
  '#3b528b',
  '#2c728e',
  '#21918c',
  '#28ae80',
  '#5ec962',
  '#addc30',
  '#fde725',
];

/** Crowded points are translucent, and one that stands for many is darker. */
export function markOpacity({ x, density }: ScatterTrace, index: number): number {
  return density ? 0.25 + 0.75 * density[index] : x.length > 100 ? 0.7 : 1;
}

/** The width of a typical character of a tick's text. */
export const CHARACTER_WIDTH = 6.6;
const LONGEST_TICK = 24;
export const CATEGORY_SLANT = 35;

export function shortened(text: string, longest = LONGEST_TICK): string {
  const characters = [...text.replace(/\s+/g, ' ')];
  return characters.length <= longest ? characters.join('') : `${characters.slice(0, longest - 1).join('')}…`;
}

export interface PlotFrame {
  readonly left: number;
  readonly right: number;
  readonly top: number;
  readonly bottom: number;
  /** Whether the categories along the x axis are too long to lie level. */
  readonly slanted: boolean;
  readonly legendAtSide: boolean;
}

export function legendEntries({ legend, traces, z }: PlotPayload): Exclude<Trace, HeatmapTrace>[] {
  const coloured = traces.filter((trace) => trace.kind !== 'heatmap');
  return legend ? coloured.filter((trace) => trace.name !== '' && !(z && 'z' in trace && trace.z)) : [];
}

/** The margins, in pixels. They do not depend on the numbers on the axes, so new data never shifts the picture. */
export function plotFrame(payload: PlotPayload, width: number): PlotFrame {
  const { x, y, z, title } = payload;
  const widths = (texts: readonly string[] = []): number[] =>
    texts.map((text) => displayWidth(shortened(text)) * CHARACTER_WIDTH);
  const names = widths(legendEntries(payload).map(({ name }) => name)).map((length) => length + 50);
  const left = Math.max(38, ...widths(y.categories)) + (y.title ? 32 : 14);
  const legendAtSide = !z && names.reduce((total, length) => total + length, 0) > width - left - 24;
  const right = z ? 92 : legendAtSide ? Math.max(...names) + 16 : 24;
  const longest = Math.max(0, ...widths(x.categories));
  const slanted = (longest + 8) * (x.categories?.length ?? 0) > width - left - right;
  const ticks = slanted ? longest * Math.sin((CATEGORY_SLANT * Math.PI) / 180) + 24 : 26;
  return {
    left,
    right,
    top: (title ? 36 : 0) + (names.length > 0 && !legendAtSide ? (title ? 22 : 30) : title ? 0 : 14),
    bottom: ticks + (x.title ? 22 : 0),
    slanted,
    legendAtSide,
  };
}

/** One sentence for those who cannot see the picture. */
export function describePlot({ title, formula, traces, x, y }: PlotPayload): string {
  const names = [...new Set(traces.map(({ name }) => name).filter(Boolean))].slice(0, 8);
  const subject = formula ?? y.title ?? names.join(', ');
  const against = x.title && !formula ? ` against ${x.title}` : '';
  return `${title ? `${title}: plot` : 'Plot'}${subject ? ` of ${subject}${against}` : ''}`;
}
