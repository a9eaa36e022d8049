import { output, PEER_PYTHON, peerScript, prepared } from './setting.ts';

export const BUILDINGS = 1_000_000;
export const CLAIMS = 10_000_000;
export const CURVE = [
  [0, 0],
  [1, 0.3],
  [3, 0.8],
  [20, 1],
];

export function floodFolder(buildings: number): string {
  const formats = buildings === BUILDINGS ? ['shp', 'gpkg'] : ['shp'];
  return prepared(`flood-${buildings}`, 'make_flood.py', (folder) => {
    output([PEER_PYTHON, peerScript('make_flood.py'), folder, String(buildings), ...formats]);
    if (buildings === BUILDINGS)
      output([PEER_PYTHON, peerScript('flood.py'), 'cache', 'buildings.shp'], folder);
  });
}

export function claimsFolder(rows: number): string {
  return prepared(`claims-${rows}`, 'claims.py', (folder) =>
    output([PEER_PYTHON, peerScript('claims.py'), 'make', String(rows)], folder),
  );
}

/** Loss by region. `inFolder` gives a file's path as text of the language. */
export function floodPipeline(
  buildings: string,
  rise: string,
  inFolder = (name: string): string => `'${name}'`,
): string {
  const damage = `table_function(${JSON.stringify(CURVE)}, style: 'linear')`;
  return `input(${inFolder(buildings)}, name: 'building')
  -> select({
       building.value,
       sample_centroid(building, bookmark(${inFolder('depth.tif')})) + ${rise} as depth,
       sample_centroid(building, to_coverage(bookmark(${inFolder('regions.gpkg')}))).name as region
     })
  -> group(by: region, select: {*, sum(if(depth > 0, value * ${damage}(depth), 0.0)) as loss})`;
}

export const CLAIMS_PIPELINE = `input('claims.csv')
  -> filter(depth > 1)
  -> join(on: class = kind, rhs: <- input('rates.csv'))
  -> group(by: sector, select: {*, sum(value * rate) as loss})`;
