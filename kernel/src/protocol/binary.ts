import { LaharError } from './errors.ts';

/**
 * A payload is plain data that may hold typed arrays, NaN and infinities anywhere. JSON can carry none of those,
 * so each is replaced by an object with the single key `$`.
 */
export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

/** A payload as it travels over a comm. */
export interface Packet {
  readonly data: Json;
  readonly buffers: readonly Uint8Array[];
}

const ARRAY_TYPES = {
  f64: Float64Array,
  f32: Float32Array,
  i32: Int32Array,
  u32: Uint32Array,
  i16: Int16Array,
  u16: Uint16Array,
  i8: Int8Array,
  u8: Uint8Array,
  c8: Uint8ClampedArray,
  i64: BigInt64Array,
} as const;

type ArrayTag = keyof typeof ARRAY_TYPES;

/** Below this size a separate buffer costs more than the text does. */
const SMALLEST_BUFFER = 256;

function tagOf(array: ArrayBufferView): ArrayTag {
  const tags = Object.keys(ARRAY_TYPES) as ArrayTag[];
  const tag = tags.find((candidate) => array instanceof ARRAY_TYPES[candidate]);
  if (!tag) throw new TypeError(`A payload cannot hold a ${array.constructor.name}.`);
  return tag;
}

export function toBase64(bytes: Uint8Array): string {
  let text = '';
  for (let at = 0; at < bytes.length; at += 8192)
    text += String.fromCharCode(...bytes.subarray(at, at + 8192));
  return btoa(text);
}

function encode(value: unknown, buffers?: Uint8Array[]): Json {
  if (value === undefined || value === null) return null;
  if (typeof value === 'number') return Number.isFinite(value) ? value : { $: ['number', String(value)] };
  if (typeof value === 'bigint') return { $: ['bigint', String(value)] };
  if (typeof value !== 'object') return value as string | boolean;
  if (Array.isArray(value)) return value.map((item) => encode(item, buffers));
  if (ArrayBuffer.isView(value)) {
    const bytes = new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
    // The copy frees the packet from shared memory, and from the rest of a larger buffer.
    const separate = buffers && bytes.length >= SMALLEST_BUFFER;
    return { $: [tagOf(value), separate ? buffers.push(bytes.slice()) - 1 : toBase64(bytes)] };
  }
  const entries = Object.entries(value)
    .filter(([, member]) => member !== undefined)
    .map(([key, member]): [string, Json] => [key.startsWith('$') ? `$${key}` : key, encode(member, buffers)]);
  return Object.fromEntries(entries);
}

function decodeSpecial(special: unknown, buffers: readonly (ArrayBuffer | ArrayBufferView)[]): unknown {
  const [tag, content] = Array.isArray(special) ? (special as unknown[]) : [];
  if (tag === 'number') return Number(content);
  if (tag === 'bigint') return BigInt(String(content));
  const source =
    typeof content === 'string'
      ? Uint8Array.from(atob(content), (character) => character.charCodeAt(0))
      : buffers[Number(content)];
  if (typeof tag !== 'string' || !Object.hasOwn(ARRAY_TYPES, tag) || !source) {
    throw new LaharError('data', 'This output holds an array that cannot be read.');
  }
  // A message's buffers are views at any offset, and a typed array must be aligned.
  const bytes = ArrayBuffer.isView(source)
    ? new Uint8Array(source.buffer, source.byteOffset, source.byteLength).slice().buffer
    : source;
  return new ARRAY_TYPES[tag as ArrayTag](bytes);
}

export function toPacket(payload: unknown): Packet {
  const buffers: Uint8Array[] = [];
  return { data: encode(payload, buffers), buffers };
}

/** A payload as a notebook file stores it: arrays are little-endian bytes in base 64. */
export function toStored(payload: unknown): Json {
  return encode(payload);
}

/** The inverse of `toPacket`, and, with no buffers, of `toStored`. */
export function decodePayload(
  data: unknown,
  buffers: readonly (ArrayBuffer | ArrayBufferView)[] = [],
): unknown {
  if (typeof data !== 'object' || data === null) return data;
  if (Array.isArray(data)) return data.map((item) => decodePayload(item, buffers));
  if ('$' in data) return decodeSpecial(data.$, buffers);
  return Object.fromEntries(
    Object.entries(data).map(([key, member]) => [key.replace(/^\$/, ''), decodePayload(member, buffers)]),
  );
}
