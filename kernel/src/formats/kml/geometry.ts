import type { Json } from '../common/json.ts';
import { elements } from '../common/xml.ts';

const KINDS = 'Point|LineString|LinearRing|Polygon|Track|Model';

/** What is not a number stays text, for the message that reading it will give. */
function positionsIn(xml: string): Json[][] {
  const text = elements(xml, 'coordinates').at(0)?.content.trim() ?? '';
  // The format forbids spaces beside the commas, but people write them.
  const tuples = text === '' ? [] : text.replace(/\s+/g, ' ').replace(/ ?, ?/g, ',').split(' ');
  return tuples.map((tuple) => {
    const words = tuple.split(',');
    const numbers = words.map((word) => (word === '' ? NaN : Number(word)));
    return words.length <= 3 && numbers.every(Number.isFinite) ? numbers : [tuple];
  });
}

function partOf(kind: string, xml: string): { type: string; coordinates: Json } {
  if (kind === 'Point') {
    const positions = positionsIn(xml);
    return { type: kind, coordinates: positions.length === 1 ? positions[0] : positions };
  }
  if (kind !== 'Polygon')
    return { type: kind === 'LinearRing' ? 'LineString' : kind, coordinates: positionsIn(xml) };
  const boundaries = [...elements(xml, 'outerBoundaryIs'), ...elements(xml, 'innerBoundaryIs')];
  const rings = boundaries.flatMap(({ content }) => elements(content, 'LinearRing'));
  return { type: kind, coordinates: rings.map(({ content }) => positionsIn(content)) };
}

/** A placemark's geometry as GeoJSON. A track or a model keeps its own name, under which it is refused. */
export function geometryOf(placemark: string): Json {
  const parts = elements(placemark, KINDS).map(({ name, content }) => partOf(name, content));
  if (parts.length === 0) return null;
  if (!/<(\w+:)?MultiGeometry\b/.test(placemark) && parts.length === 1) return parts[0];
  const [{ type }] = parts;
  if (parts.some((part) => part.type !== type)) return { type: 'GeometryCollection', geometries: parts };
  return { type: `Multi${type}`, coordinates: parts.map(({ coordinates }) => coordinates) };
}
