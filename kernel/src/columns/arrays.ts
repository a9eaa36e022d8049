export type TypedArray = Uint8Array | Int32Array | Float64Array | BigInt64Array;

type ArrayClass<T> = new (source: number | ArrayBufferLike) => T;

function arrayLike<T extends TypedArray>(array: T, length: number): T {
  return new (array.constructor as ArrayClass<T>)(length);
}

/** The array itself if it holds `length` items, or else a larger copy. */
export function withRoom<T extends TypedArray>(array: T, length: number): T {
  if (length <= array.length) return array;
  const larger = arrayLike(array, Math.max(length, array.length * 2));
  larger.set(array as never);
  return larger;
}

/** The first `length` items, copied if a view would hold on to much unused memory. */
export function trimmed<T extends TypedArray>(array: T, length: number): T {
  if (length === array.length) return array;
  return (length * 4 < array.length * 3 ? array.slice(0, length) : array.subarray(0, length)) as T;
}

/** The array in shared memory, so that sending it to another thread copies nothing. */
export function sharedArray<T extends TypedArray>(array: T): T {
  if (array.buffer instanceof SharedArrayBuffer) return array;
  const copy = new (array.constructor as ArrayClass<T>)(new SharedArrayBuffer(array.byteLength));
  copy.set(array as never);
  return copy;
}
