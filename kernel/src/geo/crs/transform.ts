import { LaharError } from '../../protocol/errors.ts';
import { crsInfo, crsLabel, sameCrs } from './crs.ts';
import { type Definition, DEGREE, METRES_PER_DEGREE, sameProjection } from './definition.ts';
import { PatchedMapping } from './patches.ts';
import { isComputable, type Projection, projectionFor } from './projection.ts';
import { type DatumShift, shiftRoute } from './shift.ts';

export { loadProjections } from './projection.ts';

/** How far the fast path may stray from the exact formulas. */
const TOLERANCE_METRES = 5e-5;
/** Projections in which the world is a strip that repeats to east and west. */
const CYLINDRICAL = ['longlat', 'merc', 'webmerc', 'eqc', 'cea', 'mill'];

/** Moves points from one CRS to another. */
export class Transformer {
  /** True if every point keeps its coordinates. */
  readonly identity: boolean;
  /** The width of the world in target units where x wraps round, otherwise 0. */
  readonly period: number;
  private readonly patched: PatchedMapping | undefined;

  constructor(from: Definition, to: Definition, shifts: readonly DatumShift[]) {
    this.identity =
      shifts.length === 0 && from.datum.meridian === to.datum.meridian && sameProjection(from, to);
    this.period = this.identity ? 0 : worldWidth(to);
    if (this.identity) return;
    const source = projectionFor(from);
    const target = projectionFor(to);
    const exact = (place: Float64Array): void => {
      source.inverse(place);
      for (const shift of shifts) shift.apply(place);
      target.forward(place);
    };
    this.patched = new PatchedMapping(exact, {
      size: 2 ** Math.round(Math.log2((from.method === 'longlat' ? 1 : 100000) / from.unit)),
      tolerance: TOLERANCE_METRES / to.unit / (to.method === 'longlat' ? METRES_PER_DEGREE : 1),
      isSmooth: (...square) => shifts.length === 0 || hasOneShift(source, shifts, ...square),
    });
  }

  /** Moves `place` in place. False if it lies where either CRS does not reach. */
  apply(place: Float64Array): boolean {
    this.patched?.apply(place);
    return Number.isFinite(place[0] + place[1]);
  }

  point(x: number, y: number, target: Float64Array): boolean {
    target[0] = x;
    target[1] = y;
    return this.apply(target);
  }
}

/** From a CRS to degrees from Greenwich on its own datum. */
export function unprojected(definition: Definition): Transformer {
  const datum = { ...definition.datum, meridian: 0 };
  return new Transformer(definition, { ...definition, datum, method: 'longlat', terms: {}, unit: 1 }, []);
}

/** The x that one turn of longitude adds, or 0 in a CRS where the world does not repeat. */
function worldWidth(definition: Definition): number {
  if (!CYLINDRICAL.includes(definition.method) || !isComputable(definition)) return 0;
  if (definition.method === 'longlat') return 360 / definition.unit;
  const centre = (Number(definition.terms.lon_0 ?? 0) + definition.datum.meridian) * DEGREE;
  const place = Float64Array.of(centre + Math.PI / 2, 0);
  projectionFor(definition).forward(place);
  return 4 * (place[0] - Number(definition.terms.x_0 ?? 0) / definition.unit);
}

function hasOneShift(
  source: Projection,
  shifts: readonly DatumShift[],
  west: number,
  south: number,
  east: number,
  north: number,
): boolean {
  const corners = [west, east].flatMap((x) => [south, north].map((y) => Float64Array.of(x, y)));
  for (const corner of corners) source.inverse(corner);
  const [xs, ys] = [0, 1].map((axis) => corners.map((corner) => corner[axis] / DEGREE));
  // The margin covers the bulge of the square's edges, and what an earlier shift moves.
  const margin = 0.05;
  const area = [
    Math.min(...xs) - margin,
    Math.min(...ys) - margin,
    Math.max(...xs) + margin,
    Math.max(...ys) + margin,
  ] as const;
  return shifts.every((shift) => shift.isUniform(area));
}

const transformers = new Map<string, Map<string, Transformer>>();

/** Throws `Pending` the first time that a projection is needed. */
export function transformer(from: string, to: string): Transformer {
  let byTarget = transformers.get(from);
  if (!byTarget) transformers.set(from, (byTarget = new Map<string, Transformer>()));
  let found = byTarget.get(to);
  if (!found) byTarget.set(to, (found = create(from, to)));
  return found;
}

function create(from: string, to: string): Transformer {
  const [source, target] = [crsInfo(from).definition, crsInfo(to).definition];
  const refuse = (cause: string): LaharError =>
    new LaharError('data', `Cannot reproject from ${crsLabel(from)} to ${crsLabel(to)}: ${cause}.`, {
      hint: "If the layer's CRS is wrong or incomplete, give the right one with crs-name. Otherwise reproject the file first.",
    });
  const region = [crsInfo(from).area, crsInfo(to).area].filter((area) => area !== undefined);
  const route = shiftRoute(source.datum, target.datum, region);
  if (!Array.isArray(route)) throw refuse(`no shift is known for the datum '${route.name}'`);
  const stuck = sameCrs(from, to)
    ? undefined
    : [source, target].find((definition) => !isComputable(definition));
  if (stuck) throw refuse(`Lahar cannot compute the projection '${stuck.method}'`);
  return new Transformer(source, target, route);
}
