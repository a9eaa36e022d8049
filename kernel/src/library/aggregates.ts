import { rowCount, type Table, tableRows } from '../columns/column.ts';
import { isPresent, relationExpr, struct, TRUE } from '../types/build.ts';
import type { Call, GroupCall } from '../types/call.ts';
import { convert, unifyAll } from '../types/convert.ts';
import { type FunctionDeclaration, parameters } from '../types/declaration.ts';
import { type Expr, hasTrait, Trait } from '../types/expr.ts';
import { storable } from '../types/functions.ts';
import { addIntegers } from '../types/integers.ts';
import { defineOperation } from '../types/operation.ts';
import { arithmetic } from '../types/operators.ts';
import { relationOf } from '../types/relation.ts';
import { FLOATING, INTEGER, isNumeric, listOf, nonNull, nullable, type Type } from '../types/types.ts';
import { compareValues, isOrdered } from '../types/value-key.ts';
import type { Integer, Value } from '../types/values.ts';
import { COLLECT, COUNT, EXTREME, SUM } from './aggregators.ts';
import { byMember, listByMember } from './structs.ts';

const MIN = defineOperation({ id: 'min', inline: (a, b) => `Math.min(${a}, ${b})` });
const MAX = defineOperation({ id: 'max', inline: (a, b) => `Math.max(${a}, ${b})` });

interface Extreme {
  readonly type: Type;
  readonly sign: number;
}

function winner({ type, sign }: Extreme): (a: Value, b: Value) => Value {
  if (type.kind === 'floating') return (a, b) => (sign > 0 ? Math.max : Math.min)(a as number, b as number);
  return (a, b) => (sign * compareValues(type, b, a) > 0 ? b : a);
}

function folded(items: readonly Value[], combine: (total: never, item: never) => Value): Value {
  let total: Value = null;
  for (const item of items)
    if (item !== null) total = total === null ? item : combine(total as never, item as never);
  return total;
}

const EXTREME_OF_TWO = defineOperation<Extreme>({ id: 'extreme.two', bind: winner });
const LIST_EXTREME = defineOperation<Extreme>({
  id: 'list.extreme',
  bind: (config) => {
    const combine = winner(config);
    return (items: readonly Value[]) => folded(items, combine);
  },
});
const addFloating = (a: number, b: number): number => a + b;
const LIST_SUM = defineOperation({
  id: 'list.sum',
  run: (items: readonly Value[]) => folded(items, addFloating),
});
const LIST_INTEGER_SUM = defineOperation({
  id: 'list.sum.integer',
  run: (items: readonly Integer[]) => folded(items, addIntegers),
});
const LIST_COUNT = defineOperation({
  id: 'list.count',
  run: (items: readonly Value[]) =>
    items.reduce((count: number, item) => count + Number(item !== null && item !== false), 0),
});
const TABLE_COUNT = defineOperation({ id: 'relation.count', run: (table: Table) => rowCount(table.pages) });
const TABLE_ROWS = defineOperation({
  id: 'relation.rows',
  bind: (_, runtime) => (table: Table) => {
    runtime.reserve(rowCount(table.pages) * (table.type.members.length + 2) * 24);
    return tableRows(table);
  },
});

export function summarisesList(expr: Expr): boolean {
  return (
    expr.op === 'call' && [LIST_SUM, LIST_INTEGER_SUM, LIST_EXTREME].some(({ id }) => id === expr.operation)
  );
}

/** The value that an aggregate takes from each row. An aggregate inside it makes this a call on a list instead. */
export function rowValue(call: GroupCall, parameter = 'value'): Expr {
  const value = call.arg(parameter);
  if (hasTrait(value, Trait.aggregate))
    throw call.error('An aggregate cannot hold another aggregate.', parameter);
  return value;
}

/** One summary, of a group's rows or of a list's items. */
interface Summary {
  rows(call: GroupCall, value: Expr): Expr;
  items(call: Call, list: Expr, item: Type): Expr;
}

function converted(call: Call, value: Expr, wanted: Type): Expr {
  const result = convert(value, wanted, call.span);
  if (!result) throw call.mismatch('value', wanted.kind === 'list' ? 'a list of numbers' : 'a number');
  return result;
}

const TOTAL: Summary = {
  rows(call, value) {
    const number = isNumeric(value.type) ? value : converted(call, value, FLOATING);
    return call.aggregate(SUM, nullable(number.type), [number]);
  },
  items(call, list, item) {
    if (item.kind === 'integer') return call.operation(LIST_INTEGER_SUM, nullable(INTEGER), [list]);
    return call.operation(LIST_SUM, nullable(FLOATING), [converted(call, list, listOf(FLOATING))]);
  },
};

const MEAN: Summary = {
  rows: (call, value) =>
    arithmetic(
      '/',
      TOTAL.rows(call, converted(call, value, FLOATING)),
      call.aggregate(COUNT, INTEGER, [value]),
    ),
  items: (call, list) =>
    arithmetic('/', TOTAL.items(call, list, FLOATING), call.operation(LIST_COUNT, INTEGER, [list])),
};

