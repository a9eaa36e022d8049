import type { Measured } from './measure.ts';

/** One line of the report. */
export interface Finding {
  readonly work: string;
  readonly lahar: string;
  readonly against?: string;
  readonly ratio?: string;
  readonly target?: string;
  readonly met?: boolean;
}

export type Benchmark = () => Finding[] | Promise<Finding[]>;

const digits = (value: number): string => String(Number(value.toPrecision(3)));

export const duration = (seconds: number): string =>
  seconds < 1 ? `${digits(seconds * 1000)} ms` : `${digits(seconds)} s`;
export const megabytes = (bytes: number): string => `${Math.round(bytes / 1e6)} MB`;
export const times = (ratio: number): string => `${ratio.toFixed(ratio < 10 ? 2 : 1)}×`;
export const cost = ({ seconds, peakBytes }: Measured): string =>
  `${duration(seconds)}, ${megabytes(peakBytes)}`;

export function speedAgainst(ours: number, theirs: number): string {
  return ours <= theirs ? `${times(theirs / ours)} faster` : `${times(ours / theirs)} slower`;
}

export const HEADER =
  '| Work | Lahar | Against | Ratio | Target | Met |\n| --- | --- | --- | --- | --- | --- |';

export function line({ work, lahar, against = '', ratio = '', target = '', met }: Finding): string {
  return `| ${[work, lahar, against, ratio, target, met === undefined ? '' : met ? 'yes' : '**no**'].join(' | ')} |`;
}
