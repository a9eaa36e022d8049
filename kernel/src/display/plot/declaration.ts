import { LaharError, type Span } from '../../protocol/errors.ts';
import { DASHES } from '../../protocol/plot.ts';
import { list, membersOf, unwrapped } from '../../types/build.ts';
import type { Call } from '../../types/call.ts';
import { type FunctionDeclaration, parameters } from '../../types/declaration.ts';
import { type Expr, hasTrait, isConstant, Trait } from '../../types/expr.ts';
import { asRelation } from '../../types/relation.ts';
import { FLOATING, isNumeric, type Type, typeText } from '../../types/types.ts';
import {
  boundedArgument,
  legendName,
  option,
  optionalFlag,
  optionalText,
  PLOTS_CATEGORY,
} from '../arguments.ts';
import { colourArgument } from '../colours.ts';
import { LabelView } from '../label.ts';
import { asPoint, functionLayers, ruleLayer } from './function-layers.ts';
import type { Layer, LayerStyle } from './layer.ts';
import { listLayer } from './list-layer.ts';
import { binsArgument, kindArgument, relationLayer } from './relation-layer.ts';
import { type AxisSettings, plotExpr, type PlotSettings, type PlotSpec, PlotView } from './view.ts';

/** One thing to draw, under the name that a legend gives it. */
interface Item {
  readonly value: Expr;
  readonly name: string;
  readonly span: Span;
}

const FOR_RELATIONS = ['x', 'y', 'z', 'stacked'];

