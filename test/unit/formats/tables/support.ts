import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { tableOf } from '../../../../kernel/src/columns/builders.ts';
import { type Page, rowAt } from '../../../../kernel/src/columns/column.ts';
import {
  type ColumnRequest,
  type FormatContext,
  type FormatOptions,
  Reopen,
  type TableDescription,
} from '../../../../kernel/src/formats/format.ts';
import { type OutputRequest, OutputSet } from '../../../../kernel/src/formats/output.ts';
import { formatOfPath } from '../../../../kernel/src/formats/registry.ts';
import { writeWkt } from '../../../../kernel/src/geo/wkt.ts';
import { createNodeHost } from '../../../../kernel/src/hosts/node/host.ts';
import { LaharError } from '../../../../kernel/src/protocol/errors.ts';
import { settle } from '../../../../kernel/src/protocol/pending.ts';
import { typeText } from '../../../../kernel/src/types/types.ts';
import { crsOf, type Geometry, type Value } from '../../../../kernel/src/types/values.ts';

const root = mkdtempSync(join(tmpdir(), 'lahar-tables-'));
afterAll(() => rmSync(root, { recursive: true }));

export function newFolder(): string {
  return mkdtempSync(join(root, 'case-'));
}

/** A file in a folder of its own. */
export function fileOf(name: string, content: string | Uint8Array): string {
  const path = join(newFolder(), name);
  writeFileSync(path, content);
  return path;
}

/** Keeps warnings and tallies alike as text. */
export function listening(): FormatContext & { readonly notices: string[] } {
  const notices: string[] = [];
  return {
    host: createNodeHost(),
    notices,
    warn: (message) => notices.push(message),
    tally: (what, amount) => notices.push(`${amount} ${what}`),
    poll: () => undefined,
  };
}

export interface Loaded {
  readonly table: TableDescription;
  readonly types: Record<string, string>;
  readonly values: Value[][];
  /** As `values`, with geometry as well-known text. */
  readonly rows: Value[][];
  readonly crs: string | null | undefined;
  readonly notices: string;
  readonly openings: number;
}

/** Reads a file as the engine does, opening it again when asked to. The default is every column. */
export async function load(
  path: string,
  options: FormatOptions = {},
  columns?: ColumnRequest[],
): Promise<Loaded> {
  const reader = await settle(() => formatOfPath(path)!.table!());
  const context = listening();
  let learned: unknown;
  for (let openings = 1; openings < 50; openings++) {
    try {
      const table = structuredClone(await settle(() => reader.open({ path, options, learned }, context)));
      const { members } = table.type;
      const requests = columns ?? members.map((_, member): ColumnRequest => ({ member }));
      const pages: Page[] = [];
      for (let partition = 0; partition < table.partitions; partition++) {
        pages.push(await settle(() => reader.read(table, partition, requests, context)));
      }
      const values = pages.flatMap((page) =>
        Array.from({ length: page.length }, (_, row) => rowAt(page, row)),
      );
      const isShape = requests.map(
        ({ member, asText }) => members[member].type.kind === 'geometry' && !asText,
      );
      const shape = values.map((row) => row[isShape.indexOf(true)]).find(Boolean) as Geometry | undefined;
      return {
        table,
        types: Object.fromEntries(members.map(({ name, type }) => [name, typeText(type)])),
        values,
        rows: values.map((row) =>
          row.map((value, at) => (value && isShape[at] ? writeWkt(value as Geometry) : value)),
        ),
        crs: shape && crsOf(shape),
        notices: context.notices.join('\n'),
        openings,
      };
    } catch (error) {
      if (!(error instanceof Reopen)) throw error;
      learned = structuredClone(error.learned);
    }
  }
  throw new Error('The reader keeps asking for the file to be opened again.');
}

/** The message and hint of an error that is meant for users. */
export async function refusal(work: Promise<unknown>): Promise<string> {
  try {
    await work;
  } catch (error) {
    if (!(error instanceof LaharError)) throw error;
    return `${error.message} ${error.problem.hint ?? ''}`;
  }
  throw new Error('There was no error.');
}

export async function save(
  request: OutputRequest,
  rows: readonly Value[][],
  folder = newFolder(),
): Promise<{ path: string; files: readonly string[]; notices: string }> {
  const context = listening();
  const outputs = new OutputSet(folder, false, context);
  try {
    const output = await settle(() => outputs.open(request));
    for (const page of tableOf(request.type, rows).pages) output.write(page);
    return { ...outputs.commit()[0], notices: context.notices.join('\n') };
  } finally {
    outputs.abort();
  }
}

/** A ZIP archive whose list of contents gives another unpacked size for one member. */
export function claimingSize(archive: Uint8Array, member: string, size: number): Uint8Array {
  const bytes = Buffer.from(archive);
  bytes.writeUInt32LE(size, bytes.lastIndexOf(member) - 46 + 24);
  return bytes;
}
