import { type Output, type OutputRequest, OutputSet, type WrittenOutput } from '../../formats/output.ts';
import type { FormatContext } from '../../formats/format.ts';
import { formatNamed } from '../../formats/registry.ts';
import { runPostProcessing } from '../../library/python/index.ts';
import type { Save } from '../../pipeline/step.ts';
import { entrySource } from '../../project/locations.ts';
import { filesListed, type RunFacts, RunRecorder } from '../../project/manifest/recorder.ts';
import { type CheckedModel, checkModel, type Model } from '../../project/model.ts';
import { countText } from '../../protocol/counts.ts';
import { LaharError, locate, type Source } from '../../protocol/errors.ts';
import { rowType } from '../../types/relation.ts';
import type { Context } from './context.ts';
import { givenParameters } from './given-parameters.ts';
import type { Invocation } from './invocation.ts';
import { pipelineFileName } from './output-folder.ts';
import { isSameFile } from './whole-file.ts';

export function outputRequest({ name, format, options, relation }: Save, { flags }: Context): OutputRequest {
  return { name, format, options, type: rowType(relation), defaultFormat: flags.format };
}

export function requireFormatFlag({ flags }: Invocation): void {
  try {
    if (flags.format === undefined || formatNamed(flags.format).writer) return;
  } catch (error) {
    throw error instanceof LaharError ? LaharError.from({ ...error.problem, kind: 'usage' }) : error;
  }
  throw new LaharError('usage', `The format '${flags.format}' can be read but not written.`);
}

function openAll(set: OutputSet, saves: readonly Save[], context: Context): Output[] {
  return saves.map((save) => {
    try {
      return set.open(outputRequest(save, context));
    } catch (error) {
      throw error instanceof LaharError && error.problem.kind === 'type'
        ? locate(error, save.step.span)
        : error;
    }
  });
}

function outputSet(folder: string, context: Context, tallies = new Map<string, number>()): OutputSet {
  const { environment, terminal, flags } = context;
  const formatContext: FormatContext = {
    host: environment.host,
    poll: environment.poll,
    warn: (message) => terminal.warn({ message }),
    tally: (what, amount) => void tallies.set(what, (tallies.get(what) ?? 0) + amount),
  };
  const isInput = (path: string): boolean => [...context.filesRead].some((read) => isSameFile(read, path));
  return new OutputSet(folder, flags.replace ?? false, formatContext, isInput);
}

/** Writes every output, the pipeline as it ran and the manifest, or nothing. */
async function writeOutputs(
  { outputs, filledText }: CheckedModel,
  folder: string,
  context: Context,
  commit: (set: OutputSet) => Promise<WrittenOutput[]>,
): Promise<WrittenOutput[]> {
  const { engine, terminal } = context;
  const tallies = new Map<string, number>();
  const set = outputSet(folder, context, tallies);
  // Until there are rows to write, nothing is on disk, and Ctrl-C may end the process at once.
  let opened: Output[] | undefined;
  const open = (): Output[] => {
    if (!opened) process.once('SIGINT', context.cancel).once('SIGTERM', context.cancel);
    return (opened ??= openAll(set, outputs, context));
  };
  try {
    // A file in the way must show before the work, not after it.
    openAll(set, outputs, context);
    set.abort();
    engine.expect(outputs.map(({ relation }) => relation));
    for (const [index, { relation, step }] of outputs.entries()) {
      await engine.stream(relation, (page) => open()[index].write(page), step);
    }
    open();
    set.addText(
      pipelineFileName(folder, context),
      filledText.endsWith('\n') ? filledText : `${filledText}\n`,
    );
    const written = await commit(set);
    for (const [what, amount] of tallies) terminal.warn({ message: `${countText(amount)} ${what}` });
    return written;
  } finally {
    set.abort();
    process.off('SIGINT', context.cancel).off('SIGTERM', context.cancel);
  }
}

/** Every run from the command line comes through here. It prints the path of each output. */
export async function runModel(
  model: Model,
  folder: string,
  context: Context,
  given: ReadonlyMap<string, Source> = givenParameters(context),
): Promise<void> {
  const { project, terminal, environment, workspace } = context;
  requireFormatFlag(context);
  const recorder = new RunRecorder(folder, workspace, environment);
  context.followFiles(recorder.addInput);
  const scriptKey = model.section?.one('post-processing-script');
  const script = scriptKey && entrySource(scriptKey, environment);
  const checked = checkModel(model, given, project, {
    ...environment,
    outputDirectory: folder,
  });
  if (checked.outputs.length === 0)
    terminal.warn({ message: 'The pipeline has no output: its rows have no attributes.' });
  const outputs = checked.outputs.filter(({ listsFiles }) => !listsFiles);
  const facts: RunFacts = {
    home: project.directory ?? model.source.directory ?? context.directory,
    project: project.files[0],
    source: { pipeline: model.source, model: model.section?.id },
    parameters: checked.parameters,
    given,
    defaultFormat: context.flags.format,
  };
  const written = await writeOutputs({ ...checked, outputs }, folder, context, (set) =>
    recorder.commit(set, facts),
  );
  const { files } = environment.host;
  for (const { path } of written) terminal.print(files.display(path));
  // Scripts write for themselves, and may read the outputs, so the manifest gains their files afterwards.
  const record = async (made: readonly string[]): Promise<void> => {
    await recorder.commit(outputSet(folder, context), facts, made);
    for (const path of made) terminal.print(files.display(path));
  };
  const lists = checked.outputs.flatMap(({ listsFiles, relation }) => (listsFiles ? [relation] : []));
  if (lists.length > 0) await record(await filesListed(lists, context.engine));
  if (!script) return;
  const paths = Object.fromEntries(written.map(({ name, path }) => [name, path]));
  const run = { outputs: paths, parameters: Object.fromEntries(checked.parameters), directory: folder };
  await record(await workspace.retrying(() => runPostProcessing(script, run, checked.environment)));
}
