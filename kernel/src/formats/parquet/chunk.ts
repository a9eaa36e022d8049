import type { ColumnMetaData, CompressionCodec, DecodedArray, PageHeader, SchemaTree } from 'hyparquet';
import { parquetHeader, readPage } from 'hyparquet/src/column.js';
import { convert } from 'hyparquet/src/convert.js';
import { getTreePath, isFlatColumn } from 'hyparquet/src/schema.js';
import type { Host, ReadableFile } from '../../protocol/host.ts';
import { viewOf } from '../common/bytes.ts';
import { MAX_UNPACKED_BYTES } from '../common/unpacked.ts';
import { checkPage, unpackPage } from './page.ts';
import { PARSERS } from './schema.ts';

/** The values of one leaf column in one row group. */
export interface Chunk {
  readonly path: readonly string[];
  readonly codec: CompressionCodec;
  readonly from: number;
  readonly to: number;
  readonly values: number;
}

const MAX_PAGE_VALUES = 2 ** 26;

export function chunkOf(column: ColumnMetaData): Chunk {
  const from = Number(column.dictionary_page_offset || column.data_page_offset);
  const to = from + Number(column.total_compressed_size);
  return { path: column.path_in_schema, codec: column.codec, from, to, values: Number(column.num_values) };
}

/** A header's length is known only once it has been read, and statistics can make it long. */
function headerAt(file: ReadableFile, at: number, end: number): { header: PageHeader; dataStart: number } {
  for (let size = 1024; ; size *= 32) {
    const reader = { view: viewOf(file.read(at, Math.min(size, end - at))), offset: 0 };
    try {
      return { header: parquetHeader(reader), dataStart: at + reader.offset };
    } catch (error) {
      if (size >= Math.min(end - at, 1 << 25)) throw error;
    }
  }
}

/** Rows `from` up to `to` of a chunk. Of a column that is not nested, only the pages that hold them are read. */
export function readChunk(
  file: ReadableFile,
  root: SchemaTree,
  chunk: Chunk,
  from: number,
  to: number,
  host: Host,
): unknown[] {
  const schemaPath = getTreePath(root, [...chunk.path]);
  const { element } = schemaPath.at(-1)!;
  const isFlat = isFlatColumn(schemaPath);
  const decoder = {
    pathInSchema: [...chunk.path],
    type: element.type!,
    element,
    schemaPath,
    codec: 'UNCOMPRESSED' as const,
    parsers: PARSERS,
    utf8: false,
  };
  const rows: unknown[] = [];
  let dictionary: DecodedArray | undefined;
  let passed = 0;
  // A nested row may run on into the next page, so one more row must begin before the last is whole.
  for (let at = chunk.from; at < chunk.to && (isFlat ? passed < to : rows.length <= to);) {
    const { header, dataStart } = headerAt(file, at, chunk.to);
    const count = (header.data_page_header ?? header.data_page_header_v2 ?? header.dictionary_page_header)
      ?.num_values;
    at = dataStart + header.compressed_page_size;
    // Early writers left the dictionary's header out of a chunk's size, so its last page may run over.
    if (!(at >= dataStart && at <= file.size)) throw new Error('a page lies outside the file');
    if (count === undefined) continue;
    const isDictionary = header.type === 'DICTIONARY_PAGE';
    if (count < 0 || (!isDictionary && count > chunk.values))
      throw new Error('a page has more values than its column');
    if (header.uncompressed_page_size > MAX_UNPACKED_BYTES || count > MAX_PAGE_VALUES) {
      throw new Error(`a page unpacks to more than the limit of ${MAX_UNPACKED_BYTES} bytes`);
    }
    if (isFlat && !isDictionary && passed + count <= from) {
      passed += count;
      continue;
    }
    const page = unpackPage(file.read(dataStart, at - dataStart), header, chunk.codec, host);
    checkPage(page, header, schemaPath);
    const plain = { ...header, compressed_page_size: page.length };
    const data = readPage(
      { view: viewOf(page), offset: 0 },
      plain,
      decoder,
      dictionary,
      isFlat ? undefined : rows,
      0,
    ).data!;
    if (isDictionary) {
      // A typed array would give 0 for a code that it lacks.
      dictionary = Array.from<unknown>(convert(data, decoder));
    } else if (isFlat) {
      for (let row = Math.max(0, from - passed); row < Math.min(data.length, to - passed); row++)
        rows.push(data[row]);
      passed += data.length;
    } else if (data !== rows) {
      for (const row of data) rows.push(row);
    }
  }
  const wanted = isFlat ? rows : rows.slice(from, to);
  if (wanted.length !== to - from) throw new Error('it has too few values');
  if (isFlat && wanted.includes(undefined)) throw new Error('a value is not in its dictionary');
  return wanted;
}
