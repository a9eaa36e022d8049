import type { Column } from '../columns/column.ts';
import type { Expr } from '../types/expr.ts';
import type { Runtime } from '../types/operation.ts';
import type { Value } from '../types/values.ts';

/** Finds candidate pairs for a join condition that is not an equality. The condition itself is still tested. */
export interface JoinIndexer<Index = unknown, Config = unknown> {
  readonly id: string;
  /** The two operands of a condition that this can index, in either order. */
  recognise(
    condition: Expr,
  ): { readonly operands: readonly [Expr, Expr]; readonly config?: Config } | undefined;
  /** Indexes the right side's operand. The result is plain data, in shared memory if the host has it. */
  build(right: Column, config: Config, runtime: Runtime): Index;
  /** A function that gives the right rows that may match a left operand (never null), in ascending order. */
  prober(index: Index, config: Config, runtime: Runtime): (left: Value) => ArrayLike<number>;
}

/** Add to it at the top level of a module that `library/index.ts` imports. */
export const JOIN_INDEXERS = new Map<string, JoinIndexer>();
