import type { ReadableFile } from '../../protocol/host.ts';
import { Damage } from '../common/damage.ts';
import { type NumberType, numbersOf, sizeOf } from '../grids/numbers.ts';

export const Tag = {
  subfileType: 254,
  width: 256,
  height: 257,
  bitsPerSample: 258,
  compression: 259,
  photometric: 262,
  fillOrder: 266,
  stripOffsets: 273,
  samplesPerPixel: 277,
  rowsPerStrip: 278,
  stripByteCounts: 279,
  planarConfiguration: 284,
  predictor: 317,
  tileWidth: 322,
  tileHeight: 323,
  tileOffsets: 324,
  tileByteCounts: 325,
  extraSamples: 338,
  sampleFormat: 339,
  jpegTables: 347,
  pixelScale: 33550,
  tiePoints: 33922,
  transformation: 34264,
  geoKeys: 34735,
  geoDoubles: 34736,
  geoText: 34737,
  gdalMetadata: 42112,
  gdalNoData: 42113,
  lercParameters: 50674,
} as const;

/** By TIFF field type. The rationals are left out: no tag that is read has them. */
const FIELD_TYPES: Readonly<Record<number, NumberType | undefined>> = {
  1: 'uint8',
  2: 'uint8',
  3: 'uint16',
  4: 'uint32',
  6: 'int8',
  7: 'uint8',
  8: 'int16',
  9: 'int32',
  11: 'float32',
  12: 'float64',
  16: 'uint64',
  17: 'int64',
};

/** More than the overviews and masks of any real file; it also ends a chain that loops. */
const MAX_DIRECTORIES = 64;

/** The tags of one image. A value is read from the file when it is asked for. */
export class Directory {
  readonly littleEndian: boolean;
  readonly nextOffset: number;
  private readonly file: ReadableFile;
  /** The size of counts and offsets: 4, or 8 in a BigTIFF. */
  private readonly word: number;
  private readonly entries = new Map<number, Uint8Array>();

  constructor(file: ReadableFile, offset: number, littleEndian: boolean, word: number) {
    this.file = file;
    this.littleEndian = littleEndian;
    this.word = word;
    const countSize = word === 8 ? 8 : 2;
    const entrySize = 4 + 2 * word;
    const count = unsigned(exactly(file, offset, countSize, 'the image directory'), littleEndian);
    const table = exactly(file, offset + countSize, count * entrySize + word, 'the image directory');
    for (let at = 0; at < count * entrySize; at += entrySize) {
      this.entries.set(
        unsigned(table.subarray(at, at + 2), littleEndian),
        table.subarray(at + 2, at + entrySize),
      );
    }
    this.nextOffset = unsigned(table.subarray(count * entrySize), littleEndian);
  }

  has(tag: number): boolean {
    return this.entries.has(tag);
  }

  /** Empty if the tag is absent. */
  numbers(tag: number): Float64Array {
    const entry = this.entries.get(tag);
    if (!entry) return new Float64Array(0);
    const { word, littleEndian } = this;
    const type = FIELD_TYPES[unsigned(entry.subarray(0, 2), littleEndian)];
    if (!type) throw new Damage(`tag ${tag} has an unknown type`);
    const length = unsigned(entry.subarray(2, 2 + word), littleEndian) * sizeOf(type);
    const field = entry.subarray(2 + word);
    const bytes =
      length <= word
        ? new Uint8Array(field.subarray(0, length))
        : exactly(this.file, unsigned(field, littleEndian), length, `tag ${tag}`);
    return new Float64Array(numbersOf(bytes, type, littleEndian));
  }

  number(tag: number, fallback: number): number {
    return this.numbers(tag).at(0) ?? fallback;
  }

  text(tag: number): string | undefined {
    if (!this.has(tag)) return undefined;
    return new TextDecoder('latin1').decode(new Uint8Array(this.numbers(tag))).replace(/\0+$/, '');
  }
}

function unsigned(bytes: Uint8Array, littleEndian: boolean): number {
  let value = 0;
  for (let i = 0; i < bytes.length; i++) value = value * 256 + bytes[littleEndian ? bytes.length - 1 - i : i];
  return value;
}

function exactly(file: ReadableFile, offset: number, length: number, what: string): Uint8Array {
  if (offset + length > file.size) throw Damage.cutShort(what, offset + length, file.size);
  return file.read(offset, length);
}

/** The images of a TIFF or BigTIFF file, in order. */
export function* directoriesOf(file: ReadableFile): Generator<Directory> {
  const head = file.read(0, 64);
  const order = String.fromCharCode(head[0], head[1]);
  const littleEndian = order === 'II';
  const version = unsigned(head.subarray(2, 4), littleEndian);
  if ((!littleEndian && order !== 'MM') || (version !== 42 && version !== 43)) {
    throw Damage.notA('a TIFF file', head);
  }
  const word = version === 43 ? 8 : 4;
  let offset = unsigned(exactly(file, word, word, 'the header'), littleEndian);
  if (offset === 0) throw new Damage('it holds no image');
  for (let count = 0; offset !== 0 && count < MAX_DIRECTORIES; count++) {
    const directory = new Directory(file, offset, littleEndian, word);
    yield directory;
    offset = directory.nextOffset;
  }
}
