import { countText } from '../protocol/counts.ts';
import { LaharError } from '../protocol/errors.ts';
import { integer, list, nullOf, struct, unlessNull, unwrapped } from '../types/build.ts';
import type { Call } from '../types/call.ts';
import { convert, MAP_LIST, unify, unifyItems, widest } from '../types/convert.ts';
import { type FunctionDeclaration, parameters } from '../types/declaration.ts';
import { type Expr, hasTrait, Trait } from '../types/expr.ts';
import { fromBigInt } from '../types/integers.ts';
import { defineOperation } from '../types/operation.ts';
import {
  BOOLEAN,
  INTEGER,
  isNumeric,
  listOf,
  type ListType,
  nullable,
  TEXT,
  type Type,
  typeText,
} from '../types/types.ts';
import { isEquatable, valueKey } from '../types/value-key.ts';
import type { Integer, Value } from '../types/values.ts';
import { Options } from './options.ts';

type Items = readonly Value[];

/** Beyond this a JavaScript array is slow to make, and a few times larger can end the whole process. */
const MAX_ITEMS = 30_000_000;
const BYTES_AN_ITEM = 16;
const MAX_COLUMNS = 10_000;
/** `map` writes out a literal list this short, while the statement is still this small. */
const UNROLL = { items: 16, calls: 2000 };

function makeRoom(count: number, reserve: (bytes: number) => void): void {
  if (count > MAX_ITEMS) {
    const sizes = [count, MAX_ITEMS].map(countText);
    throw new LaharError('limit', `This list would have ${sizes[0]} items; the most is ${sizes[1]}.`);
  }
  if (count > 65536) reserve(count * BYTES_AN_ITEM);
}

const RANGE = defineOperation({
  id: 'list.range',
  bind: (_, runtime) => (start: Integer, stop: Integer, step: Integer) => {
    if (step === 0) throw new LaharError('data', 'The step of range() cannot be 0.');
    const isSmall = [start, stop, step].every((n) => n < 2 ** 51 && n > -(2 ** 51));
    const count = Math.max(
      0,
      isSmall
        ? Math.ceil(((stop as number) - (start as number)) / (step as number))
        : Number((BigInt(stop) - BigInt(start) + BigInt(step) - (step > 0 ? 1n : -1n)) / BigInt(step)),
    );
    makeRoom(count, (bytes) => runtime.reserve(bytes));
    const items = new Array<Integer>(count);
    for (let i = 0; i < count; i++) {
      if ((i & 0xffff) === 0xffff) runtime.poll();
      items[i] = isSmall
        ? (start as number) + i * (step as number)
        : fromBigInt(BigInt(start) + BigInt(i) * BigInt(step));
    }
    return items;
  },
});

const FILTER = defineOperation({
  id: 'list.filter',
  bind: (_, runtime) => {
    let calls = 0;
    return (items: Items, keep: (item: Value) => Value) =>
      items.filter((item) => {
        if ((++calls & 1023) === 0) runtime.poll();
        return keep(item);
      });
  },
});

const CONCAT = defineOperation({
  id: 'list.concat',
  bind: (_, runtime) => (first: Items, second: Items) => {
    makeRoom(first.length + second.length, (bytes) => runtime.reserve(bytes));
    return first.concat(second);
  },
});

/** Whether equal values of the type are equal in JavaScript too. */
export function isPrimitive(type: Type): boolean {
  return isNumeric(type) || ['text', 'enum', 'boolean'].includes(type.kind);
}

export const LIST_CONTAINS = defineOperation<Type>({
  id: 'list.contains',
  bind: (type) => {
    if (isPrimitive(type)) {
      return (items: Items, wanted: Value) => items.includes(wanted);
    }
    return (items: Items, wanted: Value) => {
      const key = valueKey(type, wanted);
      return items.some((item) => valueKey(type, item) === key);
    };
  },
});

