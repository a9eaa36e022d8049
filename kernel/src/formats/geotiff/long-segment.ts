import type { Inflate } from 'fflate';
import { lazy } from '../../protocol/pending.ts';
import { Damage, libraryCall } from '../common/damage.ts';
import type { Compression } from './image.ts';
import { decodeLzwRun, MAX_RUN_INPUT, MAX_RUN_OUTPUT } from './lzw.ts';
import { decodePackBits } from './packbits.ts';

/** The compressed bytes of a segment, from an offset within it; fewer at its end. */
export type SegmentBytes = (offset: number, length: number) => Uint8Array;

/** A decoder part of the way through a segment. */
interface Cursor {
  /** The next piece, which lasts until any cursor moves; undefined at the end. */
  next(read: SegmentBytes): Uint8Array | undefined;
  copy(): Cursor;
}

const INPUT_PIECE = 16384;
const ZLIB_HEADER = 2;
const MAX_CHECKPOINTS = 256;
const fflate = lazy(() => import('fflate'));
let pieceBuffer: Uint8Array | undefined;

function lzwCursor(bit: number | undefined): Cursor {
  return {
    copy: () => lzwCursor(bit),
    next(read) {
      if (bit === undefined) return undefined;
      const output = (pieceBuffer ??= new Uint8Array(MAX_RUN_OUTPUT));
      const byte = Math.floor(bit / 8);
      const position = { bit: bit % 8, written: 0 };
      const continues = decodeLzwRun(read(byte, MAX_RUN_INPUT), output, position);
      bit = continues ? byte * 8 + position.bit : undefined;
      return output.subarray(0, position.written);
    },
  };
}

function packBitsCursor(offset: number): Cursor {
  return {
    copy: () => packBitsCursor(offset),
    next(read) {
      const output = (pieceBuffer ??= new Uint8Array(MAX_RUN_OUTPUT));
      const { taken, written } = decodePackBits(read(offset, INPUT_PIECE), output);
      offset += taken;
      return taken === 0 ? undefined : output.subarray(0, written);
    },
  };
}

function deflateCursor(offset: number, state: Partial<Inflate> = {}): Cursor {
  let piece: Uint8Array | undefined;
  const stream = Object.assign(new (fflate().Inflate)(), structuredClone({ ...state, ondata: undefined }));
  const receiver = Object.assign(stream as Inflate, { ondata: (data: Uint8Array) => (piece = data) });
  return {
    copy: () => deflateCursor(offset, receiver),
    next(read) {
      const input = read(offset, INPUT_PIECE);
      offset += input.length;
      piece = undefined;
      if (input.length > 0) libraryCall('Deflate', () => receiver.push(input));
      return piece;
    },
  };
}

const CURSORS: Partial<Record<Compression, () => Cursor>> = {
  lzw: () => lzwCursor(0),
  packbits: () => packBitsCursor(0),
  deflate: () => deflateCursor(ZLIB_HEADER),
};

export function canReadInParts(compression: Compression): boolean {
  return compression === 'none' || compression in CURSORS;
}

interface Checkpoint {
  readonly at: number;
  readonly cursor: Cursor;
}

/**
 * Reads parts of a compressed segment that is too large to hold, such as a whole raster in one strip. It keeps the
 * decoder's state at intervals, so after one pass any part is reached by decoding a small share of the segment.
 */
export class LongSegment {
  private readonly checkpoints: Checkpoint[];
  private readonly spacing: number;
  /** Just before the end of the last part, where reading in order goes on. */
  private recent: Checkpoint;

  constructor(compression: Compression, size: number) {
    this.recent = { at: 0, cursor: (CURSORS[compression] as () => Cursor)() };
    this.checkpoints = [this.recent];
    this.spacing = Math.max(size / MAX_CHECKPOINTS, 2 ** 20);
  }

  part(read: SegmentBytes, from: number, length: number, poll: () => void): Uint8Array {
    const { checkpoints } = this;
    let start = checkpoints.findLast(({ at }) => at <= from) ?? checkpoints[0];
    if (this.recent.at <= from && this.recent.at > start.at) start = this.recent;
    const cursor = start.cursor.copy();
    const part = new Uint8Array(length);
    for (let { at } = start; at < from + length;) {
      poll();
      const isDue = at >= checkpoints[checkpoints.length - 1].at + this.spacing;
      if (isDue || at >= from) this.recent = { at, cursor: cursor.copy() };
      if (isDue) checkpoints.push(this.recent);
      const piece = cursor.next(read);
      if (!piece) throw new Damage(`the compressed data ends after ${at} bytes`);
      if (at + piece.length > from) {
        part.set(piece.subarray(Math.max(0, from - at), from + length - at), Math.max(0, at - from));
      }
      at += piece.length;
    }
    return part;
  }
}
