import { trimmed } from '../columns/arrays.ts';
import { type ColumnBuilder, columnBuilder } from '../columns/builders.ts';
import { type Column, integerAt, type Page, valueAt } from '../columns/column.ts';
import { repeated, take } from '../columns/take.ts';
import { LaharError, locate, type Problem } from '../protocol/errors.ts';
import {
  type BatchImplementation,
  type Implementation,
  operationNamed,
  type Runtime,
} from '../types/operation.ts';
import type { Type } from '../types/types.ts';
import type { Value } from '../types/values.ts';
import { blankOf, type CallSite } from './emitter.ts';
import { assemble } from './flatten.ts';
import type { Code, PageProgram } from './program.ts';

/** An evaluated constant. One that failed stops only the rows that use it. */
export type ConstantResult = { readonly value: Value } | { readonly problem: Problem };

const MAX_COMPILED = 512;
const ROWS_PER_POLL = 4096;
const ROWS_PER_POLL_WITH_CALLS = 256;
const compiled = new Map<string, unknown>();

/** The same source gives the same function, which stays optimised from one slider move to the next. */
function functionFrom<T>(source: string): T {
  const found = compiled.get(source) ?? new Function(`'use strict'; ${source}`)();
  compiled.delete(source);
  compiled.set(source, found);
  if (compiled.size > MAX_COMPILED) compiled.delete(compiled.keys().next().value as string);
  return found as T;
}

export function implementationOf(id: string, config: unknown, runtime: Runtime): Implementation {
  const { run, bind, inline } = operationNamed(id);
  if (run) return run;
  if (bind) return bind(config, runtime);
  if (!inline) throw new LaharError('internal', `The operation '${id}' has no code.`);
  return (...args: never[]) => {
    const names = args.map((_, index) => `a${index}`);
    return functionFrom<Implementation>(`return (${names.join()}) => (${inline(...names)});`)(...args);
  };
}

/** The calls of one site over a page, made all at once. */
class Batch {
  /** Generated code stores each call's operands here, at the slot that `gather` gives. */
  operands: (Value[] | Float64Array)[] = [];
  /** For each row, one more than the position of its result; 0 before it is gathered. */
  private places = new Int32Array(0);
  private results: Value[] = [];
  private count = 0;
  private readonly run: BatchImplementation;
  private readonly site: CallSite;

  constructor(site: CallSite, runtime: Runtime) {
    this.site = site;
    this.run = operationNamed(site.operation).bindBatch?.(site.config, runtime) as BatchImplementation;
  }

  begin(length: number): void {
    this.places = new Int32Array(length);
    this.results = [];
    this.count = 0;
    this.operands = (this.site.batch ?? []).map(({ kind, nullable }) =>
      kind === 'floating' && !nullable ? new Float64Array(length) : new Array<Value>(length),
    );
  }

  isPending(row: number): boolean {
    return this.places[row] === 0;
  }

  gather(row: number): number {
    this.places[row] = this.results.length + ++this.count;
    return this.count - 1;
  }

  resultOf(row: number): Value {
    return this.results[this.places[row] - 1];
  }

  get isWaiting(): boolean {
    return this.count > 0;
  }

  flush(): void {
    const { count, results } = this;
    this.count = 0;
    try {
      const more = this.run(
        this.operands.map((values) => values.slice(0, count)),
        count,
      );
      this.results = results.length > 0 ? results.concat(more) : more;
    } catch (error) {
      throw locate(error, this.site.span);
    }
  }
}

/** A numeric or boolean column that generated code fills directly. */
class FlatOutput {
  readonly values: Float64Array | Uint8Array;
  readonly valid: Uint8Array | undefined;
  private wide: BigInt64Array | undefined;

  /** It takes over the memory of `spent`, an earlier output of the same type, if that is large enough. */
  constructor(type: Type, length: number, spent?: Output) {
    const old = spent instanceof FlatOutput && spent.values.length >= length ? spent : undefined;
    this.values =
      old?.values ?? (type.kind === 'boolean' ? new Uint8Array(length) : new Float64Array(length));
    this.valid = type.nullable ? (old?.valid ?? new Uint8Array(length)).fill(1) : undefined;
  }

  setWide(row: number, value: bigint | null): void {
    this.wide ??= new BigInt64Array(this.values.length);
    this.wide[row] = value ?? 0n;
    this.values[row] = Number(value);
  }

