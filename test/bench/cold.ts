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

function threadGain(work: string, one: () => Measured, two: () => Measured, runs: number): Finding {
  const measured = inTurns({ one, two }, runs);
  requireAgreement(work, measured.two.totals, measured.one.totals, 0);
  const ratio = speedAgainst(measured.two.seconds, measured.one.seconds);
  const met = measured.two.seconds * 1.6 <= measured.one.seconds;
  return {
    work,
    lahar: cost(measured.two),
    against: `one thread: ${cost(measured.one)} (${duration(measured.one.processorSeconds)} of processor time)`,
    ratio,
    target: '1.6× faster',
    met,
  };
}

export const secondThread: Benchmark = () => {
  const on = (threads: number, buildings = BUILDINGS): (() => Measured) =>
    flood('buildings.shp', buildings, threads);
  // With one thread, the compiler, the garbage collector and the manifest's hashing still use a second core if they can.
  const confined = (): Measured =>
    runLahar(floodPipeline('buildings.shp', RISE), floodFolder(BUILDINGS), 1, ['taskset', '-c', '0']);
  const aside = { target: undefined, met: undefined };
  return [
    threadGain('G. A on two threads', on(1), on(2), RUNS),
    ...(process.platform === 'linux'
      ? [{ ...threadGain('The same, with the one thread kept to one core', confined, on(2), RUNS), ...aside }]
      : []),
    {
      ...threadGain(
        'The same with 10M buildings, and both cores free',
        on(1, BUILDINGS * 10),
        on(2, BUILDINGS * 10),
        Math.min(RUNS, 3),
      ),
      ...aside,
    },
  ];
};
