import { LaharError, type Span } from '../protocol/errors.ts';
import { call, choose, floating, functionExpr, integer, list, nullOf, unlessNull } from '../types/build.ts';
import { convert } from '../types/convert.ts';
import type { Callable, Expr } from '../types/expr.ts';
import { applyFunction, functionValue } from '../types/functions.ts';
import { arithmetic, comparison } from '../types/operators.ts';
import type { Frame } from '../types/scope.ts';
import { ANYTHING, FLOATING, functionOf, INTEGER, listOf, nullable, typeText } from '../types/types.ts';
import {
  MAKE_PIECES,
  MAKE_TABLE,
  PAIRS_TO_POINTS,
  PIECE_AT,
  PIECE_LINE,
  PIECE_SOURCE,
  POLYNOMIAL,
  TABLE_AT,
} from './operations.ts';
import type { PieceRules } from './pieces.ts';
import type { TableStyle } from './table.ts';

/** The type of curves' inner data, which no user's expression can reach. */
export const OPAQUE = ANYTHING;

export const NUMBER_ROW = listOf(nullable(FLOATING));

function asNumber(value: Expr, span: Span | undefined, must: string): Expr {
  const number = convert(value, FLOATING, span);
  if (number) return number;
  throw new LaharError('type', `${must} a number, not ${typeText(value.type)}.`, { span });
}

function functionOfNumber(
  body: (x: Expr, frame: Frame, span: Span) => Expr,
  captures: readonly Expr[],
  details: Pick<Callable, 'text' | 'stored'>,
): Expr {
  const apply: Callable['apply'] = ([x], frame, span) =>
    body(asNumber(x, span, 'This function takes'), frame, span);
  return functionExpr({ ...details, parameters: ['x'], apply }, captures);
}

/** A list of lists of numbers, from expressions or plain numbers. */
export function numberRows(rows: readonly (readonly (Expr | number)[])[]): Expr {
  const item = (value: Expr | number): Expr => (typeof value === 'number' ? floating(value) : value);
  return list(
    NUMBER_ROW,
    rows.map((row) => list(NUMBER_ROW.item, row.map(item))),
  );
}

/** `Points` from a list of `[x, y]`. */
export function pointsOfPairs(pairs: Expr): Expr {
  return call(PAIRS_TO_POINTS, OPAQUE, [pairs]);
}

/** The `TableCurve` through some `Points`. */
export function tableOfPoints(points: Expr, style: TableStyle, span?: Span): Expr {
  return call(MAKE_TABLE, OPAQUE, [points], { config: style, span });
}

/** A `TableCurve` as a function that a row can hold. It is null where the curve is. */
export function storedTable(curve: Expr, style: TableStyle): Expr {
  return unlessNull(curve, (present) =>
    functionValue(functionOf([FLOATING], FLOATING), TABLE_AT[style].id, present),
  );
}

/** A `TableCurve` as a function whose calls are inlined. It is NaN outside its points. */
export function tableFunction(curve: Expr, style: TableStyle, text?: string): Expr {
  const stored = storedTable(curve, style);
  return functionOfNumber((x) => call(TABLE_AT[style], FLOATING, [curve, x]), [curve], { text, stored });
}

/** `coefficients` is a list of floating numbers, from the constant term up. */
export function polynomialFunction(coefficients: Expr, text?: string): Expr {
  const body = (x: Expr): Expr => {
    if (coefficients.op !== 'list') return call(POLYNOMIAL, FLOATING, [coefficients, x], { config: 0 });
    const [highest = floating(0), ...lower] = coefficients.args.toReversed();
    const horner = lower.reduce((sum, next) => arithmetic('+', arithmetic('*', sum, x), next), highest);
    return lower.length > 0 ? horner : unlessNull(x, () => horner);
  };
  return functionOfNumber(body, [coefficients], { text });
}

export interface PiecewiseParts extends PieceRules {
  /** A list of `[x, y]`: see `numberRows`. */
  readonly points: Expr;
  /** A list of `[from, to, value]`. */
  readonly constants: Expr;
  readonly functions: readonly { readonly from: Expr; readonly to: Expr; readonly target: Expr }[];
}

/** A function from pieces, null outside them. Evaluating `pieces` finds any that overlap. */
export function piecewiseFunction(
  { points, constants, functions, interpolate, closeUpper }: PiecewiseParts,
  frame: Frame,
  span: Span,
  text?: string,
): { readonly target: Expr; readonly pieces: Expr } {
  const valueOf = (target: Expr, x: Expr, inner: Frame): Expr =>
    asNumber(applyFunction(target, [x], inner, span), span, 'A function over a range must give');
  const ranges = functions.map(({ from, to, target }) => {
    // A function may be undefined, or fail, at a bound that no line needs.
    const ends = [from, to].map((x) => (interpolate ? valueOf(target, x, frame) : NaN));
    return [from, to, ...ends];
  });
  const config = { interpolate, closeUpper };
  const pieces = call(MAKE_PIECES, OPAQUE, [points, constants, numberRows(ranges)], { config, span });
  const body = (x: Expr, inner: Frame): Expr => {
    const piece = call(PIECE_AT, INTEGER, [pieces, x]);
    const source = call(PIECE_SOURCE, INTEGER, [pieces, piece]);
    const value = functions.reduceRight(
      (otherwise, { target }, index) =>
        choose(comparison('=', source, integer(index)), valueOf(target, x, inner), otherwise),
      call(PIECE_LINE, FLOATING, [pieces, piece, x]),
    );
    return choose(comparison('>=', piece, integer(0)), value, nullOf(FLOATING));
  };
  const captures = [pieces, ...functions.map(({ target }) => target)];
  return { target: functionOfNumber(body, captures, { text }), pieces };
}
