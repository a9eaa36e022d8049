import { countText } from './counts.ts';
import type { ProgressLine } from './messages.ts';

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
  const parts = [rows === undefined ? 'waiting' : `${countText(rows)} rows`];
  if (rowsPerSecond !== undefined) parts.push(`${countText(rowsPerSecond)} rows/s`);
  if (secondsLeft !== undefined) parts.push(`${duration(secondsLeft)} left`);
  return parts.join(', ');
}
