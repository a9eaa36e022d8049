import { LaharError, type Span } from '../../protocol/errors.ts';
import { didYouMean } from '../../protocol/suggest.ts';
import { membersOf, relationExpr, struct, unwrapped, viewExpr } from '../../types/build.ts';
import type { Call } from '../../types/call.ts';
import { check } from '../../types/check.ts';
import { type FunctionDeclaration, parameters } from '../../types/declaration.ts';
import { type Expr, isConstant } from '../../types/expr.ts';
import { asRelation, relationOf } from '../../types/relation.ts';
import { geometryPath, listOf, TEXT, typeText } from '../../types/types.ts';
import { boundedArgument, legendName, option, optionalText, PLOTS_CATEGORY } from '../arguments.ts';
import { hexColour } from '../colours.ts';
import { attributeNamed, rowArgument } from '../plot/channels.ts';
import { isPlain, plainAttributes, sampleFields } from './attributes.ts';
import type { LayerStyle } from './colouring.ts';
import { geometryRelation } from './geometry-relation.ts';
import type { LayerSpec } from './layer.ts';
import { type RampName, RAMPS } from './palettes.ts';
import { DEFAULT_MAP_HEIGHT, MapView } from './view.ts';

const MOST_COLOURS = 32;

/** A name as it is, and for anything longer the file or the name that it starts from. */
function nameFrom(text: string): string {
  const found =
    /'(?:[^']*[/\\])?([^'/\\]+)'/.exec(text)?.[1] ?? /\(\s*([\p{L}_][\p{L}\p{N}_.]*)\s*[,)]/u.exec(text)?.[1];
  return found ?? text;
}

function layersOf(given: Expr, name: string, span: Span): LayerSpec[] {
  const value = unwrapped(given);
  const { type } = value;
  if (value.op === 'view' && value.view instanceof MapView) return [...value.view.spec.layers];
  const refuse = (message: string, hint?: string): LaharError =>
    new LaharError('type', message, { span, hint });
  if (!isConstant(value)) throw refuse('A map cannot be made for each row.');
  const layer = (source: Expr): LayerSpec[] => [{ name, source, style: {} }];
  if (type.kind === 'coverage') return layer(value);
  if (type.kind === 'relation') {
    if (geometryPath(type.row)) return layer(value);
    if (value.op === 'relation' && value.asCoverage) return layer(value.asCoverage());
    throw refuse(
      'This relation has no geometry to draw on a map.',
      'Give it one in a select step, with create_point for example.',
    );
  }
  if (geometryPath(type.kind === 'list' ? type.item : type)) return layer(geometryRelation(value));
  if (type.kind === 'struct')
    return membersOf(value).flatMap(([member, part]) => layersOf(part, member, span));
  if (value.op === 'list')
    return value.args.flatMap((part, index) => layersOf(part, `Layer ${index + 1}`, span));
  const hint = type.kind === 'text' ? "To draw a file or a bookmark, write bookmark('name')." : undefined;
  throw refuse(`A map draws relations, coverages and geometry, but this is ${typeText(type)}.`, hint);
}

function givenLayers(call: Call): LayerSpec[] {
  const syntax = call.syntax('layers');
  // A written list may mix relations and coverages, which no list value can.
  const items =
    syntax?.kind === 'list' && syntax.items.length > 0
      ? syntax.items.map((item) => ({ span: item.span, value: check(item, call.scope) }))
      : undefined;
  const first = items ?? [{ span: call.spanOf('layers'), value: call.arg('layers') }];
  const more = call.rest('more').map((value, index) => ({ span: call.spanOf('more', index), value }));
  return [...first, ...more].flatMap(({ value, span }) => layersOf(value, legendName(span, nameFrom), span));
}

/** `colour` is an attribute's name, an expression on the rows, or one colour for all. */
function colourOf(call: Call, { source }: LayerSpec): Pick<LayerSpec, 'by'> & { fill?: string } {
  const row = source.type.kind === 'coverage' ? undefined : asRelation(source).row;
  const value = row ? rowArgument(call, 'colour', row) : call.arg('colour', TEXT);
  if (value.type.kind !== 'text' || !isConstant(value)) {
    if (!isPlain(value.type)) throw call.mismatch('colour', 'a number, text or a boolean');
    // A formula is too long for a legend, so a layer that has been given a name shows that alone.
    const isFormula = !['name', 'member'].includes(call.syntax('colour')?.kind ?? '');
    const written = legendName(call.spanOf('colour'));
    return { by: { name: isFormula ? call.text('name', written) : written, value } };
  }
  const text = call.evaluate<string | null>(value, 'colour') ?? '';
  const names = (row ? plainAttributes(row) : sampleFields((source.type as { item: Expr['type'] }).item)).map(
    ({ name }) => name,
  );
  const by = row ? attributeNamed(row, text) : { name: text };
  if (by && names.includes(by.name)) return { by };
  const fill = hexColour(text);
  if (fill) return { fill, by: undefined };
  throw call.error(
    `'${text}' is neither an attribute to colour by nor a colour.`,
    'colour',
    didYouMean(text, names, 'The attributes are'),
  );
}

function rampOf(call: Call): readonly string[] {
  if (call.arg('palette').type.kind !== 'list')
    return RAMPS[call.choice('palette', Object.keys(RAMPS) as RampName[])];
  const names = call.constant<string[]>('palette', listOf(TEXT));
  const colours = names.flatMap((name) => hexColour(name ?? '') ?? []);
  if (colours.length === names.length && colours.length >= 2 && colours.length <= MOST_COLOURS)
    return colours;
  const message = `'palette' of map_view() must list from 2 to ${MOST_COLOURS} colours.`;
  throw call.error(message, 'palette', "Write each as a name such as 'teal', or as '#3b7ddd'.");
}

function restyled(call: Call, layer: LayerSpec): LayerSpec {
  const given = <T>(parameter: string, read: () => T, otherwise: T): T =>
    call.has(parameter) ? read() : otherwise;
  const limit = (parameter: 'min' | 'max'): number | undefined =>
    given(
      parameter,
      () => boundedArgument(call, parameter, 0, -Number.MAX_VALUE / 4, Number.MAX_VALUE / 4),
      layer.style[parameter],
    );
  const { by, fill } = given('colour', () => colourOf(call, layer), { by: layer.by, fill: layer.style.fill });
  const style: LayerStyle = {
    fill,
    ramp: given('palette', () => rampOf(call), layer.style.ramp),
    min: limit('min'),
    max: limit('max'),
    log: call.flag('log', layer.style.log ?? false),
    opacity: given('opacity', () => boundedArgument(call, 'opacity', 1, 0.01, 1), layer.style.opacity),
    size: given('size', () => boundedArgument(call, 'size', 1, 1, 64), layer.style.size),
  };
  const { min = -Infinity, max = Infinity } = style;
  if (min >= max)
    throw call.error(`'min' of map_view() must be below 'max', but they are ${min} and ${max}.`, 'min');
  const unfit = (['min', 'max'] as const).find((end) => style.log && (style[end] ?? 1) <= 0);
  if (unfit) throw call.error(`'${unfit}' of map_view() must be above 0 on a log scale.`, unfit);
  return { ...layer, name: call.text('name', layer.name), by, style };
}

function checkMap(call: Call): Expr {
  const given = givenLayers(call);
  if (given.length === 0) throw call.error('A map needs a layer to draw.', 'layers');
  const layers = given.with(-1, restyled(call, given[given.length - 1]));
  const title = optionalText(call, 'title');
  const height = boundedArgument(call, 'height', DEFAULT_MAP_HEIGHT, 120, 2000);
  const settings = layers.map(({ name, by, style }) => [name, by?.name, style]);
  // As relations, the colours tell the session which controls they depend on.
  const inputs = layers.flatMap(({ source, by }) => {
    if (!by?.value) return [source];
    return [source, relationExpr(relationOf(asRelation(source).rows, struct([['colour', by.value]])))];
  });
  return viewExpr('map', new MapView({ layers, title, height }), inputs, [settings, title, height]);
}

export const MAP_VIEW: FunctionDeclaration = {
  name: 'map_view',
  category: PLOTS_CATEGORY,
  parameters: parameters(
    {
      name: 'layers',
      type: 'relation, coverage, geometry or map',
      help: 'The bottom layer, or a list or struct of layers.',
    },
    { name: 'more', type: 'layer', rest: true, optional: true, help: 'Layers above it.' },
    option(
      'colour',
      'text or expression',
      "An attribute's name, an expression on the rows, or a colour.",
      'color',
    ),
    option('palette', 'text or list(text)', `${Object.keys(RAMPS).join(', ')}, or a list of colours.`),
    option('min', 'number', 'The value at the low end of the colours.'),
    option('max', 'number', 'The value at the high end of the colours.'),
    option('log', 'boolean', 'Colours on a logarithmic scale.'),
    option('opacity', 'number', 'From 0 to 1.'),
    option('size', 'number', 'The width of points and lines, in pixels.'),
    option('name', 'text', "The layer's name in the legend."),
    'title?: text',
    option('height', 'number', `In pixels; ${DEFAULT_MAP_HEIGHT} by default.`),
  ),
  returns: 'map',
  help: 'Draws layers on a map, from the bottom up. The style is that of the top layer; put another in a map_view of its own to style it.',
  example: "map_view(bookmark('data/depth.tif'), bookmark('data/buildings.shp'), colour: 'value')",
  check: checkMap,
};
