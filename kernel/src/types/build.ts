import type { Span } from '../protocol/errors.ts';
import {
  type AggregateCall,
  type Callable,
  type Expr,
  type LambdaExpr,
  type LeafExpr,
  type LeafRole,
  type Node,
  type RelationExpr,
  Trait,
} from './expr.ts';
import { dataKey, digest } from './hash.ts';
import { type Operation, operationNamed } from './operation.ts';
import type { Relation } from './relation.ts';
import {
  ANYTHING,
  BOOLEAN,
  FLOATING,
  functionOf,
  INTEGER,
  listOf,
  nonNull,
  nullable,
  nullableIf,
  sameType,
  type StructType,
  structOf,
  TEXT,
  type Type,
  typeText,
} from './types.ts';
import type { Integer, Value } from './values.ts';

const NONE: readonly never[] = [];

export function unionOf<T>(lists: readonly (readonly T[])[]): readonly T[] {
  const filled = lists.filter((list) => list.length > 0);
  return filled.length <= 1 ? (filled[0] ?? NONE) : [...new Set(filled.flat())];
}

function node(identity: string, type: Type, args: readonly Expr[], ownTraits = 0): Node {
  // A struct's type follows from its names and members, and spelling it out at each step would be slow.
  const typed = identity.startsWith('struct') ? '' : typeText(type);
  return {
    type,
    key: digest(`${identity}|${typed}|${args.map((arg) => arg.key).join()}`),
    args,
    traits: args.reduce((traits, arg) => traits | arg.traits, ownTraits),
    variables: unionOf(args.map((arg) => arg.variables)),
    controls: unionOf(args.map((arg) => arg.controls)),
  };
}

export interface ConstantOptions {
  /** Stands for the value's content, for a value too large or too opaque to hash. */
  readonly key?: string;
  /** The id of the control that gave the value. */
  readonly control?: string;
}

export function constant(type: Type, value: Value, { key, control }: ConstantOptions = {}): Expr {
  const common = node(
    `constant ${control ?? ''} ${key ?? dataKey(value)}`,
    nullableIf(value === null, type),
    NONE,
  );
  return { ...common, op: 'constant', value, controls: control === undefined ? NONE : [control] };
}

export const integer = (value: Integer): Expr => constant(INTEGER, value);
export const floating = (value: number): Expr => constant(FLOATING, value);
export const text = (value: string): Expr => constant(TEXT, value);
export const nullOf = (type: Type): Expr => constant(type, null);
export const TRUE = constant(BOOLEAN, true);
export const FALSE = constant(BOOLEAN, false);

/** A literal that no control can change, so that it is safe to simplify with. */
export function isLiteral(expr: Expr, value: Value): boolean {
  return expr.op === 'constant' && expr.controls.length === 0 && expr.value === value;
}

export interface CallOptions<Config> {
  readonly config?: Config;
  /** Where errors from this call point. */
  readonly span?: Span;
}

/** `type` is what the operation gives when it runs. The result is also nullable if a null operand can skip it. */
export function call<Config>(
  operation: Operation<Config>,
  type: Type,
  args: readonly Expr[],
  { config, span }: CallOptions<Config> = {},
): Expr {
  const yieldsNull = type.nullable === true;
  const skippable = !operation.acceptsNull && args.some((arg) => arg.type.nullable);
  const traits = (operation.effect ? Trait.effect : 0) | (operation.bindBatch ? Trait.batch : 0);
  const common = node(`call ${operation.id} ${dataKey(config)}`, nullableIf(skippable, type), args, traits);
  return { ...common, op: 'call', operation: operation.id, config, yieldsNull, span };
}

export function leaf(type: Type, role: LeafRole, inner: readonly Expr[] = NONE, span?: Span): LeafExpr {
  const common = node(`leaf ${dataKey(role)}`, type, inner);
  return { ...common, op: 'leaf', role, inner, args: NONE, traits: Trait.usesRow, span };
}

export const ROW_ID = leaf(FLOATING, { kind: 'rowId' });

export function variable(id: number, type: Type): Expr {
  return { ...node(`variable ${id}`, type, NONE), op: 'variable', id, variables: [id] };
}

