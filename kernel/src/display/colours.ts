import NAMED_COLOURS from 'color-name';
import { didYouMean } from '../protocol/suggest.ts';
import type { Call } from '../types/call.ts';

const NOTATION = /^(#([\da-f]{3,4}|[\da-f]{6}|[\da-f]{8})|(rgb|hsl)a?\([\d.%]+(\s*,\s*[\d.%]+){2,3}\))$/;

/** A CSS colour in lower case, if that is what the text is. */
export function asColour(text: string): string | undefined {
  const colour = text.trim().toLowerCase();
  return Object.hasOwn(NAMED_COLOURS, colour) || NOTATION.test(colour) ? colour : undefined;
}

export function colourArgument(call: Call, parameter: string): string | undefined {
  if (!call.has(parameter)) return undefined;
  const text = call.text(parameter);
  const colour = asColour(text);
  if (colour) return colour;
  const hint = didYouMean(text, Object.keys(NAMED_COLOURS)) ?? "Write a name such as 'teal', or '#3b7ddd'.";
  throw call.error(`'${parameter}' of ${call.name}() is '${text}', which is not a colour.`, parameter, hint);
}
