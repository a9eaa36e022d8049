import { LaharError } from '../../protocol/errors.ts';
import type { Value } from '../../types/values.ts';
import { sizeOfShape, stridesOf, valuesOf, type Variable } from '../grids/variable.ts';

export interface Slab {
  readonly start: readonly number[];
  readonly count: readonly number[];
}

/** Points of an unchunked dataset that lie in the same run of this many elements are read together. */
const RUN = 1024;

function listText(numbers: readonly number[]): string {
  return `[${numbers.join(', ')}]`;
}

function outside(selection: string, variable: Variable, fileName: string, rankFits: boolean): LaharError {
  const { path, shape } = variable;
  const relation = rankFits ? 'is outside' : 'does not have one number for each dimension of';
  const message = `The ${selection} ${relation} '${path}' in '${fileName}', whose extent is ${listText(shape)}.`;
  return new LaharError('data', message, { hint: rankFits ? 'Positions count from 0.' : undefined });
}

/** Without `start` it begins at the origin, and without `count` it runs to the end. */
export function slabOf(variable: Variable, given: Partial<Slab>, fileName: string): Slab {
  const { shape } = variable;
  const start = given.start ?? shape.map(() => 0);
  const count = given.count ?? shape.map((length, axis) => Math.max(0, length - (start[axis] ?? 0)));
  const rankFits = start.length === shape.length && count.length === shape.length;
  const fits = (length: number, axis: number): boolean =>
    start[axis] >= 0 && count[axis] >= 0 && start[axis] + count[axis] <= length;
  if (rankFits && shape.every(fits)) return { start, count };
  throw outside(
    `selection (start ${listText(start)}, count ${listText(count)})`,
    variable,
    fileName,
    rankFits,
  );
}

export function readSlab(variable: Variable, { start, count }: Slab): Value[] {
  return sizeOfShape(count) === 0 ? [] : valuesOf(variable.read(start, count));
}

/** The elements at `points`, in that order. Each chunk is decoded once, however many points it holds. */
export function readPoints(
  variable: Variable,
  points: readonly (readonly number[])[],
  fileName: string,
  poll: () => void,
): Value[] {
  const { shape } = variable;
  const cell = variable.chunks ?? shape.map((_, axis) => (axis === shape.length - 1 ? RUN : 1));
  const groups = new Map<string, number[]>();
  points.forEach((point, index) => {
    const rankFits = point.length === shape.length;
    if (!rankFits || point.some((at, axis) => at < 0 || at >= shape[axis])) {
      throw outside(`point ${listText(point)}`, variable, fileName, rankFits);
    }
    const key = point.map((at, axis) => Math.floor(at / cell[axis])).join();
    if (!groups.get(key)?.push(index)) groups.set(key, [index]);
  });
  const values = new Array<Value>(points.length).fill(null);
  for (const group of groups.values()) {
    poll();
    const extreme = (pick: (a: number, b: number) => number): number[] =>
      shape.map((_, axis) =>
        group.reduce((best, index) => pick(best, points[index][axis]), points[group[0]][axis]),
      );
    const start = extreme(Math.min);
    const count = extreme(Math.max).map((last, axis) => last - start[axis] + 1);
    const elements = variable.read(start, count);
    const strides = stridesOf(count);
    for (const index of group) {
      const at = points[index].reduce(
        (sum, position, axis) => sum + (position - start[axis]) * strides[axis],
        0,
      );
      values[index] = valuesOf(elements.slice(at, at + 1))[0];
    }
  }
  return values;
}
