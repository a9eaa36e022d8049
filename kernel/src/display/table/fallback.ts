import { counted } from '../../protocol/counts.ts';
import type { MimeBundle } from '../../protocol/mime.ts';
import { columnName, type TablePayload } from '../../protocol/table.ts';
import { printable } from '../../protocol/text-width.ts';
import { escapeMarkup } from '../markup.ts';
import { layoutTable } from '../text-table.ts';

const SHOWN_ROWS = 20;
const SHOWN_COLUMNS = 40;

function partShown(count: number, shown: number, noun: string): string {
  const total = counted(count, noun);
  return shown < count ? `${total} (the first ${shown} shown)` : total;
}

/** The top of a table, for clients without the plugins. */
export function tableFallback({ columns: all, rows: held, totalRows }: TablePayload): MimeBundle {
  const columns = all.slice(0, SHOWN_COLUMNS);
  const rows = held.slice(0, SHOWN_ROWS).map((row) => row.slice(0, SHOWN_COLUMNS));
  const caption = `${partShown(totalRows, rows.length, 'row')} × ${partShown(all.length, columns.length, 'column')}`;
  const aligns = columns.map(({ kind }) => (kind === 'number' ? ('right' as const) : ('left' as const)));

  const text = layoutTable(
    rows.map((row) => row.map((cell) => printable(cell ?? 'null'))),
    {
      header: columns.map((column) => printable(columnName(column))),
      width: Infinity,
      columns: aligns.map((align) => ({ align, maxWidth: 48, overflow: 'truncate' })),
    },
  );
  const cell = (tag: string, content: string, index: number): string =>
    `<${tag} style="text-align:${aligns[index]}">${content}</${tag}>`;
  const head = columns.map((column, i) =>
    cell('th', `${escapeMarkup(columnName(column))}<br><small>${escapeMarkup(column.type)}</small>`, i),
  );
  const body = rows.map((row) =>
    row.map((value, i) => cell('td', value === null ? '<i>null</i>' : escapeMarkup(value), i)).join(''),
  );
  const html = `<table><thead><tr>${head.join('')}</tr></thead><tbody>${body.map((row) => `<tr>${row}</tr>`).join('')}</tbody></table>`;
  return {
    'text/plain': `${text}\n${caption}`.trimStart(),
    'text/html': `${html}<p>${caption}</p>`,
  };
}
