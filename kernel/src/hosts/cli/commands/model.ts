import { layoutParagraph } from '../../../display/text-table.ts';
import { outputFormat } from '../../../formats/output.ts';
import { checkModel, readModel } from '../../../project/model.ts';
import { defineParameter, parameterNames } from '../../../project/parameters.ts';
import { locate } from '../../../protocol/errors.ts';
import { parametersIn } from '../../../syntax/index.ts';
import { rowType } from '../../../types/relation.ts';
import { typeText } from '../../../types/types.ts';
import { withContext } from '../context.ts';
import { givenParameters } from '../given-parameters.ts';
import type { Invocation } from '../invocation.ts';
import { outputFolder } from '../output-folder.ts';
import { printSections, titled } from '../reference.ts';
import { outputRequest, runModel } from '../run.ts';

export function run(invocation: Invocation, name: string): Promise<void> {
  return withContext(invocation, (context) => {
    const model = readModel(context.project.require('model', name), context.environment);
    return runModel(model, outputFolder(name, context), context);
  });
}

export function check(invocation: Invocation, name: string): Promise<void> {
  return withContext(invocation, (context) => {
    const { project, environment, terminal } = context;
    const model = readModel(project.require('model', name), environment);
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
