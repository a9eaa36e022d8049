import { DISPLAY_FUNCTIONS } from '../../display/index.ts';
import type { Engine, Job } from '../../engine/engine.ts';
import { loadProject, NO_PROJECT, type Project, withProject } from '../../project/index.ts';
import { LaharError } from '../../protocol/errors.ts';
import type { Environment } from '../../types/scope.ts';
import { nodeFiles } from '../node/files.ts';
import { HeapWatch } from '../node/memory.ts';
import { NodeWorkspace } from '../node/workspace.ts';
import { type Invocation, showsProgress } from './invocation.ts';

/** What a command works with. */
export interface Context extends Invocation {
  readonly workspace: NodeWorkspace;
  readonly engine: Engine;
  readonly project: Project;
  /** With the project. */
  readonly environment: Environment;
  /** Every file that has been read so far. */
  readonly filesRead: ReadonlySet<string>;
  /** Tells `listener` of those, and of each that is read from now on. It takes the place of any earlier one. */
  followFiles(listener: (path: string) => void): void;
  /** Ends the work with an `interrupt` error when it next polls. */
  cancel(): void;
}

/** The file that `--project` means, which by default is `project.ini` in the working folder. */
export function namedProject({ directory, flags }: Invocation): string {
  const named = nodeFiles.resolve(directory, flags.project ?? '.');
  return nodeFiles.status(named)?.isDirectory ? nodeFiles.resolve(named, 'project.ini') : named;
}

function findProject(invocation: Invocation, environment: Environment): Project {
  const [given, path] = [invocation.flags.project, namedProject(invocation)];
  return given === null || (given === undefined && !nodeFiles.status(path))
    ? NO_PROJECT
    : loadProject(path, environment);
}

/** Opens the working folder and its project for `work`, which starts again if a library or a file asks for that. */
export async function withContext<T>(
  invocation: Invocation,
  work: (context: Context) => T | Promise<T>,
): Promise<T> {
  const { directory, terminal, flags } = invocation;
  const workspace = new NodeWorkspace({
    directory,
    threads: flags.threads,
    seed: flags.randomSeed,
    functions: DISPLAY_FUNCTIONS,
  });
  const filesRead = new Set<string>();
  const heap = new HeapWatch();
  let isCancelled = false;
  let listener: ((path: string) => void) | undefined;
  const job: Job = {
    cancelled: () => isCancelled || heap.look(),
    onProgress: showsProgress(invocation) ? (lines) => terminal.showProgress(lines) : undefined,
    warn: (message) => terminal.warn({ message }),
    print: (text) => terminal.aside(text),
    onFile: (path) => {
      filesRead.add(path);
      listener?.(path);
    },
  };
  const base: Environment = {
    ...workspace.environment(job),
    warn: (message, span) => terminal.warn({ message, span }),
  };
  try {
    if (flags.dask !== undefined) await workspace.useDask(flags.dask);
    return await workspace.retrying(() => {
      const project = findProject(invocation, base);
      for (const problem of project.problems) terminal.warn(problem);
      const [engine, environment] = [workspace.engine.withJob(job), withProject(base, project)];
      return work({
        ...invocation,
        workspace,
        engine,
        project,
        environment,
        filesRead,
        followFiles: (next) => filesRead.forEach((listener = next)),
        cancel: () => void (isCancelled = true),
      });
    });
  } catch (error) {
    if (!heap.isFull) throw error;
    throw new LaharError('limit', 'Out of memory: the lists, text and structs of this run fill the heap.', {
      hint: 'Make smaller lists, or allow more with NODE_OPTIONS=--max-old-space-size=MEGABYTES.',
    });
  } finally {
    terminal.clearProgress();
    await workspace.dispose();
  }
}
