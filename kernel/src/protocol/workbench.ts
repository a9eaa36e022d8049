// What the editor and the session panel ask of a session, and what it answers.

/** A mistake in a cell that is being typed. `from` and `to` are UTF-16 offsets. */
export interface Underline {
  readonly from: number;
  readonly to: number;
  readonly message: string;
}

export interface NameSummary {
  readonly name: string;
  /** One word where the whole type is long: `relation`, `struct`. */
  readonly kind: string;
  readonly type: string;
  /** Its rows, items or cells; or the value itself, if that is short. */
  readonly size?: string;
  readonly cell: string;
  /** Why it is out of date or has no value. */
  readonly trouble?: { readonly state: 'stale' | 'error'; readonly reason: string };
}

export interface SessionNames {
  readonly names: readonly NameSummary[];
  /** The text that each cell's names come from, by the cell's id. */
  readonly texts: Readonly<Record<string, string>>;
}

/** A step, by its cell and its place among that cell's steps. */
export interface StepAddress {
  readonly cell: string;
  readonly position: number;
}

export interface StepSummary {
  readonly address: StepAddress;
  /** `filter`, or the text of the expression that a chain starts from. */
  readonly type: string;
  /** Given with `as` or `let`. */
  readonly name?: string;
  readonly text: string;
  /** The places in the graph of the steps that feed it. They all come before it. */
  readonly inputs: readonly number[];
  readonly rows?: number;
  /** Steps that run in one pass have one time, which the last of them carries. */
  readonly milliseconds?: number;
}

export interface StepGraph {
  readonly steps: readonly StepSummary[];
  /** Why it has no counts and times. */
  readonly unmeasured?: string;
}
