import { layoutParagraph } from '../../../display/text-table.ts';
import type { Format } from '../../../formats/format.ts';
import { formatNamed, FORMATS } from '../../../formats/registry.ts';
import type { Invocation } from '../invocation.ts';
import { firstSentence, printListing, titled } from '../reference.ts';

function uses({ table, raster, writer }: Format): string {
  return [(table ?? raster) && 'read', writer && 'write'].filter(Boolean).join(', ');
}

export function list({ terminal }: Invocation): void {
  const rows = FORMATS.map((format) => [
    format.id,
    format.extensions.join(' '),
    uses(format),
    firstSentence(format.help),
  ]);
  printListing(terminal, ['format', 'extensions', 'use', 'description'], rows);
}

export function describe({ terminal }: Invocation, name: string): void {
  const format = formatNamed(name);
  const { width } = terminal;
  const parts = [
    `${format.id} (${format.extensions.join(' ')}): ${uses(format)}`,
    layoutParagraph(format.help, width),
    ...titled('Bookmark keys', Object.entries(format.options ?? {}), width),
    ...titled('Options of save()', Object.entries(format.writeOptions ?? {}), width),
  ];
  terminal.print(parts.join('\n\n'));
}
