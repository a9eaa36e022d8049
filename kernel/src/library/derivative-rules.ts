import { either, literalValue, minus, over, plus, times, toPower } from '../curves/algebra.ts';
import { type ContinuousCurve, continuousSlope } from '../curves/continuous.ts';
import { CURVE_RULES } from '../curves/curve-rules.ts';
import { applied, chainRule, Differentiator, type Rule, SUMMING_RULE, ZERO } from '../curves/derivative.ts';
import { CONTINUOUS_AT, CURVE_READERS, UNLESS_ZERO } from '../curves/operations.ts';
import { type TableCurve, tableDerivative } from '../curves/table.ts';
import { LaharError } from '../protocol/errors.ts';
import { call, floating, variable, withArgs } from '../types/build.ts';
import type { Expr, LambdaExpr } from '../types/expr.ts';
import { APPLY, CLOSURE } from '../types/functions.ts';
import { defineOperation, type FunctionValue, operationNamed, type Runtime } from '../types/operation.ts';
import { arithmetic, comparison } from '../types/operators.ts';
import { FLOATING, INTEGER, nullable, nullableIf } from '../types/types.ts';
import type { Value } from '../types/values.ts';
import type { Elementary } from './maths.ts';

type Slope = (state: Value, x: number) => Value;

const squared = (x: Expr): Expr => toPower(x, 2);
const overRoot = (numerator: number, x: Expr): Expr => over(numerator, applied('sqrt', x));

const ELEMENTARY_SLOPES: Readonly<Record<Elementary, (x: Expr, self: Expr) => Expr>> = {
  exp: (_, self) => self,
  ln: (x) => over(1, x),
  log10: (x) => over(1, times(x, applied('ln', floating(10)))),
  sqrt: (_, self) => over(1, times(2, self)),
  sin: (x) => applied('cos', x),
  cos: (x) => times(-1, applied('sin', x)),
  tan: (x) => toPower(applied('cos', x), -2),
  asin: (x) => overRoot(1, minus(1, squared(x))),
  acos: (x) => overRoot(-1, minus(1, squared(x))),
  atan: (x) => over(1, plus(1, squared(x))),
  sinh: (x) => applied('cosh', x),
  cosh: (x) => applied('sinh', x),
  tanh: (_, self) => minus(1, squared(self)),
  asinh: (x) => overRoot(1, plus(squared(x), 1)),
  acosh: (x) => overRoot(1, minus(squared(x), 1)),
  atanh: (x) => over(1, minus(1, squared(x))),
};

function unlessZero(factor: Expr, other: Expr): Expr {
  const isPlain = literalValue(factor) !== undefined || literalValue(other) !== undefined;
  return isPlain ? times(factor, other) : call(UNLESS_ZERO, FLOATING, [factor, other]);
}

const powerRule = chainRule(([base, exponent], self) => [
  unlessZero(exponent, arithmetic('^', base, minus(exponent, 1))),
  base.op === 'same' && base.args[0].op === 'constant' && base.args[0].value === Math.E
    ? self
    : literalValue(base) === undefined
      ? unlessZero(self, applied('ln', base))
      : times(self, applied('ln', base)),
]);

const logRule = chainRule(([x, base], self) => [
  over(1, times(x, applied('ln', base))),
  over(times(-1, self), times(base, applied('ln', base))),
]);

const absRule = chainRule(([x]) => [
  either(comparison('>', x, ZERO), floating(1), either(comparison('<', x, ZERO), floating(-1), ZERO)),
]);

const remainderRule = chainRule(([a, b]) => [
  1,
  times(-1, call(operationNamed('int'), INTEGER, [arithmetic('/', a, b)])),
]);

/** `min` and `max` follow whichever operand wins, and the first where they tie. */
function extremeRule(isMax: (config: unknown) => boolean): Rule {
  return ({ args: [a, b], config }, by) =>
    either(comparison(isMax(config) ? '>=' : '<=', a, b), by.derivative(a), by.derivative(b));
}

