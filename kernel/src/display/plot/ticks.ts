import { type PlotAxis, shortened } from '../../protocol/plot.ts';
import { fittedNumber } from '../label-text.ts';
import { extentOf, roundNumbers } from './scale.ts';

export interface Tick {
  readonly value: number;
  readonly text: string;
}

const SUFFIXES = [
  [1e12, 'T'],
  [1e9, 'B'],
  [1e6, 'M'],
  [1e3, 'k'],
] as const;

export function tickText(value: number, largest = Math.abs(value)): string {
  const [unit, suffix] = (largest >= 1e4 &&
    largest < 1e15 &&
    SUFFIXES.find(([least]) => largest >= least)) || [1, ''];
  return value === 0 ? '0' : fittedNumber(value / unit, 9) + suffix;
}

/** At most about `most` places to mark on an axis. */
export function ticksOf({ range, log, categories }: PlotAxis, most: number): Tick[] {
  if (categories) {
    const stride = Math.ceil(categories.length / most);
    return categories.flatMap((name, value) =>
      value % stride === 0 ? { value, text: shortened(name) } : [],
    );
  }
  const [min, max] = extentOf(range);
  if (log && max / min >= 100) {
    const powers = roundNumbers([Math.log10(min), Math.log10(max)], most).filter(Number.isInteger);
    return powers.map((power) => ({ value: 10 ** power, text: tickText(10 ** power) }));
  }
  if (log && max / min >= 8) {
    const decade = 10 ** Math.floor(Math.log10(min));
    const values = [1, 2, 5, 10, 20, 50, 100, 200, 500].map((multiple) => multiple * decade);
    return values
      .filter((value) => value >= min && value <= max)
      .map((value) => ({ value, text: tickText(value) }));
  }
  return roundNumbers([min, max], most).map((value) => ({
    value,
    text: tickText(value, Math.max(-min, max)),
  }));
}
