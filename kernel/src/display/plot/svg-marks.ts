import {
  COLOUR_SCALE,
  DASH_PATTERNS,
  type HeatmapTrace,
  markOpacity,
  type Range,
  type ScatterTrace,
  type Trace,
} from '../../protocol/plot.ts';
import { rampColour } from '../colours.ts';
import { type Attributes, rounded, tag } from '../svg.ts';
import { Scale } from './scale.ts';

/** From values to the picture's pixels. */
export interface Projection {
  x(value: number): number;
  y(value: number): number;
  readonly colours: Range;
}

const SHADES = 32;
const MAX_CELLS_ACROSS = 60;

/** Finds one of a few colours for a value, so that many marks can share a path. */
function shader(range: Range): (value: number) => string {
  const scale = new Scale(range, false, SHADES);
  return (value) => rampColour(COLOUR_SCALE, Math.round(scale.pixel(value)) / SHADES);
}

function pathsByPaint(
  parts: Iterable<readonly [string, string]>,
  attributes: (paint: string) => Attributes,
): string {
  const paths = new Map<string, string>();
  for (const [paint, part] of parts) paths.set(paint, (paths.get(paint) ?? '') + part);
  return [...paths].map(([paint, d]) => tag('path', { d, ...attributes(paint) })).join('');
}

function scatterMarks(trace: ScatterTrace, { x, y, colours }: Projection): string {
  const shade = shader(colours);
  const dots = [...trace.x].map((value, i) => {
    const colour = trace.z && !Number.isNaN(trace.z[i]) ? shade(trace.z[i]) : trace.colour;
    return [
      `${rounded(markOpacity(trace, i))}|${colour}`,
      `M${rounded(x(value))} ${rounded(y(trace.y[i]))}h0`,
    ] as const;
  });
  return pathsByPaint(dots, (paint) => {
    const [opacity, stroke] = paint.split('|');
    return { stroke, 'stroke-opacity': opacity, 'stroke-width': trace.size, 'stroke-linecap': 'round' };
  });
}

function* heatmapCells(trace: HeatmapTrace, { x, y, colours }: Projection): Generator<[string, string]> {
  const shade = shader(colours);
  const [columns, rows] = [trace.x.length - 1, trace.y.length - 1];
  const stride = trace.smooth ? Math.ceil(columns / MAX_CELLS_ACROSS) : 1;
  for (let row = 0; row < rows; row += stride) {
    const [top, bottom] = [row, Math.min(rows, row + stride)].map((edge) => Math.round(y(trace.y[edge])));
    for (let column = 0; column < columns; column += stride) {
      const [left, right] = [column, Math.min(columns, column + stride)].map((edge) =>
        Math.round(x(trace.x[edge])),
      );
      const value = trace.z[row * columns + column];
      if (!Number.isNaN(value)) yield [shade(value), `M${left} ${top}H${right}V${bottom}H${left}z`];
    }
  }
}

export function traceMarks(trace: Trace, projection: Projection): string {
  const { x, y } = projection;
  if (trace.kind === 'heatmap') {
    return pathsByPaint(heatmapCells(trace, projection), (fill) => ({
      fill,
      'shape-rendering': 'crispEdges',
    }));
  }
  if (trace.kind === 'scatter') return scatterMarks(trace, projection);
  if (trace.kind === 'bar') {
    const boxes = trace.positions.map((position, i) => {
      const start = position + trace.offsets[i];
      const base = trace.bases?.[i] ?? 0;
      const spans = [
        [start, start + trace.widths[i]],
        [base, base + trace.values[i]],
      ];
      const [xs, ys] = trace.horizontal ? spans.toReversed() : spans;
      const [left, right, top, bottom] = [...xs.map(x), ...ys.map(y)].map(rounded);
      return `M${left} ${top}H${right}V${bottom}H${left}z`;
    });
    return tag('path', { d: boxes.join(''), fill: trace.colour, stroke: '#fff', 'stroke-width': 0.5 });
  }
  const stroke = {
    fill: 'none',
    stroke: trace.colour,
    'stroke-width': 2,
    'stroke-dasharray': DASH_PATTERNS[trace.dash],
  };
  if (trace.kind === 'rule') {
    return Number.isFinite(trace.y) ? tag('path', { d: `M0 ${rounded(y(trace.y))}H9999`, ...stroke }) : '';
  }
  const steps = [...trace.y].map((value, i) =>
    Number.isNaN(value)
      ? ''
      : `${Number.isNaN(trace.y[i - 1] ?? NaN) ? 'M' : 'L'}${rounded(x(trace.x[i]))} ${rounded(y(value))}`,
  );
  const ends = (trace.ends ?? []).map((end) =>
    tag('circle', {
      cx: x(end.x),
      cy: y(end.y),
      r: 3.5,
      fill: end.closed ? trace.colour : '#fff',
      stroke: trace.colour,
      'stroke-width': 1.5,
    }),
  );
  return tag('path', { d: steps.join(''), ...stroke, 'stroke-linejoin': 'round' }) + ends.join('');
}
