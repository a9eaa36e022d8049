import type { Page } from '../../columns/column.ts';
import { decoderFor } from '../../protocol/text.ts';
import { badFile, excerpt } from '../common/bad-file.ts';
import { withFile } from '../common/files.ts';
import {
  type ColumnRequest,
  type FormatContext,
  Reopen,
  type TableDescription,
  type TableFormat,
} from '../format.ts';
import { InvalidRows } from '../tabular/invalid-rows.ts';
import { Field, serialSize } from './field.ts';
import { type GeoPackageLayout, openGeoPackage, type Pages, treeOf, withDatabase } from './open.ts';
import { quoted } from './schema.ts';

type GeoPackage = TableDescription<GeoPackageLayout>;
type Fields = ReadonlyMap<number, Field>;

const decodeUtf8 = decoderFor('utf-8');

/** Fills the fields from the file's own pages, and returns the number of rows. */
function readPages(
  { path, layout }: GeoPackage,
  pages: Pages,
  partition: number,
  fields: Fields,
  capacity: number,
  context: FormatContext,
): number {
  const { layer, step, learned } = layout;
  const positions = [...fields.keys()].map((member) => layer.columns[member].position);
  const byPosition = new Array<Field | undefined>(Math.max(-1, ...positions) + 1).fill(undefined);
  for (const [member, field] of fields) byPosition[layer.columns[member].position] = field;
  let row = 0;

  const fillMissing = (from: number): void => {
    for (const [member, field] of fields) {
      const { position, hasDefault } = layer.columns[member];
      if (position >= from && hasDefault) throw new Reopen(path, { ...learned, needsSql: true });
      if (position >= from) field.set(row, null);
    }
  };
  // A record is a header of varints, its own size and then the type of each value, followed by the values.
  const readRecord = (view: DataView, start: number, end: number): boolean => {
    if (row === capacity) {
      capacity *= 2;
      for (const field of fields.values()) field.cells.grow(capacity);
    }
    let at = start;
    let headerEnd = end;
    let body = start;
    let position = -1;
    for (; position < byPosition.length && at < headerEnd; position++) {
      let byte = view.getUint8(at++);
      let serial = byte & 127;
      while (byte > 127) serial = serial * 128 + ((byte = view.getUint8(at++)) & 127);
      const next = body + (position < 0 ? serial : serialSize(serial));
      if (next > end || serial > 2 ** 32) return false;
      if (position < 0) headerEnd = next;
      else byPosition[position]?.setStored(row, serial, view, body);
      body = next;
    }
    if (position < byPosition.length) fillMissing(position);
    row++;
    return true;
  };
  withFile(context, path, (file) => {
    const tree = treeOf(file, path, pages.format, context);
    tree.visit(tree.leaves(pages.index, partition * step, (partition + 1) * step), readRecord);
  });
  return row;
}

function readWithSql(
  { path, layout }: GeoPackage,
  partition: number,
  fields: Fields,
  context: FormatContext,
): number {
  const { layer, step } = layout;
  // Every column is selected, since a query for fewer could use an index and give another order.
  const query = `SELECT * FROM ${quoted(layer.name)} LIMIT ${step} OFFSET ${partition * step}`;
  const rows = withDatabase(context, path, (database) => database.prepare(query).all());
  for (const [member, field] of fields) {
    const { position } = layer.columns[member];
    rows.forEach((values, row) => field.set(row, values[position] ?? null));
  }
  return rows.length;
}

function read(
  table: GeoPackage,
  partition: number,
  requests: readonly ColumnRequest[],
  context: FormatContext,
): Page {
  const { path, layout } = table;
  const { layer, pages, step, learned } = layout;
  const invalid = new InvalidRows(path, layout.skipsInvalid, context);
  const capacity = pages ? Math.ceil(step * pages.rowsPerLeaf * 1.05) : step;
  const rowsBefore = (): number => {
    if (!pages) return partition * step;
    return withFile(context, path, (file) => {
      const tree = treeOf(file, path, pages.format, context);
      return tree
        .leaves(pages.index, 0, partition * step)
        .reduce((total, leaf) => total + tree.rowsOn(leaf), 0);
    });
  };
  const fieldOf = (member: number): Field => {
    const { name, type } = table.type.members[member];
    return new Field(type, layout.crs, capacity, {
      widen(wider) {
        throw new Reopen(path, { ...learned, widened: [...learned.widened, [name, wider]] });
      },
      badGeometry(row, error) {
        const place = (): string => `row ${(partition > 0 ? rowsBefore() : 0) + row + 1} of '${layer.name}'`;
        invalid.rejectGeometry(row, place, error);
      },
      decode: (bytes) => {
        const text = decodeUtf8(bytes);
        if (text !== undefined) return text;
        const shown = excerpt(new TextDecoder().decode(bytes));
        throw badFile(context, path, `'${name}' in '${layer.name}' has text that is not UTF-8: ${shown}`);
      },
    });
  };
  const fields = new Map(
    invalid.membersToRead(table.type, requests).map((member) => [member, fieldOf(member)]),
  );
  const length = pages
    ? readPages(table, pages, partition, fields, capacity, context)
    : readWithSql(table, partition, fields, context);
  return invalid.page(table.type, length, requests, (member) => fields.get(member)!.cells.finish(length));
}

export const geoPackageReader: TableFormat<GeoPackageLayout> = { open: openGeoPackage, read };
