import { beforeAll, describe, expect, it } from 'vitest';
import { crsInfo, sameCrs, WGS84 } from '../../../kernel/src/geo/crs/crs.ts';
import table from '../../../kernel/src/geo/crs/epsg.json' with { type: 'json' };
import { identifyCrs } from '../../../kernel/src/geo/crs/identify.ts';
import { PatchedMapping } from '../../../kernel/src/geo/crs/patches.ts';
import { loadProjections, transformer } from '../../../kernel/src/geo/crs/transform.ts';
import { crsToEsriWkt, crsToWkt } from '../../../kernel/src/geo/crs/write.ts';
import { reproject } from '../../../kernel/src/geo/reproject.ts';
import { boundsOf } from '../../../kernel/src/geo/shapes.ts';
import { settle } from '../../../kernel/src/protocol/pending.ts';
import { reference, shape } from './reference.ts';

/** National grids, and at least one of each method, unit, axis direction and prime meridian. */
const NOTABLE = [
  2193, 27200, 4167, 4272, 28992, 27700, 29902, 2056, 21781, 31467, 31370, 2154, 27572, 4807, 3035, 3857,
  3395, 3994, 3031, 3413, 32661, 2263, 5070, 3577, 7855, 28355, 2053, 5513, 5514, 3375, 29873, 30200, 5880,
  6933, 8857, 4087, 6247, 8441, 3460, 3832, 23700, 2039, 6677, 4326,
];
const SPREAD = table.systems
  .filter((line, at) => at % 45 === 0 && !line.split('|')[3].includes('d'))
  .map((line) => parseInt(line));

const place = new Float64Array(2);

function moved(from: string, to: string, x: number, y: number): number[] {
  transformer(from, to).point(x, y, place);
  return [...place];
}

function metresApart(crs: string, [x, y]: number[], [otherX, otherY]: number[]): number {
  return Math.hypot(x - otherX, y - otherY) * crsInfo(crs).metresPerUnit;
}

function identified(text: string): [string | null, string[]] {
  const warnings: string[] = [];
  return [identifyCrs(text, 'roads.prj', (message) => warnings.push(message)), warnings];
}

beforeAll(async () => void (await settle(loadProjections)));

describe('against PROJ', () => {
  interface Case {
    code: number;
    /** Absent where PROJ knows no shift there. */
    places?: [number[], number[]];
    northFirst: boolean;
    spellings: string[];
  }
  let cases: Case[];
  beforeAll(() => {
    cases = reference(
      `import re
from pyproj import CRS, Transformer
result = []
for code in given:
    crs = CRS.from_epsg(code)
    west, south, east, north = crs.area_of_use.bounds
    place = [(west + ((east - west) % 360 or 360) * 0.45 + 180) % 360 - 180, south + (north - south) * 0.55]
    case = {"code": code, "northFirst": crs.axis_info[0].name.endswith(("orthing", "latitude")), "spellings": [crs.to_json()]}
    try:
        move = Transformer.from_crs(4326, crs, always_xy=True, allow_ballpark=False)
        projected = move.transform(*place, errcheck=True)
        west, south, east, north = (move.area_of_use or move.get_last_used_operation().area_of_use).bounds
        if south <= place[1] <= north and (place[0] - west) % 360 <= ((east - west) % 360 or 360):
            case["places"] = [place, projected]
        case["spellings"] += [crs.to_wkt(), crs.to_wkt("WKT1_ESRI"), re.sub(r',AUTHORITY\\[.*?\\]', "", crs.to_wkt("WKT1_GDAL"))]
    except Exception:
        pass
    result.append(case)`,
      [...NOTABLE, ...SPREAD],
    );
  }, 600_000);

  it('puts a point within a metre, both ways', () => {
    const errors = cases.flatMap(({ code, places }) => {
      if (!places) return [];
      const [crs, [degrees, projected]] = [`EPSG:${code}`, places];
      const there = metresApart(crs, moved(WGS84, crs, degrees[0], degrees[1]), projected);
      const back = metresApart(WGS84, moved(crs, WGS84, projected[0], projected[1]), degrees);
      return [{ code, metres: Math.max(there, back) }];
    });
    expect(errors.map(({ code }) => code)).toEqual(expect.arrayContaining(NOTABLE));
    expect(errors.length).toBeGreaterThan(140);
    expect(errors.filter(({ metres }) => !(metres < 1))).toEqual([]);
  });

  it('knows each code from its PROJJSON, WKT2, ESRI text, and WKT1 with no codes in it', () => {
    const wrong = cases.flatMap(({ code, spellings }) =>
      spellings
        .filter((text) => !sameCrs(identifyCrs(text, 'a.prj'), `EPSG:${code}`))
        .map((text) => text.slice(0, 60)),
    );
    expect(wrong).toEqual([]);
  });

  it('knows the axis order', () => {
    expect(cases.filter(({ code, northFirst }) => crsInfo(`EPSG:${code}`).northFirst !== northFirst)).toEqual(
      [],
    );
  });

  it('writes text from which PROJ finds the same code', () => {
    const codes = [2193, 27200, 28992, 27700, 2056, 21781, 3035, 3857, 3031, 2263, 4326, 4167, 32760];
    const texts = codes.map((code) => [crsToWkt(`EPSG:${code}`), crsToEsriWkt(`EPSG:${code}`)]);
    const found = reference(
      'from pyproj import CRS\nresult = [[CRS(text).to_epsg(25) for text in pair] for pair in given]',
      texts,
    );
    expect(found).toEqual(codes.map((code) => [code, code]));
  });

  it('shifts straight between two datums where there is a direct shift', () => {
    const expected = reference<number[]>(
      'from pyproj import Transformer\nresult = Transformer.from_crs(28355, 7855).transform(320000, 5813000)',
    );
    expect(metresApart('EPSG:7855', expected, [320000, 5813000])).toBeGreaterThan(1);
    expect(
      metresApart('EPSG:7855', moved('EPSG:28355', 'EPSG:7855', 320000, 5813000), expected),
    ).toBeLessThan(0.001);
  });
});

