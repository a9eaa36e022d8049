import { LaharError } from '../protocol/errors.ts';
import type { Host } from '../protocol/host.ts';
import type { Relation } from './relation.ts';
import type { Value } from './values.ts';

/** What running code may use. Each thread has its own, and it outlives any one run. */
export interface Runtime {
  readonly host: Host;
  /** The run's random seed. */
  readonly seed: number;
  /** Throws if the run was interrupted. Call it every few thousand turns of any loop that can last. */
  poll(): void;
  /** Tells the user something, once a run however often it is said. */
  warn(message: string): void;
  /** Adds to a tally that is reported once a run, as "`amount` `what`". */
  tally(what: string, amount: number): void;
  /** Gives a function that puts the tallies back as they are now, for work that will be done again. */
  markTallies(): () => void;
  /** Warns once all the rows are seen, unless any of them said that the suspicion does not hold. */
  suspect(message: string, holds: boolean): void;
  /** Text for the cell's or the terminal's standard output. */
  print(text: string): void;
  /** Call it before making a large value: it throws if `bytes` more would not fit in memory. */
  reserve(bytes: number): void;
  /** Records that a file was read while running, so that a change to it is noticed. */
  noteFile(path: string): void;
  /** Runs a relation on this thread, and gives its `Table`. */
  collect(relation: Relation): Value;
  /** The JavaScript function that a function value stands for. */
  invoker(value: FunctionValue): Implementation;
}

/** Takes one argument for each operand: a value, or a JavaScript function for a `lambda` operand. */
export type Implementation = (...args: never[]) => Value;

export type BatchImplementation = (operands: readonly (Value[] | Float64Array)[], count: number) => Value[];

/** A function as plain data: calling it runs the operation on `state` and then the arguments. */
export interface FunctionValue {
  readonly operation: string;
  readonly config?: unknown;
  readonly state: Value;
}

/**
 * A primitive of compiled code. It must be pure: equal calls are merged, and constant ones run once.
 * `Config` is plain data fixed when checking. Give one of `inline`, `run` and `bind`.
 */
export interface Operation<Config = undefined> {
  /** Unique; it names the operation to other threads. */
  readonly id: string;
  /** JavaScript source over the operands' variable names. Users' text must never enter it. */
  readonly inline?: (...operands: string[]) => string;
  readonly run?: Implementation;
  /** Called once for each thread and call site; what it returns may keep scratch state. */
  readonly bind?: (config: Config, runtime: Runtime) => Implementation;
  /** With `bind`: takes many calls at once, one array of values an operand, where the call site allows it. */
  readonly bindBatch?: (config: Config, runtime: Runtime) => BatchImplementation;
  /** Without this, a null operand skips the operation and makes the result null. */
  readonly acceptsNull?: boolean;
  /** It asserts or warns, so it runs for each row even if nothing uses its result. */
  readonly effect?: boolean;
}

const operations = new Map<string, Operation<unknown>>();

/** Call it at the top level of a module that `library/index.ts` imports, so that every thread knows it. */
export function defineOperation<Config = undefined>(operation: Operation<Config>): Operation<Config> {
  if (operations.has(operation.id)) throw new LaharError('internal', `'${operation.id}' is defined twice.`);
  operations.set(operation.id, operation as Operation<unknown>);
  return operation;
}

export function operationNamed(id: string): Operation<unknown> {
  const operation = operations.get(id);
  if (!operation) throw new LaharError('internal', `There is no operation '${id}'.`);
  return operation;
}
