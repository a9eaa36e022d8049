import os from 'node:os';
import { benchAnimation, TARGET_FRAMES_PER_SECOND } from './animation.ts';
import { eventSetOnDask } from './cluster.ts';
import { floodFromCold, largeCsv, secondThread, tenTimesTheRows } from './cold.ts';
import { kernelLatency } from './kernel.ts';
import { benchLargeFiles, LARGE_FILE_LIMIT_BYTES } from './large-files.ts';
import { movePainted } from './painted.ts';
import { timePythonFunction } from './python-function.ts';
import { type Benchmark, duration, HEADER, line, megabytes, speedAgainst } from './report.ts';
import { installPeers, THREADS } from './setting.ts';
import { moveInKernel } from './slider.ts';

const animation: Benchmark = async () => {
  const { framesPerSecond, p95FrameMs } = await benchAnimation();
  const lahar = `${framesPerSecond.toFixed(1)} frames a second, p95 frame ${duration(p95FrameMs / 1000)}`;
  const target = `${TARGET_FRAMES_PER_SECOND} frames a second`;
  return [
    {
      work: 'An animated function, tangent and label',
      lahar,
      target,
      met: framesPerSecond >= TARGET_FRAMES_PER_SECOND,
    },
  ];
};

const pythonFunction: Benchmark = async () => {
  const { laharMs, plainMs } = await timePythonFunction(1_000_000, THREADS);
  return [
    {
      work: 'A trivial Python function over 1M rows',
      lahar: duration(laharMs / 1000),
      against: `a plain Python loop: ${duration(plainMs / 1000)}`,
      ratio: speedAgainst(laharMs, plainMs),
      target: 'within 3×',
      met: laharMs <= 3 * plainMs,
    },
  ];
};

const largeFiles: Benchmark = async () =>
  (await benchLargeFiles()).map(({ name, peakBytes, seconds }) => ({
    work: name,
    lahar: `${duration(seconds)}, ${megabytes(peakBytes)}`,
    target: `under ${megabytes(LARGE_FILE_LIMIT_BYTES)}`,
    met: peakBytes < LARGE_FILE_LIMIT_BYTES,
  }));

const BENCHMARKS: Record<string, Benchmark> = {
  A: floodFromCold,
  B: moveInKernel,
  C: movePainted,
  D: largeCsv,
  E: kernelLatency,
  F: tenTimesTheRows,
  G: secondThread,
  animation,
  python: pythonFunction,
  'large-files': largeFiles,
  cluster: eventSetOnDask,
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
if (chosen.some((name) => !Object.hasOwn(BENCHMARKS, name))) {
  console.error(`The benchmarks are: ${Object.keys(BENCHMARKS).join(', ')}.`);
  process.exit(2);
}
process.env.LAHAR_THREADS = String(THREADS);
const versions = installPeers();
const machine = `${os.cpus()[0].model}, ${os.availableParallelism()} cores, ${Math.round(os.totalmem() / 2 ** 30)} GiB`;
console.log(`${machine}, ${os.type()}, Node ${process.versions.node}\nPeers: ${versions}\n\n${HEADER}`);
for (const name of chosen) for (const finding of await BENCHMARKS[name]()) console.log(line(finding));
