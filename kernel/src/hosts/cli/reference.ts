import { layoutParagraph, layoutTable } from '../../display/text-table.ts';
import type { SectionKind } from '../../project/index.ts';
import { type Signature, signatureText } from '../../types/declaration.ts';
import type { Context } from './context.ts';
import type { Terminal } from './terminal.ts';

export function firstSentence(text: string): string {
  return /^.*?\.(?=\s|$)|^.*/s.exec(text.replace(/\s+/g, ' ').trim())![0];
}

/** Names, with a description beside each. */
export function printListing(
  terminal: Terminal,
  header: readonly string[],
  rows: readonly (readonly string[])[],
): void {
  const columns = header.map((_, index) =>
    index === header.length - 1
      ? ({ overflow: 'wrap' } as const)
      : ({ maxWidth: 36, overflow: 'span' } as const),
  );
  terminal.table(rows, { header, columns });
}

/** A titled, indented table; nothing if it has no rows. */
export function titled(title: string, rows: readonly (readonly string[])[], width: number): string[] {
  const columns = [
    { indent: 2, maxWidth: 36, overflow: 'span' },
    { overflow: 'wrap' },
    { overflow: 'wrap' },
  ] as const;
  const count = rows.reduce((most, row) => Math.max(most, row.length), 1);
  return rows.length > 0
    ? [`${title}:\n${layoutTable(rows, { width, columns: columns.slice(0, count) })}`]
    : [];
}

/** What `info` prints about a function or a step. */
export function printSignature(
  terminal: Terminal,
  signature: Signature,
  facts: readonly (readonly string[])[],
): void {
  const { width } = terminal;
  const parameters = signature.parameters.map(({ name, aliases = [], type, optional, help }) => [
    [name, ...aliases].join(', '),
    [optional ? `${type}, optional` : type, help].filter(Boolean).join('. '),
  ]);
  const aliases = signature.aliases?.length ? [['Also named:', signature.aliases.join(', ')]] : [];
  const parts = [
    layoutTable([[signatureText(signature)]], { width, columns: [{ overflow: 'wrap' }] }),
    layoutParagraph(signature.help, width),
    ...titled('Parameters', parameters, width),
    layoutTable([...facts, ...aliases], { width, columns: [{}, { overflow: 'wrap' }] }),
    signature.example && `Example:\n${signature.example.replace(/^/gm, '  ')}`,
  ];
  terminal.print(parts.filter(Boolean).join('\n\n'));
}

/** Lists a project's sections of one kind, each with the value of one key. */
export function printSections({ project, terminal }: Context, kind: SectionKind, key: string): void {
  const rows = project
    .sections(kind)
    .map((section) => [
      section.id,
      section.all(key).at(-1)?.text ?? '',
      section.problem
        ? `Cannot be used: ${section.problem.message}`
        : section.description.replace(/\s+/g, ' '),
    ]);
  if (rows.length > 0) printListing(terminal, [kind, key, 'description'], rows);
  else
    terminal.aside(
      project.files.length > 0 ? `The project has no ${kind}s.\n` : 'No project.ini was found.\n',
    );
}