const LENGTH = defineOperation({ id: 'list.length', inline: (items) => `${items}.length` });
const TEXT_LENGTH = defineOperation({ id: 'text.length', run: (text: string) => Array.from(text).length });
const ITEM_AT = defineOperation({
  id: 'list.itemAt',
  run: (items: Items, position: Integer) => items[Number(position) - 1] ?? null,
});

function whole(call: Call, parameter: string): Expr {
  const value = call.arg(parameter);
  if (value.type.kind !== 'floating') return call.arg(parameter, INTEGER);
  const hint = 'Use int(), or for fractions write map(range(0, 10), i -> i / 10).';
  throw call.error(`'${parameter}' of range() must be an integer, but this is floating.`, parameter, hint);
}

function checkMap(call: Call): Expr {
  const source = call.arg('list');
  if (source.type.kind !== 'list') return unlessNull(source, (value) => call.apply('function', [value]));
  const literal = unwrapped(source);
  // Each item of a literal list is then a constant, which can name an attribute or a percentile.
  const isShort = literal.args.length <= UNROLL.items && call.scope.frame.tally.calls < UNROLL.calls;
  if (literal.op === 'list' && literal.args.length > 0 && (isShort || hasTrait(literal, Trait.compileTime))) {
    const { type, values } = unifyItems(literal.args.map((item) => call.apply('function', [item])));
    return list(type, values);
  }
  const transform = call.lambda('function', [source.type.item]);
  return call.operation(MAP_LIST, listOf(transform.args[0].type), [source, transform]);
}

function concatenation(call: Call, first: Expr, second: Expr): Expr {
  const item = widest((first.type as ListType).item, (second.type as ListType).item);
  const both = [first, second].map((items) => convert(items, listOf(item), call.span));
  if (both.every((items) => items !== undefined)) return call.operation(CONCAT, listOf(item), both);
  throw call.error(`${call.name}() cannot join ${typeText(first.type)} and ${typeText(second.type)}.`);
}

function checkContains(call: Call): Expr {
  const items = call.ofKind('list', 'list');
  const given = call.arg('item');
  const wanted = items.type.item.kind === 'text' ? (convert(given, TEXT) ?? given) : given;
  const type = items.type.item.kind === 'anything' ? items.type.item : unify(items.type.item, wanted.type);
  const operands =
    type && isEquatable(type) ? [convert(items, listOf(type)), convert(wanted, type)] : [undefined];
  if (!operands.every((operand) => operand !== undefined))
    throw call.mismatch('item', typeText(items.type.item));
  return call.operation(LIST_CONTAINS, BOOLEAN, operands, type);
}

function columnNames(call: Call): readonly string[] {
  const options = new Options(call, ['names', 'prefix', 'number']);
  const names = options.value<string[]>('names', listOf(TEXT));
  const prefix = options.value<string>('prefix', TEXT) ?? '';
  const count = names?.length ?? options.value<number>('number', INTEGER);
  if (typeof count !== 'number' || count < 0 || count > MAX_COLUMNS) {
    const message = `list_to_columns() needs the option 'names', or a 'number' from 0 to ${MAX_COLUMNS}.`;
    throw call.error(message, 'options');
  }
  const all = Array.from({ length: count }, (_, index) => prefix + (names?.[index] ?? index + 1));
  const repeated = all.find((name, index) => all.indexOf(name) < index);
  if (repeated !== undefined) throw call.error(`The column name '${repeated}' is repeated.`, 'options');
  return all;
}

function itemAt(call: Call, items: Expr, position: Expr): Expr {
  const { item } = items.type as ListType;
  const literal = unwrapped(items);
  if (literal.op === 'list' && position.op === 'constant' && position.controls.length === 0) {
    return literal.args[Number(position.value) - 1] ?? nullOf(item);
  }
  return call.operation(ITEM_AT, nullable(item), [items, position]);
}

