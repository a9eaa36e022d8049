// A function's body is checked only when it is called. These find the names that are missing whatever it is given.
import { LaharError } from '../protocol/errors.ts';
import { nearestName } from '../protocol/suggest.ts';
import { childrenOf } from '../syntax/index.ts';
import type { CallExpression, Expression, LambdaExpression } from '../syntax/tree.ts';
import { CONSTANTS } from './names.ts';
import type { Environment } from './scope.ts';
import { NO_RECURSION } from './slips.ts';

type Reference = Extract<Expression, { kind: 'name' | 'parameter' }>;

/** Their functions check every argument where it is written. Others may read one in a row, or not at all. */
const PLAIN_CATEGORIES = new Set(['logical', 'maths', 'random', 'strings', 'lists', 'geometry']);

/** What `find` gives, or else `otherwise` if that is a definition with an error of its own. */
function unlessBroken<T>(find: () => T, otherwise: T): T {
  try {
    return find();
  } catch (error) {
    if (error instanceof LaharError && error.problem.kind !== 'interrupt') return otherwise;
    throw error;
  }
}

export function isDefined(name: string, environment: Environment): boolean {
  if (CONSTANTS.has(name) || environment.declaration(name)) return true;
  // Reading a binding would make this depend on it, so the list of names comes first.
  if ([...environment.bindingNames()].includes(name)) return true;
  return unlessBroken(() => (environment.binding(name) ?? environment.parameter(name)) !== undefined, true);
}

function mentions(expression: Expression, names: readonly string[]): boolean {
  if (expression.kind === 'name') return names.includes(expression.name);
  return childrenOf(expression).some((child) => mentions(child, names));
}

function checksArguments(
  { callee, args }: CallExpression,
  locals: readonly string[],
  environment: Environment,
): boolean {
  if (callee.kind !== 'name' || locals.includes(callee.name)) return false;
  const bound = unlessBroken(() => environment.binding(callee.name), null);
  if (bound === null) return false;
  if (bound?.type.kind === 'function') return bound.op === 'function' && !bound.callable.declaration;
  // A constant condition leaves one branch unread.
  if (callee.name === 'if') return !args[0].key && mentions(args[0].value, locals);
  return PLAIN_CATEGORIES.has(environment.declaration(callee.name)?.category ?? '');
}

function undefinedNames(
  expression: Expression,
  locals: readonly string[],
  environment: Environment,
): Reference[] {
  const within = (parts: readonly Expression[], names = locals): Reference[] =>
    parts.flatMap((part) => undefinedNames(part, names, environment));
  switch (expression.kind) {
    case 'name':
    case 'parameter':
      return locals.includes(expression.name) || isDefined(expression.name, environment) ? [] : [expression];
    case 'lambda':
      return within([expression.body], [...locals, ...expression.parameters.map(({ text }) => text)]);
    case 'call': {
      const inArguments = within(expression.args.map(({ value }) => value));
      const isCertain = inArguments.length > 0 && checksArguments(expression, locals, environment);
      return [...within([expression.callee]), ...(isCertain ? inArguments : [])];
    }
    default:
      return within(childrenOf(expression));
  }
}

/** For `let name = lambda`, outside any row. */
export function warnOfUndefinedNames(name: string, lambda: LambdaExpression, environment: Environment): void {
  const parameters = lambda.parameters.map(({ text }) => text);
  for (const { name: missing, span } of undefinedNames(lambda, [], environment)) {
    const nearest = nearestName(missing, [
      ...parameters,
      ...environment.bindingNames(),
      ...environment.declarationNames(),
    ]);
    let advice =
      nearest === undefined ? 'Define it above, or make it an argument.' : `Did you mean '${nearest}'?`;
    if (missing === name) advice = NO_RECURSION;
    environment.warn(`${name}() uses '${missing}', which is not defined. ${advice}`, span);
  }
}
