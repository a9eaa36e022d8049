import { tableRows } from '../../columns/column.ts';
import { knotsOfValue } from '../../curves/landmarks.ts';
import { valueText } from '../../library/value-text.ts';
import { relationExpr } from '../../types/build.ts';
import type { Call } from '../../types/call.ts';
import { type Expr, isConstant } from '../../types/expr.ts';
import { applyFunction, instantiate } from '../../types/functions.ts';
import type { FunctionValue } from '../../types/operation.ts';
import type { Relation } from '../../types/relation.ts';
import { FLOATING, INTEGER, isNumeric, type Type, typeText } from '../../types/types.ts';
import type { Value } from '../../types/values.ts';
import { optionalFlag } from '../arguments.ts';
import { asColour } from '../colours.ts';
import { barSeries } from './bar-series.ts';
import {
  attributeChannels,
  attributeNamed,
  type Channel,
  channelsArgument,
  projected,
  rowArgument,
} from './channels.ts';
import { graphSeries } from './function-series.ts';
import { gridSeries } from './grid-series.ts';
import { readGroups, type Roles } from './groups.ts';
import type { Layer, LayerStyle } from './layer.ts';
import { lineSeries, type PointGroup, scatterSeries } from './point-series.ts';

export const KINDS = ['line', 'scatter', 'bar', 'histogram', 'heatmap'] as const;

export type Kind = (typeof KINDS)[number];

const MAX_BINS = 400;
const MAX_CURVES = 30;

const isNumber = ({ value }: Channel): boolean => isNumeric(value.type);
const isCategory = ({ value }: Channel): boolean => ['text', 'enum', 'boolean'].includes(value.type.kind);

function isCurve(type: Type): boolean {
  return type.kind === 'function' && type.parameters.length === 1 && isNumeric(type.result);
}

export function kindArgument(call: Call): Kind | undefined {
  return call.has('kind') ? call.choice('kind', KINDS) : undefined;
}

export function binsArgument(call: Call): number | undefined {
  const bins = call.has('bins') ? Number(call.constant('bins', INTEGER)) : undefined;
  if (bins === undefined || (bins >= 1 && bins <= MAX_BINS)) return bins;
  throw call.error(`'bins' of plot() must be from 1 to ${MAX_BINS}, but it is ${bins}.`, 'bins');
}

function oneChannel(call: Call, parameter: string, row: Expr): Channel | undefined {
  const [channel, second] = channelsArgument(call, parameter, row);
  if (second) throw call.error(`'${parameter}' of plot() takes one attribute, not several.`, parameter);
  return channel;
}

/** `colour:` names an attribute if there is one of that name, and else a colour. */
function colouring(call: Call, row: Expr): { readonly by?: Channel; readonly colour?: string } {
  if (!call.has('colour')) return {};
  const value = rowArgument(call, 'colour', row);
  const text =
    value.type.kind === 'text' && isConstant(value) ? call.evaluate<string | null>(value, 'colour') : null;
  const colour = text === null || attributeNamed(row, text) ? undefined : asColour(text);
  return colour ? { colour } : { by: oneChannel(call, 'colour', row) };
}

/** Each row's function is a graph, named by `names`. */
function curvesLayer(
  call: Call,
  relation: Relation,
  curve: Channel,
  names: readonly Channel[],
  style: LayerStyle,
): Layer {
  const source = projected(relation, [curve, ...names]);
  const lambda = instantiate([curve.value.type, FLOATING], call.scope.frame, ([target, x], frame) =>
    applyFunction(target, [x], frame, call.span),
  );
  return {
    inputs: [relationExpr(source)],
    settings: ['curves', curve.name, style],
    titles: { y: curve.name },
    axes: { x: 'numbers', y: 'numbers' },
    async read(stage) {
      const rows = tableRows(await stage.engine.collect(source), 0, MAX_CURVES + 1);
      const run = await stage.engine.compileFunction(lambda);
      if (rows.length > MAX_CURVES) stage.note(`The curves of the first ${MAX_CURVES} rows are drawn.`);
      return rows.slice(0, MAX_CURVES).map(([target, ...keys]) => {
        const name = keys.map((key: Value, index) => valueText(names[index].value.type, key)).join(', ');
        const landmarks = { knots: knotsOfValue(target as FunctionValue | null), thresholds: [] };
        return graphSeries(
          (x) => Number(run(target, x) ?? NaN),
          landmarks,
          { ...style, name: name || style.name },
          stage,
        );
      });
    },
  };
}

