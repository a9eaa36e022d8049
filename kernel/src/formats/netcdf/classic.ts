import type { ReadableFile } from '../../protocol/host.ts';
import { FLOATING, INTEGER, TEXT } from '../../types/types.ts';
import { latin1 } from '../common/bytes.ts';
import { Damage } from '../common/damage.ts';
import { exactNumbersOf, type NumberType, sizeOf } from '../grids/numbers.ts';
import {
  type ArrayFile,
  type Dimension,
  type Elements,
  sizeOfShape,
  stridesOf,
  textOfBytes,
  type Variable,
} from '../grids/variable.ts';

type StoredType = NumberType | 'char';

/** By type code, from 1. */
const TYPES: readonly StoredType[] = [
  'int8',
  'char',
  'int16',
  'int32',
  'float32',
  'float64',
  'uint8',
  'uint16',
  'uint32',
  'int64',
  'uint64',
];
const VERSIONS = [1, 2, 5];
const HEADER_PIECE = 1 << 14;

interface Entry {
  readonly name: string;
  readonly axes: readonly number[];
  readonly attributes: ReadonlyMap<string, Elements>;
  readonly type: StoredType;
  readonly begin: number;
}

function bytesIn(type: StoredType): number {
  return type === 'char' ? 1 : sizeOf(type);
}

function padded(size: number): number {
  return Math.ceil(size / 4) * 4;
}

class HeaderReader {
  private readonly file: ReadableFile;
  private readonly version: number;
  private piece: Uint8Array = new Uint8Array(0);
  private offset = 4;

  constructor(file: ReadableFile, version: number) {
    this.file = file;
    this.version = version;
  }

  /** A length or an index. All ones, the length of a file that is still being written, gives Infinity. */
  count(): number {
    return this.unsigned(this.version === 5 ? 8 : 4);
  }

  name(): string {
    return textOfBytes(this.bytes(this.count()));
  }

  list<T>(readItem: () => T): T[] {
    this.unsigned(4);
    return this.repeat(readItem);
  }

  attributes(): Map<string, Elements> {
    return new Map(
      this.list((): [string, Elements] => {
        const name = this.name();
        const type = this.type();
        const bytes = new Uint8Array(this.bytes(this.count() * bytesIn(type)));
        return [name, type === 'char' ? [textOfBytes(bytes)] : exactNumbersOf(bytes, type, false)];
      }),
    );
  }

  entry(): Entry {
    const name = this.name();
    const axes = this.repeat(() => this.count());
    const attributes = this.attributes();
    const type = this.type();
    // The stored size overflows for a large variable, so it is worked out from the shape instead.
    this.count();
    return { name, axes, attributes, type, begin: this.unsigned(this.version === 1 ? 4 : 8) };
  }

  private repeat<T>(readItem: () => T): T[] {
    const items: T[] = [];
    for (let left = this.count(); left > 0; left--) items.push(readItem());
    return items;
  }

  private type(): StoredType {
    const type = TYPES[this.unsigned(4) - 1] as StoredType | undefined;
    if (!type) throw new Damage(`its header has an unknown type at byte ${this.offset - 4}`);
    return type;
  }

  private unsigned(size: number): number {
    const bytes = this.bytes(size);
    return bytes.every((byte) => byte === 255)
      ? Infinity
      : bytes.reduce((value, byte) => value * 256 + byte, 0);
  }

  private bytes(length: number): Uint8Array {
    const size = padded(length);
    const end = this.offset + size;
    if (end > this.file.size) throw Damage.cutShort('its header', end, this.file.size);
    if (size > this.piece.length) this.piece = this.file.read(this.offset, Math.max(size, HEADER_PIECE));
    const bytes = this.piece.subarray(0, length);
    this.piece = this.piece.subarray(size);
    this.offset = end;
    return bytes;
  }
}

