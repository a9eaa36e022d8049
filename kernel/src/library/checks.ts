import { LaharError, Signal, textOf, toProblem } from '../protocol/errors.ts';
import { assumePresent, choose, FALSE, floating, isPresent, text } from '../types/build.ts';
import type { Call } from '../types/call.ts';
import { type FunctionDeclaration, parameters } from '../types/declaration.ts';
import { type Expr, isConstant } from '../types/expr.ts';
import { defineOperation } from '../types/operation.ts';
import { arithmetic } from '../types/operators.ts';
import { BOOLEAN, FLOATING, TEXT } from '../types/types.ts';
import { nearly } from './nearly.ts';
import { asText } from './text.ts';

/** It takes the condition, although it runs only when that is false, so that it is not a constant to be run ahead. */
const FAIL = defineOperation({
  id: 'check.fail',
  effect: true,
  acceptsNull: true,
  run: (_: boolean, message: string | null) => {
    throw new LaharError('data', message ?? 'An assertion failed.');
  },
});

const WARN = defineOperation({
  id: 'check.warn',
  effect: true,
  acceptsNull: true,
  bind: (_, runtime) => (_condition: boolean, message: string | null) => {
    runtime.warn(message ?? 'null');
    return true;
  },
});

/** The value where it is not null, and an error where it is. */
export function required(call: Pick<Call, 'operation'>, value: Expr, message: Expr): Expr {
  if (!value.type.nullable) return value;
  const present = assumePresent(value);
  return choose(isPresent(value), present, call.operation(FAIL, present.type, [isPresent(value), message]));
}

/** The message, given as text or as `{message: text}`. */
function messageOf(call: Call, fallback: string): Expr {
  const given = call.optional('message');
  const message = given?.type.kind === 'struct' ? call.options('message', ['message']).get('message') : given;
  return message ? asText(message, call.span) : text(fallback);
}

function checkPresent(call: Call): Expr {
  const value = call.arg('value');
  if (value.type.kind !== 'nothing') return value;
  const usual = `${textOf(call.spanOf('value'))} is not present.`;
  const message = messageOf(call, usual);
  throw call.error(isConstant(message) ? call.evaluate<string>(message, 'message') : usual, 'value');
}

/** An exercise not yet attempted names things that do not exist, which must not stop the cells below it. */
function checkExercise(call: Call): Expr {
  const hint = call.optional('hint', TEXT);
  const tolerance = call.optional('tolerance', FLOATING) ?? floating(0);
  const notYet = (reason: string): Expr =>
    hint ? arithmetic('+', text(`✗ Not yet${reason} Hint: `), hint) : text(`✗ Not yet${reason}`);
  try {
    const condition = nearly(call.arg('condition', BOOLEAN), tolerance);
    if (isConstant(condition)) call.evaluate(condition, 'condition');
    return choose(condition, text('✓ Correct. Well done.'), notYet('.'));
  } catch (error) {
    const { kind, message } = toProblem(error);
    if (error instanceof Signal || kind === 'interrupt' || kind === 'internal') throw error;
    return notYet(`: ${message}`);
  }
}

export const CHECK_FUNCTIONS: readonly FunctionDeclaration[] = [
  {
    name: 'assert_not_null',
    category: 'language',
    parameters: parameters('value: anything', 'message|options?: text or {message: text}'),
    returns: 'value',
    help: 'The value, or an error that stops the run if it is null.',
    example: "assert_not_null(item_at([0.5, 1.2], 2), {message: 'Two depths are needed.'})",
    check: (call) =>
      required(call, call.arg('value'), messageOf(call, `${textOf(call.spanOf('value'))} is null.`)),
  },
  {
    name: 'assert_present',
    category: 'language',
    parameters: parameters('value: anything', 'message?: text'),
    returns: 'value',
    help: 'The value, or an error before the run if it is a get_attr() of an attribute that does not exist.',
    example: "assert_present(get_attr({period: 100}, 'period'), 'The events need a period column.')",
    check: checkPresent,
  },
  {
    name: 'warning',
    category: 'language',
    parameters: parameters('condition: boolean', 'message: text'),
    returns: 'boolean',
    help: 'Reports the message, once a run, if the condition is true for any row. Gives the condition.',
    example:
      "input('data/buildings.shp') -> select({id, warning(storeys > 100, 'A building is too tall for these curves.')})",
    check: (call) => {
      const condition = call.arg('condition', BOOLEAN);
      return choose(condition, call.operation(WARN, BOOLEAN, [condition, messageOf(call, '')]), FALSE);
    },
  },
  {
    name: 'check',
    category: 'language',
    parameters: parameters('condition: boolean', 'hint?: text', {
      name: 'tolerance',
      type: 'number',
      optional: true,
      help: 'How far apart the two sides of `=`, `<=` or `>=` may be. Rounding in the twelfth digit is always forgiven.',
    }),
    returns: 'text',
    help: 'Marks an exercise: says that it is right, or gives the hint. It is never an error, so the cells below still run.',
    example: "check(round(100 * (1 - exp(-1))) = 63, 'Use 1 - exp(-years / period).')",
    check: checkExercise,
  },
];
