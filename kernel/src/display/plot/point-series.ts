import { countText } from '../../protocol/counts.ts';
import type { LineTrace, ScatterTrace } from '../../protocol/plot.ts';
import { picked } from './columns.ts';
import type { Group } from './groups.ts';
import type { Series, Stage } from './layer.ts';
import type { Wish } from './ranges.ts';
import { outlineRows, thinnedRows } from './reduce.ts';
import { extentOf, isPlaceable, NO_EXTENT, type Scale, unionOfExtents } from './scale.ts';
import { noteUnplaced } from './unplaced.ts';

export type PointGroup = Group & { readonly y: Float64Array };

/** What one layer may send, however many groups share it. SVG stays quick with so many, and needs no WebGL. */
const MAX_MARKERS = 5000;
const MAX_VERTICES = 16_000;

/** The extent of y over the rows whose x is in view. */
function yWish(groups: readonly PointGroup[], x: Scale, log: boolean): Wish {
  const [from, to] = x.extent;
  let [min, max] = NO_EXTENT;
  for (const { x: xs, y: ys } of groups) {
    for (let row = 0; row < xs.length; row++) {
      const y = ys[row];
      if (!(xs[row] >= from && xs[row] <= to && isPlaceable(y, log))) continue;
      if (y < min) min = y;
      if (y > max) max = y;
    }
  }
  return { extent: [min, max], firm: true };
}

function common(groups: readonly PointGroup[], stage: Stage): Pick<Series, 'x' | 'y'> {
  return {
    x: { extent: unionOfExtents(groups.map(({ x }) => extentOf(x, stage.log.x))), firm: true },
    y: (x) => yWish(groups, x, stage.log.y),
  };
}

/** Joins each group's points in order of x. A row with no y breaks the line. */
export function lineSeries(groups: readonly PointGroup[], stage: Stage): Series {
  noteUnplaced(groups, stage);
  const share = MAX_VERTICES / groups.length;
  const trace = ({ name, colour, dash = 'solid', x: xs, y: ys }: PointGroup, scale: Scale): LineTrace => {
    const rows =
      xs.length <= Math.min(share, 4 * scale.length)
        ? [...xs.keys()].filter((row) => isPlaceable(xs[row], scale.log)).sort((a, b) => xs[a] - xs[b])
        : outlineRows(xs, ys, scale, Math.min(scale.length, Math.ceil(share / 4)));
    const x = picked(xs, rows);
    const y = picked(ys, rows).map((value) => (isPlaceable(value, stage.log.y) ? value : NaN));
    // A point with no neighbour has no line to show it.
    const lone = [...y.keys()].filter(
      (i) => !Number.isNaN(y[i]) && [i - 1, i + 1].every((j) => Number.isNaN(y[j] ?? NaN)),
    );
    return {
      kind: 'line',
      name,
      colour,
      dash,
      x,
      y,
      ends: lone.map((i) => ({ x: x[i], y: y[i], closed: true })),
    };
  };
  return { ...common(groups, stage), traces: (x) => groups.map((group) => trace(group, x)) };
}

export function scatterSeries(groups: readonly PointGroup[], stage: Stage): Series {
  noteUnplaced(groups, stage);
  const total = groups.reduce((sum, { x }) => sum + x.length, 0);
  const colours = groups.flatMap(({ z }) => (z ? [extentOf(z)] : []));
  return {
    ...common(groups, stage),
    z: colours.length > 0 ? () => ({ extent: unionOfExtents(colours), firm: true }) : undefined,
    traces(x, y, note) {
      const thinned = groups.map((group) => {
        const most = Math.max(100, (MAX_MARKERS * group.x.length) / total);
        return thinnedRows(group.x, group.y, x, y, most);
      });
      const drawn = thinned.reduce((sum, { rows }) => sum + rows.length, 0);
      const inView = thinned.reduce((sum, group) => sum + group.inView, 0);
      if (drawn < inView)
        note(`${countText(drawn)} marks stand for ${countText(inView)} points; zoom in for more.`);
      const densest = Math.max(2, ...thinned.map(({ counts }) => extentOf(counts)[1]));
      const size = drawn < inView ? 6 : drawn > 1000 ? 4 : drawn > 100 ? 6 : 9;
      return groups.map((group, index): ScatterTrace => {
        const { rows, counts } = thinned[index];
        return {
          kind: 'scatter',
          name: group.name,
          colour: group.colour,
          size: group.size ?? size,
          x: picked(group.x, rows),
          y: picked(group.y, rows),
          z: group.z && picked(group.z, rows),
          density:
            drawn < inView ? Float32Array.from(counts, (n) => Math.log(n) / Math.log(densest)) : undefined,
        };
      });
    },
  };
}
