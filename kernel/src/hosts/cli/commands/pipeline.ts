import { stepNamed, stepNames, STEPS } from '../../../pipeline/steps/index.ts';
import { LaharError, type Source } from '../../../protocol/errors.ts';
import { missingFileHint } from '../../../protocol/missing-file.ts';
import { extensionOf } from '../../../protocol/paths.ts';
import { didYouMean } from '../../../protocol/suggest.ts';
import { howToRun } from '../command-advice.ts';
import { type Context, withContext } from '../context.ts';
import type { Invocation } from '../invocation.ts';
import { outputFolder } from '../output-folder.ts';
import { firstSentence, printListing, printSignature } from '../reference.ts';
import { runModel } from '../run.ts';

const INPUTS = { none: 'none', one: 'one', optional: 'none or one', many: 'any number' };

function pipelineSource(textOrFile: string, { environment, directory, project }: Context): Source {
  const { files } = environment.host;
  const path = files.resolve(directory, textOrFile);
  if (extensionOf(textOrFile) === '.ipynb')
    throw new LaharError('usage', `'${textOrFile}' is a notebook.`, { hint: howToRun(textOrFile) });
  if (textOrFile.trim() !== '' && files.status(path)) return environment.readSource(path);
  // Every pipeline has a bracket, so this was meant as a file.
  if (/[(>]|^\s*$/.test(textOrFile)) return { name: 'pipeline', text: textOrFile, directory };
  const hint = project.section('model', textOrFile) ? howToRun(textOrFile) : missingFileHint(path, files);
  throw new LaharError('file', `There is no file '${textOrFile}'.`, { hint });
}

export function evaluate(invocation: Invocation, textOrFile: string): Promise<void> {
  return withContext(invocation, (context) =>
    runModel(
      { source: pipelineSource(textOrFile, context) },
      outputFolder('pipeline-eval', context),
      context,
    ),
  );
}

export function listSteps({ terminal }: Invocation): void {
  printListing(
    terminal,
    ['step', 'description'],
    STEPS.map(({ name, help }) => [name, firstSentence(help)]),
  );
}

export function describeStep({ terminal }: Invocation, name: string): void {
  const step = stepNamed(name);
  if (!step)
    throw new LaharError('type', `There is no step '${name}'.`, {
      hint: didYouMean(name, stepNames(), 'The steps are'),
    });
  printSignature(terminal, step, [
    ['Inputs:', typeof step.inputs === 'string' ? INPUTS[step.inputs] : step.inputs.join(', ')],
  ]);
}
