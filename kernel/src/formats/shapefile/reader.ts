import { type Column, type Page, partitionSize } from '../../columns/column.ts';
import { decodeText, encodingHint, westernSample } from '../../protocol/text.ts';
import {
  BOOLEAN,
  FLOATING,
  GEOMETRY,
  INTEGER,
  nullable,
  structOf,
  TEXT,
  type Type,
} from '../../types/types.ts';
import { CUT_SHORT_HINT, excerpt, mislabelled, warnAbout, warnOfWestern } from '../common/bad-file.ts';
import { viewOf } from '../common/bytes.ts';
import { flagOption, layerCrs } from '../common/options.ts';
import {
  type ColumnRequest,
  type FormatContext,
  type OpenRequest,
  Reopen,
  type TableDescription,
  type TableFormat,
} from '../format.ts';
import { InvalidRows } from '../tabular/invalid-rows.ts';
import { uniqueNames } from '../tabular/names.ts';
import { dbfDecoder, declaredEncoding, UTF8_OR_WESTERN } from './dbf-encoding.ts';
import { type DbfField, type DbfHeader, readDbfHeader } from './dbf-header.ts';
import { DbfRecords } from './dbf-records.ts';
import { findParts, type PartPlaces, Parts } from './parts.ts';
import { FILE_CODE, HEADER_BYTES } from './shape-types.ts';
import { readShapes } from './shapes.ts';

interface Learned {
  /** Offsets of fields that are declared whole but are not. */
  readonly fractional: readonly number[];
  /** Text from a file that declares no encoding and is not UTF-8. */
  readonly westernSample?: string;
}

/** Member 0 is the geometry, and member `i` is field `i - 1`. */
interface ShapefileLayout {
  readonly places: PartPlaces;
  readonly dbf: DbfHeader;
  readonly encoding: string | undefined;
  readonly crs: string | null;
  readonly partitionRows: number;
  readonly skipsInvalid: boolean;
  readonly learned: Learned;
}

type Shapefile = TableDescription<ShapefileLayout>;

const MAX_PARTITION_BYTES = 1 << 23;
/** The digits of the largest integer, and a sign. */
const MAX_INTEGER_WIDTH = 20;

function fieldType({ code, width, decimals, offset }: DbfField, learned: Learned): Type | undefined {
  if (code === 'C') return TEXT;
  if (code === 'D') return nullable(TEXT);
  if (code === 'L' && width > 0) return nullable(BOOLEAN);
  if (code === 'I' && width === 4) return INTEGER;
  if (code === 'B' && width === 8) return FLOATING;
  if (code !== 'N' && code !== 'F') return undefined;
  const isWhole = decimals === 0 && width <= MAX_INTEGER_WIDTH && !learned.fractional.includes(offset);
  return nullable(isWhole ? INTEGER : FLOATING);
}

/** The length of the .shp or .shx file, once its header is seen to be sound. */
function checkedLength(parts: Parts, part: 'shp' | 'shx'): number {
  return parts.use(part, (file) => {
    const start = file.read(0, 256);
    if (start.length < 4 || viewOf(start).getUint32(0) !== FILE_CODE) {
      throw mislabelled(parts.context, parts.pathOf(part), 'a shapefile', start);
    }
    const stated = start.length < HEADER_BYTES ? HEADER_BYTES : viewOf(start).getUint32(24) * 2;
    if (stated <= file.size) return Math.max(HEADER_BYTES, stated);
    throw parts.problem(
      part,
      `it ends at byte ${file.size}, but should have ${stated} bytes`,
      CUT_SHORT_HINT,
    );
  });
}

/** Text that is not in the file's encoding. If none was declared and the text looks Western, that is tried. */
function undecodable(
  parts: Parts,
  path: string,
  layout: Pick<ShapefileLayout, 'encoding' | 'learned'>,
  place: string,
  bytes: Uint8Array,
): never {
  const sample = layout.encoding === undefined ? westernSample(bytes) : undefined;
  if (sample !== undefined) throw new Reopen(path, { ...layout.learned, westernSample: sample });
  const shown = excerpt(new TextDecoder().decode(bytes));
  throw parts.problem(
    'dbf',
    `${place} is not ${(layout.encoding ?? 'utf-8').toUpperCase()} text: ${shown}`,
    encodingHint(bytes),
  );
}

