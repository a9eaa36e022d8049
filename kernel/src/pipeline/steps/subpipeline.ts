import { LaharError, locate } from '../../protocol/errors.ts';
import { didYouMean } from '../../protocol/suggest.ts';
import { parametersIn, parsePipeline } from '../../syntax/index.ts';
import { struct } from '../../types/build.ts';
import type { Call } from '../../types/call.ts';
import { parameters } from '../../types/declaration.ts';
import { type Relation, relationOf } from '../../types/relation.ts';
import type { Environment, Subpipeline, Substitution } from '../../types/scope.ts';
import { exportParameter, withoutBindings } from '../../types/substitution.ts';
import { PipelineGraph } from '../graph.ts';
import { passedParameters } from '../passed-parameters.ts';
import type { Step, StepDeclaration } from '../step.ts';

const MAX_DEPTH = 50;
/** Sub-pipelines that each use the next one twice would otherwise be checked without end. */
const MAX_USES = 2000;

function countUse({ environment: { nesting }, span }: Call): void {
  if (!nesting) return;
  if (nesting.through.length >= MAX_DEPTH)
    throw new LaharError('limit', `Sub-pipelines may be nested only ${MAX_DEPTH} deep.`, { span });
  if (++nesting.uses.count > MAX_USES)
    throw new LaharError('limit', `One sub-pipeline may lead to only ${MAX_USES} uses of others.`, { span });
}

function find(call: Call): Subpipeline {
  const { environment } = call;
  const found = environment.subpipeline?.(call.text('location'), call.syntax('location')?.span ?? call.span);
  if (!found) throw call.error('Sub-pipelines cannot be used here.');
  const through = environment.nesting?.through ?? [];
  const start = through.findIndex(({ name }) => name === found.name);
  if (start < 0) return found;
  const chain = [...through.slice(start), found].map(({ name }) => name);
  throw call.error(`These sub-pipelines use each other in a circle: ${chain.join(' -> ')}.`, 'location');
}

/** `$name` is what was passed, else the model's, else the sub-pipeline's default, else an enclosing one's. */
function innerEnvironment(
  caller: Environment,
  inner: Subpipeline,
  passed: ReadonlyMap<string, Substitution>,
): Environment {
  const { model, through, uses } = caller.nesting ?? { model: caller, through: [], uses: { count: 0 } };
  const fallback = (name: string): Substitution | undefined => {
    const expression = inner.fallback(name);
    return expression && { expression, environment };
  };
  const environment: Environment = {
    ...withoutBindings(caller),
    nesting: { model, through: [...through, inner], uses },
    parameter: (name) =>
      passed.get(name) ?? exportParameter(name, model) ?? fallback(name) ?? exportParameter(name, caller),
  };
  return environment;
}

function checkInput(graph: PipelineGraph, inner: Subpipeline, { inputs, call }: Step): void {
  const usesIn = graph.nodes.some(({ feeders }) =>
    feeders.some(({ from }) => 'target' in from && from.target.text === 'in'),
  );
  if (usesIn && inputs.length === 0) {
    throw call.error(
      `'${inner.name}' reads 'in', but no rows lead into this step.`,
      undefined,
      'Write … -> subpipeline(…).',
    );
  }
  if (!usesIn && inputs.length > 0) {
    throw call.error(
      `Rows lead into this step, but '${inner.name}' never reads them.`,
      undefined,
      'Start a chain there with in -> ….',
    );
  }
}

function output(graph: PipelineGraph, step: Step): Relation {
  const ends = graph.ends();
  const out = graph.node('out') ?? (ends.length === 1 ? ends[0] : undefined);
  if (!out && ends.length > 1) {
    throw new LaharError(
      'type',
      `This sub-pipeline has ${ends.length} ends: ${ends.map(({ name }) => name).join(', ')}.`,
      {
        span: ends[1].syntax.span,
        hint: "Name its result with 'as out', or save() the others.",
      },
    );
  }
  for (const save of graph.saves()) step.save(save);
  for (const end of ends.filter((node) => node !== out)) step.save(graph.saveOf(end));
  // One that only consumes gives rows with no attributes, which are neither shown nor written.
  return out ? graph.relation(out) : relationOf(graph.relation(graph.nodes[0]).rows, struct([]));
}

function build(step: Step): Relation {
  const { call, inputs } = step;
  const inner = find(call);
  countUse(call);
  const passed = passedParameters(call);
  const used = new Set<string>();
  const base = innerEnvironment(call.environment, inner, passed);
  const environment: Environment = { ...base, parameter: (name) => (used.add(name), base.parameter(name)) };
  let relation: Relation;
  try {
    const given = new Map(inputs.map((input) => ['in', input.relation]));
    const graph = new PipelineGraph(parsePipeline(inner.source), {
      environment: () => environment,
      given,
      site: step.lineage,
    });
    if (graph.nodes.length === 0) throw call.error(`'${inner.name}' has no steps.`, 'location');
    checkInput(graph, inner, step);
    relation = output(graph, step);
  } catch (error) {
    const isInside = !(error instanceof LaharError) || error.problem.span?.source !== call.span.source;
    throw isInside
      ? locate(error, call.span, {
          message: `in the sub-pipeline '${inner.name}', used here`,
          span: call.span,
        })
      : error;
  }
  const written = parametersIn(inner.source.text);
  for (const [name, { expression }] of passed) {
    if (used.has(name) || written.includes(name)) continue;
    call.environment.warn(
      `'${inner.name}' does not use $${name}. ${didYouMean(name, written) ?? ''}`.trim(),
      expression.span,
    );
  }
  return relation;
}

export const SUBPIPELINE: StepDeclaration = {
  name: 'subpipeline',
  inputs: 'optional',
  parameters: parameters('location|id: file name or sub-pipeline id', 'parameters?: struct'),
  help:
    "Runs the steps of a file or of a project's `[subpipeline]`. There, `in` is the rows that lead into this step, and " +
    'the step named `out`, or the only unsaved end, is the result. `parameters` are substituted for `$names` unevaluated.',
  example: "input('data/buildings.shp') -> subpipeline('pipelines/top.txt', {by: value, count: 3})",
  build,
};
