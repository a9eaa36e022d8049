import { PipelineGraph } from '../../../pipeline/graph.ts';
import { newCell, type Notebook, type NotebookCell } from '../../../project/ipynb.ts';
import { checkModel, type Model, modelEnvironment } from '../../../project/model.ts';
import {
  applyProperties,
  checkAlone,
  defineParameter,
  type ParameterDefinition,
  parameterNames,
} from '../../../project/parameters.ts';
import type { Source } from '../../../protocol/errors.ts';
import { relativePath } from '../../../protocol/paths.ts';
import {
  parametersIn,
  parseExpression,
  parsePipeline,
  quoteName,
  quoteText,
  tokenize,
} from '../../../syntax/index.ts';
import { missingParameter } from '../../../types/slips.ts';
import type { Environment } from '../../../types/scope.ts';
import type { Context } from '../context.ts';
import { givenParameters } from '../given-parameters.ts';
import { rebased, spliced } from './splice.ts';

/** A notebook only shows an end, so each gets the `save` that the command line implies. */
function withEndsSaved({ source }: Model, environment: Environment, isChecked: boolean): string {
  const graph = new PipelineGraph(parsePipeline(source), { environment: () => environment });
  const changes = (isChecked ? graph.ends() : graph.looseEnds()).map(({ name, syntax: { span } }) => ({
    from: span.to,
    to: span.to,
    insert: `\n  -> save(${quoteText(name)})`,
  }));
  return spliced(source.text, changes).trim();
}

/** A number with both its limits becomes a slider. */
function letOf({ name, properties, label, description }: ParameterDefinition, value: string): string {
  const [min, max] = [properties.get('min'), properties.get('max')];
  const settings = [
    `value: ${value}`,
    ...(properties.has('integer') ? ['integer: true'] : []),
    ...(label ? [`label: ${quoteText(label)}`] : []),
  ];
  const isSlider = min !== undefined && max !== undefined && /^-?[\d.]+(e[-+]?\d+)?$/i.test(value);
  const comment = description ? `${description.replace(/^/gm, '# ')}\n` : '';
  return `${comment}let ${quoteName(name)} = ${isSlider ? `slider(${min}, ${max}, ${settings.join(', ')})` : value}`;
}

/** A `let` has one value for all rows, so a parameter that reads a row or draws at random is written in where it is used. */
function parameterLets(
  pipeline: string,
  values: ReadonlyMap<string, string>,
  environment: Environment,
): { pipeline: string; lets: Map<string, string> } {
  const lets = new Map<string, string>();
  const fill = (text: string): string =>
    spliced(
      text,
      tokenize(text).flatMap(({ kind, value, from, to }) => {
        const name = String(value);
        const given = kind === 'parameter' && !lets.has(name) ? values.get(name) : undefined;
        if (given === undefined) return [];
        const filled = fill(given);
        const expression = parseExpression({ name, text: filled, directory: environment.directory });
        if (!/\brandom_\w+\(/.test(filled) && checkAlone(expression, environment)) lets.set(name, filled);
        return lets.has(name) ? [] : { from, to, insert: `(${filled})` };
      }),
    );
  return { pipeline: fill(pipeline), lets };
}

/** The `let` of a parameter that has no value. Until it is filled in, running it gives the usual error. */
function blankLet(definition: ParameterDefinition, environment: Environment): string {
  const source: Source = { name: 'example', text: '…' };
  const span = { source, from: 0, to: 1 };
  const isFile = ['file', 'bookmark', 'bookmark-template'].some((property) =>
    definition.properties.has(property),
  );
  const form = isFile
    ? applyProperties({ ...definition, choices: [] }, { kind: 'text', value: 'FILE', span }, environment).text
    : 'its value';
  const blank = `$${quoteName(definition.name)}`;
  return `${letOf(definition, blank)}  # Required: replace ${blank} with ${form}`;
}

interface Parameters {
  readonly environment: Environment;
  readonly parameters: ReadonlyMap<string, string>;
  /** Those with no value. If there are any, the model has not been type-checked. */
  readonly missing: readonly string[];
}

function parametersOf(model: Model, context: Context): Parameters {
  const given = givenParameters(context);
  try {
    return { ...checkModel(model, given, context.project, context.environment), missing: [] };
  } catch (error) {
    const first = missingParameter(error);
    if (first === undefined) throw error;
    const { environment, values, warnOfUnused } = modelEnvironment(
      model.section,
      given,
      context.project,
      context.environment,
    );
    const declared = model.section ? parameterNames(model.section) : [];
    const names = new Set([first, ...parametersIn(model.source.text), ...declared]);
    for (const name of names)
      for (const inner of parametersIn(values.get(name)?.text ?? '')) names.add(inner);
    warnOfUnused();
    return { environment, parameters: values.used, missing: [...names].filter((name) => !values.get(name)) };
  }
}

/** A notebook, for the folder `target`, that saves what the model writes. */
export function notebookOf(model: Model, title: string, target: string, context: Context): Notebook {
  const { project, terminal, directory } = context;
  const { section, source } = model;
  const { files } = context.environment.host;
  const { environment, parameters, missing } = parametersOf(model, context);
  if (missing.length > 0)
    terminal.warn({
      message: `The notebook needs a value for ${missing.map((name) => `$${name}`).join(', ')}, so it was not type-checked.`,
      hint: 'Fill in its first cell of lets, or convert again with -p.',
    });
  const { pipeline, lets } = parameterLets(
    withEndsSaved(model, environment, missing.length === 0),
    parameters,
    environment,
  );
  const written = new Set([source.text, ...parameters.values()].flatMap((text) => [...parametersIn(text)]));
  // Sub-pipelines and project files read some that the pipeline never names.
  for (const [name, value] of parameters) if (!written.has(name)) lets.set(name, value);
  if (section?.one('post-processing-script'))
    terminal.warn({ message: "The notebook does not run the model's post-processing script." });

  const folders = [source.directory, project.directory, directory].filter((folder) => folder !== undefined);
  const code = (id: string, text: string): NotebookCell =>
    newCell('code', id, rebased(text, folders, target, files));
  const cells = [
    newCell('markdown', 'title', [`# ${title}`, section?.description].filter(Boolean).join('\n\n')),
  ];
  const [projectFile] = project.files;
  if (projectFile !== undefined && projectFile !== files.resolve(target, 'project.ini'))
    cells.push(
      newCell('code', 'project', `%%project\n[project]\nimport = ${relativePath(target, projectFile)}`),
    );
  const defined = (name: string): ParameterDefinition => defineParameter(name, section, project, environment);
  const statements = [
    ...missing.map((name) => blankLet(defined(name), environment)),
    ...[...lets].map(([name, value]) => letOf(defined(name), value)),
  ];
  if (statements.length > 0)
    cells.push({ ...code('parameters', statements.join('\n')), metadata: { tags: ['parameters'] } });
  return { metadata: {}, cells: [...cells, code('pipeline', pipeline)] };
}
