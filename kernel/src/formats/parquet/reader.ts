import {
  type DecodedArray,
  type FileMetaData,
  parquetMetadata,
  parquetSchema,
  type SchemaElement,
} from 'hyparquet';
import { assembleNested } from 'hyparquet/src/assemble.js';
import { columnBuilder } from '../../columns/builders.ts';
import type { Column, Page } from '../../columns/column.ts';
import { WkbReader } from '../../geo/wkb.ts';
import { LaharError, Signal } from '../../protocol/errors.ts';
import type { ReadableFile } from '../../protocol/host.ts';
import { GEOMETRY, nullable, structOf } from '../../types/types.ts';
import { badFile, CUT_SHORT_HINT, excerpt, mislabelled, warnAbout } from '../common/bad-file.ts';
import { latin1, viewOf } from '../common/bytes.ts';
import { withFile } from '../common/files.ts';
import { flagOption, layerCrs } from '../common/options.ts';
import type { ColumnRequest, FormatContext, OpenRequest, TableDescription, TableFormat } from '../format.ts';
import { GeometryCells } from '../tabular/cells.ts';
import { InvalidRows } from '../tabular/invalid-rows.ts';
import { uniqueNames } from '../tabular/names.ts';
import { type Chunk, chunkOf, readChunk } from './chunk.ts';
import { geometryNote } from './geometry-columns.ts';
import { forLibrary, PARSERS, readingOf } from './schema.ts';

interface RowGroup {
  readonly firstRow: number;
  readonly chunks: readonly Chunk[];
}

interface ParquetLayout {
  readonly schema: SchemaElement[];
  readonly groups: readonly RowGroup[];
  /** Each partition is some rows of one group. */
  readonly slices: readonly { readonly group: number; readonly from: number; readonly to: number }[];
  /** By member. */
  readonly crs: readonly (string | null)[];
  readonly skipsInvalid: boolean;
}

type Parquet = TableDescription<ParquetLayout>;

const MAGIC = 'PAR1';
const SLICE_ROWS = 1 << 16;
const MAX_GROUP_ROWS = 2 ** 31;

/** The library's errors know neither the file nor the place. */
function decoding<T>(context: FormatContext, path: string, place: string, decode: () => T): T {
  try {
    return decode();
  } catch (error) {
    if (error instanceof Signal || (error instanceof LaharError && error.problem.kind !== 'data'))
      throw error;
    const { message } = error as Error;
    const isFault = error instanceof TypeError || error instanceof RangeError;
    const cause = isFault ? 'it is damaged' : excerpt(message.replace(/^parquet |\.$/g, ''), 120);
    throw badFile(context, path, `${place} cannot be decoded: ${cause}`);
  }
}

function readFooter(file: ReadableFile, path: string, context: FormatContext): FileMetaData {
  const start = file.read(0, 256);
  const end = file.read(Math.max(0, file.size - 8), 8);
  if (latin1(end.subarray(4)) === 'PARE') throw badFile(context, path, 'it is encrypted');
  if (latin1(start.subarray(0, 4)) !== MAGIC) throw mislabelled(context, path, 'a Parquet file', start);
  const size = latin1(end.subarray(4)) === MAGIC ? viewOf(end).getUint32(0, true) + 8 : Infinity;
  if (size > file.size)
    throw badFile(context, path, `it ends at byte ${file.size}, with no footer`, CUT_SHORT_HINT);
  return parquetMetadata(file.read(file.size - size, size).slice().buffer, { geoparquet: false });
}

