import type { Data } from 'plotly.js';
import {
  type BarTrace,
  DASH_PATTERNS,
  type HeatmapTrace,
  legendEntries,
  type LineTrace,
  markOpacity,
  type PlotAxis,
  type PlotPayload,
  type ScatterTrace,
  shortened,
  type Trace,
} from '../../../kernel/src/protocol/plot.ts';
import { categoryName, plain } from './text.ts';

/** More dots or bars than this have no outline. */
export const MOST_OUTLINED = 100;

/** Names one of the plotly traces that draw a trace: a line is its path, and then the dots at its ends. */
export function traceId(index: number, part: number): string {
  return `t${index}-${part}`;
}

/** plotly's published types lag behind its schema. */
type Attributes = Record<string, unknown>;

/** Numbers as they are, and places on an axis of categories as their names. */
function coordinates(values: ArrayLike<number>, { categories }: PlotAxis): ArrayLike<number | string | null> {
  if (!categories) return values;
  return Array.from(values, (place) =>
    categories[place] === undefined ? null : categoryName(categories[place]),
  );
}

function numberFormat({ range }: Pick<PlotAxis, 'range'>): string {
  const size = Math.max(...range.map(Math.abs));
  return size >= 1e5 && size < 1e15 ? ',.0f' : ',.6~g';
}

function hoverLine(
  field: string,
  axis: Pick<PlotAxis, 'title' | 'range' | 'categories'>,
  name = field,
): string {
  return `${plain(axis.title ?? name)}: <b>%{${field}${axis.categories ? '' : `:${numberFormat(axis)}`}}</b>`;
}

function hover(name: string, { legend }: PlotPayload, lines: readonly string[]): string {
  return `${[...(legend && name ? [plain(name)] : []), ...lines].join('<br>')}<extra></extra>`;
}

function lineData(trace: LineTrace, payload: PlotPayload, background: string): Attributes[] {
  const { x, y } = payload;
  const { colour, ends = [] } = trace;
  const hovertemplate = hover(trace.name, payload, [hoverLine('x', x), hoverLine('y', y)]);
  const line = {
    type: 'scatter',
    mode: 'lines',
    x: coordinates(trace.x, x),
    y: coordinates(trace.y, y),
    line: { color: colour, width: 2.2, dash: DASH_PATTERNS[trace.dash] ?? 'solid', simplify: false },
    hovertemplate,
  };
  const dots = {
    type: 'scatter',
    mode: 'markers',
    x: coordinates(
      ends.map((end) => end.x),
      x,
    ),
    y: coordinates(
      ends.map((end) => end.y),
      y,
    ),
    marker: {
      size: 7,
      color: ends.map((end) => (end.closed ? colour : background)),
      line: { color: colour, width: 1.8 },
    },
    cliponaxis: false,
    showlegend: false,
    hovertemplate,
  };
  return ends.length > 0 && !payload.points ? [line, dots] : [line];
}

function scatterData(trace: ScatterTrace, payload: PlotPayload, background: string): Attributes {
  const { x, y, z } = payload;
  const graded = trace.z && z ? [hoverLine('marker.color', z, 'colour')] : [];
  return {
    type: 'scatter',
    mode: 'markers',
    x: coordinates(trace.x, x),
    y: coordinates(trace.y, y),
    marker: {
      size: trace.size,
      opacity: trace.density
        ? Array.from(trace.density, (_, i) => markOpacity(trace, i))
        : markOpacity(trace, 0),
      line: { color: background, width: trace.x.length > MOST_OUTLINED ? 0 : 1 },
      ...(trace.z ? { color: trace.z, coloraxis: 'coloraxis' } : { color: trace.colour }),
    },
    hovertemplate: hover(trace.name, payload, [hoverLine('x', x), hoverLine('y', y), ...graded]),
  };
}

function barData(trace: BarTrace, payload: PlotPayload, background: string): Attributes {
  const [along, across] = trace.horizontal ? (['y', 'x'] as const) : (['x', 'y'] as const);
  const { positions, offsets, widths, binned } = trace;
  const isPlain = !binned && !trace.bases;
  const edge = (index: number): string => `%{customdata[${index}]:${numberFormat(payload[along])}}`;
  const place = binned
    ? `${plain(payload[along].title ?? along)}: <b>${edge(1)} to ${edge(2)}</b>`
    : hoverLine(along, payload[along]);
  return {
    type: 'bar',
    orientation: trace.horizontal ? 'h' : 'v',
    [along]: coordinates(positions, payload[along]),
    [across]: trace.values,
    offset: offsets,
    width: widths,
    base: trace.bases,
    customdata: isPlain
      ? undefined
      : positions.map((at, i) => [trace.values[i], at + offsets[i], at + offsets[i] + widths[i]]),
    marker: {
      color: trace.colour,
      line: { color: background, width: positions.length > MOST_OUTLINED ? 0 : 1 },
    },
    hovertemplate: hover(trace.name, payload, [
      place,
      hoverLine(isPlain ? across : 'customdata[0]', payload[across], across),
    ]),
  };
}

function heatmapData(trace: HeatmapTrace, payload: PlotPayload): Attributes {
  const { x, y, z = { range: [0, 1] } } = payload;
  const columns = trace.x.length - 1;
  return {
    type: 'heatmap',
    x: x.categories?.map(categoryName) ?? trace.x,
    y: y.categories?.map(categoryName) ?? trace.y,
    z: Array.from(trace.y.subarray(1), (_, row) => trace.z.subarray(row * columns, (row + 1) * columns)),
    coloraxis: 'coloraxis',
    zsmooth: trace.smooth && !x.log && !y.log ? 'fast' : false,
    hoverongaps: false,
    hovertemplate: hover('', payload, [hoverLine('x', x), hoverLine('y', y), hoverLine('z', z, 'value')]),
  };
}

function dataOf(trace: Trace, payload: PlotPayload, background: string): Attributes[] {
  switch (trace.kind) {
    case 'line':
      return lineData(trace, payload, background);
    case 'scatter':
      return [scatterData(trace, payload, background)];
    case 'bar':
      return [barData(trace, payload, background)];
    case 'heatmap':
      return [heatmapData(trace, payload)];
    default:
      return [];
  }
}

export function plotlyData(payload: PlotPayload, background: string): Data[] {
  const listed = new Set<Trace>(legendEntries(payload));
  const data = payload.traces.flatMap((trace, index) =>
    dataOf(trace, payload, background).map((attributes, part) => ({
      uid: traceId(index, part),
      name: plain(shortened(trace.name)),
      legendgroup: `t${index}`,
      showlegend: listed.has(trace),
      ...attributes,
    })),
  );
  return data as Data[];
}
