import { defineOperation, type FunctionValue, type Operation } from '../types/operation.ts';
import type { Type } from '../types/types.ts';
import type { Value } from '../types/values.ts';
import { type ContinuousCurve, continuousValue } from './continuous.ts';
import { arrangePieces, lineAt, type PieceRules, pieceAt, type Pieces } from './pieces.ts';
import {
  clampToPoints,
  orderedPoints,
  type Points,
  polynomialDerivative,
  TABLE_STYLES,
  TABLE_VALUE,
  type TableCurve,
  tableCurve,
  tableDerivative,
  type TableStyle,
} from './table.ts';

type Numbers = readonly (number | null)[];

/** From a list of `[x, y]`. */
export const PAIRS_TO_POINTS = defineOperation({
  id: 'curve.points',
  run: (pairs: readonly (Numbers | null)[]): Points => ({
    xs: pairs.map((pair) => pair?.[0] ?? NaN),
    ys: pairs.map((pair) => pair?.[1] ?? NaN),
  }),
});

export const MAKE_TABLE = defineOperation<TableStyle>({
  id: 'table.make',
  bind: (style) => (points: Points) => tableCurve(orderedPoints(points), style),
});

/** One operation a style, so that each loop calls a single small function that the JIT inlines. */
export const TABLE_AT = Object.fromEntries(
  TABLE_STYLES.map((style) => [style, defineOperation({ id: `table.${style}`, run: TABLE_VALUE[style] })]),
) as Readonly<Record<TableStyle, Operation>>;

/** Its config is the order. */
export const TABLE_DERIVATIVE = defineOperation<number>({
  id: 'table.derivative',
  bind: (order) => (curve: TableCurve, x: number) => tableDerivative(curve, order, x),
});

/** For coefficients that are not written out as a list. Its config is the order of the derivative, or 0. */
export const POLYNOMIAL = defineOperation<number>({
  id: 'polynomial',
  bind: (order) => (coefficients: Numbers, x: number) =>
    order === 0
      ? coefficients.reduceRight((value: number, coefficient) => value * x + (coefficient ?? NaN), 0)
      : polynomialDerivative(
          coefficients.slice(1).map((coefficient) => coefficient ?? NaN),
          order,
          x,
        ),
});

/** From lists of `[x, y]`, of `[from, to, value]`, and of `[from, to, f(from), f(to)]`. */
export const MAKE_PIECES = defineOperation<PieceRules>({
  id: 'pieces.make',
  bind:
    (rules) => (points: readonly Numbers[], constants: readonly Numbers[], ranges: readonly Numbers[]) => {
      const rows = [
        ...ranges,
        ...points.map(([x, y]) => [x, x, y, y]),
        ...constants.map(([from, to, y]) => [from, to, y, y]),
      ];
      const pieces = rows.map((row, index) => {
        const [from, to, first, last] = row.map((value) => value ?? NaN);
        return { from, to, first, last, source: index < ranges.length ? index : -1 };
      });
      return arrangePieces(pieces, rules);
    },
});

export const PIECE_AT = defineOperation({ id: 'pieces.at', run: pieceAt });
export const PIECE_LINE = defineOperation({ id: 'pieces.line', run: lineAt });

export const PIECE_SLOPE = defineOperation({
  id: 'pieces.slope',
  inline: (pieces, piece) => `${pieces}.slopes[${piece}]`,
});

export const PIECE_SOURCE = defineOperation({
  id: 'pieces.source',
  inline: (pieces, piece) => `${pieces}.sources[${piece}]`,
});

/** Its config is the type of the curve's values. */
export const CONTINUOUS_AT = defineOperation<Type>({
  id: 'continuous.at',
  bind: (type, runtime) => (curve: ContinuousCurve, x: number) => continuousValue(curve, type, x, runtime),
});

/** The second operand where the first is a number, and NaN where it is not. */
export const WHERE_DEFINED = defineOperation({
  id: 'whereDefined',
  inline: (test, value) => `(${test} === ${test} ? ${value} : NaN)`,
});

/** A product that is zero where its first factor is, even if the second is infinite there. */
export const UNLESS_ZERO = defineOperation({
  id: 'unlessZero',
  inline: (a, b) => `${a} === 0 ? 0 : ${a} * ${b}`,
});

/** The state of any curve: the x values at which its rule changes, and for pieces also their `ends`. */
export type CurveState = Pick<TableCurve, 'xs'> & Partial<Pick<Pieces, 'ends'>>;

/** The operations that take a curve and an x. */
export const CURVE_READERS: ReadonlySet<string> = new Set(
  [...Object.values(TABLE_AT), TABLE_DERIVATIVE, PIECE_AT, CONTINUOUS_AT].map(({ id }) => id),
);

/** Moves x to the nearest end of a curve, if the function is one and x is beyond it. */
export const CLAMP_TO_CURVE = defineOperation({
  id: 'curve.clamp',
  run: ({ operation, state }: FunctionValue, x: number): Value =>
    CURVE_READERS.has(operation) ? clampToPoints((state as CurveState).xs, x) : x,
});
