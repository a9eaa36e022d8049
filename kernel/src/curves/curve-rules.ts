import { call, floating, list, withArgs } from '../types/build.ts';
import { type Expr, isConstant } from '../types/expr.ts';
import { comparison } from '../types/operators.ts';
import { FLOATING, type ListType } from '../types/types.ts';
import { either, EXPRESSIONS, minus, plus, times, toPower } from './algebra.ts';
import { type Differentiator, type Rule, ZERO } from './derivative.ts';
import { numberRows, pointsOfPairs, tableOfPoints } from './functions.ts';
import { segmentCoefficients } from './hermite.ts';
import {
  CLAMP_TO_CURVE,
  MAKE_PIECES,
  MAKE_TABLE,
  PIECE_LINE,
  PIECE_SLOPE,
  POLYNOMIAL,
  TABLE_AT,
  TABLE_DERIVATIVE,
  WHERE_DEFINED,
} from './operations.ts';
import { fallingFactorial, orderedPoints, type TableStyle } from './table.ts';

function writtenRows(rows: Expr | undefined): (readonly Expr[])[] | undefined {
  const isWritten = rows?.op === 'list' && rows.args.every((row) => row.op === 'list');
  return isWritten ? rows.args.map((row) => row.args) : undefined;
}

/** A table function, or a derivative of it, as plain arithmetic on its points, for when those vary too. */
function spelledOut(curve: Expr, x: Expr, order: number, { calculus }: Differentiator): Expr | undefined {
  const isTable = curve.op === 'call' && curve.operation === MAKE_TABLE.id;
  const rows = isTable ? writtenRows(curve.args[0].args[0]) : undefined;
  if (!isTable || !rows?.every(([at]) => isConstant(at))) return undefined;
  const style = curve.config as TableStyle;
  const sorted = orderedPoints({
    xs: rows.map(([at]) => Number(calculus.evaluate(at) ?? NaN)),
    ys: [...rows.keys()],
  });
  const [xs, ys] = [0, 1].map((axis) => sorted.ys.map((row) => rows[row][axis]));
  const isStepped = style.startsWith('step') || xs.length < 2;
  const pieces = isStepped
    ? ys.map((y) => (order === 0 ? y : ZERO))
    : segmentCoefficients(EXPRESSIONS, xs, ys, style === 'smooth').map((segment, i) => {
        const terms = [ys[i], ...segment].slice(order);
        const t = minus(x, xs[i]);
        return plus(
          ...terms.map((term, power) =>
            times(fallingFactorial(power + order, order), term, toPower(t, power)),
          ),
        );
      });
  const finder = isStepped ? style : 'step-left';
  const places = tableOfPoints(pointsOfPairs(numberRows(sorted.xs.map((at, i) => [at, i]))), finder);
  const place = call(TABLE_AT[finder], FLOATING, [places, x]);
  return pieces.reduce(
    (before, piece, i) => either(comparison('>=', place, floating(i)), piece, before),
    pieces[0] ?? ZERO,
  );
}

const tableRule: Rule = (expr, by) => {
  const [curve, x] = expr.args;
  const order = expr.operation === TABLE_DERIVATIVE.id ? (expr.config as number) : 0;
  if (!by.varies(curve))
    return times(call(TABLE_DERIVATIVE, FLOATING, [curve, x], { config: order + 1 }), by.derivative(x));
  const plain = spelledOut(curve, x, order, by);
  return plain && by.derivative(plain);
};

/** Lines are linear in their heights, so the pieces with each height differentiated are the pieces' derivative. */
function variedPieces(pieces: Expr, by: Differentiator): Expr | undefined {
  if (pieces.op !== 'call' || pieces.operation !== MAKE_PIECES.id) return undefined;
  const varied = pieces.args.map((given, index) => {
    const rows = writtenRows(given);
    const bounds = index === 0 ? 1 : 2;
    if (!rows || rows.some((row) => row.slice(0, bounds).some((bound) => by.varies(bound)))) return undefined;
    const { item } = given.type as ListType;
    const vary = (row: readonly Expr[]): Expr[] =>
      row.map((value, i) => (i < bounds ? value : by.derivative(value)));
    return list(
      item,
      rows.map((row) => list((item as ListType).item, vary(row))),
    );
  });
  return varied.every((rows) => rows !== undefined) ? withArgs(pieces, varied) : undefined;
}

const pieceRule: Rule = (expr, by) => {
  const [pieces, piece, x] = expr.args;
  const along =
    expr.operation === PIECE_LINE.id
      ? times(call(PIECE_SLOPE, FLOATING, [pieces, piece]), by.derivative(x))
      : ZERO;
  if (!by.varies(pieces)) return along;
  const varied = variedPieces(pieces, by);
  return varied && plus(along, withArgs(expr, expr.args.with(0, varied)));
};

const polynomialRule: Rule = (expr, by) => {
  const [coefficients, x] = expr.args;
  const config = (expr.config as number) + 1;
  const along = times(call(POLYNOMIAL, FLOATING, expr.args, { config }), by.derivative(x));
  if (!by.varies(coefficients)) return along;
  const varied = by.ofList(coefficients);
  return varied && plus(along, withArgs(expr, [varied, x]));
};

export const CURVE_RULES: readonly (readonly [string, Rule])[] = [
  ...[...Object.values(TABLE_AT), TABLE_DERIVATIVE].map(({ id }) => [id, tableRule] as const),
  [PIECE_LINE.id, pieceRule],
  [PIECE_SLOPE.id, pieceRule],
  [POLYNOMIAL.id, polynomialRule],
  [WHERE_DEFINED.id, (expr, by) => by.derivative(expr.args[1])],
  [
    CLAMP_TO_CURVE.id,
    (expr, by) => either(comparison('=', expr, expr.args[1]), by.derivative(expr.args[1]), ZERO),
  ],
];
