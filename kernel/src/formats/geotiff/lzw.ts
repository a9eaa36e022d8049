import { Damage } from '../common/damage.ts';

const CLEAR = 256;
const END = 257;
const FIRST_CODE = 258;
const MAX_CODES = 4096;

/** A run, the codes between two resets of the table, cannot take or give more bytes than these. */
export const MAX_RUN_INPUT = 8192;
export const MAX_RUN_OUTPUT = (MAX_CODES * MAX_CODES) / 2;

/** A table entry is a piece of the output so far. It ends one byte into the piece of the next entry. */
const starts = new Int32Array(MAX_CODES + 2);

export interface LzwPosition {
  bit: number;
  written: number;
}

/** Decodes one run of TIFF's LZW, or as much as fits. Says whether another run follows. */
export function decodeLzwRun(input: Uint8Array, output: Uint8Array, position: LzwPosition): boolean {
  const inputBits = input.length * 8;
  const size = output.length;
  let { bit, written } = position;
  let width = 9;
  let next = FIRST_CODE;
  let continues = false;
  while (bit + width <= inputBits && written < size) {
    const at = bit >>> 3;
    const third = at + 2 < input.length ? input[at + 2] : 0;
    const code =
      (((input[at] << 16) | (input[at + 1] << 8) | third) >>> (24 - width - (bit & 7))) & ((1 << width) - 1);
    bit += width;
    if (code === CLEAR || code === END) {
      continues = code === CLEAR;
      break;
    }
    if (code >= next || next > MAX_CODES + 1) throw new Damage('the LZW data is damaged');
    starts[next++] = written;
    if (code < CLEAR) {
      output[written++] = code;
    } else {
      let from = starts[code];
      const end = Math.min(size, written + starts[code + 1] - from + 1);
      while (written < end) output[written++] = output[from++];
    }
    if (next === 1 << width && width < 12) width++;
  }
  position.bit = bit;
  position.written = written;
  return continues;
}

/** At most `size` bytes. */
export function decodeLzw(input: Uint8Array, size: number): Uint8Array {
  if (input[0] === 0 && (input[1] & 1) === 1) throw new Damage('old-style LZW compression is not supported');
  const output = new Uint8Array(size);
  const position = { bit: 0, written: 0 };
  while (decodeLzwRun(input, output, position));
  return output.subarray(0, position.written);
}
