import type { FormatContext } from '../formats/format.ts';
import { outputFormat, OutputSet } from '../formats/output.ts';
import type { Save } from '../pipeline/step.ts';
import type { Workspace } from '../project/workspace.ts';
import { locate } from '../protocol/errors.ts';
import type { FileSystem } from '../protocol/host.ts';
import { extensionOf, fileNameOf, withoutExtension } from '../protocol/paths.ts';
import { settle } from '../protocol/pending.ts';
import type { Job } from '../engine/engine.ts';
import { rowType } from '../types/relation.ts';

const OUTPUT_FOLDER = 'output';

/** What a `save()` wrote when its cell last ran. Plain data. */
export interface SavedFile {
  readonly path: string;
  readonly stamp?: string;
  readonly rows: number;
  /** The key of the rows that were written. */
  readonly key: string;
}

/** The line under a `save()` step's rows. `key` is theirs now. */
export function savedNote(
  { path, stamp, rows, key }: SavedFile,
  keyNow: string | undefined,
  files: FileSystem,
): string {
  const name = `${OUTPUT_FOLDER}/${fileNameOf(path)}`;
  const status = files.status(path);
  if (keyNow === key && status?.stamp === stamp) {
    return `Saved ${rows.toLocaleString('en-US')} ${rows === 1 ? 'row' : 'rows'} to ${name}.`;
  }
  const fault = !status
    ? 'has been removed'
    : keyNow === key
      ? 'has been changed, and no longer matches these rows'
      : 'no longer matches these rows';
  return `${name} ${fault}. Run this cell to save them again.`;
}

/** A name whose file is none of `taken`, which holds other cells' file names in lower case. */
function freeName({ name, format, options, relation }: Save, taken: ReadonlySet<string>): string {
  const [extension] = outputFormat({ name, format, options, type: rowType(relation) }).extensions;
  const stem = extensionOf(name) === extension ? withoutExtension(name) : name;
  for (let number = 1; ; number++) {
    const candidate = `${stem}${number > 1 ? `-${number}` : ''}${extension}`;
    if (!taken.has(candidate.toLowerCase())) return number > 1 ? candidate : name;
  }
}

/** Writes all of a cell's files under `output/`, or none. Gives what became of each save, in order. */
export async function writeSaves(
  saves: readonly { readonly save: Save; readonly key: string }[],
  othersFiles: readonly SavedFile[],
  workspace: Workspace,
  job: Job & Pick<FormatContext, 'warn'>,
): Promise<SavedFile[]> {
  const { host, directory } = workspace;
  const { warn } = job;
  const tallies = new Map<string, number>();
  const tally = (what: string, amount: number): void =>
    void tallies.set(what, (tallies.get(what) ?? 0) + amount);
  const context = { host, warn, tally, poll: workspace.environment(job).poll };
  const set = new OutputSet(host.files.resolve(directory, OUTPUT_FOLDER), true, context);
  const taken = new Set(othersFiles.map(({ path }) => fileNameOf(path).toLowerCase()));
  // What the rows warn of is said under their table.
  const engine = workspace.engine.withJob({ ...job, warn: undefined });
  try {
    for (const { save } of saves) {
      try {
        const name = freeName(save, taken);
        if (name !== save.name)
          warn(`Another cell saves '${save.name}', so this one is written as '${name}'.`);
        const file = await settle(() => set.open({ ...save, name, type: rowType(save.relation) }));
        await engine.stream(save.relation, (page) => file.write(page), save.step);
      } catch (error) {
        throw locate(error, save.step.span);
      }
    }
    const written = set.commit();
    for (const [what, amount] of tallies) warn(`${amount.toLocaleString('en-US')} ${what}`);
    return written.map(({ path, rows }, index) => ({
      path,
      stamp: host.files.status(path)?.stamp,
      rows,
      key: saves[index].key,
    }));
  } finally {
    set.abort();
  }
}
