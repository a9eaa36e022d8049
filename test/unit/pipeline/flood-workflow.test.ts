// A flood model built up step by step on the synthetic town. Expected values are from geopandas and rasterio.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { lahar, outputsIn, townWith } from '../../support/command-line.ts';
import { NOTEBOOKS, rowsOf } from '../../support/evaluate.ts';

const BUILDINGS = 1905;
const WET = 639;
const SUM_OF_DEPTHS = 794.4199997335672;
const BUILDINGS_AND_WET_BY_REGION = {
  Dunes: [208, 126],
  'East Terrace': [277, 9],
  Harbourside: [268, 228],
  Hillcrest: [329, 0],
  Northfield: [135, 2],
  Riverbank: [257, 38],
  Saltmarsh: [212, 190],
  'Town Centre': [219, 46],
};

const INPUT = "input('data/buildings.shp', name: 'exposure')";
const HAZARD = `${INPUT}
  -> select({*, bookmark('data/depth.tif') as hazard_coverage})
  -> select({*, sample_centroid(exposure, hazard_coverage) as hazard})`;
const AREA = `${HAZARD}
  -> select({*, to_coverage(bookmark('data/suburbs.gpkg')) as area_coverage})
  -> select({*, sample_centroid(exposure, area_coverage) as area})`;
const CONSEQUENCE = `${AREA}
  -> select({*, is_exposed(exposure, hazard) as consequence})
  -> select({exposure, hazard, area.name, consequence}) as event_impact_table`;

type Row = Record<string, unknown>;

function countsByRegion(rows: readonly Row[], isWet: (row: Row) => boolean): Record<string, number[]> {
  const groups = Object.entries(Object.groupBy(rows, (row) => String(row.name)));
  return Object.fromEntries(
    groups.map(([name, members = []]) => [name, [members.length, members.filter(isWet).length]]),
  );
}

