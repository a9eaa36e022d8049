import { flagOption } from '../formats/common/options.ts';
import { FORMATS } from '../formats/registry.ts';
import { identifyCrs } from '../geo/crs/identify.ts';
import { castTo, countingFractions } from '../library/cast.ts';
import { limited } from '../library/limited.ts';
import { rowScope } from '../pipeline/step.ts';
import { LaharError, locate } from '../protocol/errors.ts';
import { didYouMean } from '../protocol/suggest.ts';
import { type Expression, type IniEntry, parseExpression, quoteName, valueSpan } from '../syntax/index.ts';
import { membersOf, nullOf, relationExpr, struct } from '../types/build.ts';
import { check, invoke } from '../types/check.ts';
import { convert } from '../types/convert.ts';
import type { Expr } from '../types/expr.ts';
import { lookAlike } from '../types/look-alike.ts';
import { asRelation, type Relation, relationOf, rowSet } from '../types/relation.ts';
import { type DataRequest, type Environment, rootScope, type Scope } from '../types/scope.ts';
import { unknownName, withHint } from '../types/slips.ts';
import { BOOLEAN, type Member, type StructType, typeText } from '../types/types.ts';
import { Section, unquoted } from './section.ts';
import { declaredType } from './types.ts';

const ROW_KEYS = ['set-attribute', 'map-attribute', 'type', 'filter'];
const OWN_KEYS = [...ROW_KEYS, 'map-value', 'location', 'description', 'on-conflict'];
/** A shapefile cuts its attributes' names to this. */
const DBASE_NAME_LENGTH = 10;

const isAmong = (keys: readonly string[], { key }: IniEntry): boolean => keys.includes(key.split('.')[0]);

/** The bookmark that a request stands for: the project's or a bare file's, with the request's options on top. */
export function requestedBookmark({ id, options, span }: DataRequest, section: Section | undefined): Section {
  const given = Object.entries(section ? options : { location: id, ...options }).flatMap(([key, value]) =>
    [value ?? []].flat().map((text) => ({
      key,
      keySpan: span,
      text,
      source: { ...span.source, text, name: key, firstLine: 1, linePrefix: '' },
    })),
  );
  const kept = section?.usable().entries.filter(({ key }) => !given.some((entry) => entry.key === key)) ?? [];
  return new Section({ kind: 'bookmark', id, span: section?.span ?? span, entries: [...kept, ...given] });
}

/** The keys that a file format reads. A repeated key is a list. */
export function formatOptions(bookmark: Section, environment: Environment): DataRequest['options'] {
  const format = bookmark.one('format');
  if (format?.text.toLowerCase() === 'wfs') {
    throw bookmark.error(
      'WFS bookmarks are not offered.',
      format,
      'Download the layer as a GeoPackage, and give its path.',
    );
  }
  if (format?.text.toLowerCase() === 'openquake') {
    const hint =
      "Read the groups /sitecol and /gmf_data with format = hdf5 and the key 'dataset', and join them on the site id.";
    throw bookmark.error('The modes of OpenQuake bookmarks are not offered.', format, hint);
  }
  const known = [...OWN_KEYS, 'format', ...FORMATS.flatMap(({ options }) => Object.keys(options ?? {}))];
  bookmark.warnOfMisspeltKeys(known, environment);
  // A near miss has been reported. The format will report any other key that it does not read.
  const isPassed = (entry: IniEntry): boolean =>
    !isAmong(OWN_KEYS, entry) && (isAmong(known, entry) || !didYouMean(entry.key.split('.')[0], known));
  const keys = bookmark.entries.filter(isPassed).map(({ key }) => key);
  return Object.fromEntries(
    keys.map((key) => {
      const values = bookmark.all(key).map(({ text }) => unquoted(text));
      return [key, values.length === 1 ? values[0] : values];
    }),
  );
}

/** What `read` makes of a key's text, with any error placed at it. */
function readKey<T>(bookmark: Section, key: string, read: (text: string) => T): T | undefined {
  const entry = bookmark.one(key);
  try {
    return entry && read(unquoted(entry.text));
  } catch (error) {
    throw locate(error, entry && valueSpan(entry));
  }
}

function withCrs(bookmark: Section, environment: Environment): Environment {
  const order = 'crs-longitude-first';
  const crs = readKey(bookmark, 'crs-name', (text) =>
    identifyCrs(text, bookmark.title, (message) => environment.warn(message)),
  );
  const longitudeFirst = readKey(bookmark, order, (text) => flagOption({ [order]: text }, order)) ?? false;
  return { ...environment, assumedCrs: { crs: crs ?? '', longitudeFirst } };
}

