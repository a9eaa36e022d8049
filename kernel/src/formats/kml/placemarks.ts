import { Damage } from '../common/damage.ts';
import { attribute, elements, unescaped } from '../common/xml.ts';
import { parseNumber } from '../csv/numbers.ts';
import { uniqueNames } from '../tabular/names.ts';
import { geometryOf } from './geometry.ts';

interface Placemark {
  /** As GeoJSON. */
  readonly geometry: string;
  /** Its name, description and folder. */
  readonly own: readonly string[];
  readonly data: ReadonlyMap<string, string>;
}

const MAX_CELLS = 2e7;
const OWN_NAMES = ['name', 'description', 'folder'];
const MARKS = /<(\/?)(?:\w{1,20}:)?(Folder|Placemark)(?:\s[^<>]*?)?(\/?)>/g;
const FIRST_FEATURE = /<(\w{1,20}:)?(Document|NetworkLink|\w+Overlay|Tour)\b/;

function textIn(xml: string, name: string): string {
  return unescaped(elements(xml, name).at(0)?.content ?? '').trim();
}

function placemarkOf(xml: string, folder: string): Placemark {
  const values = elements(xml, 'Data|SimpleData').map((element): [string, string] => [
    attribute(element, 'name') ?? '',
    element.name === 'Data' ? textIn(element.content, 'value') : unescaped(element.content).trim(),
  ]);
  return {
    geometry: JSON.stringify(geometryOf(xml)),
    own: [textIn(xml, 'name'), textIn(xml, 'description'), folder],
    data: new Map(values),
  };
}

function placemarksOf(xml: string, poll: () => void): Placemark[] {
  const unpaired = (): Damage => new Damage('the tags of its placemarks and folders do not pair up');
  const marks = [...xml.matchAll(MARKS)].filter(([, , , isEmpty]) => !isEmpty);
  const placemarks: Placemark[] = [];
  const folders: string[] = [];
  for (let at = 0; at < marks.length; at++) {
    const [tag, closes, kind] = marks[at];
    const next = marks.at(at + 1);
    const content = xml.slice(marks[at].index + tag.length, next?.index);
    if (kind === 'Placemark') {
      if (closes || !next?.[1] || next[2] !== kind) throw unpaired();
      if (placemarks.push(placemarkOf(content, folders.at(-1) ?? '')) % 1024 === 0) poll();
      at++;
    } else if (!closes) {
      folders.push(textIn(content.split(FIRST_FEATURE, 1)[0], 'name'));
    } else if (folders.pop() === undefined) {
      throw unpaired();
    }
  }
  if (folders.length > 0) throw unpaired();
  return placemarks;
}

/** Each value as JSON. As in CSV, the values are numbers if they all are, unless a schema says that they are text. */
function jsonColumn(values: readonly string[], declared = ''): string[] {
  if (declared === 'bool' && values.every((value) => /^(1|0|true|false|)$/.test(value)))
    return values.map((value) => (value === '' ? 'null' : String(value === '1' || value === 'true')));
  const numbers = values.map((value) => (value.includes(',') ? undefined : parseNumber(value, '.')));
  if (
    declared === 'string' ||
    !numbers.some(Boolean) ||
    values.some((value, at) => value !== '' && !numbers[at])
  )
    return values.map((value) => JSON.stringify(value));
  const isWhole = !/^(float|double)$/.test(declared) && numbers.every((number) => number?.isWhole !== false);
  return numbers.map((number) =>
    number ? String(number.value).replace(/^-?\d+$/, isWhole ? '$&' : '$&.0') : 'null',
  );
}

/** The placemarks as a list of GeoJSON features. */
export function placemarksAsGeoJson(xml: string, poll: () => void): string {
  const placemarks = placemarksOf(xml, poll);
  const declared = new Map(
    elements(xml, 'SimpleField').map((field) => [attribute(field, 'name'), attribute(field, 'type')]),
  );
  const keys = [...new Set(placemarks.flatMap(({ data }) => [...data.keys()]))];
  if (keys.length * placemarks.length > MAX_CELLS)
    throw new Damage(
      `its ${placemarks.length} placemarks with ${keys.length} kinds of data are too many to hold`,
    );
  const own = OWN_NAMES.map((name, at) => ({
    name,
    values: placemarks.map((placemark) => placemark.own[at]),
  })).filter(({ values }) => values.some(Boolean));
  const columns = [
    ...own.map(({ values }) => jsonColumn(values, 'string')),
    ...keys.map((key) =>
      jsonColumn(
        placemarks.map(({ data }) => data.get(key) ?? ''),
        declared.get(key),
      ),
    ),
  ];
  const names = uniqueNames([...own.map(({ name }) => name), ...keys]).map((name) => JSON.stringify(name));
  const features = placemarks.map(({ geometry }, row) => {
    const properties = columns.map((column, at) => `${names[at]}:${column[row]}`);
    return `{"type":"Feature","geometry":${geometry},"properties":{${properties.join()}}}`;
  });
  return `[${features.join(',\n')}]`;
}
