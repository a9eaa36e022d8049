import { WGS84 } from '../../geo/crs/crs.ts';
import { markedEncoding } from '../../protocol/text.ts';
import { GEOMETRY, nullableIf, structOf } from '../../types/types.ts';
import { CUT_SHORT_HINT, excerpt, mislabelled, warnAbout } from '../common/bad-file.ts';
import { latin1 } from '../common/bytes.ts';
import { withFile } from '../common/files.ts';
import { isObject, type Json, jsonSpelling, memberOf } from '../common/json.ts';
import { flagOption, layerCrs, textOption } from '../common/options.ts';
import type { FormatContext, OpenRequest, TableDescription } from '../format.ts';
import { uniqueNames } from '../tabular/names.ts';
import { type Conversion, FeatureFile } from './features.ts';
import { type ByteRange, type Outline, outlineOf } from './outline.ts';
import { Seen } from './properties.ts';

/** Member 0 is the geometry, and member `i` is the property `keys[i - 1]`. */
export interface GeoJsonLayout {
  readonly conversion: Conversion;
  readonly style: Outline['style'];
  readonly batches: readonly ByteRange[];
  /** The number of features before each batch. */
  readonly firstRows: readonly number[];
  readonly keys: readonly string[];
  readonly crs: string | null;
  readonly skipsInvalid: boolean;
}

const MAX_PROPERTIES = 10_000;
const WHOLE_WITH_POINT = /"([^"\\]{0,200})"\s*:[\s[]*-?\d+\.0+\b/g;

export function isFeature(value: Json): boolean {
  if (!isObject(value)) return false;
  const properties = memberOf(value, 'properties');
  // PHP writes an empty object as an empty list.
  if (properties !== null && !isObject(properties) && jsonSpelling(properties) !== '[]') return false;
  return value.type === 'Feature' || 'geometry' in value;
}

/** What all the features together say about the table. Any feature may have a property of its own, so all are read. */
class FeatureSurvey {
  readonly properties = new Seen();
  readonly pointed = new Set<string>();
  readonly keys: string[] = [];
  rows = 0;
  lacksGeometry = false;
  /** A position that cannot be a longitude and latitude. */
  outlier: number[] | undefined;

  add(features: readonly Json[], text: string): void {
    for (const feature of features.filter(isFeature)) {
      const properties = memberOf(feature, 'properties');
      this.properties.add(isObject(properties) ? properties : {});
      if (this.properties.members.size > this.keys.length && this.keys.length <= MAX_PROPERTIES)
        this.placeKeys(Object.keys(properties!), text);
      const geometry = memberOf(feature, 'geometry');
      this.lacksGeometry ||= geometry === null;
      let position = memberOf(geometry, 'coordinates');
      while (Array.isArray(position) && Array.isArray(position[0])) position = position[0];
      const [x, y] = Array.isArray(position) ? position : [];
      const isPosition = typeof x === 'number' && typeof y === 'number';
      if (isPosition && (Math.abs(x) > 360.5 || Math.abs(y) > 90.5)) this.outlier ??= [x, y];
    }
    this.rows += features.length;
    for (const [, key] of text.matchAll(WHOLE_WITH_POINT)) this.pointed.add(key);
  }

