import { columnOf } from '../../columns/builders.ts';
import type { Column, Page } from '../../columns/column.ts';
import { CHANGED, excerpt } from '../common/bad-file.ts';
import { jsonSpelling, memberOf } from '../common/json.ts';
import type { ColumnRequest, FormatContext, TableDescription, TableFormat } from '../format.ts';
import { GeometryCells } from '../tabular/cells.ts';
import { InvalidRows } from '../tabular/invalid-rows.ts';
import { FeatureFile } from './features.ts';
import { readGeometry } from './geometry.ts';
import { type GeoJsonLayout, isFeature, openGeoJson } from './open.ts';
import { propertyValue } from './properties.ts';

export function readFeatures(
  source: FeatureFile,
  { path, type, layout }: TableDescription<GeoJsonLayout>,
  partition: number,
  requests: readonly ColumnRequest[],
  context: FormatContext,
): Page {
  const batch = layout.batches[partition];
  const invalid = new InvalidRows(path, layout.skipsInvalid, context);
  const place = (row: number): string => `feature ${layout.firstRows[partition] + row + 1}`;
  const text = source.text(batch);
  if (text === undefined) throw source.problem(CHANGED);
  const features = source.features(text, batch[0], layout.style).map((item, row) => {
    if (isFeature(item)) return item;
    invalid.reject(row, () => `${place(row)} is not a GeoJSON feature: ${excerpt(jsonSpelling(item))}`);
    return null;
  });

  const geometries = (): Column => {
    const cells = new GeometryCells(layout.crs, features.length);
    features.forEach((feature, row) => {
      const geometry = memberOf(feature, 'geometry');
      try {
        if (geometry === null) cells.setNull(row);
        else readGeometry(geometry, cells.shapes);
      } catch (error) {
        invalid.rejectGeometry(row, () => place(row), error);
        cells.setNull(row);
      }
    });
    return cells.finish(features.length);
  };
  const property = (member: number): Column => {
    const key = layout.keys[member - 1];
    const wanted = type.members[member].type;
    return columnOf(
      wanted,
      features.map((feature) => propertyValue(wanted, memberOf(memberOf(feature, 'properties'), key))),
    );
  };
  return invalid.page(type, features.length, requests, (member) =>
    member === 0 ? geometries() : property(member),
  );
}

export const geoJsonReader: TableFormat<GeoJsonLayout> = {
  open: openGeoJson,
  read: (table, partition, columns, context) =>
    FeatureFile.use(table.path, table.layout.conversion, context, (source) =>
      readFeatures(source, table, partition, columns, context),
    ),
};
