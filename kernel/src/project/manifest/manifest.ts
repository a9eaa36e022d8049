import { readText } from '../../formats/common/files.ts';
import { isObject } from '../../formats/common/json.ts';
import type { PythonVersions } from '../../library/python/index.ts';
import { LaharError } from '../../protocol/errors.ts';
import type { FileSystem } from '../../protocol/host.ts';

export const MANIFEST_FORMAT = 1;
/** The second is for a folder whose `manifest.json` is someone else's. */
export const MANIFEST_NAMES = ['manifest.json', 'lahar-manifest.json'] as const;
const MAX_MANIFEST_BYTES = 256 * 2 ** 20;

export interface FileRecord {
  /** With forward slashes. An input's starts from its run's `folder`, and an output's from the manifest's. */
  readonly path: string;
  readonly size: number;
  readonly sha256: string;
}

/** Source text, and where its relative paths start. */
export interface TextRecord {
  readonly text: string;
  readonly folder: string;
}

export interface CellsRecord {
  /** The cell that saved, after the cells that it depends on. */
  readonly cells: readonly string[];
  /** The files of other cells, if one of this cell's had to take a number because of them. */
  readonly takenNames: readonly string[];
}

export type SourceRecord =
  | ({ readonly kind: 'pipeline'; readonly model?: string } & TextRecord)
  | ({ readonly kind: 'notebook' } & CellsRecord);

export interface RunRecord {
  readonly lahar: string;
  /** The project's or the notebook's folder, from the manifest's. The run's other paths start here. */
  readonly folder: string;
  readonly workingFolder: string;
  readonly project: string | null;
  readonly source: SourceRecord;
  /** The value of each parameter that was used. */
  readonly parameters: Readonly<Record<string, string>>;
  /** Those of a pipeline's parameters that came from outside it, as they were written. */
  readonly given: readonly ({ readonly name: string } & TextRecord)[];
  readonly defaultFormat: string | null;
  readonly randomSeed: number;
  readonly python: PythonVersions | null;
  readonly inputs: readonly FileRecord[];
  readonly outputs: readonly FileRecord[];
}

/** What made the files of one folder: a run for each command or cell whose outputs have not all been replaced. */
export interface Manifest {
  readonly laharManifest: typeof MANIFEST_FORMAT;
  readonly runs: readonly RunRecord[];
}

type Test = (value: unknown) => boolean;

const text: Test = (value) => typeof value === 'string';

const optional =
  (test: Test): Test =>
  (value) =>
    value === null || value === undefined || test(value);
const list =
  (test: Test): Test =>
  (value) =>
    Array.isArray(value) && value.every(test);
const texts: Test = (value) => isObject(value) && Object.values(value).every(text);
const fields =
  (tests: Record<string, Test>): Test =>
  (value) =>
    isObject(value) && Object.entries(tests).every(([name, test]) => test(value[name]));

const FILES = list(fields({ path: text, size: Number.isSafeInteger, sha256: text }));
const SOURCES = [
  fields({ kind: (kind) => kind === 'pipeline', model: optional(text), text, folder: text }),
  fields({ kind: (kind) => kind === 'notebook', cells: list(text), takenNames: list(text) }),
];
const RUN: Record<keyof RunRecord, Test> = {
  lahar: text,
  folder: text,
  workingFolder: text,
  project: optional(text),
  source: (value) => SOURCES.some((test) => test(value)),
  parameters: texts,
  given: list(fields({ name: text, text, folder: text })),
  defaultFormat: optional(text),
  randomSeed: Number.isSafeInteger,
  python: optional(fields({ version: text, packages: texts })),
  inputs: FILES,
  outputs: FILES,
};

function readJson(path: string, files: FileSystem): unknown {
  try {
    return JSON.parse(readText(files, path, 'a manifest', MAX_MANIFEST_BYTES));
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw new LaharError('file', `'${files.display(path)}' is damaged: it is not valid JSON.`);
  }
}

export function readManifest(path: string, files: FileSystem): Manifest {
  const found = readJson(path, files);
  const name = files.display(path);
  if (!isObject(found) || typeof found.laharManifest !== 'number')
    throw new LaharError('file', `'${name}' is not a manifest that Lahar wrote.`);
  if (found.laharManifest !== MANIFEST_FORMAT) {
    const message = `'${name}' is in manifest format ${found.laharManifest}, and this Lahar reads format ${MANIFEST_FORMAT}.`;
    throw new LaharError('file', message, { hint: 'A later version of Lahar can read it.' });
  }
  if (!list(isObject)(found.runs) || (found.runs as unknown[]).length === 0)
    throw new LaharError('file', `'${name}' is damaged: it has no list of runs.`);
  for (const [index, run] of (found.runs as Record<string, unknown>[]).entries()) {
    const bad = Object.entries(RUN).find(([field, test]) => !test(run[field]));
    if (bad)
      throw new LaharError(
        'file',
        `'${name}' is damaged: '${bad[0]}' of run ${index + 1} is missing or wrong.`,
      );
  }
  return found as unknown as Manifest;
}

/** The name under which a folder's manifest is, or would be first. */
export function manifestName(folder: string, files: FileSystem): string {
  return MANIFEST_NAMES[files.status(files.resolve(folder, MANIFEST_NAMES[1])) ? 1 : 0];
}

/** The manifest after one more run. Earlier runs lose the outputs that it replaced, and those that `exists` denies. */
export function withRun(
  earlier: Manifest | undefined,
  run: RunRecord,
  exists: (path: string) => boolean,
): Manifest {
  const replaced = new Set(run.outputs.map(({ path }) => path));
  const kept = (earlier?.runs ?? [])
    .map((old) => ({
      ...old,
      outputs: old.outputs.filter(({ path }) => !replaced.has(path) && exists(path)),
    }))
    .filter(({ outputs }) => outputs.length > 0);
  return { laharManifest: MANIFEST_FORMAT, runs: [...kept, run] };
}
