import { textOf } from '../protocol/errors.ts';
import type { Expression } from '../syntax/tree.ts';
import { constant, membersOf, nullOf, text } from '../types/build.ts';
import type { Call } from '../types/call.ts';
import { type FunctionDeclaration, parameters } from '../types/declaration.ts';
import { type Expr, hasTrait, Trait } from '../types/expr.ts';
import { MAX_CALL_DEPTH } from '../types/functions.ts';
import { isNumeric, nonNull, typeText } from '../types/types.ts';
import { castTo } from './cast.ts';
import { required } from './checks.ts';
import { limited } from './limited.ts';

function checkCast(call: Call): Expr {
  const type = call.type('type');
  const value = call.arg('value');
  const cast = castTo(value, type, call.span);
  if (!cast) throw call.error(`cast() cannot make ${typeText(value.type)} into ${typeText(type)}.`, 'value');
  const converted = limited(cast, type, 'The value', call.span);
  if (type.nullable) return converted;
  return required(
    call,
    converted,
    text(`A null cannot be cast to ${typeText(type)}: cast it to nullable(…) to keep it.`),
  );
}

function checkConst(call: Call): Expr {
  const { scope } = call;
  // With nothing to tell rows apart, a random draw inside is made once.
  const value = call.within({ ...scope, frame: { ...scope.frame, drawInputs: [] } }).arg('expression');
  if (hasTrait(value, Trait.compileTime) || value.type.kind === 'relation') return value;
  const result = call.evaluate(value, 'expression');
  const isSimple = isNumeric(value.type) || value.type.kind === 'text' || value.type.kind === 'boolean';
  // Anything else keeps its expression, and with it the controls and files that it depends on.
  return isSimple && value.controls.length === 0 && !hasTrait(value, Trait.relation)
    ? constant(nonNull(value.type), result)
    : value;
}

function checkExpressionText(call: Call): Expr {
  let { environment } = call;
  let syntax: Expression | undefined = call.syntax('expression');
  // A sub-pipeline's parameter is often just its caller's.
  for (let depth = 0; syntax?.kind === 'parameter' && depth < MAX_CALL_DEPTH; depth++) {
    const substitution = environment.parameter(syntax.name);
    if (!substitution) break;
    syntax = substitution.expression;
    environment = substitution.environment ?? environment;
  }
  return text(textOf(syntax?.span ?? call.spanOf('expression')));
}

export const LANGUAGE_FUNCTIONS: readonly FunctionDeclaration[] = [
  {
    name: 'null_of',
    category: 'language',
    parameters: parameters('type: text'),
    returns: 'null',
    help: 'A null of the given type.',
    example: "if_null(null_of('floating'), 0.0)",
    check: (call) => nullOf(call.type('type')),
  },
  {
    name: 'cast',
    category: 'language',
    parameters: parameters('value: anything', 'type: text'),
    returns: 'value',
    help:
      "Converts a value to a type, or to one of the project's types. An enum's labels are numbered from 1. " +
      'A null is an error unless the type is nullable.',
    example: "cast({depth: '1.5', id: 7}, 'struct(depth: floating)')",
    check: checkCast,
  },
  {
    name: 'const',
    category: 'language',
    parameters: parameters('expression: anything'),
    returns: 'value',
    help: 'Evaluates an expression once, before any row is read. A random draw in it is then shared by all rows.',
    example: "rename(1250, const('loss_' + str(100)))",
    check: checkConst,
  },
  {
    name: 'call',
    category: 'language',
    parameters: parameters('function: text or function', 'arguments: struct'),
    returns: 'value',
    help: "Calls the function with a constant name, with a struct's members as its arguments, in order.",
    example: "call('pow', {2, 10})",
    check: (call) => {
      const args = membersOf(call.ofKind('arguments', 'struct')).map(([, value]) => value);
      return call.arg('function').type.kind === 'function'
        ? call.apply('function', args)
        : call.invoke(call.text('function'), args);
    },
  },
  {
    name: 'expression_text',
    category: 'language',
    parameters: parameters('expression: anything'),
    returns: 'text',
    help: 'The source text of an expression, or of the value of a $parameter. It is not evaluated.',
    example: 'expression_text(depth * 2)',
    check: checkExpressionText,
  },
];
