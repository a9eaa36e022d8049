import { ShapesBuilder } from '../columns/shapes-builder.ts';
import { LaharError } from '../protocol/errors.ts';
import type { Runtime } from '../types/operation.ts';
import type { Geometry } from '../types/values.ts';
import { crsInfo, crsLabel } from './crs/crs.ts';
import { identifyCrs } from './crs/identify.ts';
import { isComputable } from './crs/projection.ts';
import { outside } from './crs/shift.ts';
import { type Transformer, unprojected } from './crs/transform.ts';
import { pointGeometry } from './shapes.ts';
import { readWkt, wktSrid } from './wkt.ts';

/** Data strays this many degrees past a CRS's area of use with nothing amiss. */
const MARGIN = 3;

interface System {
  readonly crs: string | null;
  readonly northFirst: boolean;
  /** Whether x and y are a place where the CRS is used. */
  readonly fits?: (x: number, y: number) => boolean;
}

/** Makes geometry from coordinates in the CRS's own axis order, at one call site. */
export class GeometryMaker {
  private readonly caller: string;
  private readonly longitudeFirst: boolean;
  private readonly runtime: Pick<Runtime, 'warn'>;
  private readonly systems = new Map<string, System>();

  constructor(caller: string, longitudeFirst: boolean, runtime: Pick<Runtime, 'warn'>) {
    this.caller = caller;
    this.longitudeFirst = longitudeFirst;
    this.runtime = runtime;
  }

  /** The CRS that a user's text names. */
  crs(text: string): string | null {
    return this.system(text).crs;
  }

  point(first: number, second: number, crsText: string): Geometry {
    if (!Number.isFinite(first + second))
      throw new LaharError('data', `A point cannot be at (${first}, ${second}).`);
    const system = this.system(crsText);
    const swap = system.northFirst && !this.longitudeFirst;
    return this.checked(
      pointGeometry(swap ? second : first, swap ? first : second, system.crs),
      system,
      swap,
    );
  }

  fromWkt(text: string, crsText: string): Geometry | null {
    if (text.trim() === '') return null;
    const srid = wktSrid(text);
    const system = this.system(srid ? `EPSG:${srid}` : crsText);
    const swap = system.northFirst && !this.longitudeFirst && !srid;
    const builder = new ShapesBuilder(system.crs);
    readWkt(text, builder, swap);
    return this.checked(builder.finishGeometry(), system, swap);
  }

  private checked(geometry: Geometry, { crs, fits }: System, swap: boolean): Geometry {
    if (looksSwapped(geometry, fits)) {
      const names =
        crs !== null && crsInfo(crs).geographic ? ['longitude', 'latitude'] : ['easting', 'northing'];
      this.runtime.warn(
        `Some coordinates given to ${this.caller} are out of range for ${crsLabel(crs)}, but would fit if swapped. ` +
          `They were read as ${(swap ? names.reverse() : names).join(', then ')}.`,
      );
    }
    return geometry;
  }

  private system(text: string): System {
    let system = this.systems.get(text);
    if (!system) {
      const crs = identifyCrs(text, this.caller, undefined, "Name it by its code, such as 'EPSG:2193'.");
      system =
        crs === null
          ? { crs, northFirst: false }
          : { crs, northFirst: crsInfo(crs).northFirst, fits: rangeOf(crs) };
      this.systems.set(text, system);
    }
    return system;
  }
}

/** Whether a geometry starts outside the area of its CRS, and would start inside if x and y were swapped. */
export function looksSwapped({ shapes: { xy } }: Geometry, fits: System['fits']): boolean {
  return fits !== undefined && xy.length > 0 && !fits(xy[0], xy[1]) && fits(xy[1], xy[0]);
}

export function rangeOf(crs: string): System['fits'] {
  const { area, definition } = crsInfo(crs);
  if (!area || !isComputable(definition)) return undefined;
  const place = new Float64Array(2);
  let toDegrees: Transformer | undefined;
  return (x, y) => {
    toDegrees ??= unprojected(definition);
    return (
      toDegrees.point(x, y, place) && Math.abs(place[1]) <= 90 && outside(area, place[0], place[1]) <= MARGIN
    );
  };
}
