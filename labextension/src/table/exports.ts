import { ClipboardExt } from '@lumino/domutils';
import { element } from '../core/dom.ts';

const CELLS_PER_REQUEST = 500_000;

export async function copyText(text: string): Promise<void> {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    // The clipboard API is refused outside secure pages.
    ClipboardExt.copyText(text);
  }
}

/** Saves a CSV file made of the pieces that `fetchRows` gives. */
export async function downloadCsv(
  name: string,
  size: { rows: number; columns: number },
  fetchRows: (first: number, count: number) => Promise<string>,
): Promise<void> {
  const step = Math.ceil(CELLS_PER_REQUEST / Math.max(1, size.columns));
  const pieces: Blob[] = [];
  for (let first = 0; first === 0 || first < size.rows; first += step)
    pieces.push(new Blob([await fetchRows(first, step)]));
  const href = URL.createObjectURL(new Blob(pieces, { type: 'text/csv' }));
  element('a', { href, download: `${name}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