describe('a datum with several shifts', () => {
  it('uses the meridian that a shift assumes, where its datum has another', () => {
    // In the Balkans, Ferro is 17°39'46" west of Greenwich, and in Austria 17°40'.
    const places = [
      [33.3, 45.3],
      [30, 47.3],
    ];
    const expected = reference<number[][]>(
      'from pyproj import Transformer\nresult = [Transformer.from_crs(4805, 4326, always_xy=True).transform(*place) for place in given]',
      places,
    );
    for (const [at, [x, y]] of places.entries()) {
      expect(metresApart(WGS84, moved('EPSG:4805', WGS84, x, y), expected[at])).toBeLessThan(0.05);
      expect(
        metresApart(WGS84, moved(WGS84, 'EPSG:4805', expected[at][0], expected[at][1]), [x, y]),
      ).toBeLessThan(0.05);
    }
  });

  it.each([
    [23029, -10.2, 57.15],
    [23090, -1.25, 57.08],
    [4230, -9.63, 55.22],
    [4230, 2.3, 48.9],
    [26332, 7.64, 2.72],
    [2137, -3.2, 1.87],
    [4202, 114.63, -42.61],
    [4202, 145, -37],
    [4223, 10, 34],
  ])('takes the shift that PROJ takes, on land or at sea, for EPSG:%i at %f, %f', (code, x, y) => {
    const expected = reference<number[]>(
      'from pyproj import Transformer\nresult = Transformer.from_crs(4326, given[0], always_xy=True).transform(*given[1:])',
      [code, x, y],
    );
    const crs = `EPSG:${code}`;
    expect(metresApart(crs, moved(WGS84, crs, x, y), expected)).toBeLessThan(0.02);
  });
});

