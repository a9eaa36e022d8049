import { Signal } from '../../protocol/errors.ts';
import { lazy } from '../../protocol/pending.ts';
import { type Definition, DEGREE, eccentricitySquared } from './definition.ts';
import { termsText } from './proj-string.ts';

/** Throws `Pending` until the projection formulas have loaded. */
export const loadProjections = lazy(async () => (await import('proj4')).default);

/** The methods and terms for which proj4 agrees with PROJ. */
const COMPUTABLE = new Set(
  `longlat tmerc lcc aea eqdc merc webmerc stere sterea omerc somerc laea aeqd cass poly nzmg ortho cea eqc
   sinu moll robin eqearth mill eck6 krovak col_urban labrd bonne geos`.split(/\s+/),
);
const KNOWN_TERMS = new Set(
  `lat_0 lon_0 lat_1 lat_2 lat_ts lonc alpha gamma azi k_0 x_0 y_0 h_0 h sweep axis no_uoff R_A approx over
   hyperbolic lon_wrap`.split(/\s+/),
);

/** Methods that PROJ computes on a sphere, whatever the datum. */
const ON_A_SPHERE = ['webmerc', 'eqc'];

export function isComputable({ method, terms }: Definition): boolean {
  return COMPUTABLE.has(method) && Object.keys(terms).every((term) => KNOWN_TERMS.has(term));
}

/** Between a CRS's coordinates and radians from Greenwich on its own datum, in place. NaN is out of range. */
export interface Projection {
  forward(place: Float64Array): void;
  inverse(place: Float64Array): void;
}

export function projectionFor(definition: Definition): Projection {
  return definition.method === 'longlat' ? angles(definition) : plane(definition);
}

function angles({ unit, datum }: Definition): Projection {
  const size = unit * DEGREE;
  const meridian = datum.meridian * DEGREE;
  return {
    forward(place) {
      place[0] = (place[0] - meridian) / size;
      place[1] /= size;
    },
    inverse(place) {
      place[0] = place[0] * size + meridian;
      place[1] = Math.abs(place[1] * unit) <= 90 + 1e-9 ? place[1] * size : NaN;
    },
  };
}

interface Point {
  x: number;
  y: number;
}

function plane({ method, terms: given, datum, unit }: Definition): Projection {
  const { axis = 'enu', R_A, ...terms } = given;
  const { a, rf } = datum;
  const radius =
    R_A !== undefined || method === 'mill'
      ? authalicRadius(a, rf)
      : ON_A_SPHERE.includes(method) || rf === 0
        ? a
        : undefined;
  const shape: Record<string, number> = radius === undefined ? { a, rf } : { a: radius, b: radius };
  const proj = method === 'webmerc' ? 'merc' : method;
  // proj4 has the exact Transverse Mercator for ellipsoids only.
  const approximate: Record<string, string> = proj === 'tmerc' && radius !== undefined ? { approx: '' } : {};
  const formulas = loadProjections().Proj(termsText({ proj, ...terms, ...shape, ...approximate }));
  const meridian = datum.meridian * DEGREE;
  const [first, second] = String(axis);
  const east = first === 'n' || first === 's' ? 1 : 0;
  const eastUnit = first === 'w' || second === 'w' ? -unit : unit;
  const northUnit = first === 's' || second === 's' ? -unit : unit;
  const run = (direction: 'forward' | 'inverse', x: number, y: number): Point => {
    try {
      const result: Point | number | null = Number.isFinite(x + y) ? formulas[direction]({ x, y }) : null;
      if (typeof result === 'object' && result !== null) return result;
    } catch (error) {
      // proj4 throws for some points outside a projection's range.
      if (error instanceof Signal) throw error;
    }
    return { x: NaN, y: NaN };
  };
  return {
    forward(place) {
      const { x, y } = run('forward', place[0] - meridian, place[1]);
      place[east] = x / eastUnit;
      place[1 - east] = y / northUnit;
    },
    inverse(place) {
      const { x, y } = run('inverse', place[east] * eastUnit, place[1 - east] * northUnit);
      place[0] = x + meridian;
      place[1] = y;
    },
  };
}

/** The radius of the sphere with the ellipsoid's area. */
function authalicRadius(a: number, rf: number): number {
  if (rf === 0) return a;
  const e = Math.sqrt(eccentricitySquared({ a, rf }));
  return a * Math.sqrt((1 + ((1 - e * e) * Math.atanh(e)) / e) / 2);
}
