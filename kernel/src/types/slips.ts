// Advice on source that is legal, or nearly, and probably does not say what its writer meant.
import { written } from '../protocol/clipping.ts';
import { LaharError, type Span } from '../protocol/errors.ts';
import { quoteName } from '../syntax/index.ts';
import type { Expression, StructMember } from '../syntax/tree.ts';
import type { Expr } from './expr.ts';
import { attributeNames } from './names.ts';
import type { Scope } from './scope.ts';
import { isNumeric } from './types.ts';

type Binary = Extract<Expression, { kind: 'binary' }>;

/** A member of a struct or of a group's keys. `unnamed` is its source, if that gave it its name. */
export type Entry = readonly [name: string, value: Expr, unnamed?: Expression];

const ORDERINGS = new Set(['<', '<=', '>', '>=']);

/** What to say if this is an attribute's name in single quotes. */
export function quotedAttributeAdvice(syntax: Expression | undefined, scope: Scope): string | undefined {
  if (syntax?.kind !== 'text' || !attributeNames(scope).includes(syntax.value)) return undefined;
  return `${written(syntax.span)} is text, the same in every row. To read the attribute, write ${quoteName(syntax.value)}.`;
}

/** For places where constant text does nothing useful, such as `by: 'suburb'`. */
export function warnOfQuotedAttribute(syntax: Expression | undefined, scope: Scope): void {
  const advice = quotedAttributeAdvice(syntax, scope);
  if (advice) scope.environment.warn(advice, syntax?.span);
}

/** The error in `'depth' > 0.5`, with advice if an operand is an attribute's name in single quotes. */
export function withOperandHint(error: unknown, { left, right }: Binary, scope: Scope): unknown {
  const advice = quotedAttributeAdvice(left, scope) ?? quotedAttributeAdvice(right, scope);
  return advice && error instanceof LaharError && error.problem.kind === 'type'
    ? withHint(error, advice)
    : error;
}

export function warnOfComparison(syntax: Binary, left: Expr, right: Expr, scope: Scope): void {
  const isOrdering = ORDERINGS.has(syntax.operator);
  if (!isOrdering && syntax.operator !== '=' && syntax.operator !== '!=') return;
  if (syntax.right.kind === 'text') warnOfQuotedAttribute(syntax.left, scope);
  const kinds = [left.type.kind, right.type.kind];
  if (isOrdering && kinds.includes('text') && (isNumeric(left.type) || isNumeric(right.type))) {
    scope.environment.warn(
      `${written(syntax.span)} compares in alphabetical order, where '9' is above '10'. To compare numbers, leave out the quotes or use float().`,
      syntax.span,
    );
  }
}

/** Replacing a member is the rule, but by a name that nobody wrote it loses a result unseen. */
export function warnOfLostMembers(entries: readonly Entry[], scope: Scope): void {
  const seen = new Map<string, Entry>();
  for (const entry of entries) {
    const [name, value, unnamed] = entry;
    const earlier = seen.get(name);
    seen.set(name, entry);
    if (!earlier || !unnamed || earlier[1].key === value.key) continue;
    // `{*, exposure.id}` plainly says which `id` it wants.
    if (!earlier[2] && ['name', 'member', 'parameter'].includes(unnamed.kind)) continue;
    scope.environment.warn(
      `${written(unnamed.span)} is named '${name}', so it replaces the earlier '${name}'. To keep both, name it with 'as'.`,
      unnamed.span,
    );
  }
}

/** The source text that an error points at, if it lies in `within` and the error has no likelier name to offer. */
function faultyText(error: unknown, within: Span): string | undefined {
  if (!(error instanceof LaharError) || error.problem.hint?.startsWith('Did you mean')) return undefined;
  const { span } = error.problem;
  const isInside = span?.source === within.source && span.from >= within.from && span.to <= within.to;
  return isInside ? written(span) : undefined;
}

export function withHint(error: unknown, hint: string): LaharError {
  return LaharError.from({ ...(error as LaharError).problem, hint });
}

function isUnknownName(error: unknown): boolean {
  return error instanceof LaharError && /^There is no |is not defined\.$/.test(error.message);
}

/** The name, as written in `within`, that an error says is unknown. */
export function unknownName(error: unknown, within: Span): string | undefined {
  return isUnknownName(error) ? faultyText(error, within) : undefined;
}

/** The parameter that an error says has no value. */
export function missingParameter(error: unknown): string | undefined {
  return error instanceof LaharError
    ? /^The parameter \$(.*) has no value\.$/.exec(error.message)?.[1]
    : undefined;
}

/** The error in a parameter's value, with advice if that is a word or a path that lacks its quotes. */
export function withQuotesHint(error: unknown, { span }: Expression): unknown {
  const text = written(span);
  if (!isUnknownName(error) || !/^[\p{L}\d_./-]+$/u.test(text) || faultyText(error, span) === undefined)
    return error;
  const { hint = '' } = (error as LaharError).problem;
  return withHint(
    error,
    `A value is an expression, so text needs single quotes: '${text}'. ${hint}`.trimEnd(),
  );
}

/** If the error is an unknown name on the left of `a = …` or `f(x) = …`, that side as written. */
export function assignedTo(error: unknown, syntax: Expression): string | undefined {
  if (syntax.kind !== 'binary' || syntax.operator !== '=') return undefined;
  const { left } = syntax;
  const parts = left.kind === 'call' ? [left.callee, ...left.args.map(({ value }) => value)] : [left];
  if (!parts.every(({ kind }) => kind === 'name')) return undefined;
  return isUnknownName(error) && faultyText(error, left.span) !== undefined ? written(left.span) : undefined;
}

/** The error in one member of a struct, with advice if it assigns with `=` or reads another member. */
export function withMemberHint(
  error: unknown,
  member: StructMember,
  members: readonly StructMember[],
): unknown {
  const name = unknownName(error, member.value.span);
  if (name === undefined) return error;
  if (members.some((other) => other !== member && other.kind === 'value' && other.name?.text === name))
    return withHint(error, `Members of one struct cannot see each other. Use '${name}' in a later select.`);
  const assigns = member.kind === 'value' && !member.name && assignedTo(error, member.value) === name;
  return assigns ? withHint(error, `= compares. To name a member, write ${name}: …`) : error;
}

export const NO_RECURSION = 'A function cannot call itself; use map() over range() to repeat.';

/** For the name of a function that is not known. A `let` of it earlier in the text can only be the one that it is in. */
export function recursionHint(name: Span): string | undefined {
  return name.source.text.lastIndexOf(`let ${written(name)}(`, name.from) >= 0 ? NO_RECURSION : undefined;
}
