import type { Page } from '../../columns/column.ts';
import { sameCrs } from '../../geo/crs/crs.ts';
import { loadProjections } from '../../geo/crs/transform.ts';
import { reproject } from '../../geo/reproject.ts';
import { boundsOf, hasHeights, isEmpty } from '../../geo/shapes.ts';
import { crsOf, type Geometry } from '../../types/values.ts';
import type { FormatContext } from '../format.ts';
import { type Leaf, mapLeaf } from './leaves.ts';

/** The geometry of a layer being written. A layer has one CRS, and its header needs a summary of every shape. */
export class LayerGeometry {
  /** That of the first geometry, unless the format fixes it. */
  crs: string | null;
  hasHeights = false;
  readonly kinds = new Set<number>();
  readonly leaf: Leaf;
  private readonly box = [Infinity, Infinity, -Infinity, -Infinity];
  private readonly name: string;
  private readonly context: FormatContext;

  constructor(leaf: Leaf, name: string, context: FormatContext, crs: string | null = null) {
    loadProjections();
    this.leaf = leaf;
    this.name = name;
    this.context = context;
    this.crs = crs;
  }

  /** West, south, east and north, if there was any coordinate. */
  get bounds(): readonly number[] | undefined {
    return this.box.every(Number.isFinite) ? this.box : undefined;
  }

  /** The page's geometries, in the layer's CRS. */
  take(page: Page): (Geometry | null)[] {
    const shapeBox = new Float64Array(4);
    let unplaced = 0;
    const geometries = mapLeaf(page, this.leaf, (value) => {
      if (value === null) return null;
      let geometry = value as Geometry;
      if (isEmpty(geometry)) return geometry;
      const own = crsOf(geometry);
      this.crs ??= own;
      if (own !== this.crs && this.crs !== null) {
        if (own === null) unplaced++;
        else if (!sameCrs(own, this.crs)) geometry = reproject(geometry, this.crs);
      }
      this.kinds.add(geometry.shapes.kinds[geometry.index]);
      this.hasHeights ||= hasHeights(geometry);
      boundsOf(geometry.shapes, geometry.index, shapeBox);
      for (let axis = 0; axis < 2; axis++) {
        if (shapeBox[axis] < this.box[axis]) this.box[axis] = shapeBox[axis];
        if (shapeBox[axis + 2] > this.box[axis + 2]) this.box[axis + 2] = shapeBox[axis + 2];
      }
      return geometry;
    });
    if (unplaced > 0) {
      this.context.tally(`geometries with no CRS written to '${this.name}' without reprojection`, unplaced);
    }
    return geometries;
  }
}
