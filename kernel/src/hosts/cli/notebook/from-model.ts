import { PipelineGraph } from '../../../pipeline/graph.ts';
import { newCell, type Notebook, type NotebookCell } from '../../../project/ipynb.ts';
import { checkModel, type Model } from '../../../project/model.ts';
import { checkAlone, defineParameter, type ParameterDefinition } from '../../../project/parameters.ts';
import { relativePath } from '../../../protocol/paths.ts';
import {
  parametersIn,
  parseExpression,
  parsePipeline,
  quoteName,
  quoteText,
  tokenize,
} from '../../../syntax/index.ts';
import type { Environment } from '../../../types/scope.ts';
import type { Context } from '../context.ts';
import { givenParameters } from '../given-parameters.ts';
import { rebased, spliced } from './splice.ts';

/** A notebook only shows an end, so each gets the `save` that the command line implies. */
function withEndsSaved({ source }: Model, environment: Environment): string {
  const graph = new PipelineGraph(parsePipeline(source), { environment: () => environment });
  const changes = graph.ends().map(({ name, syntax: { span } }) => ({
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

/** A notebook, for the folder `target`, that saves what the model writes. */
export function notebookOf(model: Model, title: string, target: string, context: Context): Notebook {
  const { project, terminal, directory } = context;
  const { section, source } = model;
  const { files } = context.environment.host;
  const { environment, parameters } = checkModel(
    model,
    givenParameters(context),
    project,
    context.environment,
  );
  const { pipeline, lets } = parameterLets(withEndsSaved(model, environment), parameters, environment);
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
  const statements = [...lets].map(([name, value]) =>
    letOf(defineParameter(name, section, project, environment), value),
  );
  if (statements.length > 0)
    cells.push({ ...code('parameters', statements.join('\n')), metadata: { tags: ['parameters'] } });
  return { metadata: {}, cells: [...cells, code('pipeline', pipeline)] };
}