describe('building the model', () => {
  it('writes an end that has geometry as a shapefile, under its name', async () => {
    const pipeline = `${INPUT} -> select({
        exposure,
        # to do
        '?' as region
      }) as event_impact_table`;
    const directory = townWith({
      'project.ini': '[model m]\nframework = pipeline\nlocation = pipeline.txt',
      'pipeline.txt': pipeline,
    });
    const { out } = await lahar(['model', 'run', 'm'], directory);
    expect(out).toMatch(/output.m.\d{4}-\d\d-\d\dT\d\d_\d\d_\d\d.event_impact_table\.shp\n$/);
    const rows = await rowsOf(`input('${out.trim()}') -> group(by: region, select: {*, count(*)})`, {
      directory,
    });
    expect(rows).toEqual([{ region: '?', count: BUILDINGS }]);
  });

  it('holds a whole coverage in an attribute, and samples it', async () => {
    const [row] = await rowsOf(
      `${HAZARD} -> group({count(*) as all, count(hazard) as wet, sum(hazard) as depths})`,
    );
    expect(row).toEqual({ all: BUILDINGS, wet: WET, depths: expect.closeTo(SUM_OF_DEPTHS, 9) });
  });

  it('samples a relation as a coverage', async () => {
    const rows = await rowsOf(`${AREA} -> select({hazard, area.name, '?' as consequence})`);
    expect(countsByRegion(rows, (row) => row.hazard !== null)).toEqual(BUILDINGS_AND_WET_BY_REGION);
  });

  it.each([
    ['one step for each job', CONSEQUENCE],
    ['a conditional', `${AREA} -> select({area.name, if_then_else(is_null(hazard), 0, 1) as consequence})`],
    [
      'attributes that replace their coverages',
      `${INPUT}
       -> select({*, bookmark('data/depth.tif') as hazard}) -> select({*, sample_centroid(exposure, hazard) as hazard})
       -> select({*, to_coverage(bookmark('data/suburbs.gpkg')) as area}) -> select({*, sample_centroid(exposure, area) as area})
       -> select({*}) as idle -> select({area.name, is_exposed(exposure, hazard) as consequence})`,
    ],
    [
      'nested calls',
      `${INPUT} -> select({
         *,
         sample_centroid(exposure, bookmark('data/depth.tif')) as hazard,
         sample_centroid(exposure, to_coverage(bookmark('data/suburbs.gpkg'))).name as name
       }) as sampling -> select({*, is_exposed(exposure, hazard) as consequence}) as analysis`,
    ],
    [
      'a coverage that is grouped and joined to every row',
      `${HAZARD} -> join(on: true) as with_areas
       -> select({*, sample_one(geometry: exposure, coverage: area, buffer-distance: 1000) as area})
       -> select({area.name, is_exposed(exposure, hazard) as consequence})
       input(relation: 'data/suburbs.gpkg', name: 'area') as areas_input
       -> group({to_coverage(area) as area}) as areas -> with_areas.rhs`,
    ],
    [
      'a join on geometry',
      `input('data/suburbs.gpkg', name: 'area') -> join.rhs
       ${HAZARD} -> join(on: contains(area, centroid(exposure))) -> select({area.name, is_exposed(exposure, hazard) as consequence})`,
    ],
  ])('finds the exposed buildings with %s', async (_, pipeline) => {
    expect(countsByRegion(await rowsOf(pipeline), (row) => row.consequence === 1)).toEqual(
      BUILDINGS_AND_WET_BY_REGION,
    );
  });

  it('takes its layers as parameters, and saves the pipeline with them filled in', async () => {
    const pipeline = `input($buildings, name: 'exposure') # not $this
      -> select({sample_centroid(exposure, bookmark($hazard)) as hazard}) -> group({count(hazard) as wet}) as total\n`;
    const directory = townWith({
      'pipeline.txt': pipeline,
      'project.ini': `[model m]\nframework = pipeline\nlocation = pipeline.txt
        param.buildings = 'data/buildings.shp'\nparam.hazard = 'data/depth.tif'`,
    });
    expect(await outputsIn(directory, 'model', 'run', 'm')).toEqual({ 'total.csv': ['wet', String(WET)] });
    await lahar(['model', 'run', 'm', '-p', "hazard='data/elevation.tif'", '-o', 'out'], directory);
    expect(readFileSync(join(directory, 'out/total.csv'), 'utf8')).toBe(`wet\n${BUILDINGS}\n`);
    expect(readFileSync(join(directory, 'out/pipeline.txt'), 'utf8')).toBe(
      pipeline.replace('$buildings', "'data/buildings.shp'").replace('$hazard', "'data/elevation.tif'"),
    );
  });
});

it.each([1, 2])('groups by an event that holds a coverage, on %i threads', async (threads) => {
  const events = [
    "input('data/suburbs.gpkg') -> group(by: name, select: {event: {name, coverage: to_coverage(*)}})",
    "input(value: {file: ['data/depth.tif', 'data/elevation.tif']}) -> unnest(file) -> select({event: {coverage: bookmark(file, {}, 'coverage(floating)')}})",
  ];
  const counts = [];
  for (const chain of events) {
    const pipeline = `${INPUT} -> join(on: true, rhs: <- ${chain})
      -> group(by: event, select: {count(sample_centroid(exposure, event.coverage)) as hits}) -> sort(hits) as hits`;
    counts.push(
      (await outputsIn(NOTEBOOKS, 'pipeline', 'eval', pipeline, '--threads', String(threads)))['hits.csv']
        .slice(1)
        .map(Number),
    );
  }
  const byRegion = Object.values(BUILDINGS_AND_WET_BY_REGION).map(([all]) => all);
  expect(counts).toEqual([byRegion.sort((a, b) => a - b), [WET, BUILDINGS]]);
});

it('reads a constant location in place of an id that differs between rows', async () => {
  const depth = "bookmark(exposure.suburb, {location: 'data/depth.tif'}, 'coverage(floating)')";
  expect(await rowsOf(`${INPUT} -> group({count(sample_centroid(exposure, ${depth})) as wet})`)).toEqual([
    { wet: WET },
  ]);
});