describe('a CRS with no code', () => {
  const SHIFTED = '+ellps=intl +towgs84=59.47,-5.04,187.44,0.47,-0.1,1.024,-4.5993';
  const DEFINITIONS = [
    `+proj=tmerc +lat_0=44 +lon_0=11 +k=0.9998 +x_0=1000 +y_0=2000 ${SHIFTED} +units=us-ft`,
    '+proj=utm +zone=32 +ellps=bessel +towgs84=500,50,400',
    `+proj=longlat ${SHIFTED}`,
    ...[
      'lcc +lat_1=50 +lat_2=40 +lat_0=44 +lon_0=9',
      'lcc +lat_1=44 +lat_0=44 +lon_0=9 +k_0=0.999',
      'aea +lat_1=40 +lat_2=50 +lon_0=9',
      'eqdc +lat_1=40 +lat_2=50 +lon_0=9',
      'merc +lat_ts=44 +lon_0=9',
      'merc +k=0.9 +lon_0=9',
      'stere +lat_0=90 +lat_ts=60 +lon_0=9',
      'stere +lat_0=90 +k=0.99 +lon_0=9',
      'stere +lat_0=44 +lon_0=9',
      'sterea +lat_0=44 +lon_0=9 +k=0.999',
      'omerc +lat_0=44 +lonc=9 +alpha=30 +gamma=25',
      'omerc +lat_0=44 +lonc=9 +alpha=-30 +no_uoff',
      'somerc +lat_0=44 +lon_0=9',
      'laea +lat_0=44 +lon_0=9',
      'aeqd +lat_0=44 +lon_0=9',
      'cass +lat_0=44 +lon_0=9',
      'poly +lat_0=44 +lon_0=9',
      'cea +lat_ts=20',
      'eqc +lat_ts=20',
      'sinu +lon_0=3',
      'moll',
      'robin',
      'ortho +lat_0=44 +lon_0=9',
      'mill',
      'eck6',
      'eqearth +lon_0=3',
      'bonne +lat_1=44 +lon_0=9',
    ].map((terms) => `+proj=${terms} +datum=WGS84`),
  ];

  it('is computed as PROJ computes it, in any spelling, and PROJ reads what is written for it', () => {
    const results = reference<{ place: number[]; spellings: string[]; written: number[][] }[]>(
      `from pyproj import CRS, Transformer
def place(text):
    return Transformer.from_crs(4326, CRS(text), always_xy=True).transform(10.3, 45.2)
result = [{"place": place(text), "written": [place(each) for each in written],
           "spellings": [text, CRS(text).to_wkt(), CRS(text).to_json(), CRS(text).to_wkt("WKT1_GDAL") if "eqearth" not in text else text]
                        + ([] if "towgs84" in text else [CRS(text).to_wkt("WKT1_ESRI")])}
          for text, *written in given]`,
      DEFINITIONS.map((text) => [text, crsToWkt(text), crsToEsriWkt(text)]),
    );
    const wrong = results.flatMap(({ place: expected, spellings, written }, at) => {
      const ours = spellings.map((text) => moved(WGS84, identifyCrs(text, 'a.prj') ?? '', 10.3, 45.2));
      const errors = [...ours, ...written].map((found) => metresApart(DEFINITIONS[at], found, expected));
      return errors.every((metres) => metres < 0.02) ? [] : [`${DEFINITIONS[at]}: ${errors.join()}`];
    });
    expect(wrong).toEqual([]);
  });

  it('is written as an extension where WKT1 has no name for its method', () => {
    const satellite = '+proj=geos +h=35785831 +ellps=WGS84 +towgs84=0,0,0';
    expect(crsToWkt(satellite)).toContain('EXTENSION["PROJ4","+proj=geos');
    expect(sameCrs(identifyCrs(crsToWkt(satellite), 'a.gpkg'), satellite)).toBe(true);
  });
});

describe('identifyCrs', () => {
  it.each([
    ['2193', 2193],
    [' epsg:2193\n', 2193],
    ['urn:ogc:def:crs:EPSG::2193', 2193],
    ['urn:ogc:def:crs:EPSG:6.6:2193', 2193],
    ['http://www.opengis.net/def/crs/EPSG/0/2193', 2193],
    ['+init=epsg:2193 +units=m', 2193],
    ['EPSG:2193+7839', 2193],
    ['EPSG:7415', 28992],
    ['EPSG:4979', 4326],
    ['EPSG:5488', 5489],
    ['ESRI:102100', 3857],
    ['urn:ogc:def:crs:OGC:1.3:CRS84', 4326],
    ['+proj=longlat +datum=WGS84 +no_defs', 4326],
    ['+proj=utm +zone=60 +south +datum=WGS84', 32760],
    ['+proj=utm +zone=10 +datum=EPSG:4269', 26910],
    ['+proj=merc +a=6378137 +b=6378137 +nadgrids=@null', 3857],
    ['{"id": {"authority": "EPSG", "code": 2193}}', 2193],
  ])('reads %j', (text, code) => expect(identified(text)).toEqual([`EPSG:${code}`, []]));

  it.each(['', 'undefined', 'LOCAL_CS["Site grid",UNIT["metre",1]]'])('finds no CRS in %j', (text) => {
    expect(identifyCrs(text, 'a.prj')).toBeNull();
  });

  it('believes the numbers, not a code left over from before an edit', () => {
    const edited = crsToWkt('EPSG:2193').replace('1600000', '1700000');
    expect(moved(WGS84, identifyCrs(edited, 'a.prj') ?? '', 173, -41)[0]).toBeCloseTo(1700000, 3);
  });

  it.each([
    ['EPSG:999999', 'EPSG:999999 is not a known'],
    ['+init=epsg:2263 +units=m', 'EPSG:2263 is measured in the US survey foot, which +units=m contradicts'],
    ['NZTM', "'NZTM' is not an EPSG code"],
    ['PROJCS["cut off",GEOGCS["', 'its text ends inside'],
    ['+proj=tmerc +ellps=potato', '+ellps=potato is not known'],
    ['{"type": ', 'it is not PROJJSON'],
  ])('names the file when it cannot read %j', (text, cause) => {
    expect(() => identified(text)).toThrow(`The CRS of roads.prj is not understood: ${cause}`);
  });

  it('reports a missing datum shift and an unknown projection, and refuses to guess', () => {
    const [island, [shift]] = identified(
      crsToEsriWkt('EPSG:27200').replace('D_New_Zealand_1949', 'D_Lost_Island'),
    );
    expect(shift).toMatch(/roads\.prj has the datum 'D_Lost_Island', whose shift to WGS 84 is not known/);
    expect(() => transformer(island ?? '', WGS84)).toThrow("no shift is known for the datum 'D_Lost_Island'");
    const [odd, [method]] = identified(
      crsToEsriWkt('EPSG:2193').replace('["Transverse_Mercator', '["Fuller'),
    );
    expect(method).toMatch(/roads\.prj uses the projection 'Fuller'/);
    expect(() => transformer(WGS84, odd ?? '')).toThrow("cannot compute the projection 'Fuller'");
    expect(identified('+proj=utm +zone=18 +ellps=WGS84')[1]).toEqual([
      expect.stringContaining('taken to be on WGS 84'),
    ]);
  });
});

