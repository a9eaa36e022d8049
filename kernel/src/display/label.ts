import type { Engine } from '../engine/engine.ts';
import { valueText } from '../library/value-text.ts';
import { LABEL_POSITIONS, labelPadding, type LabelPayload, type LabelStyle } from '../protocol/label.ts';
import { FALSE, struct, text, unwrapped, viewExpr } from '../types/build.ts';
import type { Call } from '../types/call.ts';
import { type FunctionDeclaration, parameters } from '../types/declaration.ts';
import { type Expr, hasTrait, isConstant, Trait } from '../types/expr.ts';
import { FLOATING, isNumeric, TEXT, type Type, typeText } from '../types/types.ts';
import type { Tagged, Value } from '../types/values.ts';
import { boundedArgument, PLOTS_CATEGORY } from './arguments.ts';
import { colourArgument } from './colours.ts';
import { fillTemplate, fittedNumber, readableNumber } from './label-text.ts';
import { escapeMarkup } from './markup.ts';
import type { Rendering, RenderContext, View } from './view.ts';

interface LabelSpec {
  readonly template: Expr;
  readonly values: readonly Expr[];
  readonly x?: Expr;
  readonly y?: Expr;
  readonly width?: number;
  readonly style: LabelStyle;
}

function shown(type: Type, value: Value, width: number | undefined, inList = false): string {
  if (value === null) return 'undefined';
  if (type.kind === 'anything') return shown((value as Tagged).type, (value as Tagged).value, width, inList);
  if (isNumeric(type)) {
    const number = value as number | bigint;
    return width === undefined ? readableNumber(number, !inList) : fittedNumber(number, width);
  }
  if (type.kind !== 'list') return valueText(type, value);
  return `[${(value as Value[]).map((item) => shown(type.item, item, width, true)).join(', ')}]`;
}

function labelHtml(label: LabelPayload): string {
  const padding = labelPadding(label);
  const rules = Object.entries({
    display: 'inline-block',
    'white-space': 'pre-wrap',
    'text-align': label.justify,
    'font-family': label.family,
    'font-size': label.size && `${label.size}px`,
    'font-weight': label.bold && 'bold',
    'font-style': label.italic && 'italic',
    color: label.colour,
    background: label.background,
    border: label.frame && `${label.frame}px solid ${label.frameColour ?? 'currentColor'}`,
    padding: padding.width && `${padding.height}px ${padding.width}px`,
  });
  const style = rules.flatMap(([name, value]) => (value ? `${name}:${value}` : [])).join(';');
  return `<div style="${escapeMarkup(style)}">${escapeMarkup(label.text)}</div>`;
}

export class LabelView implements View<LabelPayload> {
  readonly kind = 'label';
  private readonly spec: LabelSpec;

  constructor(spec: LabelSpec) {
    this.spec = spec;
  }

  async payload(engine: Engine): Promise<LabelPayload> {
    const { template, values, x, y, width, style } = this.spec;
    // As one struct they are one request, and what they share is computed once.
    const parts = [template, x ?? FALSE, y ?? FALSE, ...values].map(
      (part, index) => [String(index), part] as const,
    );
    const [pattern, atX, atY, ...results] = (await engine.evaluate(struct(parts))) as Value[];
    const texts = results.map((result, index) => shown(values[index].type, result, width));
    const filled = fillTemplate((pattern as string | null) ?? '#', texts);
    return { ...style, text: filled, x: x && Number(atX ?? NaN), y: y && Number(atY ?? NaN) };
  }

  async render({ engine }: RenderContext): Promise<Rendering<LabelPayload>> {
    const payload = await this.payload(engine);
    return { payload, fallback: () => ({ 'text/plain': payload.text, 'text/html': labelHtml(payload) }) };
  }
}

/** Reads a font such as 'bold 16 serif', whose parts are all optional. */
function fontOf(call: Call): Pick<LabelStyle, 'family' | 'size' | 'bold' | 'italic'> {
  const font = call.text('font', '');
  const parts = /^\s*((?:(?:bold|italic)\b\s*)*)(?:(\d+(?:\.\d+)?)(?:px)?\b\s*)?([\p{L}\p{N} ,_-]*)$/iu.exec(
    font,
  );
  if (!parts) {
    const hint = "Write any of a style, a size and a family, in that order: 'bold 16 serif'.";
    throw call.error(`'font' of label() cannot be '${font}'.`, 'font', hint);
  }
  const [, style, size, family] = parts;
  const isSized = size !== undefined || call.has('font_size');
  return {
    family: family.trim() || undefined,
    size: isSized ? boundedArgument(call, 'font_size', Number(size ?? 0), 4, 200) : undefined,
    bold: /bold/i.test(style),
    italic: /italic/i.test(style),
  };
}

