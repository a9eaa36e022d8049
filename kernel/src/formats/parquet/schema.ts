import type { ParquetParsers, SchemaElement, SchemaTree } from 'hyparquet';
import { DEFAULT_PARSERS } from 'hyparquet/src/convert.js';
import { isListLike, isMapLike } from 'hyparquet/src/schema.js';
import { decoderFor } from '../../protocol/text.ts';
import { fromBigInt } from '../../types/integers.ts';
import {
  BOOLEAN,
  FLOATING,
  INTEGER,
  listOf,
  nullable,
  nullableIf,
  structOf,
  TEXT,
  type Type,
} from '../../types/types.ts';
import type { Value } from '../../types/values.ts';
import { hexText } from '../common/bytes.ts';
import { type Json, jsonSpelling } from '../common/json.ts';
import { uniqueNames } from '../tabular/names.ts';

/** A part of the schema as a type, and how the library's values for it become Lahar's. */
export interface Reading {
  readonly type: Type;
  readonly convert: (value: unknown) => Value;
}

const TICKS = { MILLIS: 1000n, MICROS: 1000000n, NANOS: 1000000000n };
const decodeUtf8 = decoderFor('utf-8');

function utf8Text(bytes: Uint8Array): string {
  const text = decodeUtf8(bytes);
  if (text === undefined) throw new Error(`some text is not UTF-8: ${new TextDecoder().decode(bytes)}`);
  return text;
}

/** ISO text with every digit that is stored, and no time zone. */
function instantText(ticks: bigint, perSecond: bigint): string {
  const fraction = ((ticks % perSecond) + perSecond) % perSecond;
  const whole = new Date(Number((ticks - fraction) / perSecond) * 1000).toISOString().slice(0, -5);
  return fraction === 0n
    ? whole
    : `${whole}.${String(perSecond + fraction)
        .slice(1)
        .replace(/0+$/, '')}`;
}

export const PARSERS: ParquetParsers = {
  ...DEFAULT_PARSERS,
  timestampFromMilliseconds: (ticks) => instantText(ticks, TICKS.MILLIS),
  timestampFromMicroseconds: (ticks) => instantText(ticks, TICKS.MICROS),
  timestampFromNanoseconds: (ticks) => instantText(ticks, TICKS.NANOS),
  dateFromDays: (days) => instantText(BigInt(days) * 86400n, 1n).split('T')[0],
  stringFromBytes: utf8Text,
  jsonFromBytes: utf8Text,
  geometryFromBytes: (bytes) => bytes,
  geographyFromBytes: (bytes) => bytes,
};

/**
 * The library knows decimals and dates only by their older annotation, which a writer may leave out. And it makes
 * every such decimal a floating number, which would round a long identifier.
 */
export function forLibrary(element: SchemaElement): SchemaElement {
  const { logical_type: logical, converted_type: converted } = element;
  if (logical?.type === 'DATE') return { ...element, converted_type: 'DATE' };
  if (logical?.type !== 'DECIMAL' && converted !== 'DECIMAL') return element;
  const scale = logical?.type === 'DECIMAL' ? logical.scale : element.scale;
  if (scale) return { ...element, converted_type: 'DECIMAL', scale };
  return { ...element, converted_type: undefined, logical_type: { type: 'DECIMAL', scale: 0, precision: 0 } };
}

function integerOf(value: unknown): Value {
  if (typeof value === 'number') return value;
  if (typeof value === 'bigint') return fromBigInt(value);
  const bytes = value as Uint8Array;
  return fromBigInt(BigInt.asIntN(bytes.length * 8, BigInt(`0x0${hexText(bytes)}`)));
}

function anyText(value: unknown): string {
  if (typeof value === 'string') return value;
  return value instanceof Uint8Array ? hexText(value) : jsonSpelling(value as Json);
}

function primitive({ type, converted_type: converted, logical_type: logical }: SchemaElement): Reading {
  const same = (value: unknown): Value => value as Value;
  if (logical?.type === 'NULL') return { type: nullable(TEXT), convert: () => null };
  if (logical?.type === 'TIMESTAMP' || converted?.startsWith('TIMESTAMP') || type === 'INT96') {
    const zone = (logical?.type === 'TIMESTAMP' ? logical.isAdjustedToUTC : type !== 'INT96') ? 'Z' : '';
    return { type: TEXT, convert: (value) => `${value as string}${zone}` };
  }
  if (logical?.type === 'TIME' || converted?.startsWith('TIME_')) {
    const unit = logical?.type === 'TIME' ? logical.unit : converted === 'TIME_MILLIS' ? 'MILLIS' : 'MICROS';
    return {
      type: TEXT,
      convert: (value) => instantText(BigInt(value as number), TICKS[unit]).split('T')[1],
    };
  }
  if (converted === 'DATE') return { type: TEXT, convert: same };
  if (converted === 'ENUM') return { type: TEXT, convert: (value) => utf8Text(value as Uint8Array) };
  if (converted === 'DECIMAL' || logical?.type === 'FLOAT16' || type === 'FLOAT' || type === 'DOUBLE') {
    return { type: FLOATING, convert: same };
  }
  if (logical?.type === 'DECIMAL' || type === 'INT32' || type === 'INT64')
    return { type: INTEGER, convert: integerOf };
  return type === 'BOOLEAN' ? { type: BOOLEAN, convert: same } : { type: TEXT, convert: anyText };
}

function listReading(item: Reading): Reading {
  return { type: listOf(item.type), convert: (value) => Array.from(value as unknown[], item.convert) };
}

function group(node: SchemaTree): Reading {
  if (isMapLike(node)) return { type: TEXT, convert: anyText };
  // A variant can hold a null of its own.
  if (node.element.logical_type?.type === 'VARIANT') return { type: nullable(TEXT), convert: anyText };
  if (isListLike(node)) {
    const [repeated] = node.children;
    return listReading(repeated.children.length === 1 ? readingOf(repeated.children[0]) : single(repeated));
  }
  const keys = node.children.map((child) => child.element.name);
  const members = node.children.map(readingOf);
  return {
    type: structOf(uniqueNames(keys).map((name, index) => ({ name, type: members[index].type }))),
    convert: (value) =>
      members.map((member, index) => member.convert((value as Record<string, unknown>)[keys[index]])),
  };
}

function single(node: SchemaTree): Reading {
  return node.children.length > 0 ? group(node) : primitive(node.element);
}

export function readingOf(node: SchemaTree): Reading {
  const repetition = node.element.repetition_type;
  const { type, convert } = repetition === 'REPEATED' ? listReading(single(node)) : single(node);
  const mayBeNull = repetition === 'OPTIONAL' || type.nullable;
  return {
    type: nullableIf(mayBeNull, type),
    convert(value) {
      if (value !== null && value !== undefined) return convert(value);
      if (mayBeNull) return null;
      if (repetition === 'REPEATED') return [];
      throw new Error('a value is missing');
    },
  };
}
