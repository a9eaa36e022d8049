import { join } from 'node:path';
import { strToU8, zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { reference } from '../../geo/reference.ts';
import { claimingSize, fileOf, load, newFolder, refusal } from './support.ts';

const kml = (body: string, encoding = 'UTF-8'): string =>
  `<?xml version="1.0" encoding="${encoding}"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>${body}</Document></kml>`;
const POINT = '<Point><coordinates>174.5,-41</coordinates></Point>';
const placemark = (body: string, geometry = POINT): string =>
  `<Placemark id="a">${body}${geometry}</Placemark>`;
const data = (values: Record<string, string>): string =>
  `<ExtendedData>${Object.entries(values)
    .map(([name, value]) => `<Data name="${name}"><displayName>x</displayName><value>${value}</value></Data>`)
    .join('')}</ExtendedData>`;

it.each([
  ['KML', 'kml'],
  ['LIBKML', 'kml'],
  ['LIBKML', 'kmz'],
])("reads what GDAL's %s driver writes as .%s", async (driver, extension) => {
  const shapes = [
    'POINT (174.5 -41.25)',
    'LINESTRING (1 2, 3 4)',
    'POLYGON ((0 0, 9 0, 9 9, 0 0), (5 1, 7 3, 7 1, 5 1))',
    'MULTIPOLYGON (((0 0, 1 0, 1 1, 0 0)), ((5 5, 6 5, 6 6, 5 5)))',
    'GEOMETRYCOLLECTION (POINT (1 2), LINESTRING (1 2, 3 4))',
  ];
  const path = join(newFolder(), `a.${extension}`);
  const expected = reference<string[]>(
    `
import pyarrow as pa, pyogrio, shapely
path, driver, shapes = given
table = pa.table(dict(g=shapely.to_wkb(shapely.from_wkt(shapes)), name=list('abcd') + ['é <&>'], code=['7'] * 5, floors=pa.array([1, 2, None, 4, 5], pa.int32()), size=[1.0] * 5))
pyogrio.write_arrow(table, path, driver=driver, geometry_name='g', geometry_type='Unknown', crs='EPSG:4326')
result = [shape.wkt for shape in shapely.from_wkb(pyogrio.read_arrow(path)[1].columns[-1].to_pylist())]`,
    [path, driver, shapes],
  );
  const { types, rows, crs, notices } = await load(path);
  const column = (name: string): unknown[] => rows.map((row) => row[Object.keys(types).indexOf(name)]);
  expect(types).toMatchObject({ code: 'text', floors: 'nullable(integer)', size: 'floating' });
  expect({ crs, notices }).toEqual({ crs: 'EPSG:4326', notices: '' });
  expect(column('geometry')).toEqual(expected);
  expect(column('name')).toEqual([...'abcd', 'é <&>']);
  expect(column('floors')).toEqual([1, 2, null, 4, 5]);
});

describe('the same placemark as people save it', () => {
  const body = placemark('<name>Zürich</name>');
  it.each<[string, string | Uint8Array]>([
    ['clean', kml(body)],
    ['UTF-16', Buffer.from(`\ufeff${kml(body)}`, 'utf16le')],
    ['a declared code page', Buffer.from(kml(body, 'ISO-8859-1'), 'latin1')],
    ['a prefix', kml(body).replace(/<(\/?)(?=\w)/g, '<$1kml:')],
    ['a placemark in a comment', kml(`<!-- ${body} -->${body}`)],
    ['CDATA', kml(body.replace('Zürich', '<![CDATA[Zürich]]>'))],
    ['spaces', kml(body.replace('174.5,-41', '\r\n\t174.5, -41 '))],
  ])('%s', async (_, content) => {
    expect(await load(fileOf('a.kml', content))).toMatchObject({
      rows: [['POINT (174.5 -41)', 'Zürich']],
      notices: '',
    });
  });
});

it('gives each placemark its own folder, and finds the types of its data', async () => {
  const first = placemark(
    `<description><![CDATA[<Point>&amp;]]></description>${data({ n: '1', x: '2', code: '007', name: 'own' })}`,
  );
  const second = placemark(`<name>B</name>${data({ x: '2.5', code: '8' })}`, '');
  const text = kml(`<Folder><name>Outer</name><Folder><name>Inner</name>${first}</Folder>${second}</Folder>`);
  expect(await load(fileOf('a.kml', text))).toMatchObject({
    types: {
      geometry: 'nullable(geometry)',
      name: 'text',
      description: 'text',
      folder: 'text',
      n: 'nullable(integer)',
      x: 'floating',
      code: 'text',
      name_1: 'text',
    },
    rows: [
      ['POINT (174.5 -41)', '', '<Point>&amp;', 'Inner', 1, 2, '007', 'own'],
      [null, 'B', '', 'Outer', null, 2.5, '8', ''],
    ],
  });
});

it('says what it leaves out', async () => {
  const text = kml(
    '<NetworkLink><Link><href>more.kml</href></Link></NetworkLink><GroundOverlay></GroundOverlay>',
  );
  const { rows, notices } = await load(fileOf('a.kml', text));
  expect(rows).toEqual([]);
  expect(notices).toMatch(/the link to 'more.kml' is not followed.*image overlays are not read/s);
});

it.each([
  [kml(placemark('')).slice(0, -9), 'it ends before its closing </kml>'],
  [kml(`<Placemark>${placemark('')}`), 'do not pair up'],
  [
    kml(placemark('', POINT.replace('174.5,-41', '174,5,-41,25'))),
    'at feature 1, the geometry cannot be read: ["174,5,-41,25"]',
  ],
  [
    kml(placemark('') + placemark('', '<gx:Track></gx:Track>')),
    'at feature 2, the geometry cannot be read: "Track"',
  ],
  ['<?xml version="1.0"?><gpx/>', 'it is an XML document, not KML'],
])('names what is wrong with a bad file', async (text, cause) => {
  expect(await refusal(load(fileOf('a.kml', text)))).toContain(cause);
});

it('refuses an archive whose documents together unpack to over 500 MB', async () => {
  const document = strToU8(kml(placemark('')));
  const archive = zipSync({ 'a.kml': document, 'b.kml': document });
  const bytes = claimingSize(archive, 'b.kml', 500_000_001 - document.length);
  expect(await refusal(load(fileOf('a.kmz', bytes)))).toContain("'b.kml' unpacks to");
});
