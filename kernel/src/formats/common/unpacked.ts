import type { FormatContext } from '../format.ts';

/** Unpacking is done in memory, so a small file must not be able to ask for all of it. */
export const MAX_UNPACKED_BYTES = 2 ** 30;

const KEPT_BYTES = 1 << 26;
const kept = new Map<string, { readonly source: string; readonly bytes: Uint8Array }>();

/**
 * Bytes derived from a file, kept so that a thread does not unpack them again for each partition. Those of the
 * file in use always stay; those of other files stay while the total is small.
 */
export function unpacked(
  path: string,
  part: string,
  context: FormatContext,
  make: () => Uint8Array,
): Uint8Array {
  const source = `${path}\n${context.host.files.status(path)?.stamp}`;
  const key = `${source}\n${part}`;
  const known = kept.get(key);
  if (known) return known.bytes;
  const bytes = make();
  kept.set(key, { source, bytes });
  let total = [...kept.values()].reduce((sum, each) => sum + each.bytes.length, 0);
  for (const [oldKey, old] of kept) {
    if (total <= KEPT_BYTES || old.source === source) continue;
    kept.delete(oldKey);
    total -= old.bytes.length;
  }
  return bytes;
}
