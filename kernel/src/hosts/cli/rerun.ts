import { newCell } from '../../project/ipynb.ts';
import {
  manifestName,
  readManifest,
  type RunRecord,
  type TextRecord,
} from '../../project/manifest/manifest.ts';
import { readModel } from '../../project/model.ts';
import type { Source } from '../../protocol/errors.ts';
import { nodeFiles as files } from '../node/files.ts';
import { withContext } from './context.ts';
import type { Invocation } from './invocation.ts';
import { requireSuccess, withNotebookRun } from './notebook/runner.ts';
import { runModel } from './run.ts';
import { withScratchFolder } from './scratch.ts';

async function runInto(
  folder: string,
  run: RunRecord,
  home: string,
  { terminal, flags }: Invocation,
): Promise<void> {
  const { source, randomSeed } = run;
  const [directory, format] = [files.resolve(home, run.workingFolder), run.defaultFormat ?? undefined];
  const project = typeof run.project === 'string' ? files.resolve(home, run.project) : null;
  const invocation: Invocation = {
    directory,
    terminal: terminal.muted(),
    flags: { ...flags, project, randomSeed, format },
  };
  if (source.kind === 'notebook') {
    const cells = source.cells.map((text, index) => newCell('code', String(index), text));
    const saving = {
      folder,
      replace: true,
      defaultFormat: format,
      takenNames: source.takenNames,
      parameters: new Map<string, string>(),
    };
    const options = { directory, project, saving, isSilent: (cell: unknown) => cell !== cells.at(-1) };
    return withNotebookRun({ cells, metadata: {} }, options, invocation, requireSuccess);
  }
  const sourceOf = (name: string, { text, folder: start }: TextRecord): Source => ({
    name,
    text,
    directory: files.resolve(home, start),
  });
  const given = new Map(run.given.map((value) => [value.name, sourceOf(`-p ${value.name}`, value)]));
  return withContext(invocation, (context) => {
    const model =
      typeof source.model === 'string'
        ? readModel(context.project.require('model', source.model), context.environment)
        : { source: sourceOf('pipeline', source) };
    return runModel(model, folder, context, given);
  });
}

export interface Rerun extends Pick<RunRecord, 'outputs' | 'python'> {
  /** With absolute paths. */
  readonly inputs: RunRecord['inputs'];
}

/** Does a recorded run again, with `home` for its folder, and gives what it read and wrote. Nothing is kept. */
export function rerun(run: RunRecord, home: string, invocation: Invocation): Promise<Rerun> {
  return withScratchFolder(async (folder) => {
    await runInto(folder, run, home, invocation);
    const path = files.resolve(folder, manifestName(folder, files));
    const runs = files.status(path) ? readManifest(path, files).runs : [];
    const last = runs.at(-1);
    const start = files.resolve(folder, last?.folder ?? '.');
    return {
      inputs: (last?.inputs ?? []).map((input) => ({ ...input, path: files.resolve(start, input.path) })),
      outputs: runs.flatMap(({ outputs }) => outputs),
      python: last?.python ?? null,
    };
  });
}
