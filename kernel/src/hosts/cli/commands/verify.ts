import {
  type FileRecord,
  manifestName,
  readManifest,
  type RunRecord,
} from '../../../project/manifest/manifest.ts';
import { LaharError, toProblem } from '../../../protocol/errors.ts';
import { formatProblem } from '../../../protocol/format-problem.ts';
import { directoryOf, fileNameOf } from '../../../protocol/paths.ts';
import { counted } from '../../../protocol/counts.ts';
import { printable } from '../../../protocol/text-width.ts';
import { VERSION } from '../../../protocol/version.ts';
import { nodeFiles as files } from '../../node/files.ts';
import { NodeHasher } from '../../node/hasher.ts';
import { namedProject } from '../context.ts';
import type { Invocation } from '../invocation.ts';
import { rerun, type Rerun } from '../rerun.ts';

function manifestPath(named: string): string {
  const status = files.status(named);
  if (!status) throw new LaharError('file', `There is no folder '${files.display(named)}'.`);
  const path = status.isDirectory ? files.resolve(named, manifestName(named, files)) : named;
  if (files.status(path)) return path;
  const inner = files
    .list(named)
    .findLast((name) => files.status(files.resolve(named, `${name}/manifest.json`)));
  throw new LaharError('file', `'${files.display(named)}' has no manifest.json.`, {
    hint: inner
      ? `'${files.display(files.resolve(named, inner))}' has one.`
      : 'Give the folder that a run wrote its outputs in.',
  });
}

/** Where the run's inputs are now. An output folder that has moved alone is taken to belong to the working folder. */
function homeOf(run: RunRecord, folder: string, invocation: Invocation): string {
  if (invocation.flags.project !== undefined) return directoryOf(namedProject(invocation));
  const recorded = files.resolve(folder, run.folder);
  const holdsInputs = (home: string): boolean =>
    run.inputs.some(({ path }) => files.status(files.resolve(home, path)));
  return holdsInputs(recorded) || !holdsInputs(invocation.directory) ? recorded : invocation.directory;
}

/** What else has changed, which may explain why a rerun's outputs differ. */
function changedVersions({ lahar, python }: RunRecord, now: Rerun['python']): string[] {
  const versions = [['Lahar', lahar, VERSION]];
  if (python && now) {
    versions.push(['Python', python.version, now.version]);
    for (const [name, version] of Object.entries(python.packages))
      versions.push([
        name,
        version,
        Object.hasOwn(now.packages, name) ? now.packages[name] : 'not installed',
      ]);
  }
  return versions.flatMap(([name, then, current]) =>
    then === current ? [] : `${name} was ${then}, and is now ${current}.`,
  );
}

class Verification {
  /** A file that several runs read is named once. */
  readonly differences = new Set<string>();
  readonly inputs = new Set<string>();
  private readonly notes = new Set<string>();
  private readonly hasher = new NodeHasher();
  private readonly folder: string;
  private readonly invocation: Invocation;

  constructor(folder: string, invocation: Invocation) {
    this.folder = folder;
    this.invocation = invocation;
  }

  async check(run: RunRecord): Promise<void> {
    const home = homeOf(run, this.folder, this.invocation);
    const inputs = run.inputs.map((input) => ({ ...input, path: files.resolve(home, input.path) }));
    for (const { path } of inputs) this.hasher.start(path);
    const missing: FileRecord[] = [];
    for (const input of inputs) {
      this.inputs.add(input.path);
      const fault = await this.faultOf(input);
      if (fault === 'missing') missing.push(input);
      else if (fault) this.report(`Input ${fault}`, input.path);
    }
    for (const output of run.outputs) {
      const path = files.resolve(this.folder, output.path);
      const fault = await this.faultOf({ ...output, path });
      if (fault) this.report(`Output ${fault}`, path);
    }
    const again = await rerun(run, home, this.invocation).catch(toProblem);
    const read = 'message' in again ? [] : again.inputs;
    // A source that gives an absolute path still finds its file when the project has moved away from it.
    const isAmong = (file: FileRecord, others: readonly FileRecord[]): boolean =>
      others.some(({ path, sha256 }) => sha256 === file.sha256 && fileNameOf(path) === fileNameOf(file.path));
    for (const input of missing) if (!isAmong(input, read)) this.report('Input missing', input.path);
    for (const input of read)
      if (!inputs.some(({ path }) => path === input.path) && !isAmong(input, missing))
        this.report('Input added', input.path);
    if ('message' in again) this.report(`The rerun failed. ${formatProblem(again)}`);
    else this.compareOutputs(run, again);
  }

  private compareOutputs(run: RunRecord, again: Rerun): void {
    const made = new Map(again.outputs.map(({ path, sha256 }) => [path, sha256]));
    const differing = run.outputs.filter(({ path, sha256 }) => made.get(path) !== sha256);
    for (const { path } of differing)
      this.report(
        made.has(path) ? 'Output differs when run again' : 'Output not made when run again',
        files.resolve(this.folder, path),
      );
    for (const note of differing.length > 0 ? changedVersions(run, again.python) : []) {
      if (!this.notes.has(note)) this.invocation.terminal.print(`Note: ${printable(note)}`);
      this.notes.add(note);
    }
  }

  private async faultOf({ path, size, sha256 }: FileRecord): Promise<'missing' | 'changed' | undefined> {
    const status = files.status(path);
    if (!status || status.isDirectory) return 'missing';
    const isSame =
      status.size === size && (await this.hasher.digest(path, () => undefined)).sha256 === sha256;
    return isSame ? undefined : 'changed';
  }

  private report(what: string, path?: string): void {
    const line = path === undefined ? what : `${what}: ${printable(files.display(path))}`;
    if (!this.differences.has(line)) this.invocation.terminal.print(line);
    this.differences.add(line);
  }
}

export async function verify(invocation: Invocation, named: string): Promise<void> {
  const path = manifestPath(files.resolve(invocation.directory, named));
  const { runs } = readManifest(path, files);
  const verification = new Verification(directoryOf(path), invocation);
  for (const run of runs) await verification.check(run);
  const { differences, inputs } = verification;
  if (differences.size > 0)
    throw new LaharError(
      'data',
      `Not verified: ${counted(differences.size, 'difference')} from the run that '${files.display(path)}' records.`,
      {
        hint: [...differences].some((line) => line.startsWith('Input'))
          ? 'The outputs were made from other inputs. Put those back, or run again to bring the outputs up to date.'
          : undefined,
      },
    );
  const outputs = counted(runs.flatMap((run) => run.outputs).length, 'output');
  invocation.terminal.print(
    `Verified: ${counted(inputs.size, 'input')} unchanged, and ${outputs} the same when run again.`,
  );
}