describe('joining a table', () => {
  const table = { 'frames.csv': 'frame,median\ntimber,1.5\nmasonry,2.25\n,9\n' };
  const joined = (settings = ''): string =>
    `input('frames.csv') -> join_frames.rhs\n${INPUT} -> join(on: exposure.material = frame${settings}) as join_frames`;
  const tally = '-> group(by: {exposure.material, exposure.median}, select: {*, count(*)}) -> sort(material)';
  const merge = '-> select({{exposure.*, float(median) as median} as exposure})';

  it('makes one output of two inputs', async () => {
    const directory = townWith(table);
    await lahar(['pipeline', 'eval', joined(), '-o', 'out'], directory);
    expect(readdirSync(join(directory, 'out')).filter((name) => /\.(shp|csv)$/.test(name))).toEqual([
      'join_frames.shp',
    ]);
    const rows = await rowsOf("input('out/join_frames.shp') -> group({count(*), sum(median)})", {
      directory,
    });
    expect(rows).toEqual([{ count: 1117 + 518, sum_median: 1117 * 1.5 + 518 * 2.25 }]);
  });

  it('merges an attribute into the exposure, and keeps unmatched rows only in an outer join', async () => {
    const directory = townWith(table);
    const matched = [
      { material: 'masonry', median: 2.25, count: 518 },
      { material: 'timber', median: 1.5, count: 1117 },
    ];
    expect(await rowsOf(`${joined()} ${merge} ${tally}`, { directory })).toEqual(matched);
    expect(await rowsOf(`${joined(", join-type: 'LEFT_OUTER'")} ${merge} ${tally}`, { directory })).toEqual([
      { material: 'concrete', median: null, count: 270 },
      ...matched,
    ]);
  });
});

describe('extending the model', () => {
  const labelled = `${AREA} -> select({*, if_then_else(is_null(hazard), 'Not Exposed', 'Exposed') as consequence})`;
  const grouped = `${labelled} -> group(by: {consequence, exposure.material}, select: {*, count(*), round(median(hazard) * 100) as depth_cm})`;
  const sorted = `${grouped} -> sort([consequence, material])`;
  // The middle two masonry depths average 1.155 m less a rounding error of the raster's 32-bit cells.
  const table = [
    'consequence,material,count,depth_cm',
    'Exposed,concrete,121,135',
    'Exposed,masonry,164,115',
    'Exposed,timber,354,111',
    'Not Exposed,concrete,149,',
    'Not Exposed,masonry,354,',
    'Not Exposed,timber,763,',
  ];

  it('gives a building outside every region the nearest one', async () => {
    const regions = (sample: string): Promise<Row[]> =>
      rowsOf(`input('data/suburbs.gpkg', name: 'area') -> filter(area.name != 'Dunes') -> group({to_coverage(area) as areas}) -> j.rhs
        ${INPUT} -> filter(exposure.suburb = 'Dunes') -> join(on: true) as j
        -> group(by: ${sample}.name, select: {*, count(*)}) -> sort(name)`);
    // One footprint crosses the border.
    expect(await regions('sample_one(exposure, areas)')).toEqual([
      { name: null, count: 207 },
      { name: 'Hillcrest', count: 1 },
    ]);
    expect(await regions('sample_one(exposure, areas, buffer-distance: 5000)')).toEqual([
      { name: 'Harbourside', count: 77 },
      { name: 'Hillcrest', count: 131 },
    ]);
  });

  it('labels the consequence', async () => {
    const rows = await rowsOf(`${labelled} -> select({area.name, consequence})`);
    expect(countsByRegion(rows, (row) => row.consequence === 'Exposed')).toEqual(BUILDINGS_AND_WET_BY_REGION);
  });

  it('counts by consequence', async () => {
    const rows = await rowsOf(`${labelled} -> group(by: consequence, select: {*, count(*)})`);
    expect(Object.fromEntries(rows.map(Object.values))).toEqual({
      Exposed: WET,
      'Not Exposed': BUILDINGS - WET,
    });
  });

  it('breaks the counts down by material, with the median depth in centimetres', async () => {
    const rows = await rowsOf(grouped);
    expect(rows.map((row) => Object.values(row).join()).sort()).toEqual(table.slice(1));
  });

  it('sorts the exposed groups together, and saves under a given name', async () => {
    const outputs = await outputsIn(
      NOTEBOOKS,
      'pipeline',
      'eval',
      `${sorted} -> save('regional-exposure.csv')`,
    );
    expect(outputs).toEqual({ 'regional-exposure.csv': table });
  });
});
