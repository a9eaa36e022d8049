import { MAX_INTEGER, MIN_INTEGER } from '../../types/integers.ts';

/** As `JSON.parse` gives it, but with a bigint for an integer that a number would round. */
export type Json = null | boolean | number | bigint | string | Json[] | JsonObject;
export interface JsonObject {
  readonly [key: string]: Json | undefined;
}

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Keys come from users, and may be names such as `constructor`. */
export function memberOf(object: Json | undefined, key: string): Json {
  return isObject(object) && Object.hasOwn(object, key) ? object[key]! : null;
}

const LONG_INTEGER = /[:,[]\s*-?\d{16,19}\s*[,}\]]/;
const STRING = String.raw`"[^"\\]*(?:\\.[^"\\]*)*"`;
const LAPSES = new RegExp(String.raw`${STRING}|-?\bNaN\b|\bInfinity\b|,(?=\s*[\]}])`, 'g');
const TOKEN = new RegExp(
  String.raw`\s+|${STRING}|-?\d[\d.eE+-]*|true|false|null|[{}[\]]|[,:](?!\s*[,:}\]])`,
  'y',
);

function keepInteger(_key: string, value: Json, context?: { source?: string }): Json {
  if (typeof value !== 'number' || Number.isSafeInteger(value) || !/^-?\d+$/.test(context?.source ?? ''))
    return value;
  const exact = BigInt(context!.source!);
  return exact >= MIN_INTEGER && exact <= MAX_INTEGER ? exact : value;
}

/** Scripts and hands leave things that are not JSON but have only one meaning. Line breaks stay where they are. */
function mendLapses(text: string): string {
  return text.replace(LAPSES, (found) => {
    if (found.startsWith('"')) return found;
    return found === ',' ? ' ' : found === 'Infinity' ? '1e999999' : 'null';
  });
}

/** The engine's message does not always give the place. */
function faultOffset(text: string, message: string): number {
  const stated = /at position (\d+)/.exec(message)?.[1];
  if (stated !== undefined) return Number(stated);
  let offset = (TOKEN.lastIndex = 0);
  while (TOKEN.test(text)) offset = TOKEN.lastIndex;
  return offset;
}

/** `fail` gets the number of lines above the fault, and the text around it. */
export function parseJson(text: string, fail: (linesAbove: number, near: string) => never): Json {
  const reviver = LONG_INTEGER.test(text) ? keepInteger : undefined;
  for (let attempt = 0; ; attempt++) {
    try {
      return JSON.parse(text, reviver) as Json;
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      if (attempt > 0) {
        const offset = faultOffset(text, error.message);
        const lines = text.slice(0, offset).split(/\r\n?|\n/);
        fail(lines.length - 1, (lines.at(-1)!.slice(-20) + text.slice(offset, offset + 30)).trim());
      }
      text = mendLapses(text);
    }
  }
}

export function jsonSpelling(value: Json): string {
  if (Array.isArray(value)) return `[${value.map(jsonSpelling).join(',')}]`;
  if (!isObject(value)) return typeof value === 'bigint' ? String(value) : JSON.stringify(value);
  const pairs = Object.entries(value).map(
    ([key, member]) => `${JSON.stringify(key)}:${jsonSpelling(member!)}`,
  );
  return `{${pairs.join(',')}}`;
}
