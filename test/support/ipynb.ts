import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export interface StoredCell {
  readonly id: string;
  readonly cell_type: string;
  readonly source: string[];
  readonly execution_count?: number | null;
  readonly outputs?: {
    output_type: string;
    data?: Record<string, string[]>;
    text?: string[];
    evalue?: string;
  }[];
}

/** The text of a notebook of these code cells, as another program would write it. */
export function ipynb(...sources: string[]): string {
  const cells = sources.map((source) => ({
    cell_type: 'code',
    source,
    metadata: {},
    outputs: [],
    execution_count: null,
  }));
  return JSON.stringify({
    cells,
    metadata: { kernelspec: { name: 'lahar' } },
    nbformat: 4,
    nbformat_minor: 4,
  });
}

export function storedCells(...path: string[]): StoredCell[] {
  return (JSON.parse(readFileSync(join(...path), 'utf8')) as { cells: StoredCell[] }).cells;
}

export function codeOf(cells: readonly StoredCell[]): string[] {
  return cells.filter(({ cell_type }) => cell_type === 'code').map(({ source }) => source.join(''));
}

/** The plain text of each of a cell's outputs. */
export function shownBy({ outputs = [] }: StoredCell): string[] {
  return outputs.map(({ data, text, evalue }) => evalue ?? (data?.['text/plain'] ?? text ?? []).join(''));
}

/** The text of a notebook whose cells have these tags, one each. */
export function withTags(notebook: string, ...tags: string[]): string {
  const { cells, ...rest } = JSON.parse(notebook) as { cells: object[] };
  const tagged = cells.map((cell, index) => ({ ...cell, metadata: { tags: tags.slice(index, index + 1) } }));
  return JSON.stringify({ ...rest, cells: tagged });
}

/** The text of a notebook with a Markdown cell added at its top. */
export function withMarkdown(notebook: string, source: string): string {
  const { cells, ...rest } = JSON.parse(notebook) as { cells: object[] };
  return JSON.stringify({ ...rest, cells: [{ cell_type: 'markdown', source, metadata: {} }, ...cells] });
}