/** A lambda is called by its body, and a written list by nothing. */
function nameOf(span: Span): string {
  return legendName(span, (text) =>
    text.replace(/^\(?[\p{L}_][\p{L}\p{N}_]*\)? ?-> ?/u, '').replace(/^\[.*/, ''),
  );
}

/** A struct or a written list holds several things to draw, unless it is one point or a list of numbers. */
function itemsOf(item: Item): Item[] {
  const value = unwrapped(item.value);
  if (value.type.kind === 'struct' && !asPoint(value)) {
    return membersOf(value).flatMap(([name, part]) => itemsOf({ ...item, value: part, name }));
  }
  if (
    value.op !== 'list' ||
    !(hasTrait(value, Trait.compileTime) || /^list\((function|relation)/.test(typeText(value.type)))
  ) {
    return [item];
  }
  return value.args.flatMap((part, index) => {
    const name = part.op === 'function' && part.span ? nameOf(part.span) : String(index + 1);
    return itemsOf({ ...item, value: part, name });
  });
}

function limit(call: Call, parameter: string, log: boolean | undefined): number | undefined {
  const value = call.has(parameter)
    ? call.evaluate<number | null>(call.arg(parameter, FLOATING), parameter)
    : null;
  // A limit that is undefined for the moment is left to the data.
  if (value === null || !Number.isFinite(value)) return undefined;
  if (log && value <= 0)
    throw call.error(`'${parameter}' must be above 0 on a log axis, but it is ${value}.`, parameter);
  return value;
}

/** The call's own settings, and where it has none those of the first plot inside it that has. */
function settingsOf(call: Call, inner: readonly PlotSettings[]): PlotSettings {
  const inherited = <T>(read: (settings: PlotSettings) => T): T | undefined =>
    inner.map(read).find((value) => value !== undefined);
  const axis = (name: 'x' | 'y' | 'z'): AxisSettings => {
    const log =
      (name === 'z' ? undefined : optionalFlag(call, `log_${name}`)) ?? inherited((plot) => plot[name].log);
    return {
      title: optionalText(call, `${name}_title`) ?? inherited((plot) => plot[name].title),
      log,
      min: limit(call, `${name}_min`, log) ?? inherited((plot) => plot[name].min),
      max: limit(call, `${name}_max`, log) ?? inherited((plot) => plot[name].max),
    };
  };
  return {
    title: optionalText(call, 'title') ?? inherited((plot) => plot.title),
    height: call.has('height')
      ? boundedArgument(call, 'height', 0, 160, 2000)
      : inherited((plot) => plot.height),
    legend: optionalFlag(call, 'legend') ?? inherited((plot) => plot.legend),
    equalAxes: optionalFlag(call, 'equal_axes') ?? inherited((plot) => plot.equalAxes),
    x: axis('x'),
    y: axis('y'),
    z: axis('z'),
  };
}

function isPairs(type: Type): boolean {
  return type.kind === 'list' && type.item.kind === 'list' && isNumeric(type.item.item);
}

function layersOf(call: Call, { value, name, span }: Item): Layer[] {
  const { type } = value;
  const shape: LayerStyle = {
    name: optionalText(call, 'name') ?? name,
    dash: call.has('dash') ? call.choice('dash', DASHES) : undefined,
    size: call.has('size') ? boundedArgument(call, 'size', 0, 1, 50) : undefined,
  };
  if (type.kind === 'relation') return [relationLayer(call, asRelation(value), shape)];
  const hasRelation = call.rest('what').some((other) => /relation\(/.test(typeText(other.type)));
  const style = { ...shape, colour: hasRelation ? undefined : colourArgument(call, 'colour') };
  if (type.kind === 'function') {
    const t = [limit(call, 't_min', false) ?? 0, limit(call, 't_max', false) ?? 2 * Math.PI] as const;
    return functionLayers(value, { ...style, t }, call.scope.frame, span);
  }
  if (isNumeric(type)) return [ruleLayer(value, style)];
  const point = type.kind === 'struct' ? asPoint(value) : undefined;
  const kind = hasRelation ? undefined : kindArgument(call);
  if (point)
    return [listLayer(list(point.type, [point]), 'scatter', { ...style, name: optionalText(call, 'name') })];
  if (
    kind !== 'heatmap' &&
    type.kind === 'list' &&
    (isPairs(type) || isNumeric(type.item) || type.item.kind === 'nothing')
  ) {
    return [listLayer(value, kind ?? (isPairs(type) ? 'scatter' : 'line'), style, binsArgument(call))];
  }
  const hint = ['coverage', 'geometry'].includes(type.kind)
    ? 'Use map_view() for that.'
    : 'It draws functions, relations, numbers, lists of numbers or of [x, y], labels and other plots.';
  throw new LaharError('type', `plot() cannot draw ${typeText(type)}.`, { span, hint });
}

function checkAxes(call: Call, { layers, settings }: PlotSpec): void {
  for (const axis of ['x', 'y'] as const) {
    const scales = new Set(layers.map((layer) => layer.axes[axis]));
    if (!scales.has('categories')) continue;
    if (scales.has('numbers')) throw call.error(`The ${axis} axis cannot hold both categories and numbers.`);
    if (settings[axis].log)
      throw call.error(`The ${axis} axis holds categories, so it cannot be a log axis.`, `log_${axis}`);
  }
}

function check(call: Call): Expr {
  const items = call.rest('what').flatMap((value, index) => {
    const span = call.spanOf('what', index);
    return itemsOf({ value, name: nameOf(span), span });
  });
  if (items.length === 0)
    throw call.error('plot() needs something to draw.', undefined, 'Give it a function or a relation.');
  if (!items.every(({ value }) => isConstant(value))) throw call.error('A plot cannot be made for each row.');
  const misplaced = FOR_RELATIONS.find((parameter) => call.has(parameter));
  if (misplaced && !items.some(({ value }) => value.type.kind === 'relation')) {
    const hint = `For the ends of an axis, write x_min: and x_max:.`;
    throw call.error(`'${misplaced}' of plot() is for a relation, and there is none here.`, misplaced, hint);
  }
  const layers: Layer[] = [];
  const labels: PlotSpec['labels'][number][] = [];
  const inner: PlotSettings[] = [];
  for (const item of items) {
    const value = unwrapped(item.value);
    const view = value.op === 'view' ? value.view : undefined;
    if (view instanceof LabelView) {
      labels.push({ ...value, view });
    } else if (view instanceof PlotView) {
      layers.push(...view.spec.layers);
      labels.push(...view.spec.labels);
      inner.push(view.spec.settings);
    } else {
      layers.push(...layersOf(call, item));
    }
  }
  const spec = { layers, labels, settings: settingsOf(call, inner) };
  checkAxes(call, spec);
  return plotExpr(spec);
}

export const PLOT: FunctionDeclaration = {
  name: 'plot',
  category: PLOTS_CATEGORY,
  parameters: parameters(
    {
      ...option(
        'what',
        'anything',
        'Functions, relations, numbers, points, labels and other plots. A struct names them.',
      ),
      rest: true,
    },
    option('x', 'attribute', "An attribute's name, or an expression of the attributes."),
    option('y', 'attribute', 'Likewise, or a list of them.'),
    option('z', 'attribute', 'What the colour scale of a heatmap or a scatter plot shows.'),
    option('kind', 'text', "'line', 'scatter', 'bar', 'histogram' or 'heatmap'."),
    option('colour', 'attribute or text', "An attribute to colour by, or a colour such as 'teal'.", 'color'),
    option('name', 'text', 'Its name in the legend.'),
    option('dash', 'text', "'solid', 'dash' or 'dot'."),
    option('size', 'number', 'The diameter of points, in pixels.'),
    option('bins', 'integer', 'How many bins a histogram or a heatmap has.'),
    option('stacked', 'boolean', 'Whether bars of several colours stand on each other.'),
    'title?: text',
    ...['x', 'y', 'z'].flatMap((axis) => [
      `${axis}_title|${axis}_label|${axis}label?: text`,
      `${axis}_min|${axis}min?: number`,
      `${axis}_max|${axis}max?: number`,
    ]),
    'log_x|x_log?: boolean',
    'log_y|y_log?: boolean',
    option('t_min', 'number', 'Where a parametric curve starts; 0 by default.', 'tmin'),
    option('t_max', 'number', 'Where it ends; 2 * pi by default.', 'tmax'),
    option('equal_axes', 'boolean', 'Makes a unit as long on one axis as on the other.'),
    'legend?: boolean',
    option('height', 'number', 'In pixels.'),
  ),
  returns: 'plot',
  help: 'Draws functions and relations together. A function of two arguments is a heatmap, and one that gives [x, y] is a parametric curve.',
  example: "plot(x -> sin(x), x -> x - x^3 / 6, x_min: -3, x_max: 3, title: 'A cubic near the sine')",
  check,
};
