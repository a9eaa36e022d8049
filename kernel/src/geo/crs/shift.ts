import {
  type Datum,
  DEGREE,
  eccentricitySquared,
  type Ellipsoid,
  isUnnamed,
  sameDatum,
  sameEllipsoid,
  WGS84_DATUM,
} from './definition.ts';
import { type Area, type AreaShift, shiftsBetween } from './table.ts';

const WGS84_ELLIPSOID: Ellipsoid = { a: 6378137, rf: 298.257223563 };
const WORLD: Area = [-180, -90, 180, 90];
const ARC_SECOND = DEGREE / 3600;

export function shiftStatus(datum: Datum): 'known' | 'assumed' | 'missing' {
  if (datum.code === WGS84_DATUM || datum.toWgs84) return 'known';
  if (datum.code !== undefined && shiftsBetween(datum.code, WGS84_DATUM).length > 0) return 'known';
  return isUnnamed(datum) && sameEllipsoid(datum, WGS84_ELLIPSOID) ? 'assumed' : 'missing';
}

/** Moves longitude and latitude, in radians from Greenwich, from one datum to another. */
export class DatumShift {
  private readonly choices: readonly AreaShift[];
  private readonly sign: number;
  private readonly from: Ellipsoid;
  private readonly to: Ellipsoid;
  /** For each choice, the areas in which it gives way. */
  private readonly yieldsIn: readonly (readonly Area[])[];

  /**
   * The rectangle round a sea takes in land too. So, as in PROJ, an offshore shift gives way to any other that covers
   * more of `region`, which is where both CRSs are used.
   */
  constructor(
    choices: readonly AreaShift[],
    sign: 1 | -1,
    from: Ellipsoid,
    to: Ellipsoid,
    region: readonly Area[],
  ) {
    const sizes = choices.map(({ area }) => commonSize([area, ...region]));
    this.yieldsIn = choices.map(({ isOffshore }, at) =>
      choices.flatMap(({ area }, other) => (isOffshore && sizes[other] > sizes[at] ? [area] : [])),
    );
    this.choices = choices;
    this.sign = sign;
    this.from = from;
    this.to = to;
  }

  get movesNothing(): boolean {
    return (
      sameEllipsoid(this.from, this.to) &&
      this.choices.every(({ parameters }) => parameters.every((value) => value === 0))
    );
  }

  /** Whether one set of parameters serves all of an area, in degrees, that does not cross 180. */
  isUniform([west, south, east, north]: Area): boolean {
    if (this.choices.length === 1) return true;
    const reach = Math.hypot(east - west, north - south) / 2;
    const [x, y] = [(west + east) / 2, (south + north) / 2];
    const isNear = (area: Area): boolean => outside(area, x, y) <= reach;
    const holds = (area: Area): boolean => outside(area, west, south) + outside(area, east, north) === 0;
    const first = this.choices.findIndex(({ area }, at) => isNear(area) && !this.yieldsIn[at].some(holds));
    return first >= 0 && holds(this.choices[first].area) && !this.yieldsIn[first].some(isNear);
  }

  apply(place: Float64Array): void {
    const { from, to, sign } = this;
    const longitude = place[0];
    const latitude = place[1];
    const shift = this.choose(longitude / DEGREE, latitude / DEGREE);
    if (shift.length === 2) {
      place[0] += sign * shift[0] * ARC_SECOND;
      place[1] += sign * shift[1] * ARC_SECOND;
      return;
    }
    const fromE2 = eccentricitySquared(from);
    const sine = Math.sin(latitude);
    const radius = from.a / Math.sqrt(1 - fromE2 * sine * sine);
    const across = radius * Math.cos(latitude);
    // In reverse the translation comes off first.
    const before = sign < 0 ? -1 : 0;
    const x0 = across * Math.cos(longitude) + before * shift[0];
    const y0 = across * Math.sin(longitude) + before * shift[1];
    const z0 = radius * (1 - fromE2) * sine + before * shift[2];
    const turn = sign * ARC_SECOND;
    const scale = sign > 0 ? 1 + shift[6] * 1e-6 : 1 / (1 + shift[6] * 1e-6);
    const after = 1 + before;
    const x = after * shift[0] + scale * (x0 + turn * (shift[4] * z0 - shift[5] * y0));
    const y = after * shift[1] + scale * (y0 + turn * (shift[5] * x0 - shift[3] * z0));
    const z = after * shift[2] + scale * (z0 + turn * (shift[3] * y0 - shift[4] * x0));

    // Bowring's formula, exact to a micrometre this near the surface.
    const e2 = eccentricitySquared(to);
    const minor = to.a * Math.sqrt(1 - e2);
    const p = Math.sqrt(x * x + y * y);
    const length = Math.sqrt((z * to.a) ** 2 + (p * minor) ** 2);
    const s = (z * to.a) / length;
    const c = (p * minor) / length;
    place[0] = Math.atan2(y, x);
    place[1] = Math.atan2(z + (e2 / (1 - e2)) * minor * s * s * s, p - e2 * to.a * c * c * c);
  }

