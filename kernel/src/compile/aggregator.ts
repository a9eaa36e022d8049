import type { Column } from '../columns/column.ts';
import { LaharError } from '../protocol/errors.ts';
import type { Runtime } from '../types/operation.ts';
import type { Type } from '../types/types.ts';

/** The state of one aggregate for many groups, which are numbered from 0. */
export interface Accumulator<Partial = unknown> {
  /**
   * Takes a page: row `i` of each operand belongs to group `groups[i]`. Rows whose first operand is null are skipped.
   * The arrays are used again after the call, so what is kept must be copied.
   */
  add(groups: Int32Array, groupCount: number, operands: readonly Column[]): void;
  /** The state so far as plain data, for another thread to merge. */
  partial(groupCount: number): Partial;
  /** Takes the state of later rows, whose group `g` is group `groups[g]` here. */
  merge(partial: Partial, groups: Int32Array, groupCount: number): void;
  finish(groupCount: number): Column;
}

export interface AggregatorSetup<Config> {
  readonly config: Config;
  readonly operands: readonly Type[];
  readonly result: Type;
  readonly runtime: Runtime;
}

export interface Aggregator<Config = undefined> {
  readonly id: string;
  /** Whether it gives the same, but for rounding, whatever the order of its rows. */
  readonly orderless?: boolean;
  create(setup: AggregatorSetup<Config>): Accumulator;
}

const aggregators = new Map<string, Aggregator<unknown>>();

/** Call it at the top level of a module that `library/index.ts` imports, so that every thread knows it. */
export function defineAggregator<Config = undefined>(aggregator: Aggregator<Config>): Aggregator<Config> {
  aggregators.set(aggregator.id, aggregator as Aggregator<unknown>);
  return aggregator;
}

export function aggregatorNamed(id: string): Aggregator<unknown> {
  const aggregator = aggregators.get(id);
  if (!aggregator) throw new LaharError('internal', `There is no aggregator '${id}'.`);
  return aggregator;
}
