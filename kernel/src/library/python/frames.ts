import { LaharError } from '../../protocol/errors.ts';
import { FRAME_PREFIX_BYTES } from '../../protocol/python.ts';

/** Where a block starts and ends in a frame's binary part. */
export type Block = readonly [start: number, end: number];

const MAX_FRAME_BYTES = 2 ** 31;
const aligned = (size: number): number => Math.ceil(size / 8) * 8;

export class FrameWriter {
  private readonly blocks: [number, Uint8Array][] = [];
  private size = 0;

  add({ buffer, byteOffset, byteLength }: ArrayBufferView): Block {
    const start = this.size;
    this.blocks.push([start, new Uint8Array(buffer, byteOffset, byteLength)]);
    this.size = aligned(start + byteLength);
    return [start, start + byteLength];
  }

  finish(header: object): Uint8Array<ArrayBuffer> {
    const json = new TextEncoder().encode(JSON.stringify(header));
    const dataStart = FRAME_PREFIX_BYTES + aligned(json.length);
    if (dataStart + this.size > MAX_FRAME_BYTES) {
      throw new LaharError('limit', 'This would hand Python more than 2 GB at once.', {
        hint: 'Select fewer rows or attributes.',
      });
    }
    const frame = new Uint8Array(dataStart + this.size);
    new Uint32Array(frame.buffer, 0, 2).set([dataStart - FRAME_PREFIX_BYTES, this.size]);
    frame.fill(' '.charCodeAt(0), FRAME_PREFIX_BYTES, dataStart).set(json, FRAME_PREFIX_BYTES);
    for (const [start, bytes] of this.blocks) frame.set(bytes, dataStart + start);
    return frame;
  }
}

export function readFrame<Header>(frame: Uint8Array): { header: Header; data: Uint8Array } {
  const dataStart = FRAME_PREFIX_BYTES + new Uint32Array(frame.buffer, frame.byteOffset, 1)[0];
  const header = JSON.parse(
    new TextDecoder().decode(frame.subarray(FRAME_PREFIX_BYTES, dataStart)),
  ) as Header;
  return { header, data: frame.subarray(dataStart) };
}
