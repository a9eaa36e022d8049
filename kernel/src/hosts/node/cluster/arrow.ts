import { Buffer } from 'node:buffer';

/** Arrow's `utf8` layout: entry `i` is `data` from `offsets[i]` up to `offsets[i + 1]`. */
export interface Utf8Buffers {
  readonly offsets: Int32Array;
  readonly data: Uint8Array;
}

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

/** Nothing if a text holds half of a surrogate pair, which UTF-8 cannot. */
export function toUtf8(texts: readonly string[]): Utf8Buffers | undefined {
  if (texts.some((text) => /\p{Surrogate}/u.test(text))) return undefined;
  const offsets = new Int32Array(texts.length + 1);
  texts.forEach((text, index) => (offsets[index + 1] = offsets[index] + Buffer.byteLength(text)));
  return { offsets, data: new TextEncoder().encode(texts.join('')) };
}

export function fromUtf8({ offsets, data }: Utf8Buffers): string[] {
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.byteLength);
  return Array.from({ length: offsets.length - 1 }, (_, index) =>
    bytes.toString('utf8', offsets[index], offsets[index + 1]),
  );
}
