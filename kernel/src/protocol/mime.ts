import type { Json } from './binary.ts';
import type { OutputStatus } from './messages.ts';

/** Each kind has its own MIME type, so a plugin that does not know one leaves it to the static fallback. */
export const OUTPUT_KINDS = ['value', 'table', 'plot', 'label', 'map', 'control', 'progress'] as const;

export type OutputKind = (typeof OUTPUT_KINDS)[number];

export function mimeTypeOf(kind: OutputKind): string {
  return `application/vnd.lahar.${kind}.v1+json`;
}

export type MimeBundle = Readonly<Record<string, Json>>;

/** What a bundle holds under one of Lahar's MIME types. */
export interface StoredOutput {
  /** Names the output to the kernel that made it. No other kernel knows it. */
  readonly output: string;
  /** Counts the output's refreshes. */
  readonly revision: number;
  /** The snapshot, encoded by `toStored`. */
  readonly snapshot: Json;
  /** Absent when there was nothing to say of the snapshot as it was stored. */
  readonly status?: OutputStatus;
}

/** The part of a bundle that Lahar's widgets draw, if it has one. */
export function storedOutputOf(
  bundle: Readonly<Record<string, unknown>>,
): { kind: OutputKind; stored: StoredOutput } | undefined {
  for (const kind of OUTPUT_KINDS) {
    const stored = bundle[mimeTypeOf(kind)] as Partial<StoredOutput> | null | undefined;
    if (typeof stored?.output === 'string') return { kind, stored: stored as StoredOutput };
  }
  return undefined;
}
