import { crsOf, type Geometry } from '../types/values.ts';
import { centroidOf } from './centroid.ts';
import { crsInfo } from './crs/crs.ts';
import { type Definition, DEGREE, eccentricitySquared } from './crs/definition.ts';
import { Transformer, unprojected } from './crs/transform.ts';
import type { Scale } from './distance.ts';
import { alone, moveShapes, outOfRange } from './reproject.ts';

/** World maps whose units are far from true lengths over most of the world. */
const STRETCHED = ['longlat', 'webmerc', 'merc', 'eqc', 'mill'];
/** Local planes lie on every half degree of longitude, which keeps their scale true to 1 in 100,000. */
const PLANES_PER_DEGREE = 2;

/** How a CRS's coordinates relate to metres on the ground. */
export class Metric {
  /** Metres in a unit of a flat CRS. With no CRS, units are taken to be metres. */
  readonly unit: number;
  /** For a CRS that must be measured on its ellipsoid: the way to degrees. */
  readonly toDegrees: Transformer | undefined;
  readonly semiMajor: number;
  readonly eccentricitySquared: number;
  private readonly crs: string | null;
  private readonly definition: Definition | undefined;
  private readonly planes = new Map<number, readonly [Transformer, Transformer]>();

  constructor(crs: string | null) {
    const definition = crs === null ? undefined : crsInfo(crs).definition;
    this.crs = crs;
    this.definition = definition;
    this.unit = definition?.unit ?? 1;
    this.semiMajor = definition?.datum.a ?? 0;
    this.eccentricitySquared = definition ? eccentricitySquared(definition.datum) : 0;
    if (definition && STRETCHED.includes(definition.method)) {
      this.toDegrees = unprojected(definition);
    }
  }

  scaleAt(place: Float64Array, target: Scale): Scale {
    const { toDegrees } = this;
    if (!toDegrees) return target.fill(this.unit);
    let latitude = place[1];
    let east = 1;
    let north = 1;
    if (!toDegrees.identity) {
      // A step towards the equator stays in range.
      const step = (this.definition?.method === 'longlat' ? 1e-3 : 100 / this.unit) * (place[1] > 0 ? -1 : 1);
      toDegrees.point(place[0] + step, place[1] + step, target);
      const [stepLongitude, stepLatitude] = target;
      toDegrees.point(place[0], place[1], target);
      latitude = target[1];
      east = (((stepLongitude - target[0] + 540) % 360) - 180) / step;
      north = (stepLatitude - latitude) / step;
    }
    const sine = Math.sin(latitude * DEGREE);
    const flatness = 1 - this.eccentricitySquared * sine * sine;
    const radius = (this.semiMajor / Math.sqrt(flatness)) * DEGREE;
    target[0] = Math.max(1e-9, east * radius * Math.sqrt(1 - sine * sine));
    target[1] = (north * radius * (1 - this.eccentricitySquared)) / flatness;
    return target;
  }

  /** Runs `work` on the geometry in a flat plane with `unit` metres to a unit, and brings its results back. */
  onPlane(geometry: Geometry, work: (flat: Geometry, unit: number) => Geometry[]): Geometry[] {
    const { toDegrees, definition } = this;
    const centre = new Float64Array(2);
    if (!toDegrees || !definition || !centroidOf(geometry.shapes, geometry.index, centre))
      return work(geometry, this.unit);
    toDegrees.apply(centre);
    const meridian = Math.round(centre[0] * PLANES_PER_DEGREE) / PLANES_PER_DEGREE;
    let plane = this.planes.get(meridian);
    if (!plane) {
      const local = {
        ...definition,
        method: 'tmerc',
        terms: { lon_0: meridian - definition.datum.meridian },
        unit: 1,
      };
      plane = [new Transformer(definition, local, []), new Transformer(local, definition, [])];
      this.planes.set(meridian, plane);
    }
    const [there, back] = plane;
    const move = (each: Geometry, by: Transformer, crs: string | null): Geometry => {
      const shapes = moveShapes(alone(each), by, crs);
      if (!shapes) throw outOfRange(this.crs, 'a flat plane for working in metres');
      return { shapes, index: 0 };
    };
    centroidOf(geometry.shapes, geometry.index, centre);
    return work(move(geometry, there, null), 1).map((result) => {
      const moved = move(result, back, this.crs);
      // A shape beside 180 degrees stays on the side where it was given.
      const { xy } = moved.shapes;
      for (let at = 0; at < xy.length; at += 2)
        xy[at] += Math.round((centre[0] - xy[at]) / back.period) * back.period;
      return moved;
    });
  }
}

const metrics = new Map<string | null, Metric>();

export function metricFor(crs: string | null): Metric {
  let metric = metrics.get(crs);
  if (!metric) metrics.set(crs, (metric = new Metric(crs)));
  return metric;
}

export function metricOf(geometry: Geometry): Metric {
  return metricFor(crsOf(geometry));
}
