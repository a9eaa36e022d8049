import { counted } from '../../protocol/counts.ts';
import type { BarTrace } from '../../protocol/plot.ts';
import { binEdges, binFinder, limitedExtent, placeFinder } from './bins.ts';
import { distinctNumbers } from './columns.ts';
import type { Group } from './groups.ts';
import type { Series, Stage } from './layer.ts';
import type { Wish } from './ranges.ts';
import { extentOf, isPlaceable, unionOfExtents } from './scale.ts';
import { noteUnplaced } from './unplaced.ts';

export interface BarOptions {
  readonly horizontal: boolean;
  /** Whether x is cut into bins even if it has few values. */
  readonly binned: boolean;
  readonly onCategories: boolean;
  readonly bins?: number;
  readonly stacked?: boolean;
}

/** The places where bars can stand. */
interface Slots {
  readonly centres: readonly number[];
  readonly edges: readonly (readonly [number, number])[];
  readonly binned: boolean;
  find(x: number): number;
}

const MAX_BARS = 200;
const BAR_SHARE = 0.76;

function separateSlots(values: readonly number[], log: boolean, onCategories: boolean): Slots {
  const places = log ? values.map(Math.log10) : values;
  const gaps = places.slice(1).map((place, i) => place - places[i]);
  const half = (BAR_SHARE * (onCategories || gaps.length === 0 ? 1 : Math.min(...gaps))) / 2;
  const edges = values.map((x) =>
    log ? ([x / 10 ** half, x * 10 ** half] as const) : ([x - half, x + half] as const),
  );
  return { centres: values, edges, binned: false, find: placeFinder(values) };
}

function binnedSlots(groups: readonly Group[], log: boolean, count: number | undefined, stage: Stage): Slots {
  const extent = limitedExtent(unionOfExtents(groups.map(({ x }) => extentOf(x, log))), stage.xLimits);
  const rows = groups.reduce((sum, { x }) => sum + x.length, 0);
  const most = Math.max(8, Math.min(80, Math.ceil(3 * Math.cbrt(rows))));
  let edges: readonly number[] = binEdges(extent, log, most, count);
  const isWhole =
    count === undefined && !log && groups.every(({ x }) => x.every((v) => Number.isNaN(v) || v % 1 === 0));
  if (isWhole && edges[1] - edges[0] <= 1 && extent[1] > extent[0]) {
    // Narrower bins would leave every other one empty, and the last would hold two numbers.
    edges = Array.from(
      { length: Math.ceil(extent[1]) - Math.floor(extent[0]) + 2 },
      (_, i) => Math.floor(extent[0]) + i - 0.5,
    );
  }
  const kept = count === undefined ? stage.kept.bins : undefined;
  const span = (bounds: readonly number[]): number => bounds[bounds.length - 1] - bounds[0];
  if (kept && kept[0] <= extent[0] && kept[kept.length - 1] >= extent[1] && span(edges) > span(kept) / 3)
    edges = kept;
  stage.kept.bins = edges;
  const bounds = edges.slice(1).map((to, i) => [edges[i], to] as const);
  const centres = bounds.map(([from, to]) => (log ? Math.sqrt(from * to) : from / 2 + to / 2));
  return { centres, edges: bounds, binned: true, find: binFinder(edges, log) };
}

/** The sum of y in each slot, or the count of rows; NaN where there is none. */
function totalsOf({ x, y }: Group, slots: Slots): Float64Array {
  const totals = new Float64Array(slots.centres.length).fill(NaN);
  for (let row = 0; row < x.length; row++) {
    const slot = slots.find(x[row]);
    const amount = y ? y[row] : 1;
    if (slot >= 0 && Number.isFinite(amount)) totals[slot] = (totals[slot] || 0) + amount;
  }
  return totals;
}

/** Bars or a histogram. Rows with the same x, or in the same bin, are added up. */
export function barSeries(groups: readonly Group[], options: BarOptions, stage: Stage): Series {
  const { horizontal, onCategories } = options;
  const [alongLog, valueLog] = horizontal ? [stage.log.y, stage.log.x] : [stage.log.x, stage.log.y];
  const xs = groups.map(({ x }) => x);
  const values = options.binned ? undefined : distinctNumbers(xs, onCategories ? Infinity : MAX_BARS);
  if (!values && !options.binned)
    stage.note('There are too many values for a bar each, so they are added up in bins.');
  noteUnplaced(groups, stage, { x: alongLog, y: false }, horizontal ? 'y' : 'x');
  const slots = values
    ? separateSlots(
        values.filter((x) => isPlaceable(x, alongLog)),
        alongLog,
        onCategories,
      )
    : binnedSlots(groups, alongLog, options.bins, stage);
  const totals = groups.map((group) => totalsOf(group, slots));
  const sunk = valueLog ? totals.flatMap((sums) => [...sums]).filter((sum) => sum <= 0).length : 0;
  if (sunk > 0) stage.note(`Not drawn: ${counted(sunk, 'bar')} not above 0 on a log axis.`);
  const isShared = slots.centres.some(
    (_, slot) => totals.filter((sums) => !Number.isNaN(sums[slot])).length > 1,
  );
  const stacked = options.stacked ?? (slots.binned || !isShared);
  const [tops, bottoms] = [0, 1].map(() => new Float64Array(slots.centres.length));
  const traces = groups.map(({ name, colour }, index): BarTrace => {
    const sums = totals[index];
    const filled = [...sums.keys()].filter((slot) => !Number.isNaN(sums[slot]));
    const widths = filled.map(
      (slot) => (slots.edges[slot][1] - slots.edges[slot][0]) / (stacked ? 1 : groups.length),
    );
    const bases = filled.map((slot) => {
      const pile = sums[slot] < 0 ? bottoms : tops;
      const base = pile[slot];
      pile[slot] += sums[slot];
      return base;
    });
    return {
      kind: 'bar',
      name,
      colour,
      horizontal,
      binned: slots.binned,
      positions: filled.map((slot) => slots.centres[slot]),
      values: filled.map((slot) => sums[slot]),
      offsets: filled.map(
        (slot, i) => slots.edges[slot][0] - slots.centres[slot] + (stacked ? 0 : index * widths[i]),
      ),
      widths,
      bases: stacked && bases.some((base) => base !== 0) ? bases : undefined,
    };
  });
  const reached = unionOfExtents(
    [...totals, ...(stacked ? [tops, bottoms] : [])].map((sums) => extentOf(sums, valueLog)),
  );
  const along: Wish = { extent: extentOf(slots.edges.flat(), alongLog), firm: true };
  const across: Wish = valueLog
    ? { extent: [reached[0] / 2, reached[1]], firm: true }
    : { extent: unionOfExtents([reached, [0, 0]]), firm: true, fromZero: true };
  return { x: horizontal ? across : along, y: () => (horizontal ? along : across), traces: () => traces };
}
