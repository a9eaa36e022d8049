import { lazy } from '../../protocol/pending.ts';

const fzstd = lazy(() => import('fzstd'));

/** The size that a frame's header gives for its content, if it does. */
function statedSize(frame: Uint8Array): number | undefined {
  const flags = frame[4];
  const isOneSegment = (flags & 32) !== 0;
  const width = [isOneSegment ? 1 : 0, 2, 4, 8][flags >> 6];
  const at = (isOneSegment ? 5 : 6) + [0, 1, 2, 4][flags & 3];
  if (width === 0) return undefined;
  return (
    frame.subarray(at, at + width).reduceRight((size, byte) => size * 256 + byte, 0) + (width === 2 ? 256 : 0)
  );
}

/** Unpacks Zstandard data, and fails beyond `maxBytes`. The library by itself has no limit. */
export function unpackZstd(input: Uint8Array, maxBytes: number): Uint8Array {
  const { decompress, Decompress } = fzstd();
  // Straight into place is much the quicker way, but does not tell how much was written.
  if (statedSize(input) === maxBytes) return decompress(input, new Uint8Array(maxBytes));
  const output = new Uint8Array(maxBytes);
  let size = 0;
  new Decompress((piece) => {
    if (size + piece.length > maxBytes) throw new Error(`it unpacks to more than ${maxBytes} bytes`);
    output.set(piece, size);
    size += piece.length;
  }).push(input, true);
  return output.subarray(0, size);
}