function distributionRules(prefix: 'norm' | 'lognorm'): [string, Rule][] {
  const isLog = prefix === 'lognorm';
  const rule = (partials: (x: Expr, z: Expr, spread: Expr, pdf: Expr) => Expr[]): Rule =>
    chainRule(([x, mean, spread]) => {
      const z = over(minus(isLog ? applied('ln', x) : x, mean), spread);
      const found = partials(x, z, spread, applied(`${prefix}_pdf`, x, mean, spread));
      // A lognormal is flat up to 0, where it has no logarithm to take.
      const isDensity = (partial: Expr): boolean =>
        partial.op === 'call' && partial.operation === 'lognorm_pdf';
      return found.map((partial) =>
        isLog && !isDensity(partial) ? either(comparison('>', x, ZERO), partial, ZERO) : partial,
      );
    });
  const perZ = (x: Expr, pdf: Expr): Expr => (isLog ? times(x, pdf) : pdf);
  return [
    [`${prefix}_cdf`, rule((x, z, _, pdf) => [pdf, times(-1, perZ(x, pdf)), times(-1, z, perZ(x, pdf))])],
    [
      `${prefix}_pdf`,
      rule((x, z, spread, pdf) => [
        isLog ? times(-1, plus(1, over(z, spread)), over(pdf, x)) : times(-1, z, over(pdf, spread)),
        times(z, over(pdf, spread)),
        times(minus(squared(z), 1), over(pdf, spread)),
      ]),
    ],
  ];
}

function slopeOfValue({ operation, config }: FunctionValue, order: number, runtime: Runtime): Slope {
  if (operation === CONTINUOUS_AT.id)
    return (curve, x) => continuousSlope(curve as ContinuousCurve, order, x, runtime);
  if (CURVE_READERS.has(operation)) return (curve, x) => tableDerivative(curve as TableCurve, order, x);
  if (operation !== CLOSURE) throw new LaharError('data', 'This function cannot be differentiated.');
  const code = config as LambdaExpr;
  const evaluate = (): never => {
    throw new LaharError('data', 'This function cannot be differentiated.');
  };
  const by = new Differentiator(variable(code.parameters[1], FLOATING), {
    rules: RULES,
    evaluate,
    poll: () => runtime.poll(),
  });
  return runtime.invoker({
    operation,
    config: withArgs(code, [by.guarded(code.args[0], order)]),
    state: null,
  }) as Slope;
}

/** The derivative of a function that is known only when the row that holds it arrives. Its config is the order. */
const APPLY_DERIVATIVE = defineOperation<number>({
  id: 'function.derivative',
  bind: (order, runtime) => {
    let last: FunctionValue | undefined;
    let slope: Slope;
    return (target: FunctionValue, x: number) => {
      if (last?.operation !== target.operation || last.config !== target.config) {
        slope = slopeOfValue(target, order, runtime);
        last = target;
      }
      return slope(target.state, x);
    };
  },
});

const valueRule: Rule = (expr, by) => {
  const [target, x] = expr.args;
  if (expr.args.length !== 2 || by.varies(target) || x.type.kind !== 'floating') return undefined;
  const config = expr.operation === APPLY.id ? 1 : (expr.config as number) + 1;
  const slope = call(APPLY_DERIVATIVE, nullableIf(expr.yieldsNull, FLOATING), expr.args, {
    config,
    span: expr.span,
  });
  return times(slope, by.derivative(x));
};

const listSumRule: Rule = (expr, by) => {
  const items = by.ofList(expr.args[0]);
  return items && call(operationNamed('list.sum'), nullable(FLOATING), [items]);
};

const STEPWISE = [
  'round',
  'floor',
  'ceil',
  'int',
  'round.places',
  'list.count',
  'list.length',
  'data_table.cell',
];

export const RULES: ReadonlyMap<string, Rule> = new Map<string, Rule>([
  ...Object.entries(ELEMENTARY_SLOPES).map(
    ([id, slope]) => [id, chainRule(([x], self) => [slope(x, self)])] as const,
  ),
  ...STEPWISE.map((id) => [id, () => ZERO] as const),
  ...distributionRules('norm'),
  ...distributionRules('lognorm'),
  ...CURVE_RULES,
  ['power', powerRule],
  ['log', logRule],
  [
    UNLESS_ZERO.id,
    ({ args: [a, b] }, by) => plus(times(by.derivative(a), b), unlessZero(a, by.derivative(b))),
  ],
  ['abs', absRule],
  ['integer.abs', absRule],
  ['remainder', remainderRule],
  ['integer.remainder', remainderRule],
  ['atan2', chainRule(([y, x]) => [x, times(-1, y)].map((side) => over(side, plus(squared(x), squared(y)))))],
  ['min', extremeRule(() => false)],
  ['max', extremeRule(() => true)],
  ['extreme.two', extremeRule((config) => (config as { sign: number }).sign > 0)],
  ['list.sum', listSumRule],
  ['list.sum.integer', listSumRule],
  ['data_table.sum', SUMMING_RULE],
  ['continuous.trapz', SUMMING_RULE],
  [APPLY.id, valueRule],
  [APPLY_DERIVATIVE.id, valueRule],
]);
