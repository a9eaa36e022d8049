import { withRoom } from '../columns/arrays.ts';
import { columnOf } from '../columns/builders.ts';
import {
  type Column,
  type FloatingColumn,
  integerAt,
  type IntegerColumn,
  valueAt,
} from '../columns/column.ts';
import { compact } from '../columns/storage.ts';
import { rowRange, take } from '../columns/take.ts';
import { type Accumulator, type AggregatorSetup, defineAggregator } from '../compile/aggregator.ts';
import { fromBigInt } from '../types/integers.ts';
import type { Type } from '../types/types.ts';
import { compareValues } from '../types/value-key.ts';
import type { Value } from '../types/values.ts';

/** One number for each group, and whether the group has had any. */
interface Totals {
  readonly values: Float64Array;
  readonly seen: Uint8Array;
}

abstract class FloatingAccumulator implements Accumulator<Totals> {
  protected values = new Float64Array(0);
  protected seen = new Uint8Array(0);

  add(groups: Int32Array, groupCount: number, [column]: readonly Column[]): void {
    this.makeRoom(groupCount);
    this.fold(groups, (column as FloatingColumn).values, column.valid);
  }

  partial(groupCount: number): Totals {
    this.makeRoom(groupCount);
    return { values: this.values.slice(0, groupCount), seen: this.seen.slice(0, groupCount) };
  }

  merge({ values, seen }: Totals, groups: Int32Array, groupCount: number): void {
    this.makeRoom(groupCount);
    this.fold(groups, values, seen);
  }

  finish(length: number): Column {
    const { values, seen } = this.partial(length);
    return { kind: 'floating', length, values, valid: seen.includes(0) ? seen : undefined };
  }

  protected makeRoom(groupCount: number): void {
    this.values = withRoom(this.values, groupCount);
    this.seen = withRoom(this.seen, groupCount);
  }

  protected abstract fold(groups: Int32Array, operands: Float64Array, valid: Uint8Array | undefined): void;
}

class FloatingSum extends FloatingAccumulator {
  protected fold(groups: Int32Array, operands: Float64Array, valid: Uint8Array | undefined): void {
    if (valid === undefined) addAll(groups, operands, this.values, this.seen);
    else addValid(groups, operands, valid, this.values, this.seen);
  }
}

function addAll(groups: Int32Array, operands: Float64Array, totals: Float64Array, seen: Uint8Array): void {
  for (let row = 0, end = groups.length; row < end; row++) {
    const group = groups[row];
    totals[group] += operands[row];
    seen[group] = 1;
  }
}

function addValid(
  groups: Int32Array,
  operands: Float64Array,
  valid: Uint8Array,
  totals: Float64Array,
  seen: Uint8Array,
): void {
  for (let row = 0, end = groups.length; row < end; row++) {
    if (valid[row] === 0) continue;
    const group = groups[row];
    totals[group] += operands[row];
    seen[group] = 1;
  }
}

class FloatingExtreme extends FloatingAccumulator {
  private readonly sign: number;

  constructor(sign: number) {
    super();
    this.sign = sign;
  }

  protected fold(groups: Int32Array, operands: Float64Array, valid: Uint8Array | undefined): void {
    const { values, seen, sign } = this;
    for (let row = 0, end = groups.length; row < end; row++) {
      if (valid !== undefined && valid[row] === 0) continue;
      const group = groups[row];
      const value = operands[row];
      if (seen[group] === 0 || sign * value > sign * values[group] || Number.isNaN(value))
        values[group] = value;
      seen[group] = 1;
    }
  }
}

/** Sums in doubles while that is exact, and moves to a bigint what would not be. */
class IntegerSum implements Accumulator<Totals & { carries: Map<number, bigint> }> {
  private values = new Float64Array(0);
  private seen = new Uint8Array(0);
  private readonly carries = new Map<number, bigint>();

  add(groups: Int32Array, groupCount: number, [column]: readonly Column[]): void {
    this.fold(groups, groupCount, column as IntegerColumn);
  }

  partial(groupCount: number): Totals & { carries: Map<number, bigint> } {
    const [values, seen] = [withRoom(this.values, groupCount), withRoom(this.seen, groupCount)];
    return { values: values.slice(0, groupCount), seen: seen.slice(0, groupCount), carries: this.carries };
  }

  merge(
    { values, seen, carries }: Totals & { carries: Map<number, bigint> },
    groups: Int32Array,
    groupCount: number,
  ): void {
    this.fold(groups, groupCount, { kind: 'integer', length: groups.length, values, valid: seen });
    for (const [group, carry] of carries) this.carry(groups[group], carry);
  }

  finish(length: number): Column {
    const { values, seen } = this.partial(length);
    if (this.carries.size === 0)
      return { kind: 'integer', length, values, valid: seen.includes(0) ? seen : undefined };
    const exact = (total: number, group: number): Value =>
      seen[group] ? fromBigInt(BigInt(total) + (this.carries.get(group) ?? 0n)) : null;
    return columnOf({ kind: 'integer' }, Array.from(values, exact));
  }

  private carry(group: number, amount: bigint): void {
    this.carries.set(group, (this.carries.get(group) ?? 0n) + amount);
  }

