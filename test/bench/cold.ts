import { inTurns, type Measured, requireAgreement, runLahar, runPeer } from './measure.ts';
import { type Benchmark, cost, duration, type Finding, speedAgainst, times } from './report.ts';
import { RUNS, THREADS } from './setting.ts';
import { BUILDINGS, CLAIMS, CLAIMS_PIPELINE, claimsFolder, floodFolder, floodPipeline } from './workloads.ts';

const RISE = '0.5';

function flood(file: string, buildings = BUILDINGS, threads = THREADS): () => Measured {
  const folder = floodFolder(buildings);
  return () => runLahar(floodPipeline(file, RISE), folder, threads);
}

function claims(rows: number): () => Measured {
  const folder = claimsFolder(rows);
  return () => runLahar(CLAIMS_PIPELINE, folder, THREADS);
}

export const floodFromCold: Benchmark = () =>
  Object.entries({ shapefile: 'buildings.shp', GeoPackage: 'buildings.gpkg' }).map(([format, file]) => {
    const { lahar, peer } = inTurns({
      lahar: flood(file),
      peer: () => runPeer(['flood.py', 'cold', file, RISE], floodFolder(BUILDINGS)),
    });
    // A centroid within a rounding error of a cell's edge may fall in either cell.
    requireAgreement(`A (${format})`, lahar.totals, peer.totals, 1e-4);
    return {
      work: `A. 1M buildings from cold, ${format}`,
      lahar: cost(lahar),
      against: `geopandas + rasterio: ${cost(peer)} (${duration(peer.innerSeconds ?? NaN)} after imports)`,
      ratio: `${speedAgainst(lahar.seconds, peer.seconds)}, ${times(lahar.peakBytes / peer.peakBytes)} the memory`,
      target: '3× faster, 0.5× the memory',
      met: lahar.seconds * 3 <= peer.seconds && lahar.peakBytes * 2 <= peer.peakBytes,
    };
  });

export const largeCsv: Benchmark = () => {
  const peer = (name: string) => (): Measured => runPeer(['claims.py', name], claimsFolder(CLAIMS));
  const { lahar, ...peers } = inTurns({
    lahar: claims(CLAIMS),
    DuckDB: peer('DuckDB'),
    Polars: peer('Polars'),
    pandas: peer('pandas'),
  });
  const targets: Record<string, [string, number]> = { DuckDB: ['within 2×', 2], pandas: ['faster', 1] };
  return Object.entries(peers).map(([name, measured]) => {
    requireAgreement(`D (${name})`, lahar.totals, measured.totals, 1e-9);
    const [target, factor] = targets[name] ?? [];
    return {
      work: 'D. 10M-row CSV: filter, join, group',
      lahar: cost(lahar),
      against: `${name}: ${cost(measured)}`,
      ratio: speedAgainst(lahar.seconds, measured.seconds),
      target,
      met: target ? lahar.seconds <= measured.seconds * factor : undefined,
    };
  });
};

function growth(
  work: string,
  usual: () => Measured,
  tenfold: () => Measured,
  check: () => Measured,
): Finding {
  const { small, large } = inTurns({ small: usual, large: tenfold }, Math.min(RUNS, 3));
  requireAgreement(work, large.totals, check().totals, 1e-4);
  const [time, memory] = [large.seconds / small.seconds, large.peakBytes / small.peakBytes];
  const ratio = `${times(time)} the time, ${times(memory)} the memory`;
  return {
    work,
    lahar: cost(large),
    against: `a tenth of the rows: ${cost(small)}`,
    ratio,
    target: 'at most 12×, and 2×',
    met: time <= 12 && memory <= 2,
  };
}

export const tenTimesTheRows: Benchmark = () => [
  growth('F. A with 10M buildings', flood('buildings.shp'), flood('buildings.shp', BUILDINGS * 10), () =>
    runPeer(['flood.py', 'cold', 'buildings.shp', RISE], floodFolder(BUILDINGS * 10)),
  ),
  growth('F. D with 100M rows', claims(CLAIMS), claims(CLAIMS * 10), () =>
    runPeer(['claims.py', 'DuckDB'], claimsFolder(CLAIMS * 10)),
  ),
];

export const secondThread: Benchmark = () =>
  [BUILDINGS, BUILDINGS * 10].map((buildings) => {
    const isTarget = buildings === BUILDINGS;
    const sides = { one: flood('buildings.shp', buildings, 1), two: flood('buildings.shp', buildings, 2) };
    const { one, two } = inTurns(sides, isTarget ? RUNS : Math.min(RUNS, 3));
    requireAgreement('G', two.totals, one.totals, 0);
    return {
      work: `G. A on two threads${isTarget ? '' : ', 10M buildings'}`,
      lahar: cost(two),
      against: `one thread: ${cost(one)}`,
      ratio: speedAgainst(two.seconds, one.seconds),
      ...(isTarget && { target: '1.6× faster', met: two.seconds * 1.6 <= one.seconds }),
    };
  });
