import { type Notebook, notebookText } from '../../../project/ipynb.ts';
import { checkModel, readModel } from '../../../project/model.ts';
import { LaharError, locate } from '../../../protocol/errors.ts';
import { directoryOf, extensionOf, fileNameOf, withoutExtension } from '../../../protocol/paths.ts';
import type { Program } from '../../../session/program.ts';
import { nodeFiles as files } from '../../node/files.ts';
import { withContext } from '../context.ts';
import type { Invocation } from '../invocation.ts';
import { notebookOf } from '../notebook/from-model.ts';
import { openNotebook, withGivenValues } from '../notebook/open.ts';
import { requireSuccess, withNotebookRun } from '../notebook/runner.ts';
import { rebased } from '../notebook/splice.ts';
import { PipelineWriter } from '../notebook/to-pipeline.ts';
import { refuseToReplace, targetFile, writeWhole } from '../whole-file.ts';

function modelToNotebook(invocation: Invocation, name: string): Promise<string> {
  return withContext(invocation, (context) => {
    const { project, environment, directory, flags } = context;
    const path = files.resolve(directory, name);
    const isFile = !project.section('model', name) && extensionOf(name) !== '';
    const model = isFile
      ? { source: environment.readSource(path) }
      : readModel(project.require('model', name), environment);
    const title = isFile ? withoutExtension(fileNameOf(path)) : name;
    const target = targetFile(flags.output ?? `${title}.ipynb`, invocation);
    const notebook = notebookOf(model, title, directoryOf(target), context);
    refuseToReplace(target, context.filesRead, 'notebook');
    writeWhole(target, notebookText(notebook));
    return target;
  });
}

/** The chains, under the notebook's headings as comments. */
function pipelineText({ cells }: Notebook, program: Program): string {
  const writer = new PipelineWriter(program);
  const blocks: string[] = [];
  let heading = '';
  for (const { id, cell_type, source } of cells) {
    if (cell_type === 'markdown')
      heading =
        source
          .match(/^#+ .*/gm)
          ?.at(-1)
          ?.replace(/^#+(.*)/, '#$1\n') ?? heading;
    const cell = program.cell(id);
    for (const chain of cell ? writer.chainsOf(cell) : []) {
      blocks.push(heading + chain);
      heading = '';
    }
  }
  if (blocks.length === 0) throw new LaharError('type', 'The notebook has no pipeline steps.');
  return `${blocks.join('\n\n')}\n`;
}

async function notebookToPipeline(invocation: Invocation, file: string): Promise<string> {
  const { notebook: original, directory, project, path } = openNotebook(file, invocation);
  const target = targetFile(invocation.flags.output ?? 'pipeline.txt', invocation);
  refuseToReplace(target, [path], 'pipeline');
  const { notebook } = await withGivenValues(original, invocation);
  const options = { directory, project, isSilent: () => true };
  const converted = await withNotebookRun(notebook, options, invocation, (finished) => {
    requireSuccess(finished);
    const { program } = finished.session;
    const projectCell = program.cells.find(({ parts }) => parts[0]?.syntax.kind === 'project');
    const text = rebased(pipelineText(notebook, program), [directory], directoryOf(target), files);
    return { text, projectCell, projectFile: program.baseProject().files.at(0) ?? null };
  });
  const { text, projectCell, projectFile } = converted;
  if (projectCell) {
    const message = `The pipeline leaves out the %%project sections of ${projectCell.name}.`;
    invocation.terminal.warn({ message, hint: 'Add them to the project.ini that it runs with.' });
  } else {
    await withContext(
      { ...invocation, flags: { project: projectFile } },
      ({ project: sections, environment }) => {
        const source = { name: 'the converted pipeline', text, directory: directoryOf(target) };
        try {
          checkModel({ source }, new Map(), sections, environment);
        } catch (error) {
          throw locate(error, undefined, {
            message: 'The notebook does something that a pipeline cannot, so nothing was written.',
          });
        }
      },
    );
  }
  writeWhole(target, text);
  return target;
}

export async function convert(invocation: Invocation, from: string): Promise<void> {
  const target = await (extensionOf(from) === '.ipynb' ? notebookToPipeline : modelToNotebook)(
    invocation,
    from,
  );
  invocation.terminal.print(files.display(target));
}
