import { landmarksOf } from '../../curves/landmarks.ts';
import { LaharError, type Span } from '../../protocol/errors.ts';
import type { Range } from '../../protocol/plot.ts';
import { choose, floating, list, member, membersOf, unwrapped } from '../../types/build.ts';
import { convert } from '../../types/convert.ts';
import { type Expr, isConstant, type LambdaExpr } from '../../types/expr.ts';
import { applyFunction, instantiate, parameterNames } from '../../types/functions.ts';
import type { Frame } from '../../types/scope.ts';
import { FLOATING, isNumeric, memberIndex, nullable, type StructType, typeText } from '../../types/types.ts';
import type { Value } from '../../types/values.ts';
import { fittedNumber } from '../label-text.ts';
import { graphSeries, parametricSeries, ruleSeries, surfaceSeries } from './function-series.ts';
import type { Layer, LayerStyle, Stage } from './layer.ts';

export interface FunctionOptions extends LayerStyle {
  /** Where the parameter of a parametric curve runs. */
  readonly t: Range;
}

const NUMBER_AXES = { x: 'numbers', y: 'numbers' } as const;

/** A plot calls a function wherever it likes, so where it refuses a value it is only undefined. */
async function sampled(lambda: LambdaExpr, stage: Stage): Promise<(a: number, b?: number) => Value> {
  const run = await stage.engine.compileFunction(lambda);
  let hasFailed = false;
  return (a, b = NaN) => {
    try {
      return run(a, b);
    } catch (error) {
      if (!(error instanceof LaharError) || error.problem.kind !== 'data') throw error;
      if (!hasFailed)
        stage.note(`Not drawn where the function fails, as at ${fittedNumber(a, 8)}: ${error.message}`);
      hasFailed = true;
      return null;
    }
  };
}

/** A compiled function that gives NaN for null. */
async function compiled(lambda: LambdaExpr, stage: Stage): Promise<(...args: number[]) => number> {
  const run = await sampled(lambda, stage);
  return (a, b) => (run(a, b) as number | null) ?? NaN;
}

export function ruleLayer(level: Expr, style: LayerStyle): Layer {
  return {
    inputs: [level],
    settings: ['rule', style],
    axes: { y: 'numbers' },
    read: async (stage) => [ruleSeries(Number((await stage.engine.evaluate(level)) ?? NaN), style, stage)],
  };
}

function graphLayer(lambda: LambdaExpr, parameter: string, style: LayerStyle): Layer {
  return {
    inputs: [lambda],
    settings: ['graph', parameter, style],
    titles: { x: parameter },
    axes: NUMBER_AXES,
    async read(stage) {
      const f = await compiled(lambda, stage);
      const landmarks = landmarksOf(lambda, (expr) => stage.engine.evaluateNow(expr));
      return [graphSeries(f, landmarks, style, stage)];
    },
  };
}

function parametricLayer(lambda: LambdaExpr, { t, ...style }: FunctionOptions): Layer {
  return {
    inputs: [lambda],
    settings: ['parametric', t, style],
    axes: NUMBER_AXES,
    isShape: true,
    async read(stage) {
      const run = await sampled(lambda, stage);
      const path = (at: number): [number, number] => {
        const point = run(at) as (number | null)[] | null;
        return [point?.[0] ?? NaN, point?.[1] ?? NaN];
      };
      const landmarks = landmarksOf(lambda, (expr) => stage.engine.evaluateNow(expr));
      return [parametricSeries(path, t, landmarks, style, stage)];
    },
  };
}

function surfaceLayer(lambda: LambdaExpr, [x, y]: readonly string[], style: LayerStyle): Layer {
  return {
    inputs: [lambda],
    settings: ['surface', x, y, style],
    titles: { x, y, z: style.name },
    axes: NUMBER_AXES,
    read: async (stage) => [surfaceSeries(await compiled(lambda, stage), style)],
  };
}

/** A number as floating, and a truth as 1 or 0. */
function plottable(value: Expr): Expr | undefined {
  return value.type.kind === 'boolean' ? choose(value, floating(1), floating(0)) : convert(value, FLOATING);
}

/** `[x, y]` or `{x, y}` as a list of floating numbers. */
export function asPoint(value: Expr): Expr | undefined {
  const { type } = value;
  if (type.kind === 'list') {
    const bare = unwrapped(value);
    const isPair = isNumeric(type.item) && (bare.op !== 'list' || bare.args.length === 2);
    return isPair ? convert(value, { kind: 'list', item: nullable(FLOATING) }) : undefined;
  }
  if (type.kind !== 'struct' || type.members.length !== 2) return undefined;
  const [x, y] = ['x', 'y'].map((name) => memberIndex(type, name));
  const coordinates =
    x < 0 || y < 0 ? [undefined] : [x, y].map((index) => convert(member(value, index), FLOATING));
  return coordinates.every((part) => part !== undefined) ? list(nullable(FLOATING), coordinates) : undefined;
}

/** The layers that show a function: a level line, a graph, one graph a member, a parametric curve or a heatmap. */
export function functionLayers(target: Expr, options: FunctionOptions, frame: Frame, span: Span): Layer[] {
  const { t: _, ...style } = options;
  const names = parameterNames(target);
  const refuse = (reason: string, hint?: string): LaharError =>
    new LaharError('type', `This function cannot be plotted: ${reason}.`, { span, hint });
  if (names.length > 2)
    throw refuse(`it takes ${names.length} arguments`, 'Fix all but one or two: x -> f(x, 1, 2).');
  const lambdaOf = (part: (result: Expr) => Expr | undefined): LambdaExpr =>
    instantiate(
      names.map(() => FLOATING),
      frame,
      (args, inner) => {
        const result = applyFunction(target, args, inner, span);
        const shown = part(result);
        if (!shown)
          throw refuse(`it gives ${typeText(result.type)}`, 'It must give a number, or a point [x, y].');
        return shown;
      },
    );
  const whole = lambdaOf((result) => {
    if (names.length === 1 && result.type.kind !== 'struct') return plottable(result) ?? asPoint(result);
    return names.length === 1 ? (asPoint(result) ?? result) : plottable(result);
  });
  const [body] = whole.args;
  if (names.length === 0 && isConstant(body)) return [ruleLayer(body, style)];
  if (names.length === 2) return [surfaceLayer(whole, names, style)];
  if (body.type.kind === 'list') return [parametricLayer(whole, options)];
  if (body.type.kind !== 'struct') return [graphLayer(whole, names[0] ?? 'x', style)];
  const numeric = membersOf(body).filter(([, value]) => isNumeric(value.type));
  if (numeric.length === 0) throw refuse('no member of its result is a number');
  return numeric.map(([name]) => {
    const part = lambdaOf((result) =>
      plottable(member(result, memberIndex(result.type as StructType, name))),
    );
    return { ...graphLayer(part, names[0], { ...style, name }), needsLegend: true };
  });
}
