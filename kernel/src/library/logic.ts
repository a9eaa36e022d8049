import {
  assumePresent,
  choose,
  FALSE,
  integer,
  isNull,
  isPresent,
  logical,
  membersOf,
  nullOf,
  unwrapped,
} from '../types/build.ts';
import type { Call } from '../types/call.ts';
import { convert, unifyAll, widest } from '../types/convert.ts';
import { type FunctionDeclaration, parameters } from '../types/declaration.ts';
import { type Expr, hasTrait, isConstant, Trait } from '../types/expr.ts';
import { applyFunction } from '../types/functions.ts';
import { comparison, NOT } from '../types/operators.ts';
import { warnOfQuotedAttribute } from '../types/slips.ts';
import { BOOLEAN, listOf, NOTHING, type Type } from '../types/types.ts';
import { LIST_CONTAINS } from './lists.ts';

/** An argument that may be written `() -> value`. */
function branch(call: Call, parameter: string): Expr {
  if (!call.has(parameter)) return nullOf(NOTHING);
  const value = call.arg(parameter);
  const isDelayed = value.type.kind === 'function' && value.type.parameters.length === 0;
  return isDelayed ? applyFunction(value, [], call.scope.frame, call.spanOf(parameter)) : value;
}

/** `if` on branches of any types. */
function unifiedChoice(condition: Expr, then: Expr, otherwise: Expr): Expr {
  const { type, values } = unifyAll([then, otherwise]);
  return choose(condition, values[0], values[1], type);
}

function checkIf(call: Call): Expr {
  const condition = call.arg('condition', BOOLEAN);
  const decide = (): Expr => branch(call, call.evaluate(condition, 'condition') === true ? 'then' : 'else');
  if (!isConstant(condition)) return unifiedChoice(condition, branch(call, 'then'), branch(call, 'else'));
  if (condition.controls.length === 0 && !hasTrait(condition, Trait.relation | Trait.effect)) return decide();
  // The type must not change when a control moves, unless the choice is between things that only the checker holds.
  const [then, otherwise] = [branch(call, 'then'), branch(call, 'else')];
  const isOpaque = ({ type }: Expr): boolean =>
    ['relation', 'view', 'function', 'coverage'].includes(type.kind);
  if (!isOpaque(then) && !isOpaque(otherwise)) return unifiedChoice(condition, then, otherwise);
  return dependingOn(condition, call.evaluate(condition, 'condition') === true ? then : otherwise);
}

/** The chosen value, which the session must choose again when the condition's controls move. */
function dependingOn(condition: Expr, value: Expr): Expr {
  return { ...value, controls: [...new Set([...value.controls, ...condition.controls])] };
}

/** Up to this many tests are made in a row. More are halved, since the stack could not follow a row of thousands. */
const MAX_IN_A_ROW = 64;

function halves<T>(items: readonly T[]): [T[], T[]] {
  return [items.slice(0, items.length >> 1), items.slice(items.length >> 1)];
}

function anyOf(tests: readonly Expr[]): Expr {
  const parts = tests.length > MAX_IN_A_ROW ? halves(tests).map(anyOf) : tests;
  return parts.reduce((a, b) => logical('or', a, b), FALSE);
}

function firstMatch(arms: readonly (readonly [Expr, Expr])[], fallback: Expr, type: Type): Expr {
  if (arms.length <= MAX_IN_A_ROW)
    return arms.reduceRight((rest, [matches, result]) => choose(matches, result, rest, type), fallback);
  const [early, late] = halves(arms);
  const isEarly = anyOf(early.map(([matches]) => matches));
  return choose(isEarly, firstMatch(early, fallback, type), firstMatch(late, fallback, type), type);
}

function isAmong(call: Call, value: Expr, options: Expr): Expr {
  const { span } = call;
  const listed = unwrapped(options);
  if (listed.op === 'list') return anyOf(listed.args.map((item) => comparison('=', value, item, span)));
  if (options.type.kind !== 'list') return comparison('=', value, options, span);
  const type = widest(value.type, options.type.item);
  return call.operation(
    LIST_CONTAINS,
    BOOLEAN,
    [convert(options, listOf(type)), convert(value, type)] as Expr[],
    type,
  );
}

