import type { ShapesBuilder } from '../../columns/shapes-builder.ts';
import { memberKind, SHAPE_NAMES } from '../../geo/shapes.ts';
import { invalidGeometry } from '../../geo/wkb.ts';
import { type Geometry, Shape, type Shapes } from '../../types/values.ts';
import { excerpt } from '../common/bad-file.ts';
import { type Json, jsonSpelling, memberOf } from '../common/json.ts';

const KINDS = new Map(SHAPE_NAMES.map((name, kind) => [name.toLowerCase(), kind]));
const MAX_NESTING = 32;

/** The shape code of a GeoJSON geometry, or 0 for anything else. */
export function geometryKind(value: Json): number {
  const type = memberOf(value, 'type');
  return typeof type === 'string' ? (KINDS.get(type.toLowerCase()) ?? 0) : 0;
}

function listAt(value: Json): Json[] {
  if (Array.isArray(value)) return value;
  throw invalidGeometry(`a list of coordinates is expected, not ${excerpt(jsonSpelling(value))}`);
}

function addPosition(position: Json, builder: ShapesBuilder): void {
  const [x, y, z] = listAt(position);
  if (!Number.isFinite(x) || !Number.isFinite(y)) {
    throw invalidGeometry(`${excerpt(jsonSpelling(position))} is not a pair of numbers`);
  }
  builder.addPoint(x as number, y as number);
  if (typeof z === 'number') builder.setZ(z);
}

function addPart(kind: number, coordinates: Json, builder: ShapesBuilder): void {
  const list = listAt(coordinates);
  const rings = kind === Shape.polygon ? list.map(listAt) : kind === Shape.line ? [list] : [[list]];
  if (list.length === 0 || rings[0].length === 0) return;
  for (const ring of rings.filter((positions) => positions.length > 0)) {
    for (const position of ring) addPosition(position, builder);
    const [first, last] = [ring[0], ring.at(-1)] as Json[][];
    if (kind === Shape.polygon && (first[0] !== last[0] || first[1] !== last[1])) addPosition(first, builder);
    builder.endRing();
  }
  builder.endPart(kind);
}

function addParts(geometry: Json, builder: ShapesBuilder, depth: number): number {
  const kind = geometryKind(geometry);
  if (kind === 0 || depth > MAX_NESTING) {
    throw invalidGeometry(`${excerpt(jsonSpelling(memberOf(geometry, 'type')))} is not a geometry type`);
  }
  if (kind === Shape.collection) {
    for (const member of listAt(memberOf(geometry, 'geometries'))) addParts(member, builder, depth + 1);
  } else if (kind > Shape.polygon) {
    for (const part of listAt(memberOf(geometry, 'coordinates'))) addPart(memberKind(kind), part, builder);
  } else {
    addPart(kind, memberOf(geometry, 'coordinates'), builder);
  }
  return kind;
}

export function readGeometry(geometry: Json, builder: ShapesBuilder): void {
  builder.endShape(addParts(geometry, builder, 0));
}

/** Eight decimals of a degree are about a millimetre. */
function ordinateText(value: number): string {
  if (!Number.isFinite(value)) return 'null';
  return String(Math.abs(value) < 1e7 ? Math.round(value * 1e8) / 1e8 : value);
}

function partText({ partKinds, ringOffsets, pointOffsets, xy, z }: Shapes, part: number): string {
  const rings: string[] = [];
  for (let ring = ringOffsets[part]; ring < ringOffsets[part + 1]; ring++) {
    const positions: string[] = [];
    for (let point = pointOffsets[ring]; point < pointOffsets[ring + 1]; point++) {
      const height = z && Number.isFinite(z[point]) ? `,${ordinateText(z[point])}` : '';
      positions.push(`[${ordinateText(xy[point * 2])},${ordinateText(xy[point * 2 + 1])}${height}]`);
    }
    if (partKinds[part] === Shape.point) return positions[0];
    if (partKinds[part] === Shape.line) return `[${positions.join(',')}]`;
    rings.push(`[${positions.join(',')}]`);
  }
  return `[${rings.join(',')}]`;
}

export function geometryText({ shapes, index }: Geometry): string {
  const kind = shapes.kinds[index];
  const whole = (coordinates: string, type: number): string =>
    `{"coordinates":${coordinates},"type":"${SHAPE_NAMES[type]}"}`;
  const parts: string[] = [];
  for (let part = shapes.partOffsets[index]; part < shapes.partOffsets[index + 1]; part++) {
    const text = partText(shapes, part);
    parts.push(kind === Shape.collection ? whole(text, shapes.partKinds[part]) : text);
  }
  if (kind === Shape.collection) return `{"geometries":[${parts.join(',')}],"type":"${SHAPE_NAMES[kind]}"}`;
  return whole(kind <= Shape.polygon && parts.length > 0 ? parts[0] : `[${parts.join(',')}]`, kind);
}
