import { locate, Signal, toProblem } from '../protocol/errors.ts';
import { refuseUntagged } from '../types/convert.ts';
import type { CallExpr, Expr, LambdaExpr, RelationExpr } from '../types/expr.ts';
import { type Implementation, operationNamed, type Runtime } from '../types/operation.ts';
import type { Value } from '../types/values.ts';
import { notComputable } from './emitter.ts';
import { type ConstantResult, implementationOf, linkLambda } from './link.ts';
import { compileLambda } from './program.ts';

export interface ConstantContext {
  readonly runtime: Runtime;
  /** The relation's `Table`. */
  table(relation: RelationExpr): Value;
  /** Runs `compute` unless the value is known from an earlier run. */
  remember(expr: CallExpr, compute: () => Value): Value;
}

/** Evaluates expressions that read no row. Each part runs once, so they are interpreted rather than compiled. */
export class ConstantEvaluator {
  private readonly context: ConstantContext;
  private readonly known = new Map<string, Value>();

  constructor(context: ConstantContext) {
    this.context = context;
  }

  value(expr: Expr): Value {
    if (expr.op === 'constant') return expr.value;
    let value = this.known.get(expr.key);
    if (value === undefined) this.known.set(expr.key, (value = this.compute(expr)));
    return value;
  }

  /** For compiled code, which fails on a bad constant only where it uses it. */
  result(expr: Expr): ConstantResult {
    try {
      return { value: this.value(expr) };
    } catch (error) {
      const problem = toProblem(error);
      if (error instanceof Signal || problem.kind === 'interrupt') throw error;
      return { problem };
    }
  }

  lambda(expr: LambdaExpr): Implementation {
    const { code, constants } = compileLambda(expr);
    const results = constants.map((constant) => this.result(constant));
    return linkLambda(code, results, this.context.runtime);
  }

  private compute(expr: Expr): Value {
    const [first, second, third] = expr.args;
    switch (expr.op) {
      case 'call':
        return this.context.remember(expr, () => this.call(expr));
      case 'relation':
        return this.context.table(expr);
      case 'same':
        return this.value(first);
      case 'isNull':
        return this.value(first) === null;
      case 'struct':
      case 'list':
        if (expr.type.kind === 'list') refuseUntagged(expr.type.item, expr.args);
        return expr.args.map((arg) => this.value(arg));
      case 'member':
        return (this.value(first) as Value[] | null)?.[expr.index] ?? null;
      case 'if':
        return this.value(this.value(first) === true ? second : third);
      case 'and':
      case 'or': {
        const decisive = expr.op === 'or';
        if (this.value(first) === decisive || this.value(second) === decisive) return decisive;
        return this.value(first) === null ? null : this.value(second);
      }
      default:
        throw notComputable(expr);
    }
  }

  private call(expr: CallExpr): Value {
    const operands = expr.args.map((arg) => (arg.op === 'lambda' ? this.lambda(arg) : this.value(arg)));
    if (!operationNamed(expr.operation).acceptsNull && operands.includes(null)) return null;
    try {
      return implementationOf(expr.operation, expr.config, this.context.runtime)(...(operands as never[]));
    } catch (error) {
      throw locate(error, expr.span);
    }
  }
}
