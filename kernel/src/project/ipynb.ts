import { readText } from '../formats/common/files.ts';
import { isObject } from '../formats/common/json.ts';
import { LaharError, type Source } from '../protocol/errors.ts';
import type { FileSystem } from '../protocol/host.ts';

const CELL_TYPES = ['code', 'markdown', 'raw'] as const;
const KERNELSPEC = { display_name: 'Lahar', language: 'lahar', name: 'lahar' };
const MAX_NOTEBOOK_BYTES = 500 * 2 ** 20;

type Fields = Readonly<Record<string, unknown>>;

/** A cell as nbformat 4.5 has it, with its source as one text. Fields that are not named here are kept. */
export interface NotebookCell extends Fields {
  /** Unique in its notebook. A cell that had none is given one. */
  readonly id: string;
  readonly cell_type: (typeof CELL_TYPES)[number];
  readonly source: string;
  readonly metadata: Fields;
  readonly attachments?: Fields;
  readonly execution_count?: number | null;
  readonly outputs?: readonly Fields[];
}

export interface Notebook {
  readonly metadata: Fields;
  readonly cells: readonly NotebookCell[];
}

function fieldsOf(value: unknown): Fields {
  return isObject(value) ? value : {};
}

function parseJson(source: Source): unknown {
  const { name, text } = source;
  try {
    return JSON.parse(text);
  } catch (error) {
    if (text.trim() === '') throw new LaharError('file', `'${name}' is empty.`);
    if (!/^\s*\{/.test(text)) {
      throw new LaharError('file', `'${name}' is not a Jupyter notebook.`, {
        hint: /^\s*</.test(text) ? 'It looks like a web page. Download the raw file instead.' : undefined,
      });
    }
    const conflict = text.search(/^<{7} /m);
    const stated = /position (\d+)/.exec((error as Error).message)?.[1];
    const from = conflict >= 0 ? conflict : stated === undefined ? undefined : Number(stated);
    const isCut = /end of JSON/.test((error as Error).message) || (from ?? 0) >= text.trimEnd().length;
    const cause =
      conflict >= 0
        ? 'it has an unresolved merge conflict'
        : isCut
          ? 'it is cut short'
          : 'it is not valid JSON';
    throw new LaharError('file', `The notebook '${name}' is damaged: ${cause}.`, {
      span: from === undefined || isCut ? undefined : { source, from, to: from + 1 },
    });
  }
}

function requireLahar(metadata: Fields, name: string): void {
  const kernel = fieldsOf(metadata.kernelspec);
  const language = kernel.language ?? fieldsOf(metadata.language_info).name ?? kernel.name;
  if (typeof language !== 'string' || language === '' || language.toLowerCase() === 'lahar') return;
  throw new LaharError('file', `'${name}' is a ${language} notebook, not a Lahar one.`, {
    hint: 'If its cells are Lahar, choose Kernel > Change Kernel in JupyterLab, and save it.',
  });
}

function readCells(cells: readonly unknown[], name: string): NotebookCell[] {
  const ids = new Set<string>();
  return cells.map((each, index) => {
    const cell = fieldsOf(each);
    const damaged = (cause: string): LaharError =>
      new LaharError('file', `The notebook '${name}' is damaged: its cell ${index + 1} ${cause}.`);
    const type = CELL_TYPES.find((known) => known === cell.cell_type);
    if (!type) throw damaged('is not code, markdown or raw');
    const lines: unknown[] = Array.isArray(cell.source) ? cell.source : [cell.source];
    if (lines.some((line) => typeof line !== 'string')) throw damaged('has no source text');
    let id = typeof cell.id === 'string' && cell.id !== '' ? cell.id : `cell-${index + 1}`;
    while (ids.has(id)) id = `${id}-${index + 1}`;
    ids.add(id);
    return { ...cell, id, cell_type: type, source: lines.join(''), metadata: fieldsOf(cell.metadata) };
  });
}

/** Reads the text of an `.ipynb` file. One that is damaged, or is for another kernel, is an error. */
function parseNotebook(source: Source): Notebook {
  const { name } = source;
  const { nbformat, cells, metadata } = fieldsOf(parseJson(source));
  if (typeof nbformat !== 'number') throw new LaharError('file', `'${name}' is not a Jupyter notebook.`);
  if (nbformat !== 4) {
    throw new LaharError('file', `'${name}' is in notebook format ${nbformat}, and Lahar reads format 4.`, {
      hint: nbformat < 4 ? 'Open it in JupyterLab, and save it.' : undefined,
    });
  }
  if (!Array.isArray(cells))
    throw new LaharError('file', `The notebook '${name}' is damaged: it has no cells.`);
  requireLahar(fieldsOf(metadata), name);
  return { metadata: fieldsOf(metadata), cells: readCells(cells, name) };
}

/** `path` is absolute. */
export function readNotebook(path: string, files: FileSystem): Notebook {
  return parseNotebook({
    name: files.display(path),
    text: readText(files, path, 'a notebook', MAX_NOTEBOOK_BYTES),
  });
}

export function tagsOf({ metadata: { tags } }: NotebookCell): readonly unknown[] {
  return Array.isArray(tags) ? tags : [];
}

/** The cells that Run All sends to a kernel. */
export function codeCells({ cells }: Notebook): NotebookCell[] {
  return cells.filter(({ cell_type, source }) => cell_type === 'code' && source.trim() !== '');
}

export function newCell(type: NotebookCell['cell_type'], id: string, source: string): NotebookCell {
  const cell = { id, cell_type: type, source, metadata: {} };
  return type === 'code' ? { ...cell, execution_count: null, outputs: [] } : cell;
}

/** A list of lines, as Jupyter stores text. */
export function storedLines(text: string): string[] {
  return text.match(/[^\n]*\n|[^\n]+/g) ?? [];
}

function sorted(fields: Fields): Fields {
  return Object.fromEntries(Object.entries(fields).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** Laid out as Jupyter does, so that saving it there changes few lines. */
export function notebookText({ cells, metadata }: Notebook): string {
  const stored = {
    cells: cells.map((cell) => sorted({ ...cell, source: storedLines(cell.source) })),
    metadata: sorted({ kernelspec: KERNELSPEC, ...metadata }),
    nbformat: 4,
    nbformat_minor: 5,
  };
  return `${JSON.stringify(stored, undefined, 1)}\n`;
}
