// Moves the lines, dots and bars that plotly has drawn, by writing their attributes as it would. Its own way checks
// the whole figure again, which took half of the page's time for a frame.
import type { BarTrace, LineTrace, Trace } from '../../../kernel/src/protocol/plot.ts';
import { setAttributes } from '../core/dom.ts';
import type { Geometry } from './geometry.ts';
import { MOST_OUTLINED, traceId } from './traces.ts';

/** Farther off than this many times the plot's size, plotly cuts a line short, since browsers draw it wrongly. */
const MOST_SCREENS_AWAY = 20;

type Values = ArrayLike<number>;

/** New values of one attribute, for each of some elements. Undefined for a mark that only plotly can draw. */
interface Change {
  readonly nodes: ArrayLike<Element>;
  readonly attribute: 'd' | 'transform';
  readonly values: readonly (string | undefined)[];
}

function rounded(pixel: number): number {
  return Math.round(pixel * 100) / 100;
}

function pixelsOf(geometry: Geometry, x: number, y: number, screensAway: number): string | undefined {
  const [left, top] = [geometry.pixelOf('x', x), geometry.pixelOf('y', y)];
  const isNear = (pixel: number, size: number): boolean => Math.abs(pixel / size - 0.5) <= screensAway + 0.5;
  return isNear(left, geometry.width) && isNear(top, geometry.height)
    ? `${rounded(left)},${rounded(top)}`
    : undefined;
}

/** One for each unbroken stretch. */
function linePaths({ x, y }: LineTrace, geometry: Geometry): (string | undefined)[] {
  const stretches: string[][] = [[]];
  for (let index = 0; index < x.length; index++) {
    const point = pixelsOf(geometry, x[index], y[index], MOST_SCREENS_AWAY);
    if (point !== undefined) stretches[stretches.length - 1].push(point);
    else if (Number.isNaN(x[index] + y[index])) stretches.push([]);
    else return [undefined];
  }
  return stretches.filter(({ length }) => length > 0).map((points) => `M${points.join('L')}`);
}

function barPaths(trace: BarTrace, geometry: Geometry): (string | undefined)[] {
  const { positions, offsets, widths, values, bases, horizontal } = trace;
  // Bars with no outline are widened to stay visible.
  if (positions.length > MOST_OUTLINED) return [undefined];
  return positions.map((position, index) => {
    const [edge, base] = [position + offsets[index], bases?.[index] ?? 0];
    const corners = [
      [edge, base],
      [edge + widths[index], base + values[index]],
    ].map(([along, across]) =>
      pixelsOf(geometry, horizontal ? across : along, horizontal ? along : across, MOST_SCREENS_AWAY)?.split(
        ',',
      ),
    );
    const [from, to] = corners;
    return from && to && `M${from.join()}V${to[1]}H${to[0]}V${from[1]}Z`;
  });
}

function changesOf(graph: Element, traces: readonly Trace[], geometry: Geometry): Change[] {
  const within = (id: string, selector: string): NodeListOf<Element> =>
    graph.querySelectorAll(`.scatterlayer .trace${id} ${selector}`);
  // plotly may hide a dot that is outside the plotting area.
  const dots = (id: string, x: Values, y: Values): Change => ({
    nodes: within(id, '.point:not([display])'),
    attribute: 'transform',
    values: Array.from(x, (_, index) => {
      const point = pixelsOf(geometry, x[index], y[index], 0);
      return point && `translate(${point})`;
    }),
  });
  const scattered = traces.flatMap((trace, index): Change[] => {
    if (trace.kind === 'scatter') return [dots(traceId(index, 0), trace.x, trace.y)];
    if (trace.kind !== 'line') return [];
    const { ends = [] } = trace;
    return [
      { nodes: within(traceId(index, 0), '.js-line'), attribute: 'd', values: linePaths(trace, geometry) },
      dots(
        traceId(index, 1),
        ends.map(({ x }) => x),
        ends.map(({ y }) => y),
      ),
    ];
  });
  const bars = traces.flatMap((trace) => (trace.kind === 'bar' ? barPaths(trace, geometry) : []));
  return [
    ...scattered,
    { nodes: graph.querySelectorAll('.barlayer .point > path'), attribute: 'd', values: bars },
  ];
}

/** Gives false, and changes nothing, unless each mark is already there and needs only to be moved. */
export function moveMarks(graph: Element, traces: readonly Trace[], geometry: Geometry): boolean {
  const changes = changesOf(graph, traces, geometry);
  if (changes.some(({ nodes, values }) => nodes.length !== values.length || values.includes(undefined)))
    return false;
  for (const { nodes, attribute, values } of changes) {
    values.forEach((value, index) => setAttributes(nodes[index], { [attribute]: value }));
  }
  return true;
}
