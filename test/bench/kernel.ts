import { PYTHON } from '../../scripts/support/paths.ts';
import { median } from './measure.ts';
import { type Benchmark, duration, speedAgainst } from './report.ts';
import { output, PEER_KERNEL, peerScript, RUNS } from './setting.ts';

interface Latency {
  readonly start: number;
  readonly trips: readonly number[];
}

export const kernelLatency: Benchmark = () => {
  const measure = (kernel: string): Latency =>
    JSON.parse(output([PYTHON, peerScript('kernel_latency.py'), kernel])) as Latency;
  const rounds = Array.from({ length: RUNS + 1 }, () => ['lahar', PEER_KERNEL].map(measure)).slice(1);
  const figures: Record<string, (latency: Latency) => number> = {
    'E. Kernel start to first result': ({ start }) => start,
    'E. Round trip of `1 + 1`': ({ trips }) => median(trips),
  };
  return Object.entries(figures).map(([work, figure]) => {
    const [ours, theirs] = [0, 1].map((side) => median(rounds.map((round) => figure(round[side]))));
    const against = `ipykernel: ${duration(theirs)}`;
    return {
      work,
      lahar: duration(ours),
      against,
      ratio: speedAgainst(ours, theirs),
      target: 'no slower',
      met: ours <= theirs,
    };
  });
};