  finish(type: Type, length: number): Column {
    const valid = this.valid?.includes(0) ? trimmed(this.valid, length) : undefined;
    const values = trimmed(this.values, length);
    if (values instanceof Uint8Array) return { kind: 'boolean', length, valid, values };
    if (type.kind === 'floating') return { kind: 'floating', length, valid, values };
    return { kind: 'integer', length, valid, values, wide: this.wide && trimmed(this.wide, length) };
  }
}

/** An error from a page loop, with the row of the page that caused it. */
export class RowError extends LaharError {
  readonly row: number;

  constructor(problem: Problem, row: number) {
    super(problem.kind, problem.message, problem);
    this.row = row;
  }
}

type Linkage = [
  values: Value[],
  errors: (LaharError | undefined)[],
  calls: (Implementation | Batch)[],
  helpers: object,
];

function link({ sites }: Code, constants: readonly ConstantResult[], runtime: Runtime): Linkage {
  const failure = (error: unknown, site: number, row?: number): unknown => {
    const located = locate(error, sites[site]?.span);
    const hasRow = row !== undefined && located instanceof LaharError && located.problem.kind !== 'interrupt';
    return hasRow ? new RowError(located.problem, row) : located;
  };
  const bound = sites.map((site) => {
    try {
      return site.batch ? new Batch(site, runtime) : implementationOf(site.operation, site.config, runtime);
    } catch (error) {
      throw locate(error, site.span);
    }
  });
  return [
    constants.map((constant) => ('value' in constant ? constant.value : null)),
    constants.map((constant) => ('problem' in constant ? LaharError.from(constant.problem) : undefined)),
    bound,
    { integerAt, valueAt, failure },
  ];
}

export function linkLambda(
  code: Code,
  constants: readonly ConstantResult[],
  runtime: Runtime,
): Implementation {
  return functionFrom<(...linkage: Linkage) => Implementation>(code.source)(
    ...link(code, constants, runtime),
  );
}

type Output = FlatOutput | ColumnBuilder;
/** Takes the rows `from` up to `to`, when `made` have been kept before them. Gives how many have been kept then. */
type Loop = (
  columns: readonly Column[],
  from: number,
  to: number,
  made: number,
  outputs: Output[],
  kept: Int32Array,
  ...rest: Linkage
) => number;

/** A filtered page, and the rows of the input that it kept if it dropped any. */
export interface PageResult extends Page {
  readonly kept?: Int32Array;
}

/** With `isFleeting`, a result is valid only until the next call, which saves allocating its columns. */
export function linkPage(
  program: PageProgram,
  constants: readonly ConstantResult[],
  runtime: Runtime,
  isFleeting = false,
): (page: Page) => PageResult {
  const [values, errors, calls, helpers] = link(program, constants, runtime);
  const batches = calls.filter((call) => call instanceof Batch);
  const loop = program.source ? functionFrom<Loop>(program.source) : undefined;
  const rowsPerPoll = calls.length > 0 ? ROWS_PER_POLL_WITH_CALLS : ROWS_PER_POLL;
  const fill = ({ columns, length }: Page, outputs: Output[], selection: Int32Array): number => {
    if (!loop) return length;
    let made = 0;
    for (let from = 0; from < length; from += rowsPerPoll) {
      if (from > 0) runtime.poll();
      const to = Math.min(length, from + rowsPerPoll);
      made = loop(columns, from, to, made, outputs, selection, values, errors, calls, helpers);
    }
    return made;
  };
  let spent: Output[] = [];
  return (page) => {
    const selection = new Int32Array(program.filtered ? page.length : 0);
    let outputs: Output[];
    let length: number;
    for (const batch of batches) batch.begin(page.length);
    for (;;) {
      const forgetPass = runtime.markTallies();
      outputs = program.computed.map((type, index) =>
        blankOf(type) === 'null'
          ? columnBuilder(type, page.length)
          : new FlatOutput(type, page.length, spent[index]),
      );
      if (isFleeting) spent = outputs;
      length = fill(page, outputs, selection);
      const waiting = batches.filter((batch) => batch.isWaiting);
      if (waiting.length === 0) break;
      // The next pass meets every row again.
      forgetPass();
      for (const batch of waiting) batch.flush();
    }

    const kept = length < page.length ? selection.subarray(0, length) : undefined;
    const parts = program.outputs.map((source): Column => {
      const { index } = source;
      if (source.from === 'input') return kept ? take(page.columns[index], kept) : page.columns[index];
      if (source.from !== 'constant') return outputs[index].finish(program.computed[index], length);
      if (errors[index] && length > 0) throw errors[index];
      return repeated(source.type, values[index], length);
    });
    return { length, kept, columns: program.assemblies.map((assembly) => assemble(assembly, parts, length)) };
  };
}