describe('the fast path', () => {
  it.each([
    [4326, 2193, 167, -47, 11],
    [4326, 28992, 3.3, 50.8, 2.8],
    [2193, 4326, 1100000, 4800000, 900000],
    [4326, 3031, -180, -89.9, 20],
    [4326, 3857, 100, 60, 25],
    [3857, 32760, 19400000, -5000000, 500000],
  ])('from %i to %i is within a millimetre of PROJ', (from, to, west, south, size) => {
    const points = Array.from({ length: 500 }, (_, at) => [
      west + ((at * 0.6180339) % 1) * size,
      south + (at / 500) * size,
    ]);
    const expected = reference<number[][]>(
      'from pyproj import Transformer\nresult = list(Transformer.from_crs(*given[0], always_xy=True).itransform(given[1]))',
      [[from, to], points],
    );
    const errors = points.map(([x, y], at) =>
      metresApart(`EPSG:${to}`, moved(`EPSG:${from}`, `EPSG:${to}`, x, y), expected[at]),
    );
    expect(Math.max(...errors)).toBeLessThan(0.001);
  });

  it('serves smooth squares, leaves a jump to the exact mapping, and does not depend on order', () => {
    let calls = 0;
    const exact = (point: Float64Array): void => {
      calls++;
      point.set([Math.sin(point[0] / 50) + (point[0] > 2.5 ? 1 : 0), point[0] * point[1]]);
    };
    const images = (xs: number[]): number[] => {
      const mapping = new PatchedMapping(exact, { size: 1, tolerance: 1e-9, isSmooth: () => true });
      return xs.map((x) => (place.set([x, 0.3]), mapping.apply(place), place[0]));
    };
    const xs = Array.from({ length: 4000 }, (_, at) => at / 1000);
    const forwards = images(xs);
    expect(calls).toBeLessThan(1200);
    expect(
      Math.max(...xs.map((x, at) => Math.abs(forwards[at] - Math.sin(x / 50) - (x > 2.5 ? 1 : 0)))),
    ).toBeLessThan(1e-9);
    expect(images(xs.toReversed()).reverse()).toEqual(forwards);
  });
});

describe('across 180 degrees', () => {
  const width = (wkt: string, from: string, to: string): number => {
    const [west, , east] = boundsOf(reproject(shape(wkt, from), to).shapes, 0);
    return east - west;
  };
  const TAVEUNI =
    'POLYGON ((2120000 4010000, 2150000 4010000, 2150000 4030000, 2120000 4030000, 2120000 4010000))';

  it('a shape goes the short way', () => {
    expect(width(TAVEUNI, 'EPSG:3460', WGS84)).toBeCloseTo(0.28, 2);
    expect(width(TAVEUNI, 'EPSG:3460', 'EPSG:3857') / 1000).toBeCloseTo(31.5, 0);
  });

  it('a shape that really is wider than half the world stays so', () => {
    expect(width('LINESTRING (-170 0, 170 0)', WGS84, 'EPSG:3857')).toBeCloseTo(
      (340 / 180) * Math.PI * 6378137,
      2,
    );
  });
});
