import { isStorable } from '../../formats/tabular/leaves.ts';
import { Signal, toProblem } from '../../protocol/errors.ts';
import type { Call } from '../../types/call.ts';
import type { Parameter } from '../../types/declaration.ts';
import type { Expr } from '../../types/expr.ts';
import { closureOf, instantiate } from '../../types/functions.ts';
import { checkType } from '../../types/type-expression.ts';
import { FLOATING, nullable, TEXT, type Type } from '../../types/types.ts';
import type { Script } from './script.ts';

/** One way for Python to call back with `functions.get(name).call(…)`. */
export interface Callee {
  readonly name: string;
  readonly parameters: readonly Type[];
  readonly result: Type;
}

const MAX_SIGNATURES = 64;
const beingChecked = new Set<string>();

/** Where a name is computed, it could be any quoted word in the script. */
function namesAskedFor(script: Script | undefined): string[] {
  if (!script) return [];
  const asked = [...script.text.matchAll(/\bfunctions\s*\.\s*get\(\s*(?:(['"])([^'"]*)\1\s*\))?/g)];
  const words = asked.every((match) => match[1]) ? asked : [...script.text.matchAll(/(['"])([\w. -]+)\1/g)];
  return [...words.map((match) => match[2]), ...namesAskedFor(script.above)];
}

function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof Signal || (toProblem(error).kind !== 'type' && toProblem(error).kind !== 'syntax'))
      throw error;
    return undefined;
  }
}

/** A parameter with no declared type is tried with a number, a text, and each struct or list the caller was given. */
function candidates(call: Call, parameter: Parameter | undefined, own: readonly Type[]): Type[] {
  const text = parameter?.type.replace(/\bnumber\b/g, 'floating') ?? 'anything';
  const declared = attempt(() => checkType(text, call.environment, call.span));
  if (declared && declared.kind !== 'anything') return [declared];
  return [FLOATING, TEXT, ...own.filter(({ kind }) => kind === 'struct' || kind === 'list')];
}

function signaturesOf(call: Call, name: string, own: readonly Type[]): Type[][] {
  const binding = call.environment.binding(name);
  const parameters: readonly (Parameter | undefined)[] | undefined =
    binding?.type.kind === 'function'
      ? binding.type.parameters.map(() => undefined)
      : call.environment.declaration(name)?.parameters;
  if (!parameters) return [];
  const complete: Type[][] = [];
  let partial: Type[][] = [[]];
  for (const parameter of parameters) {
    if (parameter?.optional) complete.push(...partial);
    const types = candidates(call, parameter, own);
    partial = partial
      .flatMap((before) => types.map((type) => [...before, nullable(type)]))
      .slice(0, MAX_SIGNATURES);
  }
  return [...complete, ...partial];
}

/**
 * The functions that a script may call back, checked now, since the thread that runs it has no names to look up.
 * Each `value` takes a number that its random draws derive from, then the arguments.
 */
export function calleesOf(
  call: Call,
  script: Script,
  own: readonly Type[],
): { callee: Callee; value: Expr }[] {
  const checked = (name: string, parameters: Type[]): { callee: Callee; value: Expr } | undefined => {
    const body = instantiate([FLOATING, ...parameters], call.scope.frame, ([draw, ...args], frame) =>
      call
        .within({
          ...call.scope,
          locals: new Map(),
          frame: { ...frame, drawInputs: [draw], group: undefined },
        })
        .invoke(name, args),
    );
    const result = body.args[0].type;
    return isStorable(result) ? { callee: { name, parameters, result }, value: closureOf(body) } : undefined;
  };
  const names = [...new Set(namesAskedFor(script))].filter(
    (name) => name !== call.name && !beingChecked.has(name),
  );
  beingChecked.add(call.name);
  try {
    return names.flatMap((name) =>
      signaturesOf(call, name, own).flatMap((types) => attempt(() => checked(name, types)) ?? []),
    );
  } finally {
    beingChecked.delete(call.name);
  }
}
