import type { ReadableFile } from '../../protocol/host.ts';
import { latin1, ReusedBuffer } from '../common/bytes.ts';

export type ByteRange = readonly [from: number, to: number];

/** Where the features of a file are, found without parsing it, so that no more than a batch is ever in memory. */
export interface Outline {
  /** Items with commas between them, one whole value, or a value on each line. */
  readonly style: 'list' | 'single' | 'lines';
  readonly batches: readonly ByteRange[];
  /** What is inside the brackets of a list. */
  readonly list?: ByteRange;
  /** False if the file ends inside a bracket or a string. */
  readonly isComplete: boolean;
}

const QUOTE = 34;
const COMMA = 44;
const OPEN_LIST = 91;
const BACKSLASH = 92;
const OPEN_OBJECT = 123;
const CLOSE_OBJECT = 125;
const CHUNK_BYTES = 1 << 20;
const buffer = new ReusedBuffer();

function cut(from: number, cuts: readonly number[], to: number, gap: number): ByteRange[] {
  return [...cuts, to].map((end, index) => [index === 0 ? from : cuts[index - 1] + gap, end]);
}

export function outlineOf(file: ReadableFile, start: number, batchBytes: number, poll: () => void): Outline {
  const listCuts: number[] = [];
  const valueCuts: number[] = [];
  let values = 0;
  let depth = 0;
  let listDepth = -1;
  let listFrom = -1;
  let listTo = -1;
  let keyFrom = 0;
  let keyTo = 0;
  let isInString = false;
  let isEscaped = false;
  const followsFeaturesKey = (): boolean =>
    keyTo - keyFrom === 8 && latin1(file.read(keyFrom, 8)) === 'features';

  for (let base = start; base < file.size; base += CHUNK_BYTES) {
    poll();
    const bytes = buffer.read(file, base, CHUNK_BYTES);
    for (let at = 0; at < bytes.length; at++) {
      const byte = bytes[at];
      if (isInString) {
        if (isEscaped || byte === BACKSLASH) {
          isEscaped = !isEscaped;
        } else if (byte === QUOTE) {
          isInString = false;
          keyTo = base + at;
        }
      } else if (byte === QUOTE) {
        isInString = true;
        keyFrom = base + at + 1;
      } else if (byte === COMMA) {
        if (depth === listDepth && base + at - (listCuts.at(-1) ?? listFrom) >= batchBytes)
          listCuts.push(base + at);
      } else if ((byte | 32) === OPEN_OBJECT) {
        // Setting that bit makes square brackets curly ones.
        if (depth === 0 && values++ > 0 && base + at - (valueCuts.at(-1) ?? start) >= batchBytes) {
          valueCuts.push(base + at);
        }
        if (byte === OPEN_LIST && listFrom < 0 && (depth === 0 || (depth === 1 && followsFeaturesKey()))) {
          listDepth = depth + 1;
          listFrom = base + at + 1;
        }
        depth++;
      } else if ((byte | 32) === CLOSE_OBJECT && depth-- === listDepth) {
        listDepth = -1;
        listTo = base + at;
      }
    }
  }
  const isComplete = depth <= 0 && !isInString;
  if (listTo >= 0)
    return {
      style: 'list',
      batches: cut(listFrom, listCuts, listTo, 1),
      list: [listFrom, listTo],
      isComplete,
    };
  return { style: values > 1 ? 'lines' : 'single', batches: cut(start, valueCuts, file.size, 0), isComplete };
}