/** One of some words, which may be spelt with 'centre' or 'middle' for 'center'. */
function placing<T extends string>(call: Call, parameter: string, choices: readonly T[], fallback: T): T {
  const words = call
    .text(parameter, fallback)
    .toLowerCase()
    .replace(/centre|middle/g, 'center');
  const sides = words.split(/[-_ ]/).filter((word) => word !== 'center');
  const found = choices.find((choice) => choice.replace(/-?center-?/, '') === sides.join('-'));
  return words !== '' && found ? found : call.choice(parameter, choices);
}

function styleOf(call: Call): LabelStyle {
  const isSwitch = call.optional('frame')?.type.kind === 'boolean';
  const frame = isSwitch ? Number(call.flag('frame', false)) : undefined;
  return {
    position: placing(call, 'position', LABEL_POSITIONS, 'top-left'),
    offset: boundedArgument(call, 'offset', 3, -1000, 1000),
    clamp: call.flag('clamp', true),
    justify: placing(call, 'justify', ['left', 'center', 'right'], 'left'),
    ...fontOf(call),
    colour: colourArgument(call, 'colour'),
    background: colourArgument(call, 'background'),
    frame: frame ?? boundedArgument(call, 'frame', Number(call.has('frame_colour')), 0, 25),
    frameColour: colourArgument(call, 'frame_colour'),
  };
}

function showable(call: Call, value: Expr): Expr {
  const bare = unwrapped(value);
  if (bare.op === 'function') return text(bare.callable.text ?? 'function');
  if (hasTrait(value, Trait.compileTime) || value.type.kind === 'relation') {
    throw call.error(`A label cannot show ${typeText(value.type)}.`, 'values');
  }
  return value;
}

function pointOf(call: Call): (Expr | undefined)[] {
  if (!call.has('at')) return [call.optional('x', FLOATING), call.optional('y', FLOATING)];
  if (call.has('x') || call.has('y'))
    throw call.error("label() takes 'at', or 'x' and 'y', but not both.", 'at');
  const point = unwrapped(call.arg('at'));
  if (point.op !== 'list' || point.args.length !== 2 || !point.args.every(({ type }) => isNumeric(type))) {
    throw call.mismatch('at', 'a point written as [x, y]');
  }
  return [...point.args];
}

export const LABEL: FunctionDeclaration = {
  name: 'label',
  category: PLOTS_CATEGORY,
  parameters: parameters(
    { name: 'template', type: 'text', help: 'Each # takes the next value; ## is a # and \\n starts a line.' },
    '...values: anything',
    {
      name: 'width',
      aliases: ['number_width'],
      type: 'integer',
      optional: true,
      help: 'The most characters for a number, from 6 to 25. Without it, about four digits.',
    },
    {
      name: 'position',
      type: 'text',
      optional: true,
      help: "'top-left' (the default) to 'bottom-right': its place in a plot, or where its point lies on it.",
    },
    {
      name: 'at',
      type: '[x, y]',
      optional: true,
      help: 'Its point on a plot. It hides while that is undefined.',
    },
    'x?: number',
    'y?: number',
    {
      name: 'offset',
      type: 'number',
      optional: true,
      help: 'Pixels from the edge or the point; 3 by default.',
    },
    { name: 'clamp', type: 'boolean', optional: true, help: 'Keeps it inside the plot; true by default.' },
    "justify|justification?: 'left', 'center' or 'right'",
    {
      name: 'font',
      type: 'text',
      optional: true,
      help: "Any of a style, a size and a family: 'bold 16 serif'.",
    },
    'font_size|size?: number',
    'colour|color?: text',
    'background?: text',
    { name: 'frame', aliases: ['frame_width'], type: 'number', optional: true, help: 'Pixels, up to 25.' },
    'frame_colour|frame_color?: text',
  ),
  returns: 'label',
  help: 'Text with live values in it, shown alone or given to plot(). A missing or undefined value reads "undefined".',
  example: "label('The square root of # is #', 2, sqrt(2))",
  check(call) {
    const template = call.arg('template', TEXT);
    const values = call.rest('values').map((value) => showable(call, value));
    const [x, y] = pointOf(call);
    const inputs = [template, ...values, x, y].filter((input) => input !== undefined);
    if (!inputs.every(isConstant)) throw call.error('A label cannot be made for each row.');
    const width = call.has('width') ? boundedArgument(call, 'width', 0, 6, 25) : undefined;
    const settings = { width, style: styleOf(call) };
    const view = new LabelView({ template, values, x, y, ...settings });
    return viewExpr('label', view, inputs, [settings, x !== undefined, y !== undefined]);
  },
};