/** The axes that the call leaves open are filled from the first attributes that suit. */
function chooseAxes(
  call: Call,
  row: Expr,
  kind: Kind | undefined,
  taken: readonly (Channel | undefined)[],
): Channel[] {
  let x = oneChannel(call, 'x', row);
  let ys = channelsArgument(call, 'y', row);
  const spare = (): Channel[] =>
    attributeChannels(row).filter(
      ({ value }) => ![x, ...ys, ...taken].some((used) => used?.value.key === value.key),
    );
  if (kind === 'histogram' && !x && ys.length === 1) [x, ys] = [ys[0], []];
  const needsY = kind === 'line' || kind === 'scatter' || kind === 'heatmap' || (!x && kind !== 'histogram');
  const suits = kind === undefined || kind === 'bar' ? [isCategory, isNumber] : [isNumber, isCategory];
  if (ys.length === 0 && needsY) ys = spare().filter(({ name }) => name === 'y');
  x ??= spare().find(({ name }) => name === 'x') ?? suits.map((suit) => spare().find(suit)).find(Boolean);
  if (ys.length === 0 && needsY) ys = spare().filter(isNumber).slice(0, 1);
  if (!x) throw call.error('plot() finds no attribute for x.', 'x', 'It needs a number or text.');
  for (const channel of [x, ...ys]) {
    if (isNumber(channel) || isCategory(channel)) continue;
    const message = `'${channel.name}' is ${typeText(channel.value.type)}, which has no place on an axis.`;
    const hint = channel.value.type.kind === 'geometry' ? 'Use map_view() to see geometry.' : undefined;
    throw call.error(message, channel === x ? 'x' : 'y', hint);
  }
  return [x, ...ys];
}

function checkChannels(
  call: Call,
  kind: Kind,
  x: Channel,
  ys: readonly Channel[],
  z: Channel | undefined,
): void {
  const isBar = kind === 'bar' || kind === 'histogram';
  if (ys.length === 0 && !isBar) throw call.error(`A ${kind} plot needs an attribute for 'y'.`, 'y');
  if (kind === 'heatmap' && ys.length > 1) throw call.error("A heatmap takes one attribute for 'y'.", 'y');
  const numbers = [
    ...(isBar || ys.length > 1 ? ys : []),
    ...(z ? [z] : []),
    ...(kind === 'histogram' ? [x] : []),
  ];
  const other = numbers.find((channel) => !isNumber(channel));
  if (!other) return;
  const message = `A ${kind} plot needs a number here, but '${other.name}' is ${typeText(other.value.type)}.`;
  const hint = kind === 'histogram' ? "To count the rows of each category, use kind: 'bar'." : undefined;
  throw call.error(message, other === x ? 'x' : other === z ? 'z' : 'y', hint);
}

export function relationLayer(call: Call, relation: Relation, given: LayerStyle): Layer {
  const { row } = relation;
  const asked = kindArgument(call);
  const { by, colour } = colouring(call, row);
  const style = { ...given, colour };
  const candidates = call.has('y')
    ? channelsArgument(call, 'y', row)
    : call.has('x')
      ? []
      : attributeChannels(row);
  const curve = candidates.find(({ value }) => isCurve(value.type));
  if (curve) {
    const keys = attributeChannels(row).filter(
      (channel) => isCategory(channel) || channel.value.type.kind === 'integer',
    );
    return curvesLayer(call, relation, curve, by ? [by] : keys.slice(0, 2), style);
  }
  const scaled = oneChannel(call, 'z', row);
  let [x, ...ys] = chooseAxes(call, row, asked, [by, scaled]);
  const isLying = isNumber(x) && ys.length === 1 && isCategory(ys[0]);
  const kind =
    asked ??
    (scaled ? 'heatmap' : isCategory(x) || isLying ? 'bar' : ys.length > 0 ? 'scatter' : 'histogram');
  const horizontal = kind === 'bar' && isLying;
  if (horizontal) [x, ys] = [ys[0], [x]];
  const isGraded = by && (kind === 'heatmap' || (kind === 'scatter' && by.value.type.kind === 'floating'));
  const z = scaled ?? (isGraded ? by : undefined);
  if (z && kind !== 'heatmap' && kind !== 'scatter') throw call.error(`A ${kind} plot has no 'z'.`, 'z');
  checkChannels(call, kind, x, ys, z);
  const bins = binsArgument(call);
  const bars = {
    horizontal,
    binned: kind === 'histogram' || (bins !== undefined && isNumber(x)),
    onCategories: isCategory(x),
    bins,
    stacked: optionalFlag(call, 'stacked'),
  };
  const last = z ?? by;
  const roles: Roles = { ys: ys.map(({ name }) => name), last: z ? 'z' : by && 'group', horizontal };
  const source = projected(relation, [x, ...ys, ...(last ? [last] : [])]);
  const [along, across] = horizontal ? (['y', 'x'] as const) : (['x', 'y'] as const);
  const yTitle = ys.length > 1 ? undefined : (ys[0]?.name ?? 'count');
  const titles = {
    [along]: x.name,
    [across]: yTitle,
    z: z?.name ?? (kind === 'heatmap' ? 'count' : undefined),
  };
  const scaleOf = (channel?: Channel): string => (channel && isCategory(channel) ? 'categories' : 'numbers');
  return {
    inputs: [relationExpr(source)],
    settings: [kind, roles, bars, style, titles],
    titles,
    axes: { [along]: scaleOf(x), [across]: scaleOf(ys[0]) },
    needsLegend: roles.last === 'group' ? by?.value.key !== x.value.key : undefined,
    async read(stage) {
      const groups = readGroups(await stage.engine.collect(source), roles, style, stage);
      if (kind === 'bar' || kind === 'histogram') return [barSeries(groups, bars, stage)];
      const points = groups as PointGroup[];
      if (kind === 'heatmap') return [gridSeries(points[0], bins, stage)];
      return [(kind === 'line' ? lineSeries : scatterSeries)(points, stage)];
    },
  };
}
