import type { CellEvent, Journal, NotebookDriver, SessionEvent } from '../../protocol/driver.ts';
import type { Problem } from '../../protocol/errors.ts';

export type Method = keyof NotebookDriver;

/** A call of one of the driver's methods. `execute` is given the way to emit its events on arrival. */
export interface DriverCall {
  readonly id: number;
  readonly method: Method;
  readonly args: readonly unknown[];
}

export type ToEvaluator =
  | { readonly type: 'start'; readonly journal?: Journal }
  | ({ readonly type: 'call' } & DriverCall)
  | { readonly type: 'interrupt'; readonly raised: boolean };

export type FromEvaluator =
  | { readonly type: 'cell'; readonly id: number; readonly event: CellEvent }
  | { readonly type: 'session'; readonly event: SessionEvent }
  | { readonly type: 'result'; readonly id: number; readonly value: unknown }
  | { readonly type: 'failed'; readonly problem: Problem };

export const OUT_OF_MEMORY: Problem = {
  kind: 'limit',
  message: 'Out of memory: this needs more than the kernel may use.',
  hint: 'Earlier definitions are kept. Work with fewer values at once, such as rows in place of one long list.',
};