function open(request: OpenRequest, context: FormatContext): Shapefile {
  const { path, options } = request;
  const learned = (request.learned as Learned | undefined) ?? { fractional: [] };
  const places = findParts(request, context);
  const parts = new Parts(places, context);
  const shapeBytes = checkedLength(parts, 'shp');
  parts.requireAll();
  const rows = Math.floor((checkedLength(parts, 'shx') - HEADER_BYTES) / 8);
  const header = readDbfHeader(parts);
  if (header.rows !== rows) {
    const hint = 'Its parts may come from different versions. Export it again.';
    throw parts.problem('shp', `it has ${rows} shapes, but its .dbf file has ${header.rows} records`, hint);
  }

  let encoding = declaredEncoding(parts, options, header.driver);
  const oddName = header.fields.find((field) => dbfDecoder(undefined, 0)(field.spelling) === undefined);
  const sample = learned.westernSample ?? (oddName && westernSample(oddName.spelling));
  if (encoding === undefined && sample !== undefined) {
    encoding = UTF8_OR_WESTERN;
    warnOfWestern(context, parts.pathOf('dbf'), 'declares no encoding and is not UTF-8', sample);
  }
  const nameOf = ({ spelling }: DbfField, index: number): string => {
    const name = dbfDecoder(encoding, spelling.length >= 10 ? spelling.length : -1)(spelling);
    if (name === undefined)
      undecodable(parts, path, { encoding, learned }, `field name ${index + 1}`, spelling);
    return name.trim() || `column_${index + 1}`;
  };
  const all = header.fields.map((field, index) => ({
    field,
    name: nameOf(field, index),
    type: fieldType(field, learned),
  }));
  for (const { field, name } of all.filter(({ type }) => !type)) {
    warnAbout(
      context,
      parts.pathOf('dbf'),
      `the field '${name}' is left out: its type, '${excerpt(field.code)}', is not read.`,
    );
  }
  const kept = all.filter(({ type }) => type);
  const types = [nullable(GEOMETRY), ...kept.map(({ type }) => type!)];
  const names = uniqueNames(['the_geom', ...kept.map(({ name }) => name)]);

  const projection = (): string | undefined => {
    if (!parts.has('prj')) return undefined;
    const bytes = parts.use('prj', (file) => file.read(0, 1 << 16));
    // Only names in it can be other than ASCII, so the code page does not matter.
    return decodeText(bytes, context.host.files.display(parts.pathOf('prj')), 'windows-1252');
  };
  const rowBytes = Math.max(header.recordBytes, shapeBytes / Math.max(1, rows));
  const partitionRows = Math.min(partitionSize(rows), Math.ceil(MAX_PARTITION_BYTES / rowBytes));
  const skipsInvalid = flagOption(options, 'skip-invalid');
  return {
    format: 'shapefile',
    path,
    files: parts.files,
    type: structOf(names.map((name, index) => ({ name, type: types[index] }))),
    partitions: Math.max(1, Math.ceil(rows / partitionRows)),
    layout: {
      places,
      dbf: { ...header, fields: kept.map(({ field }) => field) },
      encoding,
      crs: layerCrs(request, context, projection),
      partitionRows,
      skipsInvalid,
      learned,
    },
  };
}

function read(
  table: Shapefile,
  partition: number,
  requests: readonly ColumnRequest[],
  context: FormatContext,
): Page {
  const { layout, path } = table;
  const { dbf, learned } = layout;
  const parts = new Parts(layout.places, context);
  const first = partition * layout.partitionRows;
  const count = Math.min(layout.partitionRows, dbf.rows - first);
  const invalid = new InvalidRows(path, layout.skipsInvalid, context);
  const records = new DbfRecords(parts, dbf, first, count);
  for (let row = 0; row < count; row++) if (records.isDeleted(row)) invalid.omit(row);

  const column = (member: number): Column => {
    context.poll();
    if (member === 0) return readShapes(parts, first, count, layout.crs, invalid);
    const field = dbf.fields[member - 1];
    const { name, type } = table.type.members[member];
    const place = (row: number): string => `'${name}' of record ${first + row + 1}`;
    if (field.code === 'D') return records.dates(field);
    if (field.code === 'L') return records.booleans(field);
    if (field.code === 'I' || field.code === 'B') return records.binaryNumbers(field);
    if (field.code === 'C') {
      const decode = dbfDecoder(layout.encoding, field.width);
      return records.text(field, decode, (row, bytes) => undecodable(parts, path, layout, place(row), bytes));
    }
    const numbers = records.numbers(field, type.kind === 'integer' ? 'integer' : 'floating', (row, text) =>
      invalid.reject(row, () => `${place(row)} is '${excerpt(text.trim())}', which is not a number`),
    );
    if (numbers) return numbers;
    throw new Reopen(path, { ...learned, fractional: [...learned.fractional, field.offset] });
  };
  return invalid.page(table.type, count, requests, column);
}

export const shapefileReader: TableFormat<ShapefileLayout> = { open, read };
