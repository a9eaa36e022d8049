import { type GeometryColumn, type Table, valueAt } from '../columns/column.ts';
import type { Runtime } from '../types/operation.ts';
import { crsOf, type Geometry } from '../types/values.ts';
import type { FeatureSet } from './coverage.ts';
import { FeatureIndex, indexFeatures } from './feature-index.ts';
import { geometryColumns } from './feature-sampler.ts';
import { requireOneCrs, without } from './relations.ts';
import { boundsOf, isEmpty, rectangle } from './shapes.ts';

/** The rectangle round every geometry of a table. */
export function tableBounds(table: Table): Geometry {
  const features = indexFeatures(geometryColumns(table), false);
  return rectangle(new FeatureIndex(features).bounds, features.crs);
}

/** For a join: gives the rows of one indexed column whose bounds meet a geometry's. */
export function candidateRows(features: FeatureSet, predicate: string): (geometry: Geometry) => number[] {
  const index = new FeatureIndex(features);
  const box = new Float64Array(4);
  return (geometry) => {
    if (index.count === 0 || isEmpty(geometry)) return [];
    // Layers in different systems would otherwise just match nothing.
    requireOneCrs(predicate, crsOf(geometry), features.crs);
    const rows = index.search(boundsOf(geometry.shapes, geometry.index, box));
    for (let at = 0; at < rows.length; at++) rows[at] = index.rowOf(rows[at]);
    return rows;
  };
}

/** Each row's geometry less what earlier rows cover, so that no place is counted twice. */
export function withoutOverlaps(column: GeometryColumn, runtime: Runtime): (Geometry | null)[] {
  const index = new FeatureIndex(indexFeatures([column], false));
  const results = Array.from({ length: column.length }, (_, row) => valueAt(column, row) as Geometry | null);
  for (let feature = 0; feature < index.count; feature++) {
    runtime.poll();
    const geometry = index.geometryOf(feature);
    const earlier = index
      .search(boundsOf(geometry.shapes, geometry.index))
      .filter((other) => other < feature);
    results[index.rowOf(feature)] = without(
      geometry,
      earlier.map((other) => index.geometryOf(other)),
      runtime,
    );
  }
  return results;
}
