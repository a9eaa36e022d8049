import { describe, expect, it } from 'vitest';
import { failureIn, lahar, projectWith, townWith, valueIn } from '../../support/command-line.ts';

const SITES = 'code,east,north,floors\n01,174.5,-41.25,2\n02,175.5,-40.25,\n';
const sites = (keys: string): string =>
  projectWith({
    'sites.csv': SITES,
    'other.csv': 'code,east,north,floors\n09,1.5,2.5,7\n',
    'project.ini': `[bookmark b]\nlocation = sites.csv\n${keys}`,
  });

describe('a bookmark', () => {
  it('sets attributes from the source row, then filters', async () => {
    const directory = sites(
      'set-attribute.floors = floors * 10\nset-attribute.was = floors\nfilter = floors > 10',
    );
    expect(await valueIn(directory, "bookmark('b')")).toEqual([
      { code: '01', east: 174.5, north: -41.25, floors: 20, was: 2 },
    ]);
  });

  it('gives its rows exactly the declared type', async () => {
    const type =
      '[type Site]\ntype.id = integer\ntype.floors = nullable(floating)\ntype.east = text\ntype.note = nullable(text)';
    expect(await valueIn(sites(`type = Site\nmap-attribute.id = code\n${type}`), "bookmark('b')")).toEqual([
      { id: 1, floors: 2, east: '174.5', note: null },
      { id: 2, floors: null, east: '175.5', note: null },
    ]);
  });

  it.each([
    ['create_point(north, east)', 'crs-name = EPSG:4326'],
    ['create_point(east, north)', 'crs-name = EPSG:4326\ncrs-longitude-first = true'],
    ['create_point(east, north)', 'crs-name = EPSG:4326\ncrs-longitude-first = "true"'],
    ["create_point(east, north, 'EPSG:4326')", 'crs-longitude-first = yes'],
  ])('gives %s its CRS with %j', async (point, keys) => {
    const directory = sites(`set-attribute.geom = ${point}\n${keys}`);
    const same =
      "map(to_list(bookmark('b')), s -> intersects(s.geom, geom_from_wkt('POINT (-41.25 174.5)', 'EPSG:4326')))";
    expect(await valueIn(directory, same)).toEqual([true, false]);
  });

  it.each([
    ['nodata = -9999', /'nodata' is ignored: the format csv has no such option\. It has: .*null-value/s],
    ['crs = EPSG:4326', /'crs' is ignored.*crs-name/s],
    ['delimeter = ,', /'delimeter' is ignored\. Did you mean 'delimiter'/],
  ])('says once that it takes no notice of %j', async (key, message) => {
    const { code, err } = await lahar(['expression', 'eval', "count(bookmark('b'))"], sites(key));
    expect([code, err.match(/is ignored/g)?.length]).toEqual([0, 1]);
    expect(err).toMatch(message);
  });

  it('explains why input() cannot read a raster with map-value', async () => {
    const ini = '[bookmark b]\nlocation = data/depth.tif\nmap-value = value / 100';
    expect(await failureIn(townWith({ 'project.ini': ini }), 'pipeline', 'eval', "input('b')")).toContain(
      'change value with select or set-attribute.value',
    );
  });

  it('takes options over its own keys, also for each row', async () => {
    const directory = sites('set-attribute.n = floors + 1');
    expect(
      await valueIn(directory, "map(to_list(bookmark('b', {location: 'other.csv'})), s -> s.n)"),
    ).toEqual([8]);
    const each =
      "map(['sites.csv', 'other.csv'], file -> map(to_list(bookmark('b', {location: file})), s -> s.n))";
    expect(await valueIn(directory, each)).toEqual([[3, null], [8]]);
  });

  it.each(['value * 0 + 7', 'v -> v * 0 + 7'])("maps a raster's values by %s", async (mapping) => {
    const directory = townWith({
      'project.ini': `[bookmark b]\nlocation = data/elevation.tif\nmap-value = ${mapping}`,
    });
    expect(
      await valueIn(directory, "sample_centroid(bounds(bookmark('data/suburbs.gpkg')), bookmark('b'))"),
    ).toBe(7);
  });

  it.each([
    ['filter = flors > 1', /project\.ini, line 3, column 10[^]*Did you mean 'floors'[^]*in the bookmark 'b'/],
    ['filter = floors', /must be boolean/],
    ['type = struct(height: floating)', /needs 'height', which the data lacks/],
    ['type = struct(a: text)\nmap-attribute.b = 1', /has no member 'b'/],
    ["set-attribute.x = bookmark('b')", /uses itself: b -> b/],
    ['map-value = value', /cannot be used on rows/],
  ])('explains %j', async (keys, message) => {
    expect(await failureIn(sites(keys), 'bookmark', 'info', 'b')).toMatch(message);
  });
});
