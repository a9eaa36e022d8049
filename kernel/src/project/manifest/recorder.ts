import { tableRows } from '../../columns/column.ts';
import type { Engine } from '../../engine/engine.ts';
import type { OutputSet, WrittenOutput } from '../../formats/output.ts';
import { pythonVersions } from '../../library/python/index.ts';
import { LaharError, type Source } from '../../protocol/errors.ts';
import type { Digest, FileSystem, Hasher } from '../../protocol/host.ts';
import { fileNameOf, relativePath } from '../../protocol/paths.ts';
import { VERSION } from '../../protocol/version.ts';
import type { Relation } from '../../types/relation.ts';
import type { Environment } from '../../types/scope.ts';
import type { Workspace } from '../workspace.ts';
import {
  type CellsRecord,
  type FileRecord,
  type Manifest,
  MANIFEST_NAMES,
  manifestName,
  readManifest,
  type RunRecord,
  type TextRecord,
  withRun,
} from './manifest.ts';

/** What was run. Its paths are absolute. */
export interface RunFacts {
  /** The folder that moves with the outputs: the project's, the pipeline's or the notebook's. */
  readonly home: string;
  readonly project: string | undefined;
  readonly source: { readonly pipeline: Source; readonly model?: string } | CellsRecord;
  readonly parameters: ReadonlyMap<string, string>;
  readonly given?: ReadonlyMap<string, Source>;
  readonly defaultFormat?: string;
}

function byPath(a: FileRecord, b: FileRecord): number {
  return a.path < b.path ? -1 : 1;
}

/** Runs Python steps that make files, and gives the absolute paths. Their rows hold them as messages show them. */
export async function filesListed(lists: readonly Relation[], engine: Engine): Promise<string[]> {
  const paths: string[] = [];
  for (const list of lists) {
    for (const [shown] of tableRows(await engine.collect(list)))
      paths.push(engine.host.files.resolve('.', shown as string));
  }
  return paths;
}

/** Keeps track of what one run reads, and commits its outputs together with the manifest. */
export class RunRecorder {
  private readonly folder: string;
  private readonly workspace: Workspace;
  private readonly environment: Environment;
  private readonly files: FileSystem;
  private readonly hasher?: Hasher;
  private readonly stamps = new Map<string, string>();
  private readonly inputs = new Map<string, Digest>();
  /** All that this run has committed so far. */
  private readonly outputs = new Set<string>();

  /** `folder` is where the outputs go. `environment` is for warnings, interrupts and Python. */
  constructor(folder: string, workspace: Workspace, environment: Environment) {
    this.folder = folder;
    this.workspace = workspace;
    this.environment = environment;
    this.files = workspace.host.files;
    this.hasher = workspace.host.hasher;
  }

  /** Call it as soon as a file is known to be read: a large one is then hashed while the run goes on. */
  readonly addInput = (path: string): void => {
    const status = this.stamps.has(path) || this.outputs.has(path) ? undefined : this.files.status(path);
    if (!status || status.isDirectory) return;
    this.stamps.set(path, status.stamp);
    this.hasher?.start(path);
  };

  /**
   * Commits `set` and the manifest, or neither. `made` are files that a script has written in the folder itself.
   * A run may commit again, with more.
   */
  async commit(set: OutputSet, facts: RunFacts, made: readonly string[] = []): Promise<WrittenOutput[]> {
    const { hasher, files, folder } = this;
    if (!hasher) return set.commit();
    await this.hashInputs(hasher);
    const python = this.workspace.hasUsedPython ? pythonVersions(this.environment) : null;
    const inPlace = [...new Set([...this.outputs, ...made])].filter(
      (path) => files.status(path)?.isDirectory === false,
    );
    const written = set.commit((staged) => {
      const outputs = [
        ...staged.map((path) => ({ path: fileNameOf(path), ...hasher.digestNow(path) })),
        ...inPlace.map((path) => ({ path: relativePath(folder, path), ...hasher.digestNow(path) })),
      ];
      if (outputs.length === 0) return;
      const run = this.record(facts, python, outputs.sort(byPath));
      const { name, earlier } = this.findManifest();
      const manifest = withRun(
        earlier,
        run,
        (path) => files.status(files.resolve(folder, path)) !== undefined,
      );
      set.addText(name, `${JSON.stringify(manifest, undefined, 2)}\n`);
    });
    for (const path of [...inPlace, ...written.flatMap((output) => output.files)]) this.outputs.add(path);
    return written;
  }

  private async hashInputs(hasher: Hasher): Promise<void> {
    const { files, environment } = this;
    for (const [path, stamp] of this.stamps) {
      if (this.inputs.has(path)) continue;
      if (files.status(path)) this.inputs.set(path, await hasher.digest(path, () => environment.poll()));
      if (files.status(path)?.stamp !== stamp)
        environment.warn(
          `'${files.display(path)}' changed during the run, so the manifest may not describe what was read.`,
        );
    }
  }

  private record(facts: RunFacts, python: RunRecord['python'], outputs: readonly FileRecord[]): RunRecord {
    const { home, source } = facts;
    const { directory, engine } = this.workspace;
    const textRecord = ({ text, directory: start = directory }: Source): TextRecord => ({
      text,
      folder: relativePath(home, start),
    });
    return {
      lahar: VERSION,
      folder: relativePath(this.folder, home),
      workingFolder: relativePath(home, directory),
      project: facts.project === undefined ? null : relativePath(home, facts.project),
      source:
        'cells' in source
          ? { kind: 'notebook', ...source }
          : { kind: 'pipeline', model: source.model, ...textRecord(source.pipeline) },
      parameters: Object.fromEntries(facts.parameters),
      given: [...(facts.given ?? [])].map(([name, value]) => ({ name, ...textRecord(value) })),
      defaultFormat: facts.defaultFormat ?? null,
      randomSeed: engine.seed,
      python,
      inputs: [...this.inputs]
        .map(([path, digest]) => ({ path: relativePath(home, path), ...digest }))
        .sort(byPath),
      outputs,
    };
  }

  /** A file that cannot be read as a manifest is never overwritten. */
  private findManifest(name = manifestName(this.folder, this.files)): { name: string; earlier?: Manifest } {
    const path = this.files.resolve(this.folder, name);
    try {
      return { name, earlier: this.files.status(path) && readManifest(path, this.files) };
    } catch (error) {
      if (!(error instanceof LaharError)) throw error;
      const spare = MANIFEST_NAMES[1];
      if (name === spare) throw LaharError.from({ ...error.problem, hint: 'Move it away, and run again.' });
      this.environment.warn(`${error.message} It is left alone, and this run is recorded in '${spare}'.`);
      return { name: spare };
    }
  }
}
