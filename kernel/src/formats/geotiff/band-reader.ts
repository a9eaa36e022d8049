import type { ReadableFile } from '../../protocol/host.ts';
import { lazy } from '../../protocol/pending.ts';
import { Damage, libraryCall } from '../common/damage.ts';
import type { FormatContext } from '../format.ts';
import type { Compression, StoredBand } from './image.ts';
import { canReadInParts, LongSegment } from './long-segment.ts';
import { decodeLzw } from './lzw.ts';
import { decodePackBits } from './packbits.ts';
import { type Cells, copyBand, decodeSamples } from './samples.ts';

/** A segment up to this size is decoded at once. A larger one is read in parts of about `PART_BYTES`. */
const WHOLE_BYTES = 2 ** 24;
const PART_BYTES = 2 ** 18;
const MAX_LONG_SEGMENTS = 16;

const lerc = lazy(async () => (await import('lerc')).default);
const jpeg = lazy(async () => (await import('jpeg-js')).default);

/** What a segment takes in memory, before or after decoding. */
export function segmentBytes(band: StoredBand): number {
  return bytesInRow(band) * band.segmentHeight;
}

function bytesInRow(band: StoredBand): number {
  return Math.max(band.rowBytes, band.segmentWidth * 4);
}

function isLong(band: StoredBand): boolean {
  return canReadInParts(band.compression) && segmentBytes(band) > WHOLE_BYTES;
}

export function blockHeightOf(band: StoredBand): number {
  return isLong(band) ? Math.ceil(PART_BYTES / bytesInRow(band)) : band.segmentHeight;
}

/** Decodes rows of one band, as stored: no-data values are left in. */
export class BandReader {
  private readonly band: StoredBand;
  private readonly context: FormatContext;
  /** What the cells of a segment that was never written hold. */
  private readonly absent: number;
  /** Holds the bytes last read, so that sampling a large raster makes little garbage. */
  private input = new Uint8Array(0);
  private readonly longSegments = new Map<number, LongSegment>();

  constructor(band: StoredBand, absent: number, context: FormatContext) {
    this.band = band;
    this.absent = absent;
    this.context = context;
  }

  /** Fills `target` from `firstRow` down, in one column of segments. Rows below the image are NaN. */
  readRows(file: ReadableFile, segmentColumn: number, firstRow: number, target: Cells): void {
    const { segmentWidth, segmentHeight, segmentsAcross, height } = this.band;
    const endRow = Math.min(height, firstRow + Math.floor(target.length / segmentWidth));
    for (let row = firstRow; row < endRow;) {
      const skipped = row % segmentHeight;
      const rows = Math.min(segmentHeight - skipped, endRow - row);
      const segment = Math.floor(row / segmentHeight) * segmentsAcross + segmentColumn;
      const from = (row - firstRow) * segmentWidth;
      this.readSegment(file, segment, skipped, target.subarray(from, from + rows * segmentWidth));
      row += rows;
    }
    target.fill(NaN, (endRow - firstRow) * segmentWidth);
  }

  private readSegment(file: ReadableFile, segment: number, skipped: number, target: Cells): void {
    const { band } = this;
    const size = band.byteCounts[segment];
    if (size === 0) return void target.fill(this.absent);
    const read = (offset: number, length: number): Uint8Array => {
      const wanted = Math.max(0, Math.min(length, size - offset));
      if (wanted > this.input.length) this.input = new Uint8Array(Math.min(wanted * 2, wanted + PART_BYTES));
      return file.read(band.offsets[segment] + offset, wanted, this.input);
    };
    if (band.compression === 'lerc') return this.decodeLerc(read(0, size), skipped, target);
    if (band.compression === 'jpeg') return this.decodeJpeg(read(0, size), skipped, target);

    const from = skipped * band.rowBytes;
    const length = (target.length / band.segmentWidth) * band.rowBytes;
    let bytes: Uint8Array;
    if (band.compression === 'none') {
      bytes = read(from, length);
    } else if (isLong(band)) {
      bytes = this.longSegment(segment).part(read, from, length, () => this.context.poll());
    } else {
      const whole = this.unpack(read(0, size), band.compression, band.rowBytes * band.segmentHeight);
      bytes = whole.subarray(from, from + length);
    }
    if (bytes.length < length) throw new Damage(`it has ${bytes.length} of its ${length} bytes`);
    decodeSamples(bytes, band, target);
  }

  private longSegment(segment: number): LongSegment {
    const { longSegments, band } = this;
    let found = longSegments.get(segment);
    if (!found) {
      found = new LongSegment(band.compression, band.rowBytes * band.segmentHeight);
      if (longSegments.size >= MAX_LONG_SEGMENTS) longSegments.delete([...longSegments.keys()][0]);
      longSegments.set(segment, found);
    }
    return found;
  }

  private unpack(input: Uint8Array, compression: Compression, maxBytes: number): Uint8Array {
    switch (compression) {
      case 'deflate':
        return libraryCall('Deflate', () => this.context.host.inflate(input, 'zlib', maxBytes));
      case 'lzw':
        return decodeLzw(input, maxBytes);
      case 'packbits': {
        const output = new Uint8Array(maxBytes);
        return output.subarray(0, decodePackBits(input, output).written);
      }
      case 'zstd':
        return libraryCall('Zstandard', () => this.context.host.inflate(input, 'zstd', maxBytes));
      default:
        return input;
    }
  }

  private requireSize(image: { width: number; height: number }, skipped: number, target: Cells): void {
    const { segmentWidth } = this.band;
    if (image.width !== segmentWidth || image.height < skipped + target.length / segmentWidth) {
      throw new Damage(`it holds an image of the wrong size, ${image.width} by ${image.height}`);
    }
  }

  private decodeLerc(input: Uint8Array, skipped: number, target: Cells): void {
    const { band } = this;
    const { buffer } = new Uint8Array(this.unpack(input, band.lercWrapping, 2 * segmentBytes(band) + 4096));
    const image = libraryCall('LERC', () => lerc().decode(buffer, { returnPixelInterleavedDims: true }));
    this.requireSize(image, skipped, target);
    const first = skipped * band.segmentWidth;
    copyBand(
      image.pixels[0].subarray(first * band.stride, (first + target.length) * band.stride),
      band,
      target,
    );
    const { mask } = image;
    if (mask) for (let i = 0; i < target.length; i++) if (!mask[first + i]) target[i] = NaN;
  }

  private decodeJpeg(input: Uint8Array, skipped: number, target: Cells): void {
    const { jpegTables, isYCbCr, segmentWidth, sample } = this.band;
    // The shared tables are a JPEG stream of their own: join the two, less the markers between them.
    const head = jpegTables.subarray(0, -2);
    const body = head.length > 0 ? input.subarray(2) : input;
    const stream = new Uint8Array(head.length + body.length);
    stream.set(head);
    stream.set(body, head.length);
    const options = {
      useTArray: true,
      formatAsRGBA: false,
      tolerantDecoding: false,
      colorTransform: isYCbCr,
    } as const;
    const image = libraryCall('JPEG', () => jpeg().decode(stream, options));
    this.requireSize(image, skipped, target);
    const first = skipped * segmentWidth;
    for (let i = 0; i < target.length; i++) target[i] = image.data[(first + i) * 3 + sample];
  }
}
