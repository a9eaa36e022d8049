import type { Terminal } from './terminal.ts';

/** The flags of every command, as `program.ts` declares them. */
export interface Flags {
  readonly project?: string;
  readonly threads?: number;
  readonly randomSeed?: number;
  readonly progressIndicator?: string;
  readonly param?: readonly string[];
  readonly parameters?: string;
  readonly output?: string;
  readonly format?: string;
  readonly replace?: boolean;
  readonly json?: boolean;
  readonly category?: string;
}

export interface Invocation {
  /** The working folder. */
  readonly directory: string;
  readonly terminal: Terminal;
  readonly flags: Flags;
}
