/** A piece of users' text: a cell, a pipeline file, a value in a project file, a `-p` argument. */
export interface Source {
  /** What messages call it, such as `pipeline.txt` or `cell [3]`. */
  readonly name: string;
  readonly text: string;
  /** The folder that its relative paths start from. */
  readonly directory?: string;
  /** The line of its file on which `text` starts, when that is not 1. */
  readonly firstLine?: number;
  /** What stands before `text` on that line, such as `filter = `. */
  readonly linePrefix?: string;
}

/** UTF-16 offsets into a source; `to` is exclusive. */
export interface Span {
  readonly source: Source;
  readonly from: number;
  readonly to: number;
}

export function textOf({ source, from, to }: Span): string {
  return source.text.slice(from, to);
}

export type ProblemKind = 'syntax' | 'type' | 'data' | 'file' | 'limit' | 'usage' | 'interrupt' | 'internal';

export interface ProblemNote {
  readonly message: string;
  readonly span?: Span;
}

/** An error as plain data, so that it survives a thread or comm boundary. */
export interface Problem {
  readonly kind: ProblemKind;
  readonly message: string;
  readonly span?: Span;
  /** What to do about it: "Did you mean 'depth'?" */
  readonly hint?: string;
  /** The way here, innermost first: the step and row, the calling function. */
  readonly notes?: readonly ProblemNote[];
}

export type ProblemDetails = Pick<Problem, 'span' | 'hint' | 'notes'>;

export class LaharError extends Error {
  readonly problem: Problem;

  constructor(kind: ProblemKind, message: string, details: ProblemDetails = {}) {
    super(message);
    this.name = 'LaharError';
    this.problem = { ...details, kind, message };
  }

  static from(problem: Problem): LaharError {
    return new LaharError(problem.kind, problem.message, problem);
  }
}

/** Thrown to ask a driver further up to do something and try again. Never report one: rethrow it. */
export abstract class Signal extends Error {}

/** Describes anything thrown, with no stack trace. */
export function toProblem(error: unknown): Problem {
  if (error instanceof LaharError) return error.problem;
  const message = error instanceof Error ? error.message : String(error);
  if (/call stack|too much recursion/i.test(message)) {
    return { kind: 'limit', message: 'This is nested too deeply to evaluate.' };
  }
  if (
    /allocation failed|invalid (typed )?array (buffer )?length|invalid string length|out of memory/i.test(
      message,
    )
  ) {
    return { kind: 'limit', message: 'Out of memory: a value is too large to hold.' };
  }
  return { kind: 'internal', message: `Internal error: ${message}`, hint: 'This is a fault in Lahar.' };
}

/** Gives an error a place if it has none, and a note on how it was reached. Signals pass unchanged. */
export function locate(error: unknown, span: Span | undefined, note?: ProblemNote): unknown {
  if (error instanceof Signal) return error;
  const problem = toProblem(error);
  if (problem.kind === 'interrupt') return error;
  const notes = note ? [...(problem.notes ?? []), note] : problem.notes;
  return LaharError.from({ ...problem, span: problem.span ?? span, notes });
}

export function interrupted(): LaharError {
  return new LaharError('interrupt', 'Interrupted.');
}
