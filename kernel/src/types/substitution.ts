import type { Span } from '../protocol/errors.ts';
import type { Expr } from './expr.ts';
import type { Environment, Substitution } from './scope.ts';

/** A parameter that has one value wherever it lands, as a `let` has. */
export function fixedSubstitution(
  name: string,
  value: Expr,
  environment: Environment,
  span?: Span,
): Substitution {
  span ??= { source: { name: `$${name}`, text: name }, from: 0, to: name.length };
  return {
    expression: { kind: 'parameter', name, span },
    environment: { ...environment, parameter: () => undefined, binding: () => value },
  };
}

/** What `$name` means in an environment, in a form that can be handed to another. */
export function exportParameter(name: string, environment: Environment): Substitution | undefined {
  const substitution = environment.parameter(name);
  if (substitution) return { environment, ...substitution };
  const value = environment.binding(name);
  return value && fixedSubstitution(name, value, environment);
}

/** For text written elsewhere. It sees its caller's `$names`, but no binding can hide a function from it. */
export function withoutBindings(caller: Environment): Environment {
  return {
    ...caller,
    binding: () => undefined,
    bindingNames: () => [],
    parameter: (name) => exportParameter(name, caller),
  };
}
