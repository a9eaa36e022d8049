import fs from 'node:fs';
import path from 'node:path';
import { LAHAR, output, PEER_PYTHON, peerScript, RUNS } from './setting.ts';

export type Totals = Readonly<Record<string, number>>;

export interface Measured {
  readonly seconds: number;
  /** On all cores together. */
  readonly processorSeconds: number;
  readonly peakBytes: number;
  readonly totals: Totals;
  /** For a peer that reports it: the time after its imports. */
  readonly innerSeconds?: number;
}

export function quantile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))];
}

export const median = (values: readonly number[]): number => quantile(values, 0.5);

type Timed = Omit<Measured, 'totals'> & { readonly output: string };

function timed(command: readonly string[], folder: string): Timed {
  return JSON.parse(output([PEER_PYTHON, peerScript('measure.py'), ...command], folder)) as Timed;
}

/** One cold run of a pipeline that saves `totals`: a name and a number in each row. */
export function runLahar(
  pipeline: string,
  folder: string,
  threads: number,
  prefix: readonly string[] = [],
  more: readonly string[] = [],
): Measured {
  const flags = [...more, '--threads', String(threads), '--output', 'output', '--replace'];
  const run = timed(
    [...prefix, LAHAR, 'pipeline', 'eval', `${pipeline} -> save('totals')`, ...flags],
    folder,
  );
  const [, ...lines] = fs.readFileSync(path.join(folder, 'output/totals.csv'), 'utf8').trim().split('\n');
  return {
    ...run,
    totals: Object.fromEntries(lines.map((line) => line.split(',')).map(([key, sum]) => [key, Number(sum)])),
  };
}

export function runPeer([script, ...args]: readonly string[], folder: string): Measured {
  const run = timed([PEER_PYTHON, peerScript(script), ...args], folder);
  const { totals, seconds } = JSON.parse(run.output) as { totals: Totals; seconds?: number[] };
  return { ...run, totals, innerSeconds: seconds?.[0] };
}

export function requireAgreement(what: string, found: Totals, expected: Totals, tolerance = 1e-6): void {
  const keys = new Set([...Object.keys(found), ...Object.keys(expected)]);
  if (Object.values(expected).every((total) => total === 0))
    throw new Error(`${what}: there is nothing to compare.`);
  for (const key of keys) {
    const [a, b] = [found[key] ?? 0, expected[key] ?? 0];
    if (!(Math.abs(a - b) <= tolerance * Math.abs(b)))
      throw new Error(`${what} disagrees for '${key}': ${a}, not ${b}.`);
  }
}

/** Runs the sides in turn, so that a slow spell of the machine falls on all alike. Gives each one's medians. */
export function inTurns<Side extends string>(
  sides: Record<Side, () => Measured>,
  runs = RUNS,
): Record<Side, Measured> {
  const entries = Object.entries<() => Measured>(sides);
  const rounds = Array.from({ length: runs + 1 }, () => entries.map(([, run]) => run())).slice(1);
  const medians = entries.map(([name], side): [string, Measured] => {
    const of = (figure: Exclude<keyof Measured, 'totals'>): number =>
      median(rounds.map((round) => round[side][figure] ?? NaN));
    return [
      name,
      {
        totals: rounds[0][side].totals,
        seconds: of('seconds'),
        processorSeconds: of('processorSeconds'),
        peakBytes: of('peakBytes'),
        innerSeconds: of('innerSeconds'),
      },
    ];
  });
  return Object.fromEntries(medians) as Record<Side, Measured>;
}