function checkSwitch(call: Call): Expr {
  const value = call.arg('value');
  const cases = unwrapped(call.ofKind('cases', 'list'));
  if (cases.op !== 'list') throw call.error('The cases of switch() must be written out as a list.', 'cases');
  const arms = cases.args.map((arm) => {
    const members = new Map(arm.type.kind === 'struct' ? membersOf(arm) : []);
    const [options, result] = [members.get('in'), members.get('return')];
    if (!options || !result)
      throw call.error('Each case of switch() is written {in: [values], return: result}.', 'cases');
    return { matches: isAmong(call, value, options), result };
  });
  const { type, values } = unifyAll([...arms.map(({ result }) => result), branch(call, 'default')]);
  return firstMatch(
    arms.map(({ matches }, index) => [matches, values[index]]),
    values[arms.length],
    type,
  );
}

/** An argument that is tested for null, which written text never is. */
function maybeNull(call: Call, parameter: string): Expr {
  warnOfQuotedAttribute(call.syntax(parameter), call.scope);
  return call.arg(parameter);
}

export const LOGIC_FUNCTIONS: readonly FunctionDeclaration[] = [
  {
    name: 'if',
    aliases: ['if_then_else'],
    category: 'logical',
    parameters: parameters('condition|test: boolean', 'then: anything', 'else?: anything'),
    returns: 'the type of the branches',
    help: 'Gives `then` if the condition is true, and `else` (or null) if it is false or null. Only the chosen branch is evaluated.',
    example: "if(2 > 1, 'deeper', 'shallower')",
    check: checkIf,
  },
  {
    name: 'if_null',
    category: 'logical',
    parameters: parameters('test: anything', 'else: anything'),
    returns: 'the type of the arguments',
    help: 'Gives `test` unless it is null, and `else` if it is.',
    example: "if_null(null_of('floating'), 0.0)",
    check(call) {
      const value = maybeNull(call, 'test');
      const otherwise = branch(call, 'else');
      return unifiedChoice(isPresent(value), assumePresent(value), otherwise);
    },
  },
  {
    name: 'is_null',
    category: 'logical',
    parameters: parameters('value: anything'),
    returns: 'boolean',
    help: 'Whether a value is null.',
    example: "is_null(null_of('text'))",
    check: (call) => isNull(maybeNull(call, 'value')),
  },
  {
    name: 'is_not_null',
    category: 'logical',
    parameters: parameters('value: anything'),
    returns: 'boolean',
    help: 'Whether a value is not null.',
    example: 'is_not_null(0)',
    check: (call) => isPresent(maybeNull(call, 'value')),
  },
  {
    name: 'not',
    category: 'logical',
    parameters: parameters('value: boolean'),
    returns: 'boolean',
    help: 'True for false, and false for true.',
    example: 'not(1 > 2)',
    check: (call) => call.operation(NOT, BOOLEAN, [call.arg('value', BOOLEAN)]),
  },
  {
    name: 'switch',
    category: 'logical',
    parameters: parameters('value|input: anything', 'default?: anything', 'cases: list({in, return})'),
    returns: 'the type of the results',
    help: 'Gives the `return` of the first case whose `in` lists the value, and `default` (or null) if none does.',
    example:
      "switch('timber', default: 0.5, cases: [{in: ['timber'], return: 0.8}, {in: ['concrete', 'steel'], return: 0.3}])",
    check: checkSwitch,
  },
  {
    name: 'is_exposed',
    category: 'logical',
    parameters: parameters('exposure: anything', 'hazard: anything', 'resource?: anything'),
    returns: 'integer',
    help: '1 if the hazard is not null, and 0 if it is.',
    example: "is_exposed('house', 0.4)",
    check(call) {
      call.arg('exposure');
      return choose(isPresent(call.arg('hazard')), integer(1), integer(0));
    },
  },
];