  private fold(groups: Int32Array, groupCount: number, column: IntegerColumn): void {
    const values = (this.values = withRoom(this.values, groupCount));
    const seen = (this.seen = withRoom(this.seen, groupCount));
    const { valid, values: operands } = column;
    for (let row = 0, end = groups.length; row < end; row++) {
      if (valid !== undefined && valid[row] === 0) continue;
      const group = groups[row];
      const total = values[group] + operands[row];
      const isExact =
        Math.abs(total) <= Number.MAX_SAFE_INTEGER && Math.abs(operands[row]) <= Number.MAX_SAFE_INTEGER;
      if (isExact) values[group] = total;
      else this.carry(group, BigInt(integerAt(column, row)));
      seen[group] = 1;
    }
  }
}

class Count implements Accumulator<Float64Array> {
  private counts = new Float64Array(0);

  add(groups: Int32Array, groupCount: number, [column]: readonly Column[]): void {
    const counts = (this.counts = withRoom(this.counts, groupCount));
    const { valid } = column;
    const flags = column.kind === 'boolean' ? column.values : undefined;
    for (let row = 0, end = groups.length; row < end; row++) {
      counts[groups[row]] += (valid === undefined ? 1 : valid[row]) & (flags === undefined ? 1 : flags[row]);
    }
  }

  partial(groupCount: number): Float64Array {
    return withRoom(this.counts, groupCount).slice(0, groupCount);
  }

  merge(partial: Float64Array, groups: Int32Array, groupCount: number): void {
    this.counts = withRoom(this.counts, groupCount);
    for (let group = 0; group < groups.length; group++) this.counts[groups[group]] += partial[group];
  }

  finish(length: number): Column {
    return { kind: 'integer', length, values: this.partial(length) };
  }
}

/** Keeps one value for each group. Its partial state is a column of them. */
class Champion implements Accumulator<Column> {
  private readonly best: Value[] = [];
  private readonly type: Type;
  private readonly beats: (challenger: Value, holder: Value) => boolean;

  constructor(type: Type, beats: Champion['beats']) {
    this.type = type;
    this.beats = beats;
  }

  add(groups: Int32Array, groupCount: number, [column]: readonly Column[]): void {
    const { best } = this;
    while (best.length < groupCount) best.push(null);
    for (let row = 0, end = groups.length; row < end; row++) {
      const value = valueAt(column, row);
      const holder = best[groups[row]];
      if (value !== null && (holder === null || this.beats(value, holder))) best[groups[row]] = value;
    }
  }

  partial(groupCount: number): Column {
    return this.finish(groupCount);
  }

  merge(partial: Column, groups: Int32Array, groupCount: number): void {
    this.add(groups, groupCount, [partial]);
  }

  finish(groupCount: number): Column {
    while (this.best.length < groupCount) this.best.push(null);
    return columnOf(this.type, this.best);
  }
}

interface Piece {
  readonly groups: Int32Array;
  readonly column: Column;
}

/** Holds copies of the pages, which cross threads more cheaply than lists do, and makes the lists at the end. */
class Collection implements Accumulator<readonly Piece[]> {
  private readonly pieces: Piece[] = [];
  private readonly setup: AggregatorSetup<undefined>;

  constructor(setup: AggregatorSetup<undefined>) {
    this.setup = setup;
  }

  add(groups: Int32Array, _: number, [column]: readonly Column[]): void {
    this.setup.runtime.reserve(column.length * 64);
    this.pieces.push({ groups: groups.slice(), column: compact(take(column, rowRange(0, column.length))) });
  }

  partial(): readonly Piece[] {
    return this.pieces;
  }

  merge(pieces: readonly Piece[], renumbered: Int32Array): void {
    for (const { groups, column } of pieces)
      this.pieces.push({ groups: groups.map((group) => renumbered[group]), column });
  }

  finish(length: number): Column {
    const { runtime } = this.setup;
    runtime.reserve(this.pieces.reduce((rows, { groups }) => rows + groups.length, 0) * 32);
    const values = Array.from({ length }, (): Value[] => []);
    for (const { groups, column } of this.pieces) {
      runtime.poll();
      for (let row = 0, end = groups.length; row < end; row++) {
        const value = valueAt(column, row);
        if (value !== null) values[groups[row]].push(value);
      }
    }
    return { kind: 'object', length, values };
  }
}

/** Counts values that are not null, and booleans only when true. */
export const COUNT = defineAggregator({ id: 'count', orderless: true, create: () => new Count() });

export const SUM = defineAggregator({
  id: 'sum',
  orderless: true,
  create: ({ result }) => (result.kind === 'integer' ? new IntegerSum() : new FloatingSum()),
});

/** The config is 1 for the largest value and -1 for the smallest. A NaN makes the result NaN. */
export const EXTREME = defineAggregator<number>({
  id: 'extreme',
  orderless: true,
  create: ({ config: sign, result }) =>
    result.kind === 'floating'
      ? new FloatingExtreme(sign)
      : new Champion(result, (challenger, holder) => sign * compareValues(result, challenger, holder) > 0),
});

/** Each group's values that are not null, as a list in row order. It is empty, not null, when there are none. */
export const COLLECT = defineAggregator({ id: 'collect', create: (setup) => new Collection(setup) });
