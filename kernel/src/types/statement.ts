// Advice on a cell's statement as a whole.
import { written } from '../protocol/clipping.ts';
import { LaharError, type Span } from '../protocol/errors.ts';
import type { ExpressionStatement } from '../syntax/tree.ts';
import type { Environment } from './scope.ts';
import { assignedTo, withHint } from './slips.ts';

/** The name in `name = …` that stands alone. In brackets, it is plainly meant to compare. */
function reassigned({ value, span }: ExpressionStatement): string | undefined {
  if (value.kind !== 'binary' || value.operator !== '=' || value.left.kind !== 'name') return undefined;
  return value.left.span.from === span.from ? written(value.left.span) : undefined;
}

export function warnOfMissingLet(statement: ExpressionStatement, environment: Environment): void {
  const name = reassigned(statement);
  if (name === undefined) return;
  environment.warn(
    `= compares, so ${name} has not changed. To define it, write let ${name} = …. To compare, put brackets round the line.`,
    statement.span,
  );
}

/** The source of `f(x)` in `plot(f(x))`, if `name` is a part of it. */
function plottedFormula({ value }: ExpressionStatement, name: Span): string | undefined {
  if (value.kind !== 'call' || value.callee.kind !== 'name' || value.callee.name !== 'plot') return undefined;
  const first = value.args.at(0)?.value;
  if (first?.kind !== 'call' && first?.kind !== 'binary') return undefined;
  const { source, from, to } = first.span;
  return source === name.source && from <= name.from && name.to <= to ? written(first.span) : undefined;
}

/** The error in an expression that stands alone, with advice if it lacks a `let` or reads a name that nothing gave. */
export function withStatementHint(error: unknown, statement: ExpressionStatement): unknown {
  if (!(error instanceof LaharError)) return error;
  const { message, hint, span, notes } = error.problem;
  const isRefused = span?.from === statement.span.from && message.startsWith("'=' cannot");
  const assigned = assignedTo(error, statement.value) ?? (isRefused ? reassigned(statement) : undefined);
  if (assigned) return withHint(error, `= compares. To define it, write let ${assigned} = …`);
  if (hint || notes || !span || !message.endsWith('is not defined.')) return error;
  const name = written(span);
  const plotted = plottedFormula(statement, span);
  if (plotted) return withHint(error, `To draw a function of ${name}, write plot(${name} -> ${plotted}).`);
  return withHint(
    error,
    `Run a cell above that has let ${name} = …, or a step that ends in as ${name}. A name in save() is only a file's.`,
  );
}
