import { type Calculus, Differentiator, substituted } from '../curves/derivative.ts';
import { formulaText } from '../curves/formula.ts';
import { LaharError, locate, type Span, textOf } from '../protocol/errors.ts';
import { didYouMean } from '../protocol/suggest.ts';
import { quoteName } from '../syntax/index.ts';
import { functionExpr, variable } from '../types/build.ts';
import type { Call } from '../types/call.ts';
import { convert } from '../types/convert.ts';
import { type FunctionDeclaration, parameters } from '../types/declaration.ts';
import type { Expr } from '../types/expr.ts';
import { applyFunction, parameterNames } from '../types/functions.ts';
import { bindingValue } from '../types/names.ts';
import type { Frame } from '../types/scope.ts';
import { FLOATING, INTEGER, isNumeric, typeText } from '../types/types.ts';
import { CURVES_CATEGORY } from './curves.ts';
import { RULES } from './derivative-rules.ts';

const MAX_ORDER = 100;

/** The position of one of the function's arguments, or a number that it reads from a binding. */
type Subject = number | Expr;

function subjectOf(call: Call, names: readonly string[]): Subject {
  if (!call.has('wrt')) {
    if (names.length > 0) return 0;
    throw call.error(
      'This has no argument to differentiate by.',
      'f',
      "Name a slider or another number with wrt: 'name'.",
    );
  }
  const syntax = call.syntax('wrt');
  const written = syntax?.kind === 'name' || syntax?.kind === 'parameter' ? syntax.name : undefined;
  const isText = (): boolean => !!written && bindingValue(written, call.scope)?.type.kind === 'text';
  if (written === undefined && call.arg('wrt').type.kind === 'integer') {
    const position = Number(call.constant('wrt', INTEGER));
    if (position >= 1 && position <= names.length) return position - 1;
    throw call.error(`This function has no argument number ${position}.`, 'wrt', 'Arguments count from 1.');
  }
  const name = written === undefined || (!names.includes(written) && isText()) ? call.text('wrt') : written;
  if (names.includes(name)) return names.indexOf(name);
  const value = bindingValue(name, call.scope);
  if (value && isNumeric(value.type)) return value;
  if (value)
    throw call.error(`'${name}' is ${typeText(value.type)}, not a number to differentiate by.`, 'wrt');
  const hint = didYouMean(name, [...names, ...call.environment.bindingNames()]);
  throw call.error(
    `'${name}' is neither an argument of this function nor the name of a number.`,
    'wrt',
    hint,
  );
}

class Derivative {
  private readonly target: Expr;
  private readonly subject: Subject;
  private readonly order: number;
  private readonly calculus: Calculus;

  constructor(target: Expr, subject: Subject, order: number, calculus: Calculus) {
    this.target = target;
    this.subject = subject;
    this.order = order;
    this.calculus = calculus;
  }

  /** Variables stand in for the arguments that matter, so that the others are held fixed whatever they are. */
  apply(args: readonly Expr[], frame: Frame, span: Span): Expr {
    const { subject, calculus } = this;
    const byName = typeof subject === 'number' ? undefined : new Differentiator(subject, calculus);
    const values = new Map<number, Expr>();
    const standIns = args.map((arg, index) => {
      if (!(byName ? byName.varies(arg) && arg.type.kind !== 'function' : index === subject)) return arg;
      const value = byName ? arg : convert(arg, FLOATING, span);
      if (!value)
        throw new LaharError('type', `A derivative is taken at a number, not ${typeText(arg.type)}.`, {
          span,
        });
      values.set(frame.nextVariable + index, value);
      return variable(frame.nextVariable + index, value.type);
    });
    const body = applyFunction(
      this.target,
      standIns,
      { ...frame, nextVariable: frame.nextVariable + args.length },
      span,
    );
    const by = byName ?? new Differentiator(standIns[subject as number], calculus);
    return substituted(by.guarded(body, this.order), values);
  }
}

/** Its formula in terms of the function's own parameters. A fault in differentiating is reported here, at once. */
function formulaOf(call: Call, target: Expr, derivative: Derivative): string {
  const names = parameterNames(target).map(quoteName);
  const { frame } = call.scope;
  const variables = names.map((_, index) => variable(frame.nextVariable + index, FLOATING));
  const inner = { ...frame, nextVariable: frame.nextVariable + names.length, tally: { ...frame.tally } };
  try {
    applyFunction(target, variables, inner, call.span);
  } catch (error) {
    // It takes something other than floating numbers, which only a call will tell.
    if (error instanceof LaharError && error.problem.kind === 'type') return textOf(call.span);
    throw error;
  }
  const known = new Map(variables.map(({ key }, index) => [key, names[index]]));
  const syntax = call.syntax('f');
  const curve = target.op === 'function' ? target.callable.stored?.args[0] : undefined;
  if (curve && syntax?.kind === 'name') known.set(curve.key, quoteName(syntax.name));
  const isFunction = (name: string): boolean => (RULES.has(name) && /^\w+$/.test(name)) || name === 'not';
  const body = formulaText(derivative.apply(variables, inner, call.span), known, isFunction);
  if (body === undefined) return textOf(call.span);
  return `${names.length === 1 ? names[0] : `(${names.join(', ')})`} -> ${body}`;
}

function check(call: Call): Expr {
  const { environment } = call;
  const calculus: Calculus = {
    rules: RULES,
    evaluate: (expr) => environment.evaluate(expr),
    poll: () => environment.poll(),
  };
  const order = Number(call.constant('order', INTEGER, 1));
  if (order < 0 || order > MAX_ORDER) {
    throw call.error(`'order' of derivative() must be from 0 to ${MAX_ORDER}, but it is ${order}.`, 'order');
  }
  const target = call.arg('f');
  if (isNumeric(target.type))
    return new Differentiator(subjectOf(call, []) as Expr, calculus).guarded(target, order);
  if (target.type.kind !== 'function') throw call.mismatch('f', 'a function or a number');
  const names = parameterNames(target);
  const subject = subjectOf(call, names);
  const derivative = new Derivative(target, subject, order, calculus);
  const callable = {
    parameters: names,
    text: formulaOf(call, target, derivative),
    apply(args: readonly Expr[], frame: Frame, span: Span): Expr {
      try {
        return derivative.apply(args, frame, span);
      } catch (error) {
        throw locate(error, call.span);
      }
    },
  };
  return functionExpr(callable, [target, ...(call.has('order') ? [call.arg('order')] : [])], call.span);
}

export const DERIVATIVE_FUNCTION: FunctionDeclaration = {
  name: 'derivative',
  category: CURVES_CATEGORY,
  parameters: parameters(
    { name: 'f', aliases: ['function'], type: 'function or number' },
    {
      name: 'order',
      type: 'integer',
      optional: true,
      help: 'How many times to differentiate; once by default.',
    },
    {
      name: 'wrt',
      type: 'name',
      optional: true,
      help: "An argument's name or its number from 1, or a name such as a slider's. By default the first argument.",
    },
  ),
  returns: 'function',
  help: 'The exact derivative, found from the formula. It is undefined wherever the function is.',
  example: 'derivative(x -> x^3 - 2 * x)(2)',
  check,
};
