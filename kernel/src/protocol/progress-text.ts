import type { ProgressLine } from './messages.ts';

function count(amount: number): string {
  return String(Math.round(amount)).replace(/\B(?=(\d{3})+$)/g, ',');
}

function duration(seconds: number): string {
  const whole = Math.ceil(seconds);
  if (whole < 60) return `${whole} s`;
  const minutes = Math.floor(whole / 60);
  return minutes < 60
    ? `${minutes} min ${whole % 60} s`
    : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** "250,000 rows, 120,000 rows/s, 7 s left". */
export function progressDetail({ rows, rowsPerSecond, secondsLeft }: ProgressLine): string {
  const parts = [`${count(rows)} rows`];
  if (rowsPerSecond !== undefined) parts.push(`${count(rowsPerSecond)} rows/s`);
  if (secondsLeft !== undefined) parts.push(`${duration(secondsLeft)} left`);
  return parts.join(', ');
}

/** `1 file`, `1,200 files`. */
export function counted(amount: number, noun: string): string {
  return `${count(amount)} ${noun}${amount === 1 ? '' : 's'}`;
}
