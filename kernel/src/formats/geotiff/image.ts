import { Damage } from '../common/damage.ts';
import type { NumberType } from '../grids/numbers.ts';
import { type Directory, Tag } from './directory.ts';

export type Compression = 'none' | 'lzw' | 'deflate' | 'packbits' | 'zstd' | 'lerc' | 'jpeg';

/** How one band of an image is stored, as plain data. A segment is a strip or a tile. */
export interface StoredBand {
  readonly height: number;
  readonly littleEndian: boolean;
  readonly compression: Compression;
  readonly predictor: number;
  /** `packed` is unsigned, with a number of bits that is not a whole number type's. */
  readonly type: NumberType | 'packed';
  readonly bits: number;
  /** The samples stored together for each cell, and this band's place among them. */
  readonly stride: number;
  readonly sample: number;
  readonly segmentWidth: number;
  readonly segmentHeight: number;
  readonly segmentsAcross: number;
  readonly rowBytes: number;
  readonly offsets: Float64Array;
  readonly byteCounts: Float64Array;
  readonly jpegTables: Uint8Array;
  readonly isYCbCr: boolean;
  /** The compression that is applied on top of LERC. */
  readonly lercWrapping: Compression;
}

const COMPRESSIONS: Readonly<Record<number, Compression | undefined>> = {
  1: 'none',
  5: 'lzw',
  7: 'jpeg',
  8: 'deflate',
  32773: 'packbits',
  32946: 'deflate',
  34887: 'lerc',
  50000: 'zstd',
};

const REFUSED_COMPRESSIONS: Readonly<Record<number, string | undefined>> = {
  2: 'CCITT RLE',
  3: 'CCITT Group 3',
  4: 'CCITT Group 4',
  6: 'old-style JPEG',
  34712: 'JPEG 2000',
  34925: 'LZMA',
  50001: 'WebP',
  50002: 'JPEG XL',
  52546: 'JPEG XL',
};

const LERC_WRAPPINGS: readonly Compression[] = ['none', 'deflate', 'zstd'];
const Y_CB_CR = 6;
const MAX_ROW_BYTES = 2 ** 27;

export function unsupported(what: string): Damage {
  return new Damage(
    `${what} is not supported`,
    'Convert it: gdal_translate -co TILED=YES -co COMPRESS=DEFLATE in.tif out.tif',
  );
}

function compressionOf(directory: Directory): Compression {
  const code = directory.number(Tag.compression, 1);
  const compression = COMPRESSIONS[code];
  if (compression) return compression;
  const name = REFUSED_COMPRESSIONS[code];
  throw unsupported(name ? `${name} compression` : `compression method ${code}`);
}

function typeOf(format: number, bits: number): StoredBand['type'] {
  const isWhole = [8, 16, 32, 64].includes(bits);
  if (format === 3 && isWhole && bits > 8) return `float${bits}` as NumberType;
  if (format === 2 && isWhole) return `int${bits}` as NumberType;
  // Format 4 is "undefined", which readers are told to take as unsigned.
  if (format === 1 || format === 4) {
    if (isWhole) return `uint${bits}` as NumberType;
    if (bits >= 1 && bits < 16) return 'packed';
  }
  if (format === 5 || format === 6) throw unsupported('a band of complex numbers');
  throw unsupported(`a band of ${bits}-bit samples in format ${format}`);
}

function count(value: number, what: string): number {
  if (!Number.isInteger(value) || value < 1 || value >= 2 ** 31) throw new Damage(`its ${what} is ${value}`);
  return value;
}

export function sizeOfImage(directory: Directory): { width: number; height: number; bands: number } {
  return {
    width: count(directory.number(Tag.width, 0), 'width'),
    height: count(directory.number(Tag.height, 0), 'height'),
    bands: count(directory.number(Tag.samplesPerPixel, 1), 'number of bands'),
  };
}

