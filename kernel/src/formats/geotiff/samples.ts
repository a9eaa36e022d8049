import { aligned, numbersOf, swapBytes } from '../grids/numbers.ts';
import type { StoredBand } from './image.ts';

export type Cells = Float32Array | Float64Array;

/** Predictor 2 stores each sample as its difference from the one to its left. */
function sumAlongRows(
  values: Uint8Array | Uint16Array | Int32Array,
  rowLength: number,
  stride: number,
): void {
  for (let start = 0; start < values.length; start += rowLength) {
    for (let i = start + stride, end = start + rowLength; i < end; i++) values[i] += values[i - stride];
  }
}

function undoDifferences(bytes: Uint8Array, { bits, stride, segmentWidth }: StoredBand): void {
  const { buffer, byteOffset } = bytes;
  const length = bytes.length / (bits / 8);
  const rowLength = segmentWidth * stride;
  if (bits === 8) return sumAlongRows(new Uint8Array(buffer, byteOffset, length), rowLength, stride);
  if (bits === 16) return sumAlongRows(new Uint16Array(buffer, byteOffset, length), rowLength, stride);
  if (bits === 32) return sumAlongRows(new Int32Array(buffer, byteOffset, length), rowLength, stride);
  const values = new BigInt64Array(buffer, byteOffset, length);
  for (let i = 0; i < length; i++) if (i % rowLength >= stride) values[i] += values[i - stride];
}

/** One plane of a row: sums its differences and puts each byte in its sample. Returns the running sum. */
function spreadPlane(
  row: Uint8Array,
  from: number,
  to: Uint8Array,
  at: number,
  size: number,
  sum: number,
): number {
  for (const end = from + row.length / size; from < end; from++, at += size)
    to[at] = sum = (sum + row[from]) & 255;
  return sum;
}

/** Predictor 3 splits a row into planes of bytes, the most significant first, and stores their differences. */
function undoFloatingPredictor(bytes: Uint8Array, { bits, stride, rowBytes }: StoredBand): void {
  const size = bits / 8;
  const count = rowBytes / size;
  const row = new Uint8Array(rowBytes);
  for (let start = 0; start < bytes.length; start += rowBytes) {
    row.set(bytes.subarray(start, start + rowBytes));
    if (stride > 1) for (let i = stride; i < rowBytes; i++) row[i] += row[i - stride];
    for (let plane = 0, sum = 0; plane < size; plane++) {
      const at = start + size - 1 - plane;
      if (stride === 1) sum = spreadPlane(row, plane * count, bytes, at, size, sum);
      else for (let i = 0; i < count; i++) bytes[at + i * size] = row[plane * count + i];
    }
  }
}

function unpackBits(bytes: Uint8Array, band: StoredBand, target: Cells): void {
  const { bits, stride, sample, segmentWidth, rowBytes } = band;
  for (let start = 0, cell = 0; start < bytes.length; start += rowBytes) {
    for (let column = 0; column < segmentWidth; column++) {
      const first = (column * stride + sample) * bits;
      let value = 0;
      for (let bit = first; bit < first + bits; bit++) {
        value = (value << 1) | ((bytes[start + (bit >>> 3)] >> (7 - (bit & 7))) & 1);
      }
      target[cell++] = value;
    }
  }
}

export function copyBand(values: ArrayLike<number>, { stride, sample }: StoredBand, target: Cells): void {
  if (stride === 1) return target.set(values);
  for (let i = 0; i < target.length; i++) target[i] = values[i * stride + sample];
}

/** Turns whole rows of uncompressed bytes, which it may change, into the cells of one band. */
export function decodeSamples(rows: Uint8Array, band: StoredBand, target: Cells): void {
  if (band.type === 'packed') return unpackBits(rows, band, target);
  const bytes = aligned(rows);
  if (band.predictor === 3) undoFloatingPredictor(bytes, band);
  else if (!band.littleEndian) swapBytes(bytes, band.bits / 8);
  if (band.predictor === 2) undoDifferences(bytes, band);
  copyBand(numbersOf(bytes, band.type, true), band, target);
}