export function lambda(
  parameters: readonly number[],
  types: readonly Type[],
  counter: number,
  body: Expr,
): LambdaExpr {
  const common = node(`lambda ${parameters.join()} ${counter}`, functionOf(types, body.type), [body]);
  const variables = common.variables.filter((id) => id !== counter && !parameters.includes(id));
  return { ...common, op: 'lambda', parameters, counter, variables };
}

/** A later member with an earlier one's name replaces its value and keeps its position. */
export function struct(entries: Iterable<readonly [string, Expr]>): Expr {
  const members = new Map(entries);
  const type = structOf([...members].map(([name, value]) => ({ name, type: value.type })));
  return {
    ...node(`struct ${JSON.stringify([...members.keys()])}`, type, [...members.values()]),
    op: 'struct',
  };
}

/** The items must already have the item type. */
export function list(item: Type, items: readonly Expr[]): Expr {
  return { ...node('list', listOf(item), items), op: 'list' };
}

export function member(object: Expr, index: number): Expr {
  const type = nullableIf(object.type.nullable, (object.type as StructType).members[index].type);
  if (object.op === 'struct') return object.args[index];
  if (object.op === 'same') return retyped(member(object.args[0], index), type);
  if (isLiteral(object, null)) return nullOf(type);
  if (object.op === 'if') {
    const [condition, then, otherwise] = object.args;
    return choose(condition, member(then, index), member(otherwise, index), type);
  }
  return { ...node(`member ${index}`, type, [object]), op: 'member', index };
}

/** The names and values of a struct's members. They are nullable if the struct is. */
export function membersOf(object: Expr): [string, Expr][] {
  return (object.type as StructType).members.map(({ name }, index) => [name, member(object, index)]);
}

/** `if`. The branches must be of one type but for nullability, which `type` may state for their members too. */
export function choose(condition: Expr, then: Expr, otherwise: Expr, type?: Type): Expr {
  type ??= nullableIf(otherwise.type.nullable, then.type);
  if (isLiteral(condition, true)) return retyped(then, type);
  if (isLiteral(condition, false) || isLiteral(condition, null)) return retyped(otherwise, type);
  if (isLiteral(then, true) && isLiteral(otherwise, false) && !condition.type.nullable) return condition;
  return { ...node('if', type, [condition, then, otherwise]), op: 'if' };
}

export function logical(op: 'and' | 'or', left: Expr, right: Expr): Expr {
  if (isLiteral(left, op === 'and')) return right;
  if (isLiteral(right, op === 'and')) return left;
  return { ...node(op, nullableIf(left.type.nullable || right.type.nullable, BOOLEAN), [left, right]), op };
}

export function isNull(value: Expr): Expr {
  if (value.op === 'constant' && value.controls.length === 0) return value.value === null ? TRUE : FALSE;
  if (!value.type.nullable) return FALSE;
  if (value.op === 'same') return isNull(value.args[0]);
  if (value.op === 'if' && value.type.kind === 'struct') {
    const [condition, then, otherwise] = value.args;
    return choose(condition, isNull(then), isNull(otherwise));
  }
  return { ...node('isNull', BOOLEAN, [value]), op: 'isNull' };
}

export function isPresent(value: Expr): Expr {
  const missing = isNull(value);
  if (missing.op === 'if' && isLiteral(missing.args[1], false) && isLiteral(missing.args[2], true)) {
    return choose(missing.args[0], TRUE, FALSE);
  }
  return choose(missing, FALSE, TRUE);
}

/** The same value under a type that it is known to satisfy and that stores it the same way. */
export function retyped(value: Expr, type: Type): Expr {
  if (sameType(value.type, type)) return value;
  if (value.op === 'same' && value.name === undefined && value.control === undefined)
    return retyped(value.args[0], type);
  return { ...node('same', type, [value]), op: 'same' };
}

/** For use where a test has shown that the value is not null. */
export function assumePresent(value: Expr): Expr {
  return retyped(value, nonNull(value.type));
}

/** `build` of the value where it is not null, and null where it is. */
export function unlessNull(value: Expr, build: (present: Expr) => Expr): Expr {
  if (!value.type.nullable) return build(value);
  const result = build(assumePresent(value));
  return choose(isPresent(value), result, nullOf(result.type), nullable(result.type));
}

