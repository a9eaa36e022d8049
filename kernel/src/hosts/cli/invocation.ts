import type { Terminal } from './terminal.ts';

/** The flags of every command, as `program.ts` declares them. */
export interface Flags {
  /** Null, which no flag gives, is no project at all. */
  readonly project?: string | null;
  readonly threads?: number;
  readonly dask?: string;
  readonly randomSeed?: number;
  readonly progressIndicator?: string;
  readonly param?: readonly string[];
  readonly parameters?: string;
  readonly output?: string;
  readonly format?: string;
  readonly replace?: boolean;
  readonly save?: string;
  readonly html?: string;
  readonly json?: boolean;
  readonly category?: string;
}

export interface Invocation {
  /** The working folder. */
  readonly directory: string;
  readonly terminal: Terminal;
  readonly flags: Flags;
}

export function showsProgress({ terminal, flags }: Invocation): boolean {
  return terminal.interactive && flags.progressIndicator?.toLowerCase() !== 'none';
}
