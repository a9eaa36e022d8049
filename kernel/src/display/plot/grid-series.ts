import { counted } from '../../protocol/counts.ts';
import type { HeatmapTrace } from '../../protocol/plot.ts';
import { binEdges, binFinder, placeFinder } from './bins.ts';
import { distinctNumbers } from './columns.ts';
import type { AxisName, Series, Stage } from './layer.ts';
import type { PointGroup } from './point-series.ts';
import { extentOf, type Scale } from './scale.ts';
import { noteUnplaced } from './unplaced.ts';

/** The cells of a heatmap along one axis. */
interface Cells {
  readonly edges: readonly number[];
  find(value: number): number;
}

const MAX_SEPARATE_CELLS = 120;

/** A cell around each value, if there are few enough. */
function separateCells(values: Float64Array, axis: AxisName, stage: Stage): Cells | undefined {
  const { length } = stage.categories[axis].names;
  const centres = length > 0 ? [...Array(length).keys()] : distinctNumbers([values], MAX_SEPARATE_CELLS);
  // Scattered values are not a grid, however few they are.
  if (!centres?.length || stage.log[axis] || (length === 0 && centres.length * 2 > values.length))
    return undefined;
  const between = centres.slice(1).map((centre, i) => centres[i] / 2 + centre / 2);
  const [first, last] = [centres[0], centres[centres.length - 1]];
  const ends = [2 * first - (between[0] ?? first + 0.5), 2 * last - (between.at(-1) ?? last - 0.5)];
  return { edges: [ends[0], ...between, ends[1]], find: placeFinder(centres) };
}

/** A heatmap of rows: each cell shows the mean of z, or with no z how many rows it holds. */
export function gridSeries(group: PointGroup, bins: number | undefined, stage: Stage): Series {
  const unmeasured = group.z?.filter((value) => !Number.isFinite(value)).length ?? 0;
  noteUnplaced([group], stage);
  if (unmeasured > 0) stage.note(`Left out of the means: ${counted(unmeasured, 'row')} with no finite z.`);
  const most = Math.max(10, Math.min(100, Math.ceil(Math.sqrt(group.x.length))));
  const [xCells, yCells] = (['x', 'y'] as const).map((axis) => {
    const log = stage.log[axis];
    const extent = extentOf(group[axis], log);
    const isCategorical = stage.categories[axis].names.length > 0;
    const separate =
      bins === undefined || isCategorical ? separateCells(group[axis], axis, stage) : undefined;
    return (view?: Scale): Cells => {
      if (separate) return separate;
      const [from, to] = view?.extent ?? extent;
      const edges = binEdges([Math.max(from, extent[0]), Math.min(to, extent[1])], log, most, bins);
      return { edges, find: binFinder(edges, log) };
    };
  });
  let last: { readonly key: string; readonly trace: HeatmapTrace } | undefined;
  const trace = (x: Scale, y: Scale): HeatmapTrace => {
    const key = `${x.range.join()} ${y.range.join()}`;
    if (last?.key === key) return last.trace;
    const [across, upward] = [xCells(x), yCells(y)];
    const columns = across.edges.length - 1;
    const [counts, sums] = [0, 1].map(() => new Float64Array(columns * (upward.edges.length - 1)));
    for (let row = 0; row < group.x.length; row++) {
      const column = across.find(group.x[row]);
      const line = upward.find(group.y[row]);
      const z = group.z ? group.z[row] : 0;
      if (column < 0 || line < 0 || !Number.isFinite(z)) continue;
      counts[line * columns + column]++;
      sums[line * columns + column] += z;
    }
    const z = Float32Array.from(counts, (count, cell) => (group.z ? sums[cell] / count : count || NaN));
    const edges = { x: Float64Array.from(across.edges), y: Float64Array.from(upward.edges) };
    last = { key, trace: { kind: 'heatmap', name: group.name, ...edges, z, smooth: false } };
    return last.trace;
  };
  return {
    x: { extent: extentOf(xCells().edges), firm: true, tight: true },
    y: () => ({ extent: extentOf(yCells().edges), firm: true, tight: true }),
    z: (x, y) => ({ extent: extentOf(trace(x, y).z), firm: true }),
    traces: (x, y) => [trace(x, y)],
  };
}
