import { counted } from '../protocol/counts.ts';
import { LaharError, type Span } from '../protocol/errors.ts';
import {
  call,
  choose,
  isNull,
  lambda,
  list,
  logical,
  member,
  membersOf,
  nullOf,
  rewriter,
  struct,
  variable,
} from './build.ts';
import { convert, unifyAll } from './convert.ts';
import { type Expr, hasTrait, type LambdaExpr, Trait, visit } from './expr.ts';
import { defineOperation, type FunctionValue, type Implementation } from './operation.ts';
import type { Frame } from './scope.ts';
import { FLOATING, type FunctionType, nullable, type Type, typeText } from './types.ts';
import type { Value } from './values.ts';

export const MAX_CALL_DEPTH = 100;
export const MAX_INLINED_CALLS = 200_000;
/** The variable through which a closure's body reads what it captured. */
const CAPTURED = -1;

/** The operation of a function value made from a lambda; its config is that lambda. The compiler runs it. */
export const CLOSURE = 'closure';

const MAKE_FUNCTION = defineOperation<Omit<FunctionValue, 'state'>>({
  id: 'function.make',
  acceptsNull: true,
  bind:
    ({ operation, config }) =>
    (state: Value): FunctionValue => ({ operation, config, state }),
});

export const APPLY = defineOperation({
  id: 'function.apply',
  acceptsNull: true,
  bind: (_, runtime) => {
    let last: FunctionValue | undefined;
    let run: (state: Value, ...args: Value[]) => Value;
    return (target: FunctionValue | null, ...args: Value[]) => {
      if (target === null) return null;
      if (last?.operation !== target.operation || last.config !== target.config) {
        run = runtime.invoker(target) as Implementation as typeof run;
        last = target;
      }
      return run(target.state, ...args);
    };
  },
});

/** A function that can be stored in a row: calling it runs `operation` on `state` and then the arguments. */
export function functionValue(type: FunctionType, operation: string, state: Expr, config?: unknown): Expr {
  return call(MAKE_FUNCTION, type, [state], { config: { operation, config } });
}

/** Checks a function body on variables of the given types. */
export function instantiate(
  types: readonly Type[],
  frame: Frame,
  build: (args: readonly Expr[], frame: Frame) => Expr,
): LambdaExpr {
  const counter = frame.nextVariable;
  const ids = types.map((_, index) => counter + 1 + index);
  const drawInputs = [...frame.drawInputs, variable(counter, FLOATING)];
  const inner = { ...frame, nextVariable: counter + 1 + types.length, drawInputs };
  const args = types.map((type, index) => variable(ids[index], type));
  return lambda(ids, types, counter, storable(build(args, inner), inner));
}

/** The names of a function's parameters; made up for one that only exists as a value. */
export function parameterNames(target: Expr): readonly string[] {
  if (target.op === 'function') return target.callable.parameters;
  if (target.op === 'same' || target.op === 'if') return parameterNames(target.args.at(-1) as Expr);
  const count = (target.type as FunctionType).parameters.length;
  return Array.from({ length: count }, (_, index) => (count <= 3 ? 'xyz'[index] : `x${index + 1}`));
}

export function applyFunction(target: Expr, args: readonly Expr[], frame: Frame, span: Span): Expr {
  const expected = (target.type as FunctionType).parameters;
  if (args.length !== expected.length) {
    const message = `This function takes ${counted(expected.length, 'argument')}, but is given ${args.length}.`;
    throw new LaharError('type', message, { span });
  }
  if (target.op === 'function') {
    if (frame.depth >= MAX_CALL_DEPTH || ++frame.tally.calls > MAX_INLINED_CALLS) {
      const limit = frame.depth >= MAX_CALL_DEPTH ? `${MAX_CALL_DEPTH} deep` : `${MAX_INLINED_CALLS} times`;
      const hint = 'A function cannot call itself; use map() over range() to repeat.';
      throw new LaharError('limit', `Functions call each other more than ${limit} here.`, { span, hint });
    }
    return target.callable.apply(args, { ...frame, depth: frame.depth + 1 }, span);
  }
  if (hasTrait(target, Trait.compileTime)) {
    if (target.op === 'same') return applyFunction(target.args[0], args, frame, span);
    if (target.op === 'if') {
      const branches = target.args.slice(1).map((branch) => applyFunction(branch, args, frame, span));
      const [then, otherwise] = unifyAll(branches).values;
      return choose(target.args[0], then, otherwise);
    }
  }
  return applyValue(target, args, span);
}

function applyValue(target: Expr, args: readonly Expr[], span: Span): Expr {
  const { parameters, result } = target.type as FunctionType;
  const operands = args.map((arg, index) => {
    const converted = convert(arg, parameters[index], span);
    if (converted) return converted;
    const message = `This function takes ${typeText(parameters[index])}, but is given ${typeText(arg.type)}.`;
    throw new LaharError('type', message, { span });
  });
  const required = [target, ...operands.filter((_, index) => !parameters[index].nullable)];
  const missing = required.filter((operand) => operand.type.nullable).map(isNull);
  if (missing.length === 0) return call(APPLY, result, [target, ...operands], { span });
  const applied = call(APPLY, nullable(result), [target, ...operands], { span });
  const skipped = missing.reduce((left, right) => logical('or', left, right));
  return choose(skipped, nullOf(result), applied);
}

/** A lambda as a value: what it reads from outside is evaluated once and kept with it. */
export function closureOf(source: LambdaExpr): Expr {
  const bound = new Set<number>();
  const captured: Expr[] = [];
  visit([source], (expr) => {
    if (expr.op === 'lambda') for (const id of [expr.counter, ...expr.parameters]) bound.add(id);
    const isOutside = expr.op !== 'lambda' && !expr.variables.some((id) => bound.has(id));
    if (isOutside) captured.push(expr);
    return !isOutside;
  });
  const state = struct(captured.map((expr, index) => [String(index), expr]));
  const slots = new Map(
    captured.map((expr, index) => [expr.key, member(variable(CAPTURED, state.type), index)]),
  );
  const body = rewriter((expr) => slots.get(expr.key))(source.args[0]);
  const type = source.type as FunctionType;
  const code = lambda(
    [CAPTURED, ...source.parameters],
    [state.type, ...type.parameters],
    source.counter,
    body,
  );
  return functionValue(type, CLOSURE, state, code);
}

/** The expression with each function in it made a value. A lambda is taken to be of floating numbers. */
export function storable(expr: Expr, frame: Frame): Expr {
  if (!hasTrait(expr, Trait.compileTime)) return expr;
  const recurse = (arg: Expr): Expr => storable(arg, frame);
  switch (expr.op) {
    case 'function': {
      if (expr.callable.stored) return expr.callable.stored;
      const types = expr.callable.parameters.map(() => FLOATING);
      const span = expr.span ?? { source: { name: 'function', text: '' }, from: 0, to: 0 };
      return closureOf(instantiate(types, frame, (args, inner) => applyFunction(expr, args, inner, span)));
    }
    case 'struct':
      return struct(membersOf(expr).map(([name, value]) => [name, recurse(value)]));
    case 'list': {
      const { type, values } = unifyAll(expr.args.map(recurse));
      return list(type, values);
    }
    case 'if': {
      const [then, otherwise] = unifyAll(expr.args.slice(1).map(recurse)).values;
      return choose(expr.args[0], then, otherwise);
    }
    case 'same':
      return recurse(expr.args[0]);
    default:
      throw new LaharError(
        'type',
        `A ${expr.op === 'view' ? typeText(expr.type) : 'function'} cannot be used here.`,
        {
          span: expr.span,
        },
      );
  }
}
