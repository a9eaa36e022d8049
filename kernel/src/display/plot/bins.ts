import type { Limits } from './ranges.ts';
import { evenlySpaced, type Extent, isEmpty, roundNumbers, Scale } from './scale.ts';

/** The edges of bins that cover some numbers: `count` equal ones, or else up to `most` with round edges. */
export function binEdges(extent: Extent, log: boolean, most: number, count?: number): number[] {
  if (isEmpty(extent)) return log ? [1, 10] : [0, 1];
  const [min, max] = extent;
  if (min === max) return log ? [min / 2, max * 2] : [min - 0.5, max + 0.5];
  if (count !== undefined || log) return evenlySpaced(extent, log, count ?? Math.ceil(most / 1.5));
  return roundNumbers(extent, most, true);
}

export function limitedExtent([from, to]: Extent, { min = from, max = to }: Limits): Extent {
  return min <= max || isEmpty([from, to]) ? [min, max] : [max, min];
}

/**
 * Finds the bin of a number, or -1. The edges must be evenly spaced on their axis. A bin holds its lower edge,
 * and the last also its upper.
 */
export function binFinder(edges: readonly number[], log: boolean): (value: number) => number {
  const count = edges.length - 1;
  const scale = new Scale([edges[0], edges[count]], log, count);
  return (value) => {
    if (!(value >= edges[0] && value <= edges[count])) return -1;
    const bin = Math.min(count - 1, Math.floor(scale.pixel(value)));
    // Rounding can put a number that lies on an edge one bin out.
    if (value < edges[bin]) return bin - 1;
    return bin < count - 1 && value >= edges[bin + 1] ? bin + 1 : bin;
  };
}

/** Finds the place of a number among some, or -1. */
export function placeFinder(values: readonly number[]): (value: number) => number {
  const places = new Map(values.map((value, place) => [value, place]));
  return (value) => places.get(value) ?? -1;
}