function describe(metadata: FileMetaData, request: OpenRequest, context: FormatContext): Parquet {
  const { path, options } = request;
  const schema = metadata.schema.map(forLibrary);
  const { children } = parquetSchema({ schema });
  const names = children.map((node) => node.element.name);
  if (uniqueNames(names).some((name, index) => name !== names[index])) {
    throw badFile(context, path, 'two of its columns have the same name');
  }
  const crs: (string | null)[] = [];
  const members = children.map((node, index) => {
    const name = names[index];
    const note = geometryNote(metadata, node.element);
    const isGeometry = note?.encoding === 'WKB' && node.element.type === 'BYTE_ARRAY';
    if (note && !isGeometry) {
      warnAbout(
        context,
        path,
        `the geometry '${name}' is read as plain numbers, because its ` +
          `encoding is '${note.encoding}'. Save it with the encoding WKB.`,
      );
    }
    crs.push(isGeometry ? layerCrs(request, context, () => note.crsDefinition) : null);
    return { name, type: isGeometry ? nullable(GEOMETRY) : readingOf(node).type };
  });

  let rows = 0;
  const slices: ParquetLayout['slices'][number][] = [];
  const groups = metadata.row_groups.map(({ num_rows, columns }, group): RowGroup => {
    const count = Number(num_rows);
    const chunks = columns.map((column) => chunkOf(column.meta_data!));
    if (!(count >= 0 && count <= MAX_GROUP_ROWS) || chunks.some((chunk) => chunk.values < count)) {
      throw new Error(`row group ${group + 1} has more rows than values`);
    }
    for (let from = 0; from < count; from += SLICE_ROWS) {
      slices.push({ group, from, to: Math.min(count, from + SLICE_ROWS) });
    }
    return { firstRow: (rows += count) - count, chunks };
  });
  const skipsInvalid = flagOption(options, 'skip-invalid');
  return {
    format: 'parquet',
    path,
    files: [path],
    type: structOf(members),
    partitions: slices.length,
    layout: { schema, groups, slices, crs, skipsInvalid },
  };
}

function read(
  { path, type, layout }: Parquet,
  partition: number,
  requests: readonly ColumnRequest[],
  context: FormatContext,
): Page {
  const { group, from, to } = layout.slices[partition];
  const { firstRow, chunks } = layout.groups[group];
  const root = parquetSchema(layout);
  const invalid = new InvalidRows(path, layout.skipsInvalid, context);

  const geometries = (values: DecodedArray, crs: string | null): Column => {
    const cells = new GeometryCells(crs, values.length);
    const reader = new WkbReader(cells.shapes);
    for (let row = 0; row < values.length; row++) {
      try {
        if (values[row] instanceof Uint8Array) reader.read(values[row] as Uint8Array);
        else cells.setNull(row);
      } catch (error) {
        invalid.rejectGeometry(row, () => `row ${firstRow + from + row + 1}`, error);
        cells.setNull(row);
      }
    }
    return cells.finish(values.length);
  };
  const column = (file: ReadableFile, member: number): Column => {
    const node = root.children[member];
    const { name } = node.element;
    const leaves = new Map<string, DecodedArray>();
    for (const chunk of chunks.filter((each) => each.path[0] === name)) {
      context.poll();
      leaves.set(chunk.path.join('.'), readChunk(file, root, chunk, from, to, context.host));
    }
    assembleNested(leaves, node, PARSERS);
    const values = leaves.get(name)!;
    if (values.length !== to - from) throw new Error('it has too few values');
    if (type.members[member].type.kind === 'geometry') return geometries(values, layout.crs[member]);
    const reading = readingOf(node);
    const builder = columnBuilder(reading.type, values.length);
    for (const value of values) builder.push(reading.convert(value));
    return builder.finish();
  };
  return withFile(context, path, (file) =>
    invalid.page(type, to - from, requests, (member) => {
      const place = `the column '${type.members[member].name}' of row group ${group + 1}`;
      return decoding(context, path, place, () => column(file, member));
    }),
  );
}

export const parquetReader: TableFormat<ParquetLayout> = {
  open: (request, context) =>
    withFile(context, request.path, (file) =>
      decoding(context, request.path, 'its footer', () =>
        describe(readFooter(file, request.path, context), request, context),
      ),
    ),
  read,
};
