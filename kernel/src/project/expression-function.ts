import { declaredArgument } from '../library/declared-argument.ts';
import { limited } from '../library/limited.ts';
import { LaharError, locate, type Source } from '../protocol/errors.ts';
import { type Expression, parseExpression } from '../syntax/index.ts';
import { nullOf, retyped, unlessNull } from '../types/build.ts';
import type { Call } from '../types/call.ts';
import { check } from '../types/check.ts';
import { convert } from '../types/convert.ts';
import type { FunctionDeclaration } from '../types/declaration.ts';
import type { Expr } from '../types/expr.ts';
import { applyFunction } from '../types/functions.ts';
import { withoutBindings } from '../types/substitution.ts';
import { nullableIf, type Type, typeText } from '../types/types.ts';
import type { Section } from './section.ts';

/** What the keys of a `[function]` section say, whatever its framework. */
export interface DeclaredSignature {
  readonly name: string;
  readonly description: string;
  readonly category: string;
  readonly parameters?: readonly { readonly name?: string; readonly type: Type }[];
  readonly returns?: Type;
}

/** Calls a lambda from a project file, which sees nothing of the caller's row. */
export function applyLambda(lambda: Expression, args: readonly Expr[], call: Call): Expr {
  const { frame } = call.scope;
  const target = check(lambda, { environment: withoutBindings(call.environment), frame, locals: new Map() });
  try {
    return applyFunction(target, args, frame, lambda.span);
  } catch (error) {
    throw frame.depth > 3
      ? error
      : locate(error, call.span, { message: `in ${call.name}(), called here`, span: call.span });
  }
}

function argumentFor(call: Call, name: string, type: Type | undefined): Expr {
  if (!type) return call.arg(name);
  if (!call.has(name)) return nullOf(type);
  const converted = declaredArgument(call, name, type);
  return retyped(converted, nullableIf(type.nullable, converted.type));
}

export function expressionFunction(
  source: Source,
  signature: DeclaredSignature,
  section: Section,
): FunctionDeclaration {
  const lambda = parseExpression(source);
  if (lambda.kind !== 'lambda') {
    const hint = 'Write it as (exposure, hazard) -> ….';
    throw new LaharError('type', "An expression function's source must be a lambda.", {
      span: lambda.span,
      hint,
    });
  }
  const { parameters: declared, returns } = signature;
  const names = lambda.parameters.map(({ text }) => text);
  if (declared && declared.length !== names.length) {
    const message = `${section.title} lists ${declared.length} argument types, but its lambda takes ${names.length}.`;
    throw section.error(message, section.one('argument-types'));
  }

  const finish = (args: readonly Expr[], call: Call): Expr => {
    const result = applyLambda(lambda, args, call);
    if (!returns) return result;
    const converted = returns.kind === 'anything' ? result : convert(result, returns, call.span);
    if (converted) {
      const value = limited(converted, returns, `The result of ${call.name}()`, call.span);
      return retyped(value, nullableIf(returns.nullable, value.type));
    }
    const message = `${section.title} must give ${typeText(returns)}, but gives ${typeText(result.type)}.`;
    throw section.error(message, section.one('return-type'));
  };

  /** A null for a parameter whose declared type is not nullable skips the function. */
  const build = (given: readonly Expr[], call: Call, args: readonly Expr[] = []): Expr => {
    const index = args.length;
    if (index === given.length) return finish(args, call);
    const next = (value: Expr): Expr => build(given, call, [...args, value]);
    return declared && !declared[index].type.nullable ? unlessNull(given[index], next) : next(given[index]);
  };

  return {
    name: signature.name,
    category: signature.category,
    parameters: names.map((name, index) => ({
      name,
      aliases: declared?.[index].name === undefined ? [] : [declared[index].name],
      type: declared ? typeText(declared[index].type) : 'anything',
      optional: declared?.[index].type.nullable,
    })),
    returns: returns ? typeText(returns) : 'anything',
    help: signature.description,
    example: '',
    check: (call) =>
      build(
        names.map((name, index) => argumentFor(call, name, declared?.[index].type)),
        call,
      ),
  };
}
