import type { Column, Page } from '../columns/column.ts';
import { keyCount, keyIds, type KeyTable, keyTable } from '../columns/key-table.ts';
import { compact } from '../columns/storage.ts';
import { concatenate, take } from '../columns/take.ts';
import { type Accumulator, aggregatorNamed } from '../compile/aggregator.ts';
import type { Runtime } from '../types/operation.ts';
import type { GroupPartial, GroupSink } from './spec.ts';

let scratch = new Int32Array(0);

/** Groups in order of first appearance. A morsel fills one, and the task merges those in morsel order. */
export class Grouper {
  private readonly sink: GroupSink;
  private readonly table: KeyTable;
  private readonly accumulators: readonly Accumulator[];
  /** For each key, its value in each group, in the pieces in which the groups appeared. */
  private readonly keyPieces: Column[][];

  constructor(sink: GroupSink, runtime: Runtime) {
    this.sink = sink;
    this.table = keyTable(sink.keys);
    this.keyPieces = sink.keys.map(() => []);
    this.accumulators = sink.aggregates.map(({ aggregator, config, operands, result }) =>
      aggregatorNamed(aggregator).create({ config, operands, result, runtime }),
    );
  }

  get count(): number {
    return keyCount(this.table);
  }

  add(page: Page): void {
    const groups = this.groupsOf(page.columns.slice(0, this.sink.keys.length), page.length);
    this.accumulators.forEach((accumulator, index) => {
      const operands = this.sink.aggregates[index].columns.map((column) => page.columns[column]);
      accumulator.add(groups, this.count, operands);
    });
  }

  partial(): GroupPartial {
    const { count } = this;
    return {
      count,
      keys: this.keys(),
      states: this.accumulators.map((accumulator) => accumulator.partial(count)),
    };
  }

  merge({ count, keys, states }: GroupPartial): void {
    const groups = this.groupsOf(keys, count);
    this.accumulators.forEach((accumulator, index) => accumulator.merge(states[index], groups, this.count));
  }

  /** The keys, then the aggregates. With no keys there is one group, even of no rows. */
  finish(): Page {
    const { count } = this;
    return { length: count, columns: [...this.keys(), ...this.accumulators.map((one) => one.finish(count))] };
  }

  private keys(): Column[] {
    return this.keyPieces.map((pieces, index) => compact(concatenate(this.sink.keys[index], pieces)));
  }

  private groupsOf(keys: readonly Column[], length: number): Int32Array {
    if (scratch.length < length) scratch = new Int32Array(length);
    const known = this.count;
    const groups = keyIds(this.table, keys, true, scratch.subarray(0, length));
    const firstRows = new Int32Array(this.count - known);
    for (let found = 0, row = 0; found < firstRows.length; found++) {
      firstRows[found] = row = groups.indexOf(known + found, row);
    }
    if (firstRows.length > 0) keys.forEach((key, index) => this.keyPieces[index].push(take(key, firstRows)));
    return groups;
  }
}
