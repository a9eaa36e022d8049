import type { Column } from '../../columns/column.ts';
import { compact, compactText } from '../../columns/storage.ts';
import type { RasterCoverage } from '../../geo/coverage.ts';
import { rasterCoverage } from '../../geo/raster-coverage.ts';
import type { RasterDescription } from '../../geo/raster.ts';
import type { Host } from '../../protocol/host.ts';

/** A value that JSON has, the position of an earlier node, or the text of a value that JSON lacks. */
type Item = null | boolean | number | string | [number] | ['number' | 'bigint' | 'undefined', string];

type Node =
  | ['list' | 'set' | 'raster', Item[]]
  | ['object' | 'map', [Item, Item][]]
  | ['bytes', type: string, offset: number, length: number];

const ARRAY_TYPES = [
  Float64Array,
  Float32Array,
  Int32Array,
  Uint32Array,
  Int16Array,
  Uint16Array,
  Int8Array,
  Uint8Array,
  BigInt64Array,
  BigUint64Array,
];
const LENGTH_BYTES = 4;

/** The value holds a function or an instance of a class. */
export class Unpackable extends Error {}

function isRaster(value: object): value is RasterCoverage {
  return 'raster' in value && 'directory' in value && value.directory instanceof Int32Array;
}

/** A column must not give away the text or the shapes of rows that a filter has dropped. */
function withoutUnused(value: object): object {
  if (!('codes' in value) || !(value.codes instanceof Int32Array)) return value;
  const column = value as Column;
  return column.kind === 'text' ? compactText(column) : compact(column);
}

class Packer {
  readonly nodes: Node[] = [];
  readonly blocks: Uint8Array[] = [];
  size = 0;
  private readonly positions = new Map<unknown, number>();

  readonly item = (value: unknown): Item => {
    if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
    if (value === undefined) return ['undefined', ''];
    if (typeof value === 'bigint') return ['bigint', String(value)];
    if (Object.is(value, -0)) return ['number', '-0'];
    if (typeof value === 'number') return Number.isFinite(value) ? value : ['number', String(value)];
    if (!this.positions.has(value)) this.positions.set(value, this.nodes.push(this.node(value)) - 1);
    return [this.positions.get(value) as number];
  };

  private node(value: object): Node {
    const pairs = (entries: [unknown, unknown][]): [Item, Item][] =>
      entries.map(([key, member]) => [this.item(key), this.item(member)]);
    if (Array.isArray(value)) return ['list', Array.from(value, this.item)];
    if (value instanceof Set) return ['set', Array.from(value, this.item)];
    if (value instanceof Map) return ['map', pairs([...value])];
    if (value instanceof ArrayBuffer) return this.bytes('', new Uint8Array(value));
    const type = ARRAY_TYPES.find((each) => value instanceof each);
    if (type) return this.bytes(type.name, value as ArrayBufferView);
    if (Object.getPrototypeOf(value) !== Object.prototype) throw new Unpackable();
    // The rest of a raster coverage is this process's cache of decoded blocks.
    if (isRaster(value)) return ['raster', [this.item(value.raster)]];
    return ['object', pairs(Object.entries(withoutUnused(value)))];
  }

  private bytes(type: string, { buffer, byteOffset, byteLength }: ArrayBufferView): Node {
    this.blocks.push(new Uint8Array(buffer, byteOffset, byteLength));
    this.size += byteLength;
    return ['bytes', type, this.size - byteLength, byteLength];
  }
}

/** Plain data as bytes. What it shares stays shared. Only the same build of Lahar unpacks it. */
export function pack(value: unknown): Uint8Array {
  const packer = new Packer();
  packer.item([value]);
  const header = new TextEncoder().encode(JSON.stringify(packer.nodes));
  const bytes = new Uint8Array(LENGTH_BYTES + header.length + packer.size);
  new DataView(bytes.buffer).setUint32(0, header.length);
  let at = LENGTH_BYTES;
  for (const block of [header, ...packer.blocks]) {
    bytes.set(block, at);
    at += block.length;
  }
  return bytes;
}

/** `host` is where its rasters will be read from. */
export function unpack<T>(bytes: Uint8Array, host: Host): T {
  const start = LENGTH_BYTES + new DataView(bytes.buffer, bytes.byteOffset).getUint32(0);
  const values: unknown[] = [];
  const valueOf = (item: Item): unknown => {
    if (!Array.isArray(item)) return item;
    if (item.length === 1) return values[item[0]];
    return item[0] === 'number' ? Number(item[1]) : item[0] === 'bigint' ? BigInt(item[1]) : undefined;
  };
  const build = (node: Node): unknown => {
    switch (node[0]) {
      case 'list':
        return node[1].map(valueOf);
      case 'set':
        return new Set(node[1].map(valueOf));
      case 'raster':
        return rasterCoverage(valueOf(node[1][0]) as RasterDescription, host);
      case 'map':
        return new Map(node[1].map(([key, member]) => [valueOf(key), valueOf(member)]));
      case 'object':
        return Object.fromEntries(node[1].map(([key, member]) => [key, valueOf(member)]));
      case 'bytes': {
        const [, type, offset, length] = node;
        const { buffer } = bytes.slice(start + offset, start + offset + length);
        const Type = ARRAY_TYPES.find(({ name }) => name === type);
        return Type ? new Type(buffer) : buffer;
      }
    }
  };
  for (const node of JSON.parse(new TextDecoder().decode(bytes.subarray(LENGTH_BYTES, start))) as Node[])
    values.push(build(node));
  return (values.at(-1) as [T])[0];
}
