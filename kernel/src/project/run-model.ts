import { formatOfPath } from '../formats/registry.ts';
import { passedParameters } from '../pipeline/passed-parameters.ts';
import { locate } from '../protocol/errors.ts';
import { withoutExtension } from '../protocol/paths.ts';
import { childrenOf, type Expression } from '../syntax/index.ts';
import { relationExpr, struct } from '../types/build.ts';
import type { Call } from '../types/call.ts';
import { check } from '../types/check.ts';
import { type FunctionDeclaration, parameters } from '../types/declaration.ts';
import type { Expr } from '../types/expr.ts';
import type { Substitution } from '../types/scope.ts';
import { fixedSubstitution } from '../types/substitution.ts';
import { checkModel, readModel } from './model.ts';
import type { Project } from './project.ts';

/** The models that are being checked, outermost first. Checking never yields, so one list serves. */
const checking: string[] = [];

function holdsControl(expression: Expression, call: Call): boolean {
  const callee = expression.kind === 'call' ? expression.callee : undefined;
  if (callee?.kind === 'name' && call.environment.declaration(callee.name)?.category === 'controls')
    return true;
  return expression.kind !== 'lambda' && childrenOf(expression).some((inner) => holdsControl(inner, call));
}

/** A control belongs to the cell, so it is made once, here, however often the model uses it. */
function withControlsMade(name: string, passed: Substitution, call: Call): Substitution {
  const { expression } = passed;
  if (!holdsControl(expression, call)) return passed;
  return fixedSubstitution(name, check(expression, call.scope), call.environment, expression.span);
}

function checkRun(call: Call, project: Project): Expr {
  const id = call.text('name');
  const section = project.require('model', id, call.spanOf('name'));
  if (checking.includes(id))
    throw call.error(`This model runs itself: ${[...checking, id].join(' -> ')}.`, 'name');
  const given = new Map(
    [...passedParameters(call)].map(([name, passed]) => [name, withControlsMade(name, passed, call)]),
  );
  const members = new Map<string, Expr>();
  checking.push(id);
  try {
    for (const { name, relation } of checkModel(
      readModel(section, call.environment),
      given,
      project,
      call.environment,
    ).outputs) {
      const stem = formatOfPath(name) ? withoutExtension(name) : name;
      let key = stem;
      for (let count = 2; members.has(key); count++) key = `${stem}_${count}`;
      members.set(key, relationExpr(relation));
    }
  } catch (error) {
    throw locate(error, call.span, { message: `in the model '${id}', run here`, span: call.span });
  } finally {
    checking.pop();
  }
  return struct(members);
}

export function runModelFunction(project: Project): FunctionDeclaration {
  return {
    name: 'run_model',
    category: 'language',
    parameters: parameters('name: text', 'parameters?: struct'),
    returns: 'struct of relations',
    help:
      "The outputs of a project's model, each under its name. No file is written. `parameters` override the model's " +
      'own, and can be controls.',
    example: "run_model('flood', {rise: 0.5}).by_suburb",
    check: (call) => checkRun(call, project),
  };
}
