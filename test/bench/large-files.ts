import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { type Dataset, File, ready } from 'h5wasm/node';
import { inRoot } from '../../scripts/support/paths.ts';
import { tiffHead } from '../unit/formats/grids/tiff-head.ts';

export interface LargeFileResult {
  readonly name: string;
  readonly fileBytes: number;
  readonly peakBytes: number;
  readonly seconds: number;
}

export const LARGE_FILE_LIMIT_BYTES = 400e6;

/** This many float32 cells each way are just over 2 GiB. */
const SIDE = 23_200;
const POINTS = 1000;
const CHUNK = 400;
const SLAB = { start: [11_950, 17_100], count: [500, 600] };

/** The child's peak resident size, with all its threads, as the operating system counts it. */
const MEASURE = `
import resource, subprocess, sys
code = subprocess.call(sys.argv[1:])
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(peak * (1 if sys.platform == "darwin" else 1024))
sys.exit(code)`;

function measured(name: string, file: string, args: readonly string[]): LargeFileResult & { output: string } {
  const started = performance.now();
  const [python, lahar] = ['python', 'lahar'].map((program) => inRoot(`.venv/bin/${program}`));
  const run = spawnSync(python, ['-c', MEASURE, lahar, ...args], {
    cwd: path.dirname(file),
    encoding: 'utf8',
    maxBuffer: 1e8,
  });
  const seconds = (performance.now() - started) / 1000;
  if (run.status !== 0) throw new Error(`${name} failed: ${run.stderr}`);
  const lines = run.stdout.trim().split('\n');
  return {
    name,
    fileBytes: fs.statSync(file).size,
    peakBytes: Number(lines.pop()),
    seconds,
    output: lines.join('\n'),
  };
}

/** An uncompressed GeoTIFF in strips of one row. Only the sampled cells are written; the rest is a hole in the file. */
function sampleRaster(folder: string): LargeFileResult {
  const file = path.join(folder, 'large.tif');
  const [firstByte, rowBytes] = [2 ** 20, SIDE * 4];
  const offsets = Array.from({ length: SIDE }, (_, row) => firstByte + row * rowBytes);
  const descriptor = fs.openSync(file, 'w');
  fs.writeSync(
    descriptor,
    tiffHead({
      width: SIDE,
      height: SIDE,
      rowsPerStrip: 1,
      offsets,
      byteCounts: offsets.map(() => rowBytes),
    }),
  );
  fs.ftruncateSync(descriptor, firstByte + SIDE * rowBytes);
  const places = Array.from({ length: POINTS }, (_, id) => {
    const [row, column] = [(id * 7919) % SIDE, (id * 104_729) % SIDE];
    fs.writeSync(descriptor, Float32Array.of(id + 0.5), 0, 4, offsets[row] + column * 4);
    return `${id},POINT (${1_750_000.5 + column} ${5_919_999.5 - row})`;
  });
  fs.closeSync(descriptor);
  fs.writeFileSync(path.join(folder, 'points.csv'), ['id,wkt', ...places].join('\n'));

  const pipeline = `input(bookmark('points.csv', {"crs-name": 'EPSG:2193', "crs-longitude-first": 'true'}))
    -> select({id, sample_centroid(*, bookmark('large.tif')) as cell}) -> save('cells', format: 'csv')`;
  const result = measured('1,000 points from a raster', file, [
    'pipeline',
    'eval',
    pipeline,
    '--output',
    'out',
  ]);
  const rows = fs
    .readFileSync(path.join(folder, 'out', 'cells.csv'), 'utf8')
    .trim()
    .split(/\r?\n/)
    .slice(1);
  if (rows.join() !== places.map((_, id) => `${id},${id}.5`).join())
    throw new Error('The sampled cells are wrong.');
  fs.rmSync(file);
  return result;
}

/** A chunked dataset that is written in full: each cell holds its column plus its row within its chunk. */
async function readSlab(folder: string): Promise<LargeFileResult> {
  await ready;
  const file = path.join(folder, 'large.h5');
  const band = new Float32Array(CHUNK * SIDE).map((_, cell) => (cell % SIDE) + Math.floor(cell / SIDE));
  const hdf5 = new File(file, 'w');
  const dataset: Dataset = hdf5.create_dataset({
    name: 'cells',
    data: band,
    shape: [CHUNK, SIDE],
    maxshape: [SIDE, SIDE],
    chunks: [CHUNK, CHUNK],
  });
  dataset.resize([SIDE, SIDE]);
  for (let row = CHUNK; row < SIDE; row += CHUNK) dataset.write_slice([[row, row + CHUNK], []], band);
  hdf5.close();

  const { start, count } = SLAB;
  const call = `read_hdf5('large.h5', 'cells', start: [${start.join()}], count: [${count.join()}])`;
  const result = measured('A slab from an HDF5 file', file, ['expression', 'eval', call, '--json']);
  const cells = JSON.parse(result.output) as number[];
  const expected = (cell: number): number =>
    start[1] + (cell % count[1]) + ((start[0] + Math.floor(cell / count[1])) % CHUNK);
  if (cells.length !== count[0] * count[1] || cells.some((value, cell) => value !== expected(cell)))
    throw new Error('The slab is wrong.');
  return result;
}

/** Reads a little of a 2 GB raster and of a 2 GB HDF5 file through the command line. It throws if a value is wrong. */
export async function benchLargeFiles(): Promise<LargeFileResult[]> {
  const folder = fs.mkdtempSync(path.join(tmpdir(), 'lahar-large-'));
  try {
    const results = [sampleRaster(folder), await readSlab(folder)];
    return results.map(({ name, fileBytes, peakBytes, seconds }) => ({
      name,
      fileBytes,
      peakBytes,
      seconds,
    }));
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}
