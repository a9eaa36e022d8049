import { ShapesBuilder } from '../columns/shapes-builder.ts';
import { LaharError } from '../protocol/errors.ts';
import { lazy } from '../protocol/pending.ts';
import { crsOf, type Geometry, Shape } from '../types/values.ts';
import { crsLabel, sameCrs } from './crs/crs.ts';
import { isWithin } from './distance.ts';
import { extentOf, INSIDE, locate, someEdge } from './edges.ts';
import { metricOf } from './metric.ts';
import type { BufferStyle, Warner } from './overlay.ts';
import { reproject, transformerFor } from './reproject.ts';
import { boundsMeet, emptyGeometry, firstPoint, highestKind, isEmpty, memberKind } from './shapes.ts';

const overlay = lazy(() => import('./overlay.ts'));

const firstBox = new Float64Array(4);
const secondBox = new Float64Array(4);
const vertex = new Float64Array(2);

export type Predicate =
  'contains' | 'within' | 'intersects' | 'disjoint' | 'touches' | 'crosses' | 'overlaps';

export function requireOneCrs(name: string, first: string | null, second: string | null): void {
  if (sameCrs(first, second)) return;
  throw new LaharError(
    'data',
    `${name}() needs both geometries in one CRS, but they have ${crsLabel(first)} and ${crsLabel(second)}.`,
    {
      hint:
        first === null || second === null
          ? 'Give the layer that has none its CRS with crs-name.'
          : `Wrap one in reproject(…, '${first.startsWith('EPSG:') ? first : 'EPSG:n'}').`,
    },
  );
}

export function relate(predicate: Predicate, first: Geometry, second: Geometry, warner: Warner): boolean {
  requireOneCrs(predicate, crsOf(first), crsOf(second));
  if (!boundsMeet(extentOf(first, firstBox), extentOf(second, secondBox))) return predicate === 'disjoint';
  if (predicate === 'contains') return contains(first, second, warner);
  if (predicate === 'within') return contains(second, first, warner);
  const meet = isWithin(first, second);
  if (predicate === 'intersects' || predicate === 'disjoint') return meet === (predicate === 'intersects');
  return meet && overlay().relate(predicate, first, second, warner);
}

function contains(outer: Geometry, inner: Geometry, warner: Warner): boolean {
  return isPlainlyInside(inner, outer) ?? overlay().relate('contains', outer, inner, warner);
}

/** Whether a geometry is inside a polygon, where one vertex decides it because no edge comes near. */
function isPlainlyInside(inner: Geometry, outer: Geometry): boolean | undefined {
  if (memberKind(outer.shapes.kinds[outer.index]) !== Shape.polygon) return undefined;
  const { shapes, index } = inner;
  if (shapes.kinds[index] !== Shape.point && someEdge(outer, extentOf(inner, firstBox), () => true))
    return undefined;
  const at = firstPoint(shapes, index) * 2;
  vertex[0] = shapes.xy[at];
  vertex[1] = shapes.xy[at + 1];
  return locate(outer, vertex) === INSIDE;
}

/** What two geometries have in common, in the CRS of the first. */
export function intersection(first: Geometry, given: Geometry, warner: Warner): Geometry {
  const crs = crsOf(first);
  const second = transformerFor(crsOf(given), crs).identity || crs === null ? given : reproject(given, crs);
  if (isEmpty(first) || isEmpty(second) || !isWithin(first, second)) {
    return emptyGeometry(lowerKind(first, second) || Shape.collection, crs);
  }
  if (first.shapes.kinds[first.index] === Shape.point || isPlainlyInside(first, second)) return first;
  return overlay().intersection(first, second, warner);
}

function lowerKind(first: Geometry, second: Geometry): number {
  return Math.min(highestKind(first.shapes, first.index), highestKind(second.shapes, second.index));
}

/** The intersection, less what only lies along a shared border or corner. Nothing if that is all there is. */
export function commonPart(first: Geometry, second: Geometry, warner: Warner): Geometry | undefined {
  const common = intersection(first, second, warner);
  if (isEmpty(common)) return undefined;
  const { shapes, index } = common;
  const kind = lowerKind(first, second);
  // Lines that cross do meet, though only at a point.
  const crossing =
    highestKind(first.shapes, first.index) === Shape.line &&
    highestKind(second.shapes, second.index) === Shape.line;
  if (crossing || common === first || memberKind(shapes.kinds[index]) === kind) return common;
  const builder = new ShapesBuilder(crsOf(first));
  let parts = 0;
  for (let part = shapes.partOffsets[index]; part < shapes.partOffsets[index + 1]; part++) {
    if (shapes.partKinds[part] !== kind) continue;
    builder.addPart(shapes, part);
    parts++;
  }
  builder.endShape(parts === 1 ? kind : kind + Shape.polygon);
  return parts === 0 ? undefined : builder.finishGeometry();
}

export function buffer(geometry: Geometry, metres: number, style: BufferStyle): Geometry {
  if (!Number.isFinite(metres)) throw new LaharError('data', `A buffer cannot be ${metres} metres wide.`);
  const library = overlay();
  return metricOf(geometry).onPlane(geometry, (flat, unit) => [
    library.buffer(flat, metres / unit, style),
  ])[0];
}

/** What is left of a geometry without some others in its CRS. */
export function without(geometry: Geometry, others: readonly Geometry[], warner: Warner): Geometry {
  return others.reduce(
    (rest, other) =>
      isEmpty(rest) || !isWithin(rest, other) ? rest : overlay().difference(rest, other, warner),
    geometry,
  );
}