function extremeSummary(sign: number): Summary {
  const ordered = (call: Call, type: Type): Type => {
    if (!isOrdered(type) || type.kind === 'list') throw call.mismatch('value', 'a number or text');
    return nonNull(type);
  };
  return {
    rows: (call, value) => call.aggregate(EXTREME, nullable(ordered(call, value.type)), [value], sign),
    items: (call, list, item) =>
      call.operation(LIST_EXTREME, nullable(item), [list], { type: ordered(call, item), sign }),
  };
}

export function listArgument(call: Call, parameter = 'value'): Expr {
  const value = call.arg(parameter);
  if (value.type.kind === 'list') return value;
  const hint = `To take ${call.name}() of many rows, use it in a group step: -> group(select: {${call.name}(…)}).`;
  throw call.error(call.mismatch(parameter, 'a list').message, parameter, hint);
}

function ofList(call: Call, summary: Summary): Expr {
  return listByMember(call, listArgument(call), (list, item) => summary.items(call, list, item));
}

function summaryFunction(name: string, summary: Summary, help: string): FunctionDeclaration {
  return {
    name,
    category: 'aggregates',
    parameters: parameters('value|values|items: number, or a list of them'),
    returns: 'number',
    help: `${help} Nulls are skipped, and with nothing left the result is null. A struct is taken member by member.`,
    example: `input('data/buildings.shp') -> group(select: {${name}(value)})\n${name}([2, 3, 7])`,
    aggregate: (call) => byMember(rowValue(call), (value) => summary.rows(call, value)),
    check: (call) => ofList(call, summary),
  };
}

function extremeOfSeveral(call: Call, sign: number): Expr {
  const { type, values } = unifyAll([call.arg('value'), ...call.rest('others')]);
  if (!isOrdered(type)) throw call.error(`${call.name}() needs numbers, or texts, to compare.`);
  return values.reduce((a, b) =>
    type.kind === 'floating'
      ? call.operation(sign > 0 ? MAX : MIN, FLOATING, [a, b])
      : call.operation(EXTREME_OF_TWO, nonNull(type), [a, b], { type: nonNull(type), sign }),
  );
}

function extremeFunction(name: string, sign: number, word: string): FunctionDeclaration {
  const summary = extremeSummary(sign);
  const help = `The ${word} of two or more values (null if any is), of a list, or of a group's rows.`;
  const base = summaryFunction(name, summary, help);
  return {
    ...base,
    category: 'maths',
    parameters: parameters('value|a|lhs: number, text or list', '...others|b|rhs: number or text'),
    help: `${help} In a list or a group, nulls are skipped.`,
    aggregate: (call) => (call.has('others') ? undefined : base.aggregate?.(call)),
    check: (call) => (call.has('others') ? extremeOfSeveral(call, sign) : ofList(call, summary)),
  };
}

export const AGGREGATE_FUNCTIONS: readonly FunctionDeclaration[] = [
  summaryFunction('sum', TOTAL, "The total of a group's values or a list's. Integers stay integers."),
  { ...summaryFunction('mean', MEAN, "The mean of a group's values or a list's."), aliases: ['avg'] },
  extremeFunction('min', -1, 'smallest'),
  extremeFunction('max', 1, 'largest'),
  {
    name: 'count',
    category: 'aggregates',
    parameters: parameters('value?: anything'),
    returns: 'integer',
    help: "Counts a group's rows (`count(*)`), or its values that are not null; a boolean counts only when true. It also counts a list's values or a relation's rows.",
    example: "input('data/buildings.shp') -> group(select: {count(*) as all, count(storeys > 1) as tall})",
    aggregate(call) {
      const value = call.has('value') ? rowValue(call) : TRUE;
      return call.aggregate(COUNT, INTEGER, [value.type.kind === 'boolean' ? value : isPresent(value)]);
    },
    check(call) {
      const value = call.arg('value');
      if (value.type.kind !== 'relation') return call.operation(LIST_COUNT, INTEGER, [listArgument(call)]);
      const rows =
        value.op === 'relation' ? relationExpr(relationOf(value.relation.rows, struct([]))) : value;
      return call.operation(TABLE_COUNT, INTEGER, [rows]);
    },
  },
  {
    name: 'to_list',
    category: 'aggregates',
    parameters: parameters('value|relation: anything'),
    returns: 'list',
    help: "A group's values that are not null, in row order; or all the rows of a relation.",
    example: "input('data/suburbs.gpkg') -> group(select: {to_list(name) as names})",
    aggregate(call) {
      const value = storable(rowValue(call), call.scope.frame);
      return value.type.kind === 'relation'
        ? undefined
        : call.aggregate(COLLECT, listOf(nonNull(value.type)), [value]);
    },
    check(call) {
      const value = call.arg('value');
      if (value.type.kind === 'list') return value;
      if (value.type.kind === 'relation') return call.operation(TABLE_ROWS, listOf(value.type.row), [value]);
      throw call.error(
        call.mismatch('value', 'a relation').message,
        'value',
        'To gather values from many rows, use it in a group step.',
      );
    },
  },
];