/** `band` counts from 0. */
export function storedBand(directory: Directory, band: number, fileSize: number): StoredBand {
  const { width, height, bands } = sizeOfImage(directory);
  const compression = compressionOf(directory);
  const bits = directory.number(Tag.bitsPerSample, 1);
  if (directory.numbers(Tag.bitsPerSample).some((other) => other !== bits)) {
    throw unsupported('a file whose bands differ in size');
  }
  const type = typeOf(directory.number(Tag.sampleFormat, 1), bits);
  const predictor = ['lzw', 'deflate', 'zstd'].includes(compression) ? directory.number(Tag.predictor, 1) : 1;
  const fits =
    predictor === 1 ||
    (predictor === 2 && type !== 'packed') ||
    (predictor === 3 && type.startsWith('float'));
  if (!fits) throw unsupported(`predictor ${predictor} with ${bits}-bit samples of this kind`);
  if (directory.number(Tag.fillOrder, 1) !== 1) throw unsupported('reversed bit order (FillOrder 2)');
  const isYCbCr = directory.number(Tag.photometric, 1) === Y_CB_CR;
  if (isYCbCr && compression !== 'jpeg') throw unsupported('YCbCr colour without JPEG compression');

  const isTiled = directory.has(Tag.tileWidth);
  const isPlanar = directory.number(Tag.planarConfiguration, 1) === 2;
  const segmentWidth = isTiled ? count(directory.number(Tag.tileWidth, 0), 'tile width') : width;
  const segmentHeight = isTiled
    ? count(directory.number(Tag.tileHeight, 0), 'tile height')
    : count(Math.min(directory.number(Tag.rowsPerStrip, height), height), 'strip height');
  const stride = isPlanar ? 1 : bands;
  if (compression === 'jpeg' && (bits !== 8 || (stride !== 1 && stride !== 3))) {
    throw unsupported(`JPEG compression of ${stride} ${bits}-bit bands`);
  }
  const rowBytes = Math.ceil((segmentWidth * stride * bits) / 8);
  if (Math.max(rowBytes, segmentWidth) > MAX_ROW_BYTES) throw unsupported(`a row of ${segmentWidth} cells`);

  const segmentsAcross = Math.ceil(width / segmentWidth);
  const segments = segmentsAcross * Math.ceil(height / segmentHeight);
  const first = isPlanar ? band * segments : 0;
  const listed = (tileTag: number, stripTag: number): Float64Array =>
    directory.numbers(directory.has(tileTag) ? tileTag : stripTag).slice(first, first + segments);
  const offsets = listed(Tag.tileOffsets, Tag.stripOffsets);
  const byteCounts = listed(Tag.tileByteCounts, Tag.stripByteCounts);
  const kind = isTiled ? 'tile' : 'strip';
  const known = Math.min(offsets.length, byteCounts.length);
  if (known < segments) throw new Damage(`it lists ${known} of the ${segments} ${kind}s that its size needs`);
  for (let i = 0; i < segments; i++) {
    if (!(offsets[i] >= 0 && byteCounts[i] >= 0) || offsets[i] % 1 !== 0 || byteCounts[i] % 1 !== 0) {
      throw new Damage(`the place of ${kind} ${i + 1} is damaged`);
    }
    const end = offsets[i] + byteCounts[i];
    if (end > fileSize) throw Damage.cutShort(`${kind} ${i + 1} of ${segments}`, end, fileSize);
  }
  return {
    height,
    littleEndian: directory.littleEndian,
    compression,
    predictor,
    type,
    bits,
    stride,
    sample: isPlanar ? 0 : band,
    segmentWidth,
    segmentHeight,
    segmentsAcross,
    rowBytes,
    offsets,
    byteCounts,
    jpegTables: new Uint8Array(directory.numbers(Tag.jpegTables)),
    isYCbCr,
    lercWrapping: LERC_WRAPPINGS[directory.numbers(Tag.lercParameters)[1]] ?? 'none',
  };
}