  /** The most preferred shift whose area holds the point, or else the nearest. */
  private choose(x: number, y: number): readonly number[] {
    let best = this.choices[0];
    if (this.choices.length === 1) return best.parameters;
    let least = Infinity;
    for (let at = 0; at < this.choices.length; at++) {
      const choice = this.choices[at];
      const distance = outside(choice.area, x, y);
      if (distance === 0 && this.yieldsIn[at].some((area) => outside(area, x, y) === 0)) continue;
      if (distance === 0) return choice.parameters;
      if (distance < least) {
        best = choice;
        least = distance;
      }
    }
    return best.parameters;
  }
}

/** How many degrees a point lies outside an area. */
export function outside(area: Area, x: number, y: number): number {
  const width = area[2] - area[0] + (area[2] < area[0] ? 360 : 0);
  const past = (((x - area[0]) % 360) + 360) % 360;
  const dx = past <= width ? 0 : Math.min(past - width, 360 - past);
  const dy = Math.max(0, area[1] - y, y - area[3]);
  return Math.sqrt(dx * dx + dy * dy);
}

/** A measure of the ground that lies in all the areas. */
function commonSize(areas: readonly Area[]): number {
  const south = Math.max(...areas.map((area) => area[1]));
  const north = Math.min(...areas.map((area) => area[3]));
  // An area that crosses 180 degrees is two stretches of longitude.
  const stretches = areas
    .map(([west, , east]) =>
      west <= east
        ? [[west, east]]
        : [
            [west, 180],
            [-180, east],
          ],
    )
    .reduce((common, own) =>
      common.flatMap(([west, east]) => own.map(([from, to]) => [Math.max(west, from), Math.min(east, to)])),
    );
  const width = stretches.reduce((total, [west, east]) => total + Math.max(0, east - west), 0);
  return width * Math.max(0, Math.sin(north * DEGREE) - Math.sin(south * DEGREE));
}

/** The shifts that lead from one datum to another, directly or through WGS 84, or else the datum that has none. */
export function shiftRoute(from: Datum, to: Datum, region: readonly Area[]): DatumShift[] | Datum {
  if (sameDatum(from, to)) return [];
  let route: DatumShift[];
  const forward = shiftsBetween(from.code ?? 0, to.code ?? 0);
  const backward = shiftsBetween(to.code ?? 0, from.code ?? 0);
  if (forward.length > 0) route = [new DatumShift(forward, 1, from, to, region)];
  else if (backward.length > 0) route = [new DatumShift(backward, -1, from, to, region)];
  else {
    const stranded = [from, to].find((datum) => shiftStatus(datum) === 'missing');
    if (stranded) return stranded;
    route = [
      new DatumShift(shiftsToWgs84(from), 1, from, WGS84_ELLIPSOID, region),
      new DatumShift(shiftsToWgs84(to), -1, WGS84_ELLIPSOID, to, region),
    ];
  }
  return route.filter((shift) => !shift.movesNothing);
}

function shiftsToWgs84({ code, toWgs84 = [0, 0, 0, 0, 0, 0, 0] }: Datum): AreaShift[] {
  const listed = shiftsBetween(code ?? 0, WGS84_DATUM);
  return listed.length > 0 ? listed : [{ area: WORLD, isOffshore: false, parameters: toWgs84 }];
}
