import { layoutParagraph } from '../../../display/text-table.ts';
import { outputFormat } from '../../../formats/output.ts';
import { checkModel, readModel } from '../../../project/model.ts';
import { defineParameter, parameterNames } from '../../../project/parameters.ts';
import type { Section } from '../../../project/section.ts';
import { LaharError, locate } from '../../../protocol/errors.ts';
import { extensionOf } from '../../../protocol/paths.ts';
import { didYouMean } from '../../../protocol/suggest.ts';
import { parametersIn } from '../../../syntax/index.ts';
import { rowType } from '../../../types/relation.ts';
import { typeText } from '../../../types/types.ts';
import { howToRun } from '../command-advice.ts';
import { type Context, withContext } from '../context.ts';
import { givenParameters } from '../given-parameters.ts';
import type { Invocation } from '../invocation.ts';
import { outputFolder } from '../output-folder.ts';
import { printSections, titled } from '../reference.ts';
import { outputRequest, runModel } from '../run.ts';

function modelSection(name: string, { project }: Context): Section {
  if (project.section('model', name) || extensionOf(name) === '') return project.require('model', name);
  throw new LaharError('type', `There is no model '${name}'.`, {
    hint: didYouMean(name, project.ids('model')) ?? `A model is a section of project.ini. ${howToRun(name)}`,
  });
}

export function run(invocation: Invocation, name: string): Promise<void> {
  return withContext(invocation, (context) => {
    const model = readModel(modelSection(name, context), context.environment);
    return runModel(model, outputFolder(name, context), context);
  });
}

export function check(invocation: Invocation, name: string): Promise<void> {
  return withContext(invocation, (context) => {
    const { project, environment, terminal } = context;
    const model = readModel(modelSection(name, context), environment);
    const parts = checkModel(model, givenParameters(context), project, environment).outputs.flatMap(
      (save) => {
        const attributes = rowType(save.relation).members.map((member) => [
          member.name,
          typeText(member.type),
        ]);
        try {
          return titled(
            `${save.name} (${outputFormat(outputRequest(save, context)).id})`,
            attributes,
            terminal.width,
          );
        } catch (error) {
          throw locate(error, save.step.span);
        }
      },
    );
    terminal.print([`The model '${name}' has no errors.`, ...parts].join('\n\n'));
  });
}

export function list(invocation: Invocation): Promise<void> {
  return withContext(invocation, (context) => printSections(context, 'model', 'framework'));
}

export function describe(invocation: Invocation, name: string): Promise<void> {
  return withContext(invocation, ({ project, environment, terminal }) => {
    const section = project.require('model', name);
    const { source } = readModel(section, environment);
    const written = parametersIn(source.text);
    const rows = [...new Set([...parameterNames(section), ...written])]
      .map((each) => defineParameter(each, section, project, environment))
      .filter(({ properties }) => !properties.has('hidden'))
      .map(({ name, fallback, label, description, choices }) => [
        name,
        fallback?.text.trim() ?? '(required)',
        [label, description, choices.length > 0 && `Choices: ${choices.join(', ')}`]
          .filter(Boolean)
          .join('\n'),
      ]);
    const heading = [`${name} (${source.name})`, layoutParagraph(section.description, terminal.width)];
    terminal.print([...heading, ...titled('Parameters', rows, terminal.width)].filter(Boolean).join('\n\n'));
  });
}
