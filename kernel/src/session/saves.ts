import type { FormatContext } from '../formats/format.ts';
import { outputFormat, type OutputRequest, OutputSet } from '../formats/output.ts';
import type { Save } from '../pipeline/step.ts';
import { RunRecorder } from '../project/manifest/recorder.ts';
import { counted, countText } from '../protocol/counts.ts';
import { locate } from '../protocol/errors.ts';
import type { FileSystem } from '../protocol/host.ts';
import { extensionOf, fileNameOf, relativePath, withoutExtension } from '../protocol/paths.ts';
import { settle } from '../protocol/pending.ts';
import type { Job } from '../engine/engine.ts';
import { rowType } from '../types/relation.ts';
import type { Cell } from './cell.ts';
import type { Program } from './program.ts';
import { cellsBehind, currentText, filesBehind } from './sources.ts';

/** Where and how `save()` writes. */
export interface Saving {
  readonly folder: string;
  readonly replace: boolean;
  readonly defaultFormat?: string;
  /** File names to treat as other cells' own, in lower case. */
  readonly takenNames?: readonly string[];
  /** Hears when files start and stop being half written, so that a host can put off ending the process. */
  onWriting?(isWriting: boolean): Promise<void>;
  /** The values that were written into the cells from outside, for the manifest. */
  readonly parameters: ReadonlyMap<string, string>;
}

export function defaultSaving(directory: string, files: FileSystem): Saving {
  return { folder: files.resolve(directory, 'output'), replace: true, parameters: new Map() };
}

/** What a `save()` wrote when its cell last ran. Plain data. */
export interface SavedFile {
  readonly path: string;
  /** The path as the reader is told it. */
  readonly name: string;
  readonly stamp?: string;
  readonly rows: number;
  /** The key of the rows that were written. */
  readonly key: string;
}

/** The line under a `save()` step's rows. `key` is theirs now. */
export function savedNote(
  { path, name, stamp, rows, key }: SavedFile,
  keyNow: string | undefined,
  files: FileSystem,
): string {
  const status = files.status(path);
  if (keyNow === key && status?.stamp === stamp) {
    return `Saved ${counted(rows, 'row')} to ${name}.`;
  }
  const fault = !status
    ? 'has been removed'
    : keyNow === key
      ? 'has been changed, and no longer matches these rows'
      : 'no longer matches these rows';
  return `${name} ${fault}. Run this cell to save them again.`;
}

/** A name whose file is none of `taken`, which holds other cells' file names in lower case. */
function freeName(request: OutputRequest, taken: ReadonlySet<string>): string {
  const { name } = request;
  const [extension] = outputFormat(request).extensions;
  const stem = extensionOf(name) === extension ? withoutExtension(name) : name;
  for (let number = 1; ; number++) {
    const candidate = `${stem}${number > 1 ? `-${number}` : ''}${extension}`;
    if (!taken.has(candidate.toLowerCase())) return number > 1 ? candidate : name;
  }
}

export interface CellSaves {
  readonly saves: readonly { readonly save: Save; readonly key: string }[];
  /** What other cells have saved, whose names are taken. */
  readonly othersFiles: readonly SavedFile[];
  /** The files that its Python steps have made. */
  readonly made: readonly string[];
}

/** Writes all of a cell's files and the manifest, or none. Gives what became of each save, in order. */
export async function writeSaves(
  cell: Cell,
  { saves, othersFiles, made }: CellSaves,
  program: Program,
  job: Job & Pick<FormatContext, 'warn'>,
): Promise<SavedFile[]> {
  const { workspace } = program;
  const { folder, replace, defaultFormat, parameters, takenNames = [] } = program.saving;
  const { host, directory } = workspace;
  const { warn } = job;
  const tallies = new Map<string, number>();
  const tally = (what: string, amount: number): void =>
    void tallies.set(what, (tallies.get(what) ?? 0) + amount);
  const environment = workspace.environment(job);
  const set = new OutputSet(folder, replace, { host, warn, tally, poll: environment.poll });
  const taken = new Set([...takenNames, ...othersFiles.map(({ path }) => fileNameOf(path).toLowerCase())]);
  let isRenamed = false;
  const recorder = new RunRecorder(folder, workspace, environment);
  const cells = cellsBehind(cell, program);
  filesBehind(cells, program).forEach(recorder.addInput);
  // What the rows warn of is said under their table.
  const engine = workspace.engine.withJob({ ...job, warn: undefined, onFile: recorder.addInput });
  try {
    await program.saving.onWriting?.(true);
    for (const { save } of saves) {
      try {
        const request = { ...save, defaultFormat, type: rowType(save.relation) };
        const name = freeName(request, taken);
        isRenamed ||= name !== save.name;
        if (name !== save.name)
          warn(`Another cell saves '${save.name}', so this one is written as '${name}'.`);
        const file = await settle(() => set.open({ ...request, name }));
        await engine.stream(save.relation, (page) => file.write(page), save.step);
      } catch (error) {
        throw locate(error, save.step.span);
      }
    }
    const source = { cells: cells.map(currentText), takenNames: isRenamed ? [...taken] : [] };
    const [project] = program.baseProject().files;
    const written = await recorder.commit(
      set,
      { home: directory, project, source, parameters, defaultFormat },
      made,
    );
    for (const [what, amount] of tallies) warn(`${countText(amount)} ${what}`);
    return written.map(({ path, rows }, index) => {
      const nearby = relativePath(directory, path);
      const name = nearby.startsWith('../') ? host.files.display(path) : nearby;
      return { path, name, stamp: host.files.status(path)?.stamp, rows, key: saves[index].key };
    });
  } finally {
    set.abort();
    await program.saving.onWriting?.(false);
  }
}
