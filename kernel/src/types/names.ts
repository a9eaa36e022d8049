import { LaharError, type Span } from '../protocol/errors.ts';
import { didYouMean, nearestName } from '../protocol/suggest.ts';
import { quoteName } from '../syntax/index.ts';
import { floating, member, named } from './build.ts';
import type { Expr } from './expr.ts';
import type { Scope } from './scope.ts';
import { isNumeric, memberIndex, type StructType, type Type } from './types.ts';

export const CONSTANTS: ReadonlyMap<string, Expr> = new Map([
  ['pi', named('pi', floating(Math.PI))],
  ['e', named('e', floating(Math.E))],
]);

/** What to write for a function of another language. */
export const FOREIGN_FUNCTIONS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    'len size': 'Write length(x).',
    'coalesce ifnull nvl fillna': 'Write if_null(x, otherwise).',
    average: 'Write mean(x).',
    'integral integrate': 'Write trapz(f, a: 0, b: 1, intervals: 1000).',
    'print display': 'A cell shows each expression that stands alone.',
    area: 'Write measure(geometry).',
    input: "input is a step, which starts a chain. For a file's rows as a value, write bookmark('file').",
  }).flatMap(([names, hint]) => names.split(' ').map((name) => [name, hint] as const)),
);

/** Advice for a step's type used as a function or as a name. */
export function stepHint(name: string, { environment }: Scope): string | undefined {
  if (!environment.isStep(name)) return undefined;
  return `${name} is a step. Lead rows into it and name the result, as in … -> ${name}(…) as result, then use that name.`;
}

function rowsOf(scope: Scope): Expr[] {
  return [scope.row, scope.otherRow].filter((row) => row !== undefined);
}

export function attributeNames(scope: Scope): string[] {
  return rowsOf(scope).flatMap((row) => (row.type as StructType).members.map(({ name }) => name));
}

export function bindingValue(name: string, scope: Scope, span?: Span): Expr | undefined {
  const value = scope.environment.binding(name);
  if (value && span) scope.environment.onBindingUse?.(name, span);
  return value && isNumeric(value.type) ? named(name, value) : value;
}

/** A lambda's parameter, then an attribute, then a binding. */
export function lookUpName(name: string, scope: Scope, span?: Span): Expr | undefined {
  const local = scope.locals.get(name);
  if (local) return local;
  for (const row of rowsOf(scope)) {
    const index = memberIndex(row.type as StructType, name);
    if (index >= 0) return member(row, index);
  }
  return bindingValue(name, scope, span);
}

function nestedPath(type: Type, name: string): string | undefined {
  if (type.kind !== 'struct') return undefined;
  if (memberIndex(type, name) >= 0) return quoteName(name);
  for (const inner of type.members) {
    const path = nestedPath(inner.type, name);
    if (path) return `${quoteName(inner.name)}.${path}`;
  }
  return undefined;
}

/** Words joined by hyphens, which are a whole argument or statement. */
const HYPHENATED = /^"?([a-z]\w+(?:-[a-z]\w+)+)"?(?= *(?:[,)\]\r\n]|->|$))/i;

/** Advice where a name is only the start of what was meant as one, as in `loss-by-use` or `Depth (m)`. */
export function longerNameHint({ source, from, to }: Span, scope: Scope): string | undefined {
  const isWritten = (name: string): boolean => name.length > to - from && source.text.startsWith(name, from);
  const [whole] = [...attributeNames(scope), ...scope.environment.bindingNames()]
    .filter(isWritten)
    .sort((a, b) => b.length - a.length);
  if (whole !== undefined) return `The name needs double quotes: ${quoteName(whole)}.`;
  if (scope.row || scope.substitutions || scope.locals.size > 0) return undefined;
  const before = /[\w-]*$/.exec(source.text.slice(Math.max(0, from - 100), from))![0];
  const [, hyphenated] = HYPHENATED.exec(source.text.slice(from - before.length)) ?? [];
  const bindings = [...scope.environment.bindingNames()];
  // `high-low`, with one of the two misspelt, is a subtraction.
  if (!hyphenated || hyphenated.split('-').filter((word) => !bindings.includes(word)).length < 2)
    return undefined;
  const name = hyphenated.replaceAll('-', '_');
  if (bindings.includes(name)) return `Did you mean '${name}'?`;
  return `A hyphen subtracts, and a name in save() is only a file's. To use a step's rows, end it with as ${name}, and write ${name} here.`;
}

export function unknownName(name: string, span: Span, scope: Scope): LaharError {
  const attributes = attributeNames(scope);
  const known = [...scope.locals.keys(), ...attributes, ...scope.environment.bindingNames()];
  const nested = rowsOf(scope).map((row) => nestedPath(row.type, name));
  const nearest = nested.find((path) => path !== undefined) ?? nearestName(name, known);
  const quoted = span.source.text[span.from] === '"';
  let hint =
    nearest === undefined
      ? didYouMean(name, attributes, 'The attributes here are')
      : `Did you mean '${nearest}'?`;
  if (nearest === undefined && quoted) hint = `Double quotes make a name. For text, write '${name}'.`;
  if (nearest === undefined && name === 'null')
    hint = "Write is_null(x) to test for a null, or null_of('floating') to make one.";
  if (nearest === undefined && !scope.row) hint = stepHint(name, scope) ?? hint;
  if (name === 'x' && !scope.row && scope.locals.size === 0)
    hint = 'To make a function of x, write x -> …, as in plot(x -> x^2), or let f(x) = ….';
  if (!quoted || !scope.row) hint = longerNameHint(span, scope) ?? hint;
  const message = scope.row ? `There is no attribute or name '${name}' here.` : `'${name}' is not defined.`;
  return new LaharError('type', message, { span, hint });
}