/** Each member comes from its `map-attribute`, or else from the attribute of its name. */
function typedRow(
  bookmark: Section,
  type: StructType,
  attributes: ReadonlyMap<string, Expr>,
  environment: Environment,
): Expr {
  const mappings = bookmark.prefixed('map-attribute.');
  const names = type.members.map(({ name }) => name);
  for (const [name, entry] of mappings) {
    if (!names.includes(name))
      throw bookmark.error(
        `The bookmark's type has no member '${name}'.`,
        entry,
        didYouMean(name, names, 'It has'),
      );
  }
  const dropped = [...attributes.keys()].filter((name) => !names.includes(name));
  const converted = ({ name, type: wanted }: Member): Expr => {
    const value = attributes.get(name);
    const place = mappings.get(name) ?? bookmark.one(`type.${name}`) ?? bookmark.one('type');
    const span = place ? valueSpan(place) : bookmark.span;
    if (!value && wanted.nullable) {
      const cut = name.slice(0, DBASE_NAME_LENGTH);
      const alike = dropped.includes(cut) ? cut : (lookAlike(name, dropped) ?? lookAlike(cut, dropped));
      if (alike !== undefined) {
        const fix = `To use '${alike}', add map-attribute.${name} = ${quoteName(alike)}.`;
        environment.warn(`'${name}' is null in every row, as the data lacks it. ${fix}`, span);
      }
      return nullOf(wanted);
    }
    if (!value) {
      const hint = didYouMean(name, attributes.keys()) ?? `Add map-attribute.${name} = ….`;
      throw bookmark.error(`The type needs '${name}', which the data lacks.`, place, hint);
    }
    const cast = castTo(value, wanted, span);
    if (cast) return limited(countingFractions(cast, value, name, span), wanted, `'${name}'`, span);
    throw bookmark.error(
      `'${name}' is ${typeText(value.type)}, which cannot be made ${typeText(wanted)}.`,
      place,
    );
  };
  return struct(type.members.map((member) => [member.name, converted(member)]));
}

/** The value of a `set-attribute` or `map-attribute` key. */
function attributeValue(bookmark: Section, { source }: IniEntry, scope: Scope): Expr {
  const syntax = parseExpression(source);
  try {
    return check(syntax, scope);
  } catch (error) {
    const name = unknownName(error, syntax.span);
    const made = [...bookmark.keysAfter('set-attribute.'), ...bookmark.keysAfter('map-attribute.')];
    const others = made.filter(([, key]) => bookmark.one(key)?.source !== source);
    if (!others.some(([other]) => quoteName(other) === name)) throw error;
    throw withHint(
      error,
      `A key reads the file's row, not other keys' results. Repeat the expression of ${name}.`,
    );
  }
}

function shapedRelation(bookmark: Section, file: Relation, scope: Scope): Relation {
  const evaluated = (prefix: string): [string, Expr][] =>
    [...bookmark.prefixed(prefix)].map(([name, entry]) => [
      name,
      attributeValue(bookmark, entry, rowScope(scope, file.row)),
    ]);
  const [set, mapped] = [evaluated('set-attribute.'), evaluated('map-attribute.')];
  const type = declaredType(bookmark, scope.environment);
  if (type && type.kind !== 'struct')
    throw bookmark.error("A bookmark's type must be a struct.", bookmark.one('type'));
  const attributes = new Map([...membersOf(file.row), ...set, ...mapped]);
  const typed = new Map(
    type ? membersOf(typedRow(bookmark, type, attributes, scope.environment)) : attributes,
  );
  const row = struct([...typed, ...set.filter(([name]) => !typed.has(name))]);
  const filtered = bookmark.all('filter').reduce((parent, entry) => {
    const test = check(parseExpression(entry.source), rowScope(scope, row));
    const predicate = convert(test, BOOLEAN);
    if (!predicate)
      throw bookmark.error(`A filter must be boolean, but this is ${typeText(test.type)}.`, entry);
    return rowSet({ kind: 'filter', parent, predicate, effects: [] }, [
      { name: bookmark.id, span: valueSpan(entry) },
    ]);
  }, file.rows);
  return relationOf(filtered, row, [], bookmark.id);
}

/** `map-value` is a lambda, or an expression of `value`. */
function mappedCoverage(coverage: Expr, entry: IniEntry, scope: Scope): Expr {
  const body = parseExpression(entry.source);
  const { span } = body;
  const syntax: Expression =
    body.kind === 'lambda' ? body : { kind: 'lambda', parameters: [{ text: 'value', span }], body, span };
  return invoke(
    { text: 'map_coverage', span },
    [
      { checked: coverage, span },
      { syntax, span },
    ],
    span,
    scope,
  );
}

/** Applies a bookmark's expressions to the data of its file. */
export function shapeData(bookmark: Section, data: Expr, environment: Environment): Expr {
  const mapValue = bookmark.one('map-value');
  const shapesRows = bookmark.entries.some((entry) => isAmong(ROW_KEYS, entry));
  if (!mapValue && !shapesRows) return data;
  const scope = rootScope(withCrs(bookmark, environment), bookmark.title);
  if (mapValue) {
    const coverage = data.op === 'relation' ? data.asCoverage?.() : data;
    if (coverage && !shapesRows) return mappedCoverage(coverage, mapValue, scope);
    const hint = 'Use map-value alone for a raster, and set-attribute for rows.';
    throw bookmark.error("'map-value' cannot be used on rows.", mapValue, hint);
  }
  const file = data.op === 'constant' ? data.raster?.cells() : asRelation(data);
  if (!file)
    throw new LaharError('type', `${bookmark.title} has no rows to change.`, { span: bookmark.span });
  return relationExpr(shapedRelation(bookmark, file, scope));
}
