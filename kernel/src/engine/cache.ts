import type { FileSystem } from '../protocol/host.ts';
import type { Expr } from '../types/expr.ts';
import type { RowSet } from '../types/relation.ts';
import type { Notices } from './spec.ts';

interface Entry {
  readonly value: unknown;
  readonly bytes: number;
  readonly controls: readonly string[];
  /** What was said while computing it, which is said again whenever it is used. */
  readonly notices: Notices;
  /** The stamps of the files that were found and read while running. */
  readonly stamps: readonly (readonly [path: string, stamp: string | undefined])[];
}

export type Result = Pick<Entry, 'value' | 'notices'>;

/** Results that no move of a control can change. They are gathered for an exported page, and found again in it. */
export interface Archive {
  /** The controls that will never move. */
  readonly frozen: readonly string[];
  get(key: string): Result | undefined;
  set?(key: string, result: Result): unknown;
  /** Hears of the columns that are kept, which their keys do not describe. */
  onColumns?(rows: RowSet, exprs: readonly Expr[]): void;
}

/** An entry's own cost, which also bounds how many there can be. */
const ENTRY_BYTES = 4096;

/** Results by key, within a memory budget. The least recently used go first. */
export class ResultCache {
  readonly budget: number;
  readonly archive?: Archive;
  private readonly files: FileSystem;
  private readonly entries = new Map<string, Entry>();
  private held = 0;

  constructor(budget: number, files: FileSystem, archive?: Archive) {
    this.budget = budget;
    this.archive = archive;
    this.files = files;
  }

  get bytes(): number {
    return this.held;
  }

  /** Those of these controls that can move. */
  movable(controls: readonly string[]): readonly string[] {
    const frozen = this.archive?.frozen;
    return frozen ? controls.filter((id) => !frozen.includes(id)) : controls;
  }

  /** Whether a result that depends on these controls belongs in the archive. */
  archives(controls: readonly string[]): boolean {
    return this.archive !== undefined && this.movable(controls).length === 0;
  }

  get(key: string): Result | undefined {
    const entry = this.entries.get(key);
    if (!entry) return this.archive?.get(key);
    if (entry.stamps.some(([path, stamp]) => this.files.status(path)?.stamp !== stamp))
      return void this.drop(key);
    this.entries.delete(key);
    this.entries.set(key, entry);
    return entry;
  }

  set(key: string, { value, bytes, controls, notices }: Omit<Entry, 'stamps'>): void {
    this.drop(key);
    if (this.archives(controls)) this.archive?.set?.(key, { value, notices });
    if (bytes + ENTRY_BYTES > this.budget) return;
    const stamps = [...notices.files].map((path) => [path, this.files.status(path)?.stamp] as const);
    this.entries.set(key, { value, bytes: bytes + ENTRY_BYTES, controls, notices, stamps });
    this.held += bytes + ENTRY_BYTES;
    for (const oldest of this.entries.keys()) {
      if (this.held <= this.budget) break;
      this.drop(oldest);
    }
  }

  /** Drops what was computed from these controls' earlier values. */
  dropDependants(controls: ReadonlySet<string>): void {
    for (const [key, entry] of this.entries)
      if (entry.controls.some((id) => controls.has(id))) this.drop(key);
  }

  clear(): void {
    this.entries.clear();
    this.held = 0;
  }

  private drop(key: string): void {
    this.held -= this.entries.get(key)?.bytes ?? 0;
    this.entries.delete(key);
  }
}
