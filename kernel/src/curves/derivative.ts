import { LaharError } from '../protocol/errors.ts';
import {
  assumePresent,
  call,
  floating,
  list,
  membersOf,
  rewriter,
  struct,
  withArgs,
} from '../types/build.ts';
import { convert, MAP_LIST, TO_FLOATING } from '../types/convert.ts';
import type { CallExpr, Expr, LambdaExpr } from '../types/expr.ts';
import { operationNamed } from '../types/operation.ts';
import { FLOATING, isNumeric, listOf, type ListType, nullableIf } from '../types/types.ts';
import type { Value } from '../types/values.ts';
import { addSums, either, exprOf, multiplySums, plus, sumOf, times } from './algebra.ts';
import { WHERE_DEFINED } from './operations.ts';

/** The derivative of a call of one operation, or undefined if it has none that can be written. */
export type Rule = (expr: CallExpr, by: Differentiator) => Expr | undefined;

export interface Calculus {
  /** By the id of their operation. */
  readonly rules: ReadonlyMap<string, Rule>;
  evaluate(expr: Expr): Value;
  poll(): void;
}

export const ZERO = floating(0);

/** A rule from the partial derivative by each operand. */
export function chainRule(partials: (operands: Expr[], self: Expr) => readonly (Expr | number)[]): Rule {
  return (expr, by) => {
    const operands = expr.args.map((arg) => convert(arg, FLOATING) ?? arg);
    return plus(...partials(operands, expr).map((partial, i) => times(partial, by.derivative(expr.args[i]))));
  };
}

/** The rule of an operation that adds up its lambda over operands that stay fixed. */
export const SUMMING_RULE: Rule = (expr, by) => {
  if (expr.args.some((arg) => arg.op !== 'lambda' && by.varies(arg))) return undefined;
  return withArgs(
    expr,
    expr.args.map((arg) => (arg.op === 'lambda' ? by.ofLambda(arg) : arg)),
  );
};

/** Replaces variables. A lambda that happens to bind the same id is left alone. */
export function substituted(expr: Expr, values: ReadonlyMap<number, Expr>): Expr {
  const replace = (node: Expr): Expr | undefined => {
    if (node.op === 'variable') return values.get(node.id) ?? node;
    return node.variables.some((id) => values.has(id)) ? undefined : node;
  };
  return rewriter(replace)(expr);
}

/** Everything that a value is computed from, through relations and their steps too. */
function sourcesOf(node: object): object[] {
  if ('op' in node) {
    const expr = node as Expr;
    if (expr.op === 'relation') return [expr.relation];
    return [...(expr.op === 'leaf' ? expr.inner : expr.args)];
  }
  const parts = Object.values(node).flat() as unknown[];
  const nested = 'index' in node && node.index ? Object.values(node.index) : [];
  return [...parts, ...nested].filter(
    (part) => typeof part === 'object' && part !== null && 'key' in part,
  ) as object[];
}

/** Differentiates by one thing: a lambda's variable, or a number that was read from a binding. */
export class Differentiator {
  readonly calculus: Calculus;
  private readonly wrt: Expr;
  private readonly dependent = new Map<string, boolean>();
  private readonly done = new Map<string, Expr>();

  constructor(wrt: Expr, calculus: Calculus) {
    this.wrt = wrt;
    this.calculus = calculus;
  }

  varies(node: object): boolean {
    const { wrt } = this;
    if (wrt.op === 'variable') return (node as Expr).variables.includes(wrt.id);
    const { key } = node as { key: string };
    let known = this.dependent.get(key);
    if (known === undefined) {
      known = key === wrt.key || sourcesOf(node).some((source) => this.varies(source));
      this.dependent.set(key, known);
    }
    return known;
  }

