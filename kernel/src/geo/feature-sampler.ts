import { type Column, type GeometryColumn, rowAt, type StructColumn, type Table } from '../columns/column.ts';
import { sharePage } from '../columns/storage.ts';
import type { Runtime } from '../types/operation.ts';
import { geometryPath } from '../types/types.ts';
import type { Geometry, Value } from '../types/values.ts';
import { centroidOf } from './centroid.ts';
import type { Accepts, FeatureCoverage, Neighbour, Sample, Sampler } from './coverage.ts';
import { distanceTo, isWithin, type Scale, widened } from './distance.ts';
import { locateOnce, OUTSIDE } from './edges.ts';
import { FeatureIndex, indexFeatures } from './feature-index.ts';
import { metricFor } from './metric.ts';
import { commonPart } from './relations.ts';
import { type Bounds, boundsOf } from './shapes.ts';

/** Up to this many features, each row is made once and kept. */
const MAX_KEPT_ROWS = 1 << 16;

export type FeatureOptions = Pick<FeatureCoverage, 'label' | 'bare' | 'nearestWithin'>;

/** The first geometry of each of a table's pages. */
export function geometryColumns({ type, pages }: Table): GeometryColumn[] {
  const [first, ...rest] = geometryPath(type) ?? [];
  const inner = (column: Column, member: number): Column => (column as StructColumn).members[member];
  return pages.map((page) => rest.reduce(inner, page.columns[first]) as GeometryColumn);
}

export function featureCoverage(given: Table, options: FeatureOptions, shared: boolean): FeatureCoverage {
  const table = shared ? { type: given.type, pages: given.pages.map(sharePage) } : given;
  return { kind: 'features', ...options, table, features: indexFeatures(geometryColumns(table), shared) };
}

export class FeatureSampler implements Sampler {
  readonly label: string;
  readonly crs: string | null;
  readonly bounds: Bounds;
  readonly reachesOut: boolean;
  private readonly coverage: FeatureCoverage;
  private readonly runtime: Runtime;
  private readonly index: FeatureIndex;
  private readonly rows: (Value | undefined)[] | undefined;

  constructor(coverage: FeatureCoverage, runtime: Runtime) {
    this.coverage = coverage;
    this.runtime = runtime;
    this.label = coverage.label;
    this.crs = coverage.features.crs;
    this.index = new FeatureIndex(coverage.features);
    this.bounds = this.index.bounds;
    this.reachesOut = coverage.nearestWithin !== undefined;
    this.rows = this.index.count <= MAX_KEPT_ROWS ? new Array<undefined>(this.index.count) : undefined;
  }

  at(place: Float64Array): Value {
    const feature = this.index.covering(place);
    return feature >= 0
      ? this.valueOf(feature)
      : this.reachesOut
        ? (this.nearest(place, 1)[0]?.[1] ?? null)
        : null;
  }

  closest(geometry: Geometry, centre: Float64Array, metres: number, accepts?: Accepts): Value {
    const { index } = this;
    const under = index.covering(centre);
    if (
      under >= 0 &&
      this.counts(under, accepts) &&
      locateOnce(geometry.shapes, geometry.index, centre) !== OUTSIDE
    )
      return this.valueOf(under);
    const scale = this.scaleAt(centre);
    const box = boundsOf(geometry.shapes, geometry.index);
    let best = -1;
    let least = Infinity;
    for (const feature of index.search(widened(box, metres, scale, box))) {
      this.runtime.poll();
      const other = index.geometryOf(feature);
      // The cheaper test goes first.
      if (metres === 0 && !isWithin(geometry, other)) continue;
      const distance = distanceTo(other, centre, scale);
      if (distance >= least || (metres > 0 && !isWithin(geometry, other, metres, scale))) continue;
      if (!this.counts(feature, accepts)) continue;
      best = feature;
      least = distance;
    }
    if (best >= 0) return this.valueOf(best);
    if (!this.reachesOut) return null;
    return under >= 0 && this.counts(under, accepts)
      ? this.valueOf(under)
      : (this.nearest(centre, 1, accepts)[0]?.[1] ?? null);
  }

  pieces(geometry: Geometry): Sample[] {
    const samples: Sample[] = [];
    for (const feature of this.index.search(boundsOf(geometry.shapes, geometry.index))) {
      this.runtime.poll();
      const piece = commonPart(geometry, this.index.geometryOf(feature), this.runtime);
      if (piece) samples.push([piece, this.valueOf(feature)]);
    }
    if (samples.length > 0 || !this.reachesOut) return samples;
    const centre = new Float64Array(2);
    const value = centroidOf(geometry.shapes, geometry.index, centre) ? this.at(centre) : null;
    return value === null ? [] : [[geometry, value]];
  }

  values(geometry: Geometry): Value[] {
    return this.pieces(geometry).map(([, value]) => value);
  }

  nearest(place: Float64Array, count: number, accepts?: Accepts): Neighbour[] {
    const { index } = this;
    const scale = this.scaleAt(place);
    const distance = (feature: number): number => distanceTo(index.geometryOf(feature), place, scale);
    // The tree knows only bounds, in units that may be degrees, but any `count` features set a limit to the search.
    const farthest = index
      .near(place, count, accepts && ((feature) => this.counts(feature, accepts)))
      .reduce((most, feature) => Math.max(most, distance(feature)), 0);
    const limit = Math.min(farthest, this.coverage.nearestWithin ?? Infinity);
    const box = Float64Array.of(place[0], place[1], place[0], place[1]);
    return index
      .search(widened(box, limit * 1.001, scale, box))
      .map((feature) => [feature, distance(feature)])
      .filter(([feature, metres]) => metres <= limit && this.counts(feature, accepts))
      .sort((a, b) => a[1] - b[1])
      .slice(0, count)
      .map(([feature, metres]) => [index.geometryOf(feature), this.valueOf(feature), metres]);
  }

  private counts(feature: number, accepts: Accepts | undefined): boolean {
    return accepts === undefined || accepts(this.valueOf(feature));
  }

  private scaleAt(place: Float64Array): Scale {
    return metricFor(this.crs).scaleAt(place, new Float64Array(2));
  }

  private valueOf(feature: number): Value {
    let value = this.rows?.[feature];
    if (value === undefined) {
      const row = rowAt(this.coverage.table.pages[this.index.pageOf(feature)], this.index.rowOf(feature));
      value = this.coverage.bare ? row[0] : row;
      if (this.rows) this.rows[feature] = value;
    }
    return value;
  }
}
