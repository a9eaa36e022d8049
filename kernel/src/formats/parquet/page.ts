import type { CompressionCodec, Compressors, PageHeader, SchemaTree } from 'hyparquet';
import { decompressPage } from 'hyparquet/src/datapage.js';
import { getMaxDefinitionLevel, getMaxRepetitionLevel } from 'hyparquet/src/schema.js';
import { readVarInt } from 'hyparquet/src/thrift.js';
import { LaharError } from '../../protocol/errors.ts';
import type { Host, Wrapping } from '../../protocol/host.ts';
import { lazy } from '../../protocol/pending.ts';
import { viewOf } from '../common/bytes.ts';
import { crc32 } from '../common/crc32.ts';

const others = lazy(() => import('hyparquet-compressors'));

/** Some writers pad a packed run well beyond the last value. */
const RUN_PADDING = 4096;

/** The decoder in hyparquet itself can go round for ever on a damaged length. This one believes the data's own size. */
function unpackSnappy(input: Uint8Array, size: number): Uint8Array {
  if (readVarInt({ view: viewOf(input), offset: 0 }) !== size) throw new Error('its snappy data is damaged');
  return others().compressors.SNAPPY!(input, size);
}

/** Each is given the stated size, so that a page cannot unpack to more. */
function codecs(host: Host): Compressors {
  const inflate =
    (wrapping: Wrapping) =>
    (input: Uint8Array, size: number): Uint8Array => {
      try {
        return host.inflate(input, wrapping, size);
      } catch (error) {
        throw error instanceof LaharError ? new Error(`its ${wrapping} data is damaged`) : error;
      }
    };
  return {
    GZIP: inflate('gzip'),
    BROTLI: inflate('brotli'),
    ZSTD: inflate('zstd'),
    SNAPPY: unpackSnappy,
    LZ4: (input, size) => others().decompressLz4(input, size),
    LZ4_RAW: (input, size) => others().decompressLz4Raw(input, size),
  };
}

/** The page as it would be stored with no compression. The levels of a version 2 page are never compressed. */
export function unpackPage(
  stored: Uint8Array,
  header: PageHeader,
  codec: CompressionCodec,
  host: Host,
): Uint8Array {
  if (header.crc !== undefined && header.crc >>> 0 !== crc32(stored))
    throw new Error('a page fails its checksum');
  const second = header.data_page_header_v2;
  if (codec === 'UNCOMPRESSED' || second?.is_compressed === false) return stored;
  const levels = second ? second.repetition_levels_byte_length + second.definition_levels_byte_length : 0;
  const size = header.uncompressed_page_size - levels;
  if (size === 0) return stored.subarray(0, levels);
  const values = decompressPage(stored.subarray(levels), size, codec, codecs(host));
  const whole = new Uint8Array(levels + size);
  whole.set(stored.subarray(0, levels));
  whole.set(values, levels);
  return whole;
}

function checkRuns(view: DataView, offset: number, bits: number, count: number): void {
  const reader = { view, offset };
  for (let seen = 0; seen < count && reader.offset < view.byteLength;) {
    const header = readVarInt(reader) >>> 0;
    const isPacked = (header & 1) === 1;
    const length = (header >>> 1) * (isPacked ? 8 : 1);
    if (length > count + RUN_PADDING || bits > 32) throw new Error('a run is longer than its page');
    reader.offset += isPacked ? (length * bits) / 8 : Math.ceil(bits / 8);
    seen += length;
  }
}

/** The library believes the length of a run of repeated values, so one damaged byte could fill the memory. */
export function checkPage(page: Uint8Array, header: PageHeader, schemaPath: SchemaTree[]): void {
  const second = header.data_page_header_v2;
  const stated = header.type === 'DATA_PAGE_V2' ? second : header.data_page_header;
  if (!stated || stated.num_values === 0) return;
  const view = viewOf(page);
  const count = stated.num_values;
  const lengths = stated === second && [
    second.repetition_levels_byte_length,
    second.definition_levels_byte_length,
  ];
  if (lengths && !lengths.every((length) => length >= 0)) throw new Error('the header of a page is damaged');
  let at = 0;
  [getMaxRepetitionLevel(schemaPath), getMaxDefinitionLevel(schemaPath)].forEach((deepest, kind) => {
    if (deepest > 0) checkRuns(view, lengths ? at : at + 4, 32 - Math.clz32(deepest), count);
    if (lengths) at += lengths[kind];
    else if (deepest > 0) at += 4 + view.getUint32(at, true);
  });
  if (stated.encoding === 'RLE') checkRuns(view, at + 4, 1, count);
  else if (stated.encoding.endsWith('DICTIONARY') && page[at] > 0) checkRuns(view, at + 1, page[at], count);
}
