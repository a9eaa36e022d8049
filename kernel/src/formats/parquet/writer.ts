import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { ParquetWriter } from 'hyparquet-writer/src/parquet-writer.js';
import type { Page } from '../../columns/column.ts';
import { writeWkb } from '../../geo/wkb.ts';
import { LaharError } from '../../protocol/errors.ts';
import type { Type } from '../../types/types.ts';
import type { Integer, Value } from '../../types/values.ts';
import type { FormatContext, TableWriter, WriteRequest } from '../format.ts';
import { LayerGeometry } from '../tabular/layer-geometry.ts';
import { cellText, leavesOf, mapLeaf } from '../tabular/leaves.ts';
import { uniqueNames } from '../tabular/names.ts';
import { projJsonOf } from './proj-json.ts';

type SchemaElement = ParquetWriter['schema'][number];

const GROUP_ROWS = 1 << 16;
const STORED: Partial<Record<Type['kind'], SchemaElement['type']>> = {
  integer: 'INT64',
  floating: 'DOUBLE',
  boolean: 'BOOLEAN',
};

function elementsOf(name: string, type: Type): SchemaElement[] {
  const element = { name, repetition_type: 'OPTIONAL' } as const;
  if (type.kind === 'list') {
    return [
      { ...element, converted_type: 'LIST', num_children: 1 },
      { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
      ...elementsOf('element', type.item),
    ];
  }
  const stored = STORED[type.kind];
  return [stored ? { ...element, type: stored } : { ...element, type: 'BYTE_ARRAY', converted_type: 'UTF8' }];
}

function storedValue(type: Type, value: Value): unknown {
  if (value === null) return null;
  if (type.kind === 'list') return (value as Value[]).map((item) => storedValue(type.item, item));
  if (type.kind === 'integer') return BigInt(value as Integer);
  return STORED[type.kind] ? value : cellText(type, value);
}

function geoMetadata(
  names: readonly string[],
  layers: readonly (LayerGeometry | undefined)[],
): string | undefined {
  const columns = layers.flatMap((layer, index) => {
    if (!layer) return [];
    const crs = layer.crs === null ? null : projJsonOf(layer.crs);
    // An empty list of types means that they may be any.
    return [[names[index], { encoding: 'WKB', geometry_types: [], crs, bbox: layer.bounds }] as const];
  });
  if (columns.length === 0) return undefined;
  return JSON.stringify({
    version: '1.1.0',
    primary_column: columns[0][0],
    columns: Object.fromEntries(columns),
  });
}

export function createParquetWriter(request: WriteRequest, context: FormatContext): TableWriter {
  const leaves = leavesOf(request);
  if (leaves.length === 0)
    throw new LaharError('type', `Cannot write '${request.name}': it has no attributes.`);
  const names = uniqueNames(leaves.map((leaf) => leaf.dotted));
  const layers = leaves.map((leaf) =>
    leaf.type.kind === 'geometry' ? new LayerGeometry(leaf, request.name, context) : undefined,
  );
  const schema: SchemaElement[] = [
    { name: 'root', num_children: leaves.length },
    ...leaves.flatMap((leaf, index): SchemaElement[] =>
      layers[index]
        ? [{ name: names[index], type: 'BYTE_ARRAY', repetition_type: 'OPTIONAL' }]
        : elementsOf(names[index], leaf.type),
    ),
  ];
  const file = context.host.files.create(request.path);
  const bytes = new ByteWriter();
  const parquet = new ParquetWriter({ writer: bytes, schema, createdBy: 'lahar' });
  let waiting: unknown[][] = leaves.map(() => []);

  const drain = (): void => {
    file.write(bytes.getBytes());
    bytes.index = 0;
  };
  const writeGroup = (): void => {
    const columnData = waiting.map((data, index) => ({
      name: names[index],
      data,
      statistics: !layers[index],
    }));
    void parquet.write({ columnData, rowGroupSize: GROUP_ROWS * 2 });
    waiting = leaves.map(() => []);
    drain();
  };
  const valuesOf = (page: Page, index: number): unknown[] =>
    layers[index]?.take(page).map((geometry) => geometry && writeWkb(geometry)) ??
    mapLeaf(page, leaves[index], (value) => storedValue(leaves[index].type, value));

  return {
    write(page) {
      waiting = waiting.map((values, index) => values.concat(valuesOf(page, index)));
      if (waiting[0].length >= GROUP_ROWS) writeGroup();
    },
    finish() {
      writeGroup();
      const geo = geoMetadata(names, layers);
      if (geo) parquet.kvMetadata = [{ key: 'geo', value: geo }];
      void parquet.finish();
      drain();
      file.close();
    },
    abort: () => file.close(),
  };
}
