import type { NumberRange } from '../../protocol/controls.ts';
import { LaharError } from '../../protocol/errors.ts';
import type { ArgumentEdit } from '../../protocol/messages.ts';
import { numberText } from '../../protocol/number-range.ts';
import { constant, unwrapped } from '../../types/build.ts';
import type { Call } from '../../types/call.ts';
import type { Expr } from '../../types/expr.ts';
import { FLOATING, INTEGER } from '../../types/types.ts';
import { numberLiteral } from './literals.ts';

// What sliders and animators share.

const ranges = new WeakMap<Expr, NumberRange | null>();

/** A numeric argument as it is now: null if it is null or NaN, and undefined if it is left out. */
export function numberArgument(call: Call, parameter: string): number | null | undefined {
  if (!call.has(parameter)) return undefined;
  const value = call.evaluate(call.number(parameter), parameter);
  return value === null || Number.isNaN(value) ? null : Number(value);
}

/** A limit that is infinite is as undefined as one that is null. */
export function limitArgument(call: Call, parameter: 'min' | 'max'): number | null | undefined {
  const value = numberArgument(call, parameter);
  return value === undefined || Number.isFinite(value) ? value : null;
}

export function stepArgument(call: Call): number | undefined {
  if (call.has('step') && call.has('intervals')) {
    throw call.error(`${call.name}() takes 'step' or 'intervals', but not both.`, 'step');
  }
  const step = numberArgument(call, 'step') ?? undefined;
  if (step === undefined || (step > 0 && step < Infinity)) return step;
  throw call.error(`'step' of ${call.name}() must be above 0, but it is ${step}.`, 'step');
}

export function numberValue(
  id: string,
  value: number | null,
  isInteger: boolean,
  range: NumberRange | null,
): Expr {
  const expr = constant(isInteger ? INTEGER : FLOATING, value === null ? null : value + 0, { control: id });
  ranges.set(expr, range);
  return expr;
}

/** The control that a `tie` or `drives` argument names. */
export interface Leader {
  readonly id: string;
  readonly expr: Expr;
  readonly value: number | null;
  readonly range?: NumberRange | null;
}

export function leaderOf(call: Call, parameter: string): Leader | undefined {
  if (!call.has(parameter)) return undefined;
  const expr = unwrapped(call.arg(parameter));
  if (expr.op !== 'constant' || !ranges.has(expr)) {
    throw call.error(`'${parameter}' of ${call.name}() must name a slider or an animator.`, parameter);
  }
  if (call.has('value')) {
    throw call.error(
      `With '${parameter}', ${call.name}() shares that control's value, and takes no 'value'.`,
      'value',
    );
  }
  return {
    id: expr.controls[0],
    expr,
    value: expr.value === null ? null : Number(expr.value),
    range: ranges.get(expr),
  };
}

export function acceptNumber(input: unknown): number {
  if (typeof input === 'number' && Number.isFinite(input)) return input;
  throw new LaharError('usage', 'This control takes a number.');
}

export function writeNumber(value: number | null): ArgumentEdit[] {
  return [{ name: 'value', position: 2, literal: value === null ? null : numberLiteral(value) }];
}

/** "rise = 0.5 (slider from 0 to 2)". */
export function describeNumber(
  kind: string,
  label: string,
  value: number | null,
  range: NumberRange | null,
): string {
  const end = range?.max === Infinity ? '' : ` to ${numberText(range?.max ?? null)}`;
  const limits = range ? ` from ${numberText(range.min)}${end}` : '';
  return `${label && `${label} = `}${numberText(value)} (${kind}${limits})`;
}
