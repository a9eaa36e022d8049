import { Buffer } from 'node:buffer';
import type { IntegerColumn } from '../../../../columns/column.ts';

/** Arrow's `utf8` layout: entry `i` is `data` from `valueOffsets[i]` up to `valueOffsets[i + 1]`. */
interface Utf8Buffers {
  readonly valueOffsets: Int32Array;
  readonly data: Uint8Array;
}

const WORD = 2 ** 32;

/** Arrow's layout of validity and booleans: a bit for each row, the least significant first. */
export function toBitmap(bytes: Uint8Array): Uint8Array {
  const bitmap = new Uint8Array(Math.ceil(bytes.length / 8));
  for (let row = 0; row < bytes.length; row++) if (bytes[row] !== 0) bitmap[row >> 3] |= 1 << (row & 7);
  return bitmap;
}

export function fromBitmap(bitmap: Uint8Array, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  for (let row = 0; row < length; row++) bytes[row] = (bitmap[row >> 3] >> (row & 7)) & 1;
  return bytes;
}

/** Each integer is written as two words, because a bigint would be allocated for each. */
export function toInt64({ length, values, wide }: IntegerColumn): BigInt64Array {
  const integers = new BigInt64Array(length);
  const words = new Int32Array(integers.buffer);
  for (let row = 0; row < length; row++) {
    const value = values[row];
    const low = value | 0;
    words[2 * row] = low;
    words[2 * row + 1] = low === value ? low >> 31 : Math.floor(value / WORD);
    if (wide !== undefined && Math.abs(value) > Number.MAX_SAFE_INTEGER) integers[row] = wide[row];
  }
  return integers;
}

export function fromInt64(integers: BigInt64Array, length: number): Pick<IntegerColumn, 'values' | 'wide'> {
  const words = new Int32Array(integers.buffer, integers.byteOffset, 2 * length);
  const values = new Float64Array(length);
  let isWide = false;
  for (let row = 0; row < length; row++) {
    values[row] = words[2 * row + 1] * WORD + (words[2 * row] >>> 0);
    if (Math.abs(values[row]) > Number.MAX_SAFE_INTEGER) isWide = true;
  }
  return { values, wide: isWide ? integers.slice(0, length) : undefined };
}

/** Nothing if a text holds half of a surrogate pair, which UTF-8 cannot. */
export function toUtf8(texts: readonly string[]): Utf8Buffers | undefined {
  const all = texts.join('');
  const data = Buffer.from(all);
  const isAscii = data.length === all.length;
  if (!isAscii && texts.some((text) => /\p{Surrogate}/u.test(text))) return undefined;
  const valueOffsets = new Int32Array(texts.length + 1);
  texts.forEach((text, index) => {
    valueOffsets[index + 1] = valueOffsets[index] + (isAscii ? text.length : Buffer.byteLength(text));
  });
  return { valueOffsets, data };
}

export function fromUtf8({ valueOffsets, data }: Utf8Buffers, length: number): string[] {
  const bytes = Buffer.from(data.buffer, data.byteOffset, valueOffsets[length]);
  const all = bytes.toString();
  const isAscii = all.length === bytes.length;
  const texts = new Array<string>(length);
  for (let index = 0; index < length; index++) {
    const [from, to] = [valueOffsets[index], valueOffsets[index + 1]];
    texts[index] = isAscii ? all.slice(from, to) : bytes.toString('utf8', from, to);
  }
  return texts;
}
