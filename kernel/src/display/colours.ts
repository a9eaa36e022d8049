import NAMED_COLOURS from 'color-name';
import { didYouMean } from '../protocol/suggest.ts';
import type { Call } from '../types/call.ts';

const NOTATION = /^(#([\da-f]{3,4}|[\da-f]{6}|[\da-f]{8})|(rgb|hsl)a?\([\d.%]+(\s*,\s*[\d.%]+){2,3}\))$/;

/** A CSS colour in lower case, if that is what the text is. */
export function asColour(text: string): string | undefined {
  const colour = text.trim().toLowerCase();
  return Object.hasOwn(NAMED_COLOURS, colour) || NOTATION.test(colour) ? colour : undefined;
}

function hexOf(channels: readonly number[]): string {
  return `#${channels.map((channel) => Math.round(channel).toString(16).padStart(2, '0')).join('')}`;
}

/** A colour's name, or its three or six hexadecimal digits, as `#rrggbb`. */
export function hexColour(text: string): string | undefined {
  const colour = text.trim().toLowerCase();
  if (Object.hasOwn(NAMED_COLOURS, colour)) return hexOf(NAMED_COLOURS[colour as keyof typeof NAMED_COLOURS]);
  if (/^#[\da-f]{3}$/.test(colour)) return colour.replace(/\w/g, '$&$&');
  return /^#[\da-f]{6}$/.test(colour) ? colour : undefined;
}

export function channelsOf(hex: string): number[] {
  return [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
}

/** The colour at a fraction of the way along evenly spaced stops. All are `#rrggbb`. */
export function rampColour(stops: readonly string[], fraction: number): string {
  const place = Math.max(0, Math.min(1, fraction)) * (stops.length - 1);
  const [below, above] = [Math.floor(place), Math.ceil(place)].map((stop) => channelsOf(stops[stop]));
  return hexOf(below.map((channel, index) => channel + (above[index] - channel) * (place % 1)));
}

export function colourArgument(call: Call, parameter: string): string | undefined {
  if (!call.has(parameter)) return undefined;
  const text = call.text(parameter);
  const colour = asColour(text);
  if (colour) return colour;
  const hint = didYouMean(text, Object.keys(NAMED_COLOURS)) ?? "Write a name such as 'teal', or '#3b7ddd'.";
  throw call.error(`'${parameter}' of ${call.name}() is '${text}', which is not a colour.`, parameter, hint);
}
