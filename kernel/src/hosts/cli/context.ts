import { DISPLAY_FUNCTIONS } from '../../display/index.ts';
import type { Engine, Job } from '../../engine/engine.ts';
import { loadProject, NO_PROJECT, type Project, withProject } from '../../project/index.ts';
import type { Environment } from '../../types/scope.ts';
import { NodeWorkspace } from '../node/workspace.ts';
import type { Invocation } from './invocation.ts';

/** What a command works with. */
export interface Context extends Invocation {
  readonly workspace: NodeWorkspace;
  readonly engine: Engine;
  readonly project: Project;
  /** With the project. */
  readonly environment: Environment;
  /** Every file that has been read so far. */
  readonly filesRead: ReadonlySet<string>;
  /** Ends the work with an `interrupt` error when it next polls. */
  cancel(): void;
}

function findProject({ directory, flags }: Invocation, environment: Environment): Project {
  const { files } = environment.host;
  const named = files.resolve(directory, flags.project ?? '.');
  const path = files.status(named)?.isDirectory ? files.resolve(named, 'project.ini') : named;
  return flags.project !== undefined || files.status(path) ? loadProject(path, environment) : NO_PROJECT;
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
  let isCancelled = false;
  const showsProgress = terminal.interactive && flags.progressIndicator?.toLowerCase() !== 'none';
  const job: Job = {
    cancelled: () => isCancelled,
    onProgress: showsProgress ? (lines) => terminal.showProgress(lines) : undefined,
    warn: (message) => terminal.warn({ message }),
    print: (text) => terminal.aside(text),
    onFile: (path) => void filesRead.add(path),
  };
  const base: Environment = {
    ...workspace.environment(job),
    warn: (message, span) => terminal.warn({ message, span }),
  };
  try {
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
        cancel: () => void (isCancelled = true),
      });
    });
  } finally {
    terminal.clearProgress();
    await workspace.dispose();
  }
}