  /** A new key goes before the next known one of its feature, since many writers leave out properties that are null. */
  private placeKeys(parsed: readonly string[], text: string): void {
    // Parsing moves keys such as "2050" to the front.
    const keys = parsed.filter((key) => !/^\d+$/.test(key) || !this.keys.includes(key));
    if (/^\d+$/.test(keys[0])) {
      const start = Math.max(0, text.lastIndexOf('"properties"', text.indexOf(`"${keys[0]}"`)));
      const written = text.slice(start, start + (1 << 16)).replace(/"\s+:/g, '":');
      const places = new Map(keys.map((key) => [key, written.indexOf(`${JSON.stringify(key)}:`) >>> 0]));
      keys.sort((a, b) => places.get(a)! - places.get(b)!);
    }
    let next = this.keys.length;
    for (const key of keys.reverse()) {
      const known = this.keys.indexOf(key);
      if (known < 0) this.keys.splice(next, 0, key);
      else next = known;
    }
  }
}

/** From the `crs` member that the format had until 2016. */
function legacyCrs(shell: Json): string | undefined {
  const properties = memberOf(memberOf(shell, 'crs'), 'properties');
  if (properties === null) return undefined;
  const [name, code] = ['name', 'code'].map((key) => memberOf(properties, key));
  if (typeof name === 'string') return name;
  return code === null ? jsonSpelling(properties) : `EPSG:${jsonSpelling(code).replaceAll('"', '')}`;
}

function defaultCrs(
  outlier: readonly number[] | undefined,
  warn: (message: string) => void,
): string | undefined {
  if (!outlier) return WGS84;
  const [x, y] = outlier;
  const looksSwapped = Math.abs(x) <= 90 && Math.abs(y) <= 360;
  warn(
    `the position [${x}, ${y}] is not a longitude and latitude. ` +
      (looksSwapped
        ? 'The two seem to be swapped.'
        : "The CRS is unknown until the option 'crs-name' gives it."),
  );
  return looksSwapped ? WGS84 : undefined;
}

/** Everything around the list of features. Undefined if it is not UTF-8. */
function readShell(source: FeatureFile, start: number, [from, to]: ByteRange): Json | undefined {
  const [head, tail] = [source.text([start, from]), source.text([to, source.file.size])];
  if (head === undefined || tail === undefined) return undefined;
  // Each end is parsed in turn, so that a fault in either is given its own line.
  source.parse(head + (head.trim() === '[' ? ']' : ']}'), start);
  return source.parse(head.replace(/[\r\n]/g, ' ') + tail, to);
}

/** Undefined if the file turns out not to be UTF-8. */
export function describeFeatures(
  source: FeatureFile,
  conversion: Conversion,
  request: OpenRequest,
  context: FormatContext,
): TableDescription<GeoJsonLayout> | undefined {
  const { path, options } = request;
  const { size } = source.file;
  const warn = (message: string): void => warnAbout(context, path, message);
  const head = source.file.read(0, 1024);
  const start = markedEncoding(head)?.markLength ?? 0;
  if (!/^\s*[[{]/.test(latin1(head.subarray(start)).replace('\x1e', '')))
    throw mislabelled(context, path, 'GeoJSON', head);
  const batchBytes = Math.min(1 << 21, Math.max(1 << 18, size / 32));
  const { style, batches, list, isComplete } = outlineOf(source.file, start, batchBytes, () =>
    context.poll(),
  );
  if (!isComplete) {
    const cause = `it ends on line ${source.lineAt(size - 1)} with a bracket or quote still open`;
    throw source.problem(cause, CUT_SHORT_HINT);
  }

  let shell = list ? readShell(source, start, list) : null;
  if (shell === undefined) return undefined;
  const skipsInvalid = flagOption(options, 'skip-invalid');
  const survey = new FeatureSurvey();
  const firstRows: number[] = [];
  for (const batch of batches) {
    context.poll();
    const text = source.text(batch);
    if (text === undefined) return undefined;
    const features = source.features(text, batch[0], style);
    if (survey.rows === 0 && features.length > 0 && !features.some(isFeature)) {
      throw source.problem(
        `it is JSON, but holds no GeoJSON features: ${excerpt(text.trim().slice(0, 200))}`,
      );
    }
    if (isObject(memberOf(features[0], 'attributes')) && memberOf(features[0], 'type') === null) {
      throw source.problem(
        "it is Esri's JSON, not GeoJSON",
        'Export it as GeoJSON. From an ArcGIS service, ask for f=geojson.',
      );
    }
    if (style === 'single') shell = features[0];
    firstRows.push(survey.rows);
    survey.add(features, text);
    if (survey.keys.length > MAX_PROPERTIES)
      throw source.problem(`it has more than ${MAX_PROPERTIES} different properties`);
  }

  const { keys, properties } = survey;
  const types = new Map(properties.memberTypes(survey.pointed).map(({ name, type }) => [name, type]));
  const names = uniqueNames(['geometry', ...keys]);
  for (const key of keys.filter((each) => properties.members.get(each)!.isMixed)) {
    warn(`the property '${key}' is read as text, because its values are of more than one type.`);
  }
  const geometry = nullableIf(survey.lacksGeometry, GEOMETRY);
  const crs = layerCrs(request, context, () => legacyCrs(shell) ?? defaultCrs(survey.outlier, warn));
  return {
    format: 'geojson',
    path,
    files: [path],
    type: structOf(
      names.map((name, index) => ({ name, type: index === 0 ? geometry : types.get(keys[index - 1])! })),
    ),
    partitions: batches.length,
    layout: { conversion, style, batches, firstRows, keys, crs, skipsInvalid },
  };
}

export function openGeoJson(request: OpenRequest, context: FormatContext): TableDescription<GeoJsonLayout> {
  const { path, options } = request;
  const encoding = textOption(options, 'encoding');
  const marked = withFile(context, path, (file) => markedEncoding(file.read(0, 1024)));
  const attempt = (conversion: Conversion): TableDescription<GeoJsonLayout> | undefined =>
    FeatureFile.use(path, conversion, context, (source) =>
      describeFeatures(source, conversion, request, context),
    );
  const mayBeUtf8 = (marked?.encoding ?? encoding ?? 'utf-8') === 'utf-8';
  return (mayBeUtf8 ? attempt(undefined) : undefined) ?? attempt({ encoding })!;
}