/** `strides` are in bytes. Axes that are selected whole and lie together are read at once. */
function readSlab(
  file: ReadableFile,
  begin: number,
  size: number,
  strides: readonly number[],
  start: readonly number[],
  count: readonly number[],
): Uint8Array {
  let outer = count.length;
  let run = size;
  while (outer > 0 && strides[outer - 1] === run) run *= count[--outer];
  const bytes = new Uint8Array(sizeOfShape(count) * size);
  const first = start.reduce((offset, index, axis) => offset + index * strides[axis], begin);
  for (let index = 0; index * run < bytes.length; index++) {
    let offset = first;
    for (let axis = outer - 1, rest = index; axis >= 0; rest = Math.floor(rest / count[axis--])) {
      offset += (rest % count[axis]) * strides[axis];
    }
    file.read(offset, run, bytes.subarray(index * run, (index + 1) * run));
  }
  return bytes;
}

export function isClassicNetcdf(head: Uint8Array): boolean {
  return latin1(head.subarray(0, 3)) === 'CDF' && VERSIONS.includes(head[3]);
}

/** The classic, 64-bit offset and 64-bit data formats. `current` gives the file while it is open. */
export function openClassicNetcdf(current: () => ReadableFile): ArrayFile {
  const fileSize = current().size;
  const header = new HeaderReader(current(), current().read(3, 1)[0]);
  let records = header.count();
  const dimensions = header.list(() => ({ name: header.name(), length: header.count() }));
  header.attributes();
  const entries = header.list(() => header.entry());
  const broken = entries.find(({ axes }) =>
    axes.some((axis, at) => !dimensions[axis] || (at > 0 && dimensions[axis].length === 0)),
  );
  if (broken) throw new Damage(`the dimensions of '${broken.name}' are damaged`);

  // Variables along the unlimited dimension are interleaved, one record of each in turn.
  const isRecord = ({ axes }: Entry): boolean => dimensions[axes[0]]?.length === 0;
  const slabBytes = (entry: Entry): number =>
    sizeOfShape(entry.axes.map((axis) => dimensions[axis].length || 1)) * bytesIn(entry.type);
  const inRecords = entries.filter(isRecord);
  const recordBytes =
    inRecords.length === 1
      ? slabBytes(inRecords[0])
      : inRecords.reduce((sum, entry) => sum + padded(slabBytes(entry)), 0);
  if (records === Infinity)
    records =
      inRecords.length > 0 ? Math.max(0, Math.floor((fileSize - inRecords[0].begin) / recordBytes)) : 0;

  const dimensionOf = (axis: number): Dimension => {
    const { name } = dimensions[axis];
    const hasValues = entries.some((entry) => entry.name === name && entry.axes[0] === axis);
    return { name, coordinates: hasValues ? `/${name}` : undefined };
  };
  const variableOf = (entry: Entry): Variable => {
    const { name, axes, type, begin } = entry;
    const shape = axes.map((axis) => dimensions[axis].length || records);
    const strides = stridesOf(shape).map((stride) => stride * bytesIn(type));
    if (isRecord(entry)) strides[0] = recordBytes;
    const end = begin + slabBytes(entry) + (isRecord(entry) ? (records - 1) * recordBytes : 0);
    if (sizeOfShape(shape) !== 0 && !(end <= fileSize))
      throw Damage.cutShort(`the variable '${name}'`, end, fileSize);
    return {
      path: `/${name}`,
      shape,
      type: type === 'char' ? TEXT : type.startsWith('float') ? FLOATING : INTEGER,
      numberType: type === 'char' ? undefined : type,
      holdsCharacters: type === 'char',
      dimensions: () => axes.map(dimensionOf),
      attribute: (key) => entry.attributes.get(key),
      read(start, count) {
        const bytes = readSlab(current(), begin, bytesIn(type), strides, start, count);
        if (type !== 'char') return exactNumbersOf(bytes, type, false);
        return Array.from(bytes, (byte) => (byte === 0 ? '' : String.fromCharCode(byte)));
      },
    };
  };
  const variables = new Map(entries.map((entry) => [`/${entry.name}`, variableOf(entry)]));
  return { isNetcdf: true, paths: () => [...variables.keys()], variable: (path) => variables.get(path) };
}
