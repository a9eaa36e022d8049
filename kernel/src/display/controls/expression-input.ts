import { LaharError, type Source } from '../../protocol/errors.ts';
import { type Expression, parseExpression, quoteName, quoteText } from '../../syntax/index.ts';
import { governed } from '../../types/build.ts';
import type { Call } from '../../types/call.ts';
import { check } from '../../types/check.ts';
import { type FunctionDeclaration, parameters } from '../../types/declaration.ts';
import type { Expr } from '../../types/expr.ts';
import { isDefined } from '../../types/free-names.ts';
import { applyFunction, instantiate } from '../../types/functions.ts';
import { rootScope } from '../../types/scope.ts';
import { FLOATING, isNumeric, listOf, TEXT } from '../../types/types.ts';
import { controlSlot, controlView } from './control.ts';

function parameterNames(call: Call): readonly string[] {
  const names =
    call.optional('of')?.type.kind === 'text'
      ? [call.text('of')]
      : call.constant<readonly string[]>('of', listOf(TEXT), ['x']);
  const repeated = names.find((name, index) => names.indexOf(name) < index);
  if (repeated !== undefined) throw call.error(`'of' of expression_input() lists '${repeated}' twice.`, 'of');
  return names;
}

/** `y = 2*x` and `f(x) = 2*x` mean `2*x`, unless that name is defined, when they compare. */
function withoutLeftSide(formula: Expression, names: readonly string[], { environment }: Call): Expression {
  if (formula.kind !== 'binary' || formula.operator !== '=') return formula;
  const { left, right } = formula;
  const isHeading = left.kind === 'call' && left.args.every(({ value }) => value.kind === 'name');
  const head = isHeading ? left.callee : left;
  return head.kind !== 'name' || names.includes(head.name) || isDefined(head.name, environment)
    ? formula
    : right;
}

/** The function that a formula stands for. Its body is checked at once, so that a fault shows beside the box. */
function formulaFunction(text: string, names: readonly string[], call: Call): Expr {
  const source: Source = { name: 'the formula', text, directory: call.span.source.directory };
  if (text.trim() === '') throw call.error('The formula is empty.', 'text');
  const span = { source, from: 0, to: text.length };
  const scope = rootScope(call.environment, text);
  const lambda = { kind: 'lambda', parameters: names.map((name) => ({ text: name, span })), span } as const;
  const value = check({ ...lambda, body: withoutLeftSide(parseExpression(source), names, call) }, scope);
  instantiate(
    names.map(() => FLOATING),
    scope.frame,
    (args, frame) => applyFunction(value, args, frame, span),
  );
  return value;
}

/** A reader cannot see `of`, so a name that is unknown is answered with the names to use. */
function withArgumentsHint(error: unknown, names: readonly string[]): unknown {
  if (!(error instanceof LaharError) || !error.message.endsWith('is not defined.') || names.length === 0)
    return error;
  const advice = `Write the formula in terms of ${names.map(quoteName).join(' and ')}.`;
  const { hint } = error.problem;
  return LaharError.from({ ...error.problem, hint: hint ? `${hint} ${advice}` : advice });
}

/** The next formula will be applied to the same arguments, so they are what is worth keeping. */
function governedFunction(control: string, formula: Expr): Expr {
  if (formula.op !== 'function') return formula;
  const { callable } = formula;
  const mark = (value: Expr): Expr => (isNumeric(value.type) ? governed(control, value) : value);
  return {
    ...formula,
    callable: {
      ...callable,
      apply: (args, frame, span) => mark(callable.apply(args.map(mark), frame, span)),
    },
  };
}

export const EXPRESSION_INPUT: FunctionDeclaration = {
  name: 'expression_input',
  category: 'controls',
  parameters: parameters(
    { name: 'text', type: 'text', help: 'The formula. Typing another rewrites it.' },
    { name: 'of', type: 'list(text)', optional: true, help: "The function's arguments: ['x'] if left out." },
    'label?: text',
  ),
  returns: 'function',
  help: 'A function whose formula the reader types. It may use any name defined above.',
  example: "let f = expression_input('x^2 - 1', of: ['x'])\nf(3)",
  check(call) {
    const slot = controlSlot<string>(call);
    const names = parameterNames(call);
    const text = slot.moved ?? call.text('text');
    const value = formulaFunction(text, names, call);
    const label = call.text('label', `${slot.name ?? 'f'}(${names.map(quoteName).join(', ')}) =`);
    slot.show({
      view: controlView({ control: 'expression_input', label, text }, () => `${label} ${text}`),
      accept(input) {
        if (typeof input !== 'string') throw new LaharError('usage', 'This control takes text.');
        if (input.trim() === '') throw new LaharError('usage', 'The formula is empty.');
        try {
          formulaFunction(input.trim(), names, call);
        } catch (error) {
          throw withArgumentsHint(error, names);
        }
        return input.trim();
      },
      write: (formula) => [{ name: 'text', position: 0, literal: quoteText(formula) }],
      widestMove: [...names.map(quoteName), '0.5'].join(' + '),
    });
    return governedFunction(slot.id, value);
  },
};
