import { LaharError } from '../protocol/errors.ts';
import type { Expression } from '../syntax/index.ts';
import { membersOf } from '../types/build.ts';
import type { Call } from '../types/call.ts';
import { check, memberName } from '../types/check.ts';
import type { Expr } from '../types/expr.ts';
import { type Environment, rootScope, type Substitution } from '../types/scope.ts';
import { fixedSubstitution } from '../types/substitution.ts';
import { typeText } from '../types/types.ts';

/** Follows a lone `$name` to what was written for it. */
function followed(expression: Expression, environment: Environment): Required<Substitution> {
  const seen = new Set<Expression>();
  while (expression.kind === 'parameter' && !seen.has(expression)) {
    seen.add(expression);
    const next = environment.parameter(expression.name);
    if (!next) break;
    [expression, environment] = [next.expression, next.environment ?? environment];
  }
  return { expression, environment };
}

function fromStruct(written: Expression, caller: Environment): [string, Substitution][] {
  const { expression, environment } = followed(written, caller);
  const scope = rootScope(environment);
  const { span } = expression;
  if (expression.kind !== 'struct') {
    const value: Expr = check(expression, scope);
    if (value.type.kind === 'struct') {
      return membersOf(value).map(([name, member]) => [
        name,
        fixedSubstitution(name, member, environment, span),
      ]);
    }
    const hint = 'Write them as {name: value, …}.';
    throw new LaharError('type', `Parameters must be a struct, but this is ${typeText(value.type)}.`, {
      span,
      hint,
    });
  }
  return expression.members.flatMap((member): [string, Substitution][] => {
    if (member.kind === 'spread') return fromStruct(member.value, environment);
    const { name, value } = member;
    const key = name?.text ?? (value.kind === 'parameter' ? value.name : memberName(value, scope));
    if (key !== undefined) return [[key, followed(value, environment)]];
    throw new LaharError('type', 'This parameter needs a name, as in {name: value}.', { span: value.span });
  });
}

/** The members of a call's `parameters` argument, unevaluated. Their own `$names` keep the caller's meaning. */
export function passedParameters(call: Call): Map<string, Substitution> {
  const written = call.syntax('parameters');
  return new Map(written ? fromStruct(written, call.environment) : []);
}
