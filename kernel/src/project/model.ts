import { PipelineGraph } from '../pipeline/graph.ts';
import type { Save } from '../pipeline/step.ts';
import { LaharError, locate, type Source } from '../protocol/errors.ts';
import { didYouMean } from '../protocol/suggest.ts';
import { parametersIn, parsePipeline } from '../syntax/index.ts';
import type { Environment } from '../types/scope.ts';
import { missingParameter } from '../types/slips.ts';
import { withoutBindings } from '../types/substitution.ts';
import { withProject } from './environment.ts';
import { entrySource } from './locations.ts';
import { type GivenParameter, ParameterValues } from './parameter-values.ts';
import { parameterNames } from './parameters.ts';
import type { Project } from './project.ts';
import { type Section, unquoted } from './section.ts';

const MODEL_KEYS = ['framework', 'description', 'location', 'source', 'param', 'post-processing-script'];

/** A pipeline to run: a project's model, or text of its own. */
export interface Model {
  readonly source: Source;
  readonly section?: Section;
}

export interface CheckedModel {
  /** What it saves, then its unsaved ends. */
  readonly outputs: readonly Save[];
  /** The source text of each parameter that it uses. */
  readonly parameters: ReadonlyMap<string, string>;
  /** Its pipeline with those filled in. */
  readonly filledText: string;
  readonly environment: Environment;
}

export function readModel(section: Section, environment: Environment): Model {
  const framework = section.usable().one('framework');
  const kind = unquoted(framework?.text ?? 'pipeline').toLowerCase();
  if (kind !== 'pipeline') {
    const what = kind === 'wizard' ? 'Wizard models' : `Models of the framework '${kind}'`;
    const hint =
      didYouMean(kind, ['pipeline']) ??
      "RiskScape saves a pipeline.txt with each run's outputs. Use that, with framework = pipeline.";
    throw section.error(`${what}, such as '${section.id}', are not offered.`, framework, hint);
  }
  section.warnOfMisspeltKeys(MODEL_KEYS, environment);
  return { section, source: entrySource(section.either('location', 'source'), environment) };
}

/** The environment in which `$name` is what was given, else the section's value, else the project's default. */
export function modelEnvironment(
  section: Section | undefined,
  given: ReadonlyMap<string, GivenParameter>,
  project: Project,
  caller: Environment,
): {
  environment: Environment;
  values: ParameterValues;
  warnOfUnused(): void;
  checking<T>(source: Source, work: () => T): T;
} {
  const values = new ParameterValues(project, section, () => environment, given);
  const outside = withoutBindings(caller);
  const parameter: Environment['parameter'] = (name) => values.get(name) ?? outside.parameter(name);
  const environment: Environment = withProject({ ...outside, parameter, nesting: undefined }, project);
  const warnOfUnused = (): void => {
    const { used } = values;
    const declared = section
      ? parameterNames(section).filter((name) => section.one(`param.${name}`)?.text)
      : [];
    for (const name of new Set([...given.keys(), ...declared])) {
      if (used.has(name)) continue;
      const hint = given.has(name) && didYouMean(name, used.keys(), 'Those in use are');
      const span = given.has(name) ? undefined : section?.one(`param.${name}`)?.keySpan;
      caller.warn(`The parameter '${name}' is not used.${hint ? ` ${hint}` : ''}`, span);
    }
    section?.warnOfIgnoredKeys((key) => {
      const name = [...used.keys()].find((each) => each.toLowerCase() === key);
      return name && !MODEL_KEYS.includes(key) ? `To set $${name}, write param.${name}.` : undefined;
    }, caller);
  };
  /** A parameter that has no value has often been given under another name. */
  const checking = <T>(source: Source, work: () => T): T => {
    try {
      return work();
    } catch (error) {
      const missing = missingParameter(error);
      if (missing === undefined) throw error;
      const known = [
        ...values.used.keys(),
        ...parametersIn(source.text),
        ...(section ? parameterNames(section) : []),
      ];
      const strays = [...given.keys()].filter((name) => !known.includes(name));
      throw strays.reduce((noted: unknown, name) => {
        const hint = didYouMean(name, [missing, ...known]) ?? `Did you mean '${missing}'?`;
        return locate(noted, undefined, {
          message: `'${name}' is given, but nothing so far uses it. ${hint}`,
        });
      }, error);
    }
  };
  return { environment, values, warnOfUnused, checking };
}

/** Types a whole model. It reads no rows, except those that a constant argument needs. */
export function checkModel(
  { source, section }: Model,
  given: ReadonlyMap<string, GivenParameter>,
  project: Project,
  caller: Environment,
): CheckedModel {
  const { environment, values, warnOfUnused, checking } = modelEnvironment(section, given, project, caller);
  const graph = new PipelineGraph(parsePipeline(source), { environment: () => environment });
  if (graph.nodes.length === 0)
    throw new LaharError('type', `'${source.name}' has no steps.`, { span: section?.span });
  const outputs = checking(source, () => [
    ...graph.saves(),
    ...graph.ends().map((node) => graph.saveOf(node)),
  ]);
  // A parameter in a branch that was not chosen is still part of the pipeline.
  for (const name of parametersIn(source.text)) values.get(name);
  warnOfUnused();
  return { outputs, parameters: values.used, filledText: values.fill(source.text), environment };
}
