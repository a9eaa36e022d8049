import InteriorPointArea from 'jsts/org/locationtech/jts/algorithm/InteriorPointArea.js';
import BufferOp from 'jsts/org/locationtech/jts/operation/buffer/BufferOp.js';
import BufferParameters from 'jsts/org/locationtech/jts/operation/buffer/BufferParameters.js';
import OverlayOp from 'jsts/org/locationtech/jts/operation/overlay/OverlayOp.js';
import SnapIfNeededOverlayOp from 'jsts/org/locationtech/jts/operation/overlay/snap/SnapIfNeededOverlayOp.js';
import Polygonizer from 'jsts/org/locationtech/jts/operation/polygonize/Polygonizer.js';
import RelateOp from 'jsts/org/locationtech/jts/operation/relate/RelateOp.js';
import UnaryUnionOp from 'jsts/org/locationtech/jts/operation/union/UnaryUnionOp.js';
import { LaharError } from '../protocol/errors.ts';
import type { Runtime } from '../types/operation.ts';
import { crsOf, type Geometry, Shape } from '../types/values.ts';
import { INSIDE, locate } from './edges.ts';
import { factory, fromJts, type Jts, partsOf, ringsOf, toJts } from './jsts.ts';
import { firstPoint, highestKind } from './shapes.ts';

export type Warner = Pick<Runtime, 'warn'>;

export interface BufferStyle {
  readonly cap: 'round' | 'flat' | 'square';
  readonly vertex: 'round' | 'mitre' | 'bevel';
}

/** JSTS's numbers for them. */
const CAPS = { round: 1, flat: 2, square: 3 };
const VERTICES = { round: 1, mitre: 2, bevel: 3 };
const QUADRANT_SEGMENTS = 8;
const MITRE_LIMIT = 5;

export function buffer(geometry: Geometry, distance: number, { cap, vertex }: BufferStyle): Geometry {
  const style = new BufferParameters(QUADRANT_SEGMENTS, CAPS[cap], VERTICES[vertex], MITRE_LIMIT);
  try {
    return fromJts(BufferOp.bufferOp(toJts(geometry), distance, style) as Jts, crsOf(geometry));
  } catch {
    throw unusable(geometry);
  }
}

export function relate(
  predicate: 'contains' | 'touches' | 'crosses' | 'overlaps',
  first: Geometry,
  second: Geometry,
  warner: Warner,
): boolean {
  return attempt(first, second, warner, (a, b) => RelateOp[predicate](a, b) as boolean);
}

export function intersection(first: Geometry, second: Geometry, warner: Warner): Geometry {
  return combine(OverlayOp.INTERSECTION, first, second, warner);
}

export function difference(first: Geometry, second: Geometry, warner: Warner): Geometry {
  return combine(OverlayOp.DIFFERENCE, first, second, warner);
}

function combine(operation: number, first: Geometry, second: Geometry, warner: Warner): Geometry {
  const result = attempt(
    first,
    second,
    warner,
    (a, b) => SnapIfNeededOverlayOp.overlayOp(a, b, operation) as Jts,
  );
  return fromJts(result, crsOf(first));
}

/** Real layers hold polygons that cross themselves, which JSTS refuses: those get a second try, repaired. */
function attempt<T>(first: Geometry, second: Geometry, warner: Warner, work: (a: Jts, b: Jts) => T): T {
  try {
    return work(toJts(first), toJts(second));
  } catch {
    try {
      const result = work(repaired(first), repaired(second));
      warner.warn(
        'Some geometry was not valid, such as a polygon that crosses itself, and was repaired for the calculation.',
      );
      return result;
    } catch {
      throw unusable(first);
    }
  }
}

/** The faces that a polygon's edges enclose, less those outside it, as one valid polygon. */
function repaired(geometry: Geometry): Jts {
  const source = toJts(geometry);
  if (highestKind(geometry.shapes, geometry.index) !== Shape.polygon)
    return UnaryUnionOp.union(source) as Jts;
  const polygons = partsOf(source).filter((part) => part.getGeometryType() === 'Polygon');
  const edges = polygons.flatMap(ringsOf).map((ring) => factory.createLineString(ring.getCoordinates()));
  const polygonizer = new Polygonizer();
  polygonizer.add(UnaryUnionOp.union(factory.createMultiLineString(edges)));
  const faces = (polygonizer.getPolygons() as { toArray(): Jts[] }).toArray().filter((face) => {
    const { x, y } = InteriorPointArea.getInteriorPoint(face) as { x: number; y: number };
    return locate(geometry, Float64Array.of(x, y)) === INSIDE;
  });
  return UnaryUnionOp.union(factory.createMultiPolygon(faces)) as Jts;
}

function unusable({ shapes, index }: Geometry): LaharError {
  const at = firstPoint(shapes, index) * 2;
  return new LaharError(
    'data',
    `The geometry near (${shapes.xy[at]}, ${shapes.xy[at + 1]}) is not valid, and could not be repaired.`,
    {
      hint: 'Mend the layer first, as ogr2ogr -makevalid does.',
    },
  );
}