export const LIST_FUNCTIONS: readonly FunctionDeclaration[] = [
  {
    name: 'range',
    category: 'lists',
    parameters: parameters('start: integer', 'stop: integer', 'step?: integer'),
    returns: 'list(integer)',
    help: 'The integers from start up to, but not including, stop.',
    example: 'range(2020, 2101, 20)',
    check: (call) =>
      call.operation(RANGE, listOf(INTEGER), [
        whole(call, 'start'),
        whole(call, 'stop'),
        call.has('step') ? whole(call, 'step') : integer(1),
      ]),
  },
  {
    name: 'map',
    category: 'lists',
    parameters: parameters('list|value: anything', 'function|expression: item -> value'),
    returns: 'list or value',
    help: 'Applies a function to each item of a list. Any other value is passed to it once, and null gives null.',
    example: 'map([10, 50, 100], period -> 1 - exp(-1 / period))',
    check: checkMap,
  },
  {
    name: 'filter',
    category: 'lists',
    parameters: parameters('list: list', 'condition: item -> boolean'),
    returns: 'list',
    help: 'The items for which the condition is true.',
    example: 'filter([0.2, 0.0, 1.4], depth -> depth > 0)',
    check: (call) => {
      const items = call.ofKind('list', 'list');
      const { item } = items.type;
      return call.operation(FILTER, listOf(item), [items, call.lambda('condition', [item], BOOLEAN)]);
    },
  },
  {
    name: 'length',
    category: 'lists',
    parameters: parameters('list: list or text'),
    returns: 'integer',
    help: 'The number of items in a list, or of characters in a text.',
    example: 'length([3, 1, 2])',
    check: (call) => {
      const value = call.arg('list');
      if (value.type.kind === 'list') return call.operation(LENGTH, INTEGER, [value]);
      const text = convert(value, TEXT, call.span);
      if (!text) throw call.mismatch('list', 'a list or text');
      return call.operation(TEXT_LENGTH, INTEGER, [text]);
    },
  },
  {
    name: 'concat',
    category: 'lists',
    parameters: parameters('first: list', 'second: list'),
    returns: 'list',
    help: 'The items of one list, then those of another.',
    example: "concat(['all'], ['timber', 'masonry'])",
    check: (call) => concatenation(call, call.ofKind('first', 'list'), call.ofKind('second', 'list')),
  },
  {
    name: 'append',
    category: 'lists',
    parameters: parameters('list: list', 'item: anything'),
    returns: 'list',
    help: 'The list with one more item at its end.',
    example: 'append([1, 2], 3)',
    check: (call) => {
      const item = call.arg('item');
      return concatenation(call, call.ofKind('list', 'list'), list(item.type, [item]));
    },
  },
  {
    name: 'list_contains',
    category: 'lists',
    parameters: parameters('list: list', 'item: anything'),
    returns: 'boolean',
    help: 'Whether a list has an item.',
    example: "list_contains(['timber', 'masonry'], 'timber')",
    check: checkContains,
  },
  {
    name: 'item_at',
    category: 'lists',
    parameters: parameters('list: list', 'position: integer'),
    returns: 'value',
    help: 'The item at a position, counted from 1. Null if there is none.',
    example: "item_at(['low', 'medium', 'high'], 2)",
    check: (call) => itemAt(call, call.ofKind('list', 'list'), call.arg('position', INTEGER)),
  },
  {
    name: 'list_to_columns',
    category: 'lists',
    parameters: parameters('list: list', 'options: struct'),
    returns: 'struct',
    help:
      "A struct of a list's items. The option 'names' lists the members; or give a 'prefix' and a 'number' " +
      'to count them from 1. A member with no item is null.',
    example: "list_to_columns([0.9, 0.4], {prefix: 'state_', number: 2})",
    check: (call) => {
      const names = columnNames(call);
      return unlessNull(call.ofKind('list', 'list'), (items) =>
        struct(names.map((name, index) => [name, itemAt(call, items, integer(index + 1))])),
      );
    },
  },
];
