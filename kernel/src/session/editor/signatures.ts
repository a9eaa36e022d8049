import { stepNamed } from '../../pipeline/steps/index.ts';
import { unwrapped } from '../../types/build.ts';
import type { Signature } from '../../types/declaration.ts';
import type { Expr } from '../../types/expr.ts';
import type { Environment } from '../../types/scope.ts';

export type Described = Signature & { readonly returns?: string };

/** The signature of a function that a notebook defines. */
export function signatureOfValue(name: string, value: Expr): Described | undefined {
  const bare = unwrapped(value);
  if (bare.op !== 'function') return undefined;
  const { declaration, parameters, text = '' } = bare.callable;
  if (declaration) return declaration;
  return {
    name,
    parameters: parameters.map((each) => ({ name: each, type: 'anything' })),
    help: '',
    example: text,
  };
}

/** What a call by this name means. `filter` is both a step and a function. */
export function signatureOf(name: string, isStep: boolean, environment: Environment): Described | undefined {
  const step = stepNamed(name);
  if (step && isStep) return step;
  const value = environment.binding(name);
  return (value && signatureOfValue(name, value)) ?? environment.declaration(name) ?? step;
}