/** Marks a number as read from a binding, so that formulas can name it and derivatives can vary it. */
export function named(name: string, value: Expr): Expr {
  return { ...node(`same ${name}`, value.type, [value]), op: 'same', name };
}

/** Marks a value as one whose use a control decides, so that the engine keeps it as it is for the next move. */
export function governed(control: string, value: Expr): Expr {
  const controls = unionOf([value.controls, [control]]);
  return { ...node(`same control ${control}`, value.type, [value]), op: 'same', control, controls };
}

/** An expression without the wrappers that only rename or retype it. */
export function unwrapped(expr: Expr): Expr {
  return expr.op === 'same' ? unwrapped(expr.args[0]) : expr;
}

export function aggregate(spec: AggregateCall, type: Type, args: readonly Expr[], span?: Span): Expr {
  const common = node(`aggregate ${spec.aggregator} ${dataKey(spec.config)}`, type, args, Trait.aggregate);
  return { ...common, op: 'aggregate', aggregator: spec.aggregator, config: spec.config, span };
}

let functionCount = 0;

/** `captures` are the expressions that it may read besides its arguments and bindings. */
export function functionExpr(callable: Callable, captures: readonly Expr[] = NONE, span?: Span): Expr {
  const parameters = callable.parameters.map(() => ANYTHING);
  const common = node(`function ${functionCount++}`, functionOf(parameters, ANYTHING), captures);
  const traits = (common.traits & Trait.usesRow) | Trait.compileTime;
  return { ...common, op: 'function', callable, args: NONE, traits, span };
}

export function relationExpr(
  relation: Relation,
  extras?: Pick<RelationExpr, 'members' | 'asCoverage'>,
): RelationExpr {
  const type: Type = { kind: 'relation', row: relation.row.type as StructType };
  const controls = unionOf([relation.rows.controls, relation.row.controls]);
  return {
    ...node(`relation ${relation.key}`, type, NONE, Trait.relation),
    ...extras,
    op: 'relation',
    relation,
    controls,
  };
}

/** `settings` is the plain data, besides `args`, that makes one view differ from another. */
export function viewExpr(name: string, view: unknown, args: readonly Expr[], settings?: unknown): Expr {
  return {
    ...node(`view ${dataKey(settings)}`, { kind: 'view', name }, args, Trait.compileTime),
    op: 'view',
    view,
  };
}

/** The same node on other operands, which have the same types. */
export function withArgs(expr: Expr, args: readonly Expr[]): Expr {
  if (args.every((arg, index) => arg === expr.args[index])) return expr;
  switch (expr.op) {
    case 'call': {
      const type = expr.yieldsNull ? expr.type : nonNull(expr.type);
      return call(operationNamed(expr.operation), type, args, expr);
    }
    case 'lambda':
      return lambda(
        expr.parameters,
        expr.type.kind === 'function' ? expr.type.parameters : [],
        expr.counter,
        args[0],
      );
    case 'struct':
      return struct((expr.type as StructType).members.map(({ name }, index) => [name, args[index]]));
    case 'list':
      return { ...node('list', expr.type, args), op: 'list' };
    case 'member':
      return member(args[0], expr.index);
    case 'if':
      return choose(args[0], args[1], args[2], expr.type);
    case 'and':
    case 'or':
      return logical(expr.op, args[0], args[1]);
    case 'isNull':
      return isNull(args[0]);
    case 'same':
      if (expr.control !== undefined) return governed(expr.control, args[0]);
      return expr.name === undefined ? retyped(args[0], expr.type) : named(expr.name, args[0]);
    case 'aggregate':
      return aggregate(expr, expr.type, args, expr.span);
    default:
      return expr;
  }
}

/** A function that rebuilds expressions, replacing each outermost node for which `replace` gives something. */
export function rewriter(replace: (expr: Expr) => Expr | undefined): (expr: Expr) => Expr {
  const done = new Map<string, Expr>();
  const rewrite = (expr: Expr): Expr => {
    let result = done.get(expr.key);
    if (!result) {
      result = replace(expr) ?? withArgs(expr, expr.args.map(rewrite));
      done.set(expr.key, result);
    }
    return result;
  };
  return rewrite;
}