  /** The derivative of some order, undefined wherever the expression itself is. Lists and structs go by member. */
  guarded(expr: Expr, order = 1): Expr {
    if (expr.type.kind === 'struct') {
      const numbers = membersOf(expr).filter(([, value]) => isNumeric(value.type));
      return struct(numbers.map(([name, value]) => [name, this.guarded(value, order)]));
    }
    if (expr.op === 'list') {
      const item = nullableIf((expr.type as ListType).item.nullable, FLOATING);
      return list(
        item,
        expr.args.map((value) => this.guarded(value, order)),
      );
    }
    const number = isNumeric(expr.type) ? convert(expr, FLOATING) : undefined;
    if (!number)
      throw new LaharError('type', `A derivative is of a number, but this gives ${expr.type.kind}.`);
    let result = number;
    for (let step = 0; step < order; step++) result = this.derivative(result);
    const guarded = call(WHERE_DEFINED, FLOATING, [number, result]);
    return expr.type.nullable ? guarded : assumePresent(guarded);
  }

  ofLambda(lambda: LambdaExpr): Expr {
    return withArgs(lambda, [this.guarded(lambda.args[0])]);
  }

  /** The derivatives of the items of a list of numbers. */
  ofList(items: Expr): Expr | undefined {
    if (items.op === 'same') return this.ofList(items.args[0]);
    if (items.op === 'list') return this.guarded(items);
    if (items.op !== 'call' || items.operation !== MAP_LIST.id) return undefined;
    const [source, transform] = items.args as [Expr, LambdaExpr];
    const [body] = transform.args;
    if (!this.varies(source)) {
      const type = listOf(nullableIf(body.type.nullable, FLOATING));
      return call(MAP_LIST, type, [source, this.ofLambda(transform)], { span: items.span });
    }
    if (body.op === 'call' && body.operation === TO_FLOATING.id && body.args[0].op === 'variable') {
      return this.ofList(source);
    }
    if (source.op !== 'list' || body.variables.includes(transform.counter)) return undefined;
    const each = source.args.map((item) => substituted(body, new Map([[transform.parameters[0], item]])));
    return this.guarded(list(body.type, each));
  }

  derivative(expr: Expr): Expr {
    if (!this.varies(expr)) return ZERO;
    let result = this.done.get(expr.key);
    if (!result) {
      this.calculus.poll();
      const terms = sumOf(expr).flatMap(({ coefficient, factors }) =>
        factors.map(({ base, power }, index) => {
          const lowered = factors
            .with(index, { base, power: power - 1 })
            .filter((factor) => factor.power !== 0);
          return multiplySums(
            [{ coefficient: coefficient * power, factors: lowered }],
            sumOf(this.ofFactor(base)),
          );
        }),
      );
      this.done.set(expr.key, (result = exprOf(addSums(terms))));
    }
    return result;
  }

  private ofFactor(expr: Expr): Expr {
    if (!this.varies(expr)) return ZERO;
    if (expr.key === this.wrt.key || expr.op === 'variable') return floating(1);
    if (expr.op === 'same') return this.derivative(expr.args[0]);
    if (expr.op === 'if')
      return either(expr.args[0], this.derivative(expr.args[1]), this.derivative(expr.args[2]));
    if (expr.op === 'call' && expr.operation === TO_FLOATING.id) return this.ofFactor(expr.args[0]);
    const { key } = expr;
    const whole = sumOf(expr);
    // A bracket that a product left unopened.
    if (!whole.some(({ factors }) => factors.some(({ base }) => isItself(base, key))))
      return this.derivative(expr);
    const result = expr.op === 'call' ? this.calculus.rules.get(expr.operation)?.(expr, this) : undefined;
    if (result) return result;
    const hint = 'derivative() works through arithmetic, the maths functions, if, curves and sums of lists.';
    throw new LaharError('type', 'This cannot be differentiated.', { span: expr.span, hint });
  }
}

function isItself(base: Expr, key: string): boolean {
  return (
    base.key === key || (base.op === 'call' && base.operation === TO_FLOATING.id && base.args[0].key === key)
  );
}

/** A call of an operation that gives a floating number, by the operation's id. */
export function applied(id: string, ...operands: Expr[]): Expr {
  return call(operationNamed(id), FLOATING, operands);
}
