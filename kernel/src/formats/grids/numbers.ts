const ARRAYS = {
  int8: Int8Array,
  uint8: Uint8Array,
  int16: Int16Array,
  uint16: Uint16Array,
  int32: Int32Array,
  uint32: Uint32Array,
  int64: BigInt64Array,
  uint64: BigUint64Array,
  float16: Uint16Array,
  float32: Float32Array,
  float64: Float64Array,
} as const;

/** The kinds of number that binary files store. */
export type NumberType = keyof typeof ARRAYS;

export type NumberArray =
  Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array | Float32Array | Float64Array;

export type ExactArray = NumberArray | BigInt64Array | BigUint64Array;

export function sizeOf(type: NumberType): number {
  return ARRAYS[type].BYTES_PER_ELEMENT;
}

export function isExactInFloat32(type: NumberType): boolean {
  return type === 'float32' || sizeOf(type) <= 2;
}

/** The bytes themselves if any typed array can view them, or else a copy. */
export function aligned(bytes: Uint8Array): Uint8Array {
  return bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes);
}

/** Reverses each group of `size` bytes in place. */
export function swapBytes(bytes: Uint8Array, size: number): void {
  for (let low = 0, high = size - 1; low < high; low++, high--) {
    for (let at = 0; at < bytes.length; at += size) {
      const kept = bytes[at + low];
      bytes[at + low] = bytes[at + high];
      bytes[at + high] = kept;
    }
  }
}

function fromHalf(bits: number): number {
  const exponent = (bits >> 10) & 31;
  const fraction = bits & 1023;
  const sign = bits >> 15 ? -1 : 1;
  if (exponent === 31) return fraction ? NaN : sign * Infinity;
  return sign * (exponent === 0 ? fraction * 2 ** -24 : (1024 + fraction) * 2 ** (exponent - 25));
}

/** The numbers in `bytes`, which may be changed and viewed. Like WebAssembly, this takes a little-endian machine. */
export function exactNumbersOf(bytes: Uint8Array, type: NumberType, littleEndian: boolean): ExactArray {
  const source = aligned(bytes);
  if (!littleEndian) swapBytes(source, sizeOf(type));
  const values = new ARRAYS[type](
    source.buffer as ArrayBuffer,
    source.byteOffset,
    source.length / sizeOf(type),
  );
  return type === 'float16' ? Float32Array.from(values as Uint16Array, fromHalf) : values;
}

export function isWide(values: unknown): values is BigInt64Array | BigUint64Array {
  return values instanceof BigInt64Array || values instanceof BigUint64Array;
}

/** Rounds 64-bit integers to floating numbers. */
export function rounded(values: ExactArray): NumberArray {
  return isWide(values) ? Float64Array.from(values as ArrayLike<bigint>, Number) : values;
}

export function numbersOf(bytes: Uint8Array, type: NumberType, littleEndian: boolean): NumberArray {
  return rounded(exactNumbersOf(bytes, type, littleEndian));
}
