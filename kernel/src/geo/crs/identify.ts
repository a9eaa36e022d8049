import { clipped } from '../../protocol/clipping.ts';
import { LaharError } from '../../protocol/errors.ts';
import { definitionOfEntry } from './crs.ts';
import { type Definition, sameProjection } from './definition.ts';
import { isProjString, parseProjString } from './proj-string.ts';
import { isComputable } from './projection.ts';
import { shiftStatus } from './shift.ts';
import { codesOnDatum, entryOfCode, type TableEntry } from './table.ts';
import { epsgCodeOf, horizontalPart, isLocal, wktDefinition } from './wkt-definition.ts';
import { parseWktTree, projJsonToWkt } from './wkt-tree.ts';

const CODE =
  /^(?:\+?init=)?(?:(?:urn:(?:x-)?ogc:def:crs:)?(?:EPSG|ESRI)\s*:(?:[\d.]*:)?\s*|https?:\/\/\S*(?:\/EPSG\/[\d.]+\/|epsg\.xml#))?(\d+)(?:\+\d+|(?:\s+\+\S+)*)$/i;
const LONGITUDE_FIRST = /^(?:\S*[:/])?(?:CRS:?|WGS ?)(84|83|27)h?$/i;
const LONGITUDE_FIRST_CODES: Readonly<Record<string, number>> = { 84: 4326, 83: 4269, 27: 4267 };
const HINT = "Give the layer's CRS with crs-name, such as crs-name = EPSG:2193.";

/**
 * The CRS that `text` describes, as `EPSG:n` wherever that fits and otherwise as its own definition; null if it
 * says that there is none. `fileName` is for messages. `warn` hears of a CRS that cannot be reprojected.
 */
export function identifyCrs(
  text: string,
  fileName: string,
  warn?: (message: string) => void,
  hint = HINT,
): string | null {
  const trimmed = text.replaceAll('\0', '').trim();
  if (/^(|undefined|unknown|none)$/i.test(trimmed)) return null;
  let found: [crs: string, definition: Definition] | undefined;
  try {
    found = recognise(trimmed);
  } catch (error) {
    if (!(error instanceof LaharError)) throw error;
    throw new LaharError('data', `The CRS of ${fileName} is not understood: ${error.message}.`, { hint });
  }
  if (!found) return null;
  const problem = reprojectionProblem(found[1]);
  if (problem) warn?.(`The CRS of ${fileName} ${problem}`);
  return found[0];
}

function recognise(text: string): [string, Definition] | undefined {
  const code = Number(CODE.exec(text)?.[1] ?? LONGITUDE_FIRST_CODES[LONGITUDE_FIRST.exec(text)?.[1] ?? '']);
  if (!Number.isNaN(code)) {
    const entry = entryOfCode(code);
    if (!entry) throw new LaharError('data', `${text} is not a known geographic or projected CRS`);
    const change = /\+(units|to_meter)=\S+/.exec(text)?.[0];
    if (
      change &&
      entry.projection !== '+proj=longlat' &&
      Math.abs(parseProjString(`+proj=merc ${change}`).unit / entry.unit - 1) > 1e-9
    )
      throw new LaharError(
        'data',
        `EPSG:${code} is measured in the ${entry.unitName}, which ${change} contradicts`,
      );
    return known(entry);
  }
  if (text.startsWith('{')) return recognise(projJsonToWkt(text));
  if (/^[A-Za-z_]+\s*[[(]/.test(text)) return recogniseWkt(text.includes('[') ? text : bracketed(text));
  if (!isProjString(text)) {
    throw new LaharError(
      'data',
      `'${clipped(text, 40)}' is not an EPSG code, well-known text or a proj string`,
    );
  }
  return matched(text.replace(/\s+/g, ' '), parseProjString(text));
}

function bracketed(text: string): string {
  return text.replace(/"[^"]*"|[()]/g, (token) => (token === '(' ? '[' : token === ')' ? ']' : token));
}

function recogniseWkt(text: string): [string, Definition] | undefined {
  const tree = parseWktTree(text);
  if (isLocal(tree)) return undefined;
  const node = horizontalPart(tree);
  const claimed = entryOfCode(epsgCodeOf(node) ?? 0);
  if (claimed && node.children.length === 1) return known(claimed);
  const definition = wktDefinition(tree);
  // A code is believed unless the text around it plainly says something else, as after an edit.
  if (claimed && (definition.unknownMethod || fits(claimed, definition, true))) return known(claimed);
  return matched(text, definition);
}

function known(entry: TableEntry): [string, Definition] {
  return [`EPSG:${entry.code}`, definitionOfEntry(entry)];
}

function fits(entry: TableEntry, definition: Definition, likely: boolean): boolean {
  if (sameProjection(definitionOfEntry(entry), definition)) return true;
  // A rarer method is recognised by the way GDAL and ESRI write it.
  const spellings = likely || definition.unknownMethod ? [entry.esriWkt, entry.wkt] : [];
  return spellings.some((text) => sameProjection(wktDefinition(parseWktTree(text)), definition));
}

function matched(text: string, definition: Definition): [string, Definition] {
  const { code } = definition.datum;
  for (const [candidate, named] of code === undefined ? [] : codesOnDatum(code, definition.name)) {
    const entry = entryOfCode(candidate);
    if (entry && fits(entry, definition, named)) return known(entry);
  }
  return [text, definition];
}

function reprojectionProblem(definition: Definition): string | undefined {
  const { datum, method } = definition;
  if (!isComputable(definition)) {
    return `uses the projection '${method}', which Lahar cannot compute, so the layer cannot be reprojected.`;
  }
  switch (shiftStatus(datum)) {
    case 'missing':
      return `has the datum '${datum.name}', whose shift to WGS 84 is not known, so the layer cannot be used with layers on another datum. ${HINT}`;
    case 'assumed':
      return `names no datum, only the ellipsoid of WGS 84, and is taken to be on WGS 84. ${HINT}`;
    default:
      return undefined;
  }
}
