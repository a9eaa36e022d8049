// What the declarations of plots, labels, maps and tables share.
import { startOf } from '../protocol/clipping.ts';
import { type Span, textOf } from '../protocol/errors.ts';
import type { Call } from '../types/call.ts';
import type { Parameter } from '../types/declaration.ts';
import { FLOATING } from '../types/types.ts';

export const PLOTS_CATEGORY = 'plots';

const LONGEST_NAME = 40;

export function option(name: string, type: string, help: string, ...aliases: string[]): Parameter {
  return { name, aliases, type, help, optional: true };
}

/** A number argument, moved into a range if it lies outside. */
export function boundedArgument(
  call: Call,
  parameter: string,
  fallback: number,
  min: number,
  max: number,
): number {
  const value = call.constant(parameter, FLOATING, fallback);
  if (Number.isNaN(value)) throw call.error(`'${parameter}' of ${call.name}() is undefined.`, parameter);
  return Math.min(max, Math.max(min, value));
}

export function optionalText(call: Call, parameter: string): string | undefined {
  return call.has(parameter) ? call.text(parameter) : undefined;
}

export function optionalFlag(call: Call, parameter: string): boolean | undefined {
  return call.has(parameter) ? call.flag(parameter, false) : undefined;
}

/** What a legend calls an argument: its text on one line, or the part of that which `pick` gives. */
export function legendName(span: Span, pick = (text: string): string => text): string {
  return startOf(pick(textOf(span).replace(/\s+/g, ' ')), LONGEST_NAME);
}
