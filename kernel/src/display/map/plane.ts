import { crsInfo, WGS84 } from '../../geo/crs/crs.ts';
import { transformer } from '../../geo/crs/transform.ts';
import { reprojectShapes, transformerFor } from '../../geo/reproject.ts';
import { LaharError } from '../../protocol/errors.ts';
import { type Box, type MapPlane, MERCATOR_RADIUS } from '../../protocol/map.ts';
import type { Shapes } from '../../types/values.ts';
import { extentOf } from '../plot/scale.ts';

const MERCATOR = 'EPSG:3857';
const WORLD = 2 * Math.PI * MERCATOR_RADIUS;
/** Nearer the poles than this, Mercator stretches too much to be of use. */
const MOST_LATITUDE = 84;

/** Some points that show where a layer lies: x then y, in its own CRS. */
export interface Whereabouts {
  readonly crs: string | null;
  readonly probes: Float64Array;
}

function moved({ crs, probes }: Whereabouts, to: string | null): [number, number][] {
  const by = crs === to ? undefined : transformerFor(crs, to);
  const points: [number, number][] = [];
  for (let at = 0; at < probes.length; at += 2) {
    const place = probes.slice(at, at + 2);
    if (by?.apply(place) ?? true) points.push([place[0], place[1]]);
  }
  return points;
}

/** Undefined if some of it has no longitude and latitude that Mercator can show. */
function longitudesOf(layers: readonly Whereabouts[]): number[] | undefined {
  try {
    const points = layers.flatMap((layer) => moved(layer, WGS84));
    const isWhole = points.length * 2 === layers.reduce((sum, { probes }) => sum + probes.length, 0);
    const fits = points.every(([x, y]) => Math.abs(x) <= 360 && Math.abs(y) <= MOST_LATITUDE);
    return isWhole && fits ? points.map(([x]) => (x > 180 ? x - 360 : x)) : undefined;
  } catch (error) {
    if (error instanceof LaharError) return undefined;
    throw error;
  }
}

/** Web Mercator if every layer has a place in it, and otherwise the first layer's own CRS. */
export class Plane {
  readonly crs: string | null;
  readonly description: MapPlane;
  /** Whether the map runs on past 180 degrees, so that what is west of Greenwich lies one world to the east. */
  private readonly isPacific: boolean;

  constructor(layers: readonly Whereabouts[]) {
    const placed = layers.filter(({ probes }) => probes.length > 0);
    const longitudes = placed.length > 0 ? longitudesOf(placed) : undefined;
    const span = (values: readonly number[]): number => extentOf(values)[1] - extentOf(values)[0];
    this.crs = longitudes ? MERCATOR : (placed.at(0)?.crs ?? null);
    this.isPacific =
      !!longitudes && span(longitudes) > 180 && span(longitudes.map((x) => (x < 0 ? x + 360 : x))) < 180;
    const info = longitudes || this.crs === null ? undefined : crsInfo(this.crs);
    this.description = {
      key: `${this.crs} ${this.isPacific}`,
      isMercator: !!longitudes,
      metresPerUnit: info && !info.geographic ? info.metresPerUnit : undefined,
    };
  }

  /** The coordinates of the shapes on the plane. */
  place(shapes: Shapes): Float64Array {
    if (shapes.xy.length === 0) return shapes.xy;
    if (this.crs === null) {
      // It is an error to mix layers that have a CRS with those that have none.
      if (shapes.crs !== null) transformerFor(shapes.crs, null);
      return shapes.xy;
    }
    const { xy, ringOffsets, pointOffsets, partKinds } = reprojectShapes(shapes, this.crs);
    if (!this.isPacific) return xy;
    const shifted = xy.slice();
    for (let part = 0; part < partKinds.length; part++) {
      const [from, to] = [pointOffsets[ringOffsets[part]] * 2, pointOffsets[ringOffsets[part + 1]] * 2];
      if (xy[from] < 0) for (let at = from; at < to; at += 2) shifted[at] += WORLD;
    }
    return shifted;
  }

  boxAround(layer: Whereabouts): Box | undefined {
    const points = moved(layer, this.crs);
    if (points.length === 0) return undefined;
    let [west, east] = extentOf(points.map(([x]) => (this.isPacific && x < 0 ? x + WORLD : x)));
    const [south, north] = extentOf(points.map(([, y]) => y));
    // The two edges of a grid that goes round the world are the same meridian.
    if (this.description.isMercator && east - west > WORLD * 0.9) [west, east] = [-WORLD / 2, WORLD / 2];
    return [west, south, east, north];
  }

  /** A place on the plane in the coordinates of `crs`, as text. */
  positionText(x: number, y: number, crs: string | null): string {
    const place = Float64Array.of(x, y);
    if (crs === null || this.crs === null) return `${Number(x.toPrecision(7))}, ${Number(y.toPrecision(7))}`;
    if (!transformer(this.crs, crs).apply(place)) return '';
    const { geographic, epsg } = crsInfo(crs);
    const numbers = Array.from(place, (value) => value.toFixed(geographic ? 5 : 0)).join(', ');
    return epsg === undefined ? numbers : `${numbers} (${crs})`;
  }
}

export function unionOfBoxes(boxes: readonly (Box | undefined)[]): Box | undefined {
  const present = boxes.filter((box) => box !== undefined);
  if (present.length === 0) return undefined;
  const side = (index: number): number[] => present.map((box) => box[index]);
  return [Math.min(...side(0)), Math.min(...side(1)), Math.max(...side(2)), Math.max(...side(3))];
}

export function overlapOf(a: Box, b: Box): Box | undefined {
  const box: Box = [Math.max(a[0], b[0]), Math.max(a[1], b[1]), Math.min(a[2], b[2]), Math.min(a[3], b[3])];
  return box[0] < box[2] && box[1] < box[3] ? box : undefined;
}
