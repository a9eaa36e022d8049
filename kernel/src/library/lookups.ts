import { LaharError } from '../protocol/errors.ts';
import { FALSE, member, struct, unlessNull } from '../types/build.ts';
import type { Call } from '../types/call.ts';
import { convert } from '../types/convert.ts';
import { type FunctionDeclaration, parameters } from '../types/declaration.ts';
import type { Expr } from '../types/expr.ts';
import { defineOperation } from '../types/operation.ts';
import {
  isNumeric,
  listOf,
  type ListType,
  memberIndex,
  nonNull,
  nullable,
  type Type,
  typeText,
} from '../types/types.ts';
import { isEquatable, valueKey } from '../types/value-key.ts';
import type { LookupEntries, Value } from '../types/values.ts';
import { collected, perGroup, anyRowValue } from './collected.ts';
import { isPrimitive } from './lists.ts';
import { Options } from './options.ts';
import { memberOfEach } from './structs.ts';
import { literalText } from './value-text.ts';

/** Maps survive the passage to another thread. A struct key is one level of maps for each member, so no key text is built. */
type Index = Map<Value, Index | number>;

interface LookupTable extends LookupEntries {
  readonly index: Index;
}

function partsOf(type: Type): (key: Value) => readonly Value[] {
  const plain = (of: Type, value: Value): Value =>
    typeof value === 'object' && value !== null ? valueKey(of, value) : value;
  if (type.kind !== 'struct' || type.members.length === 0) return (key) => [plain(type, key)];
  const isFlat = type.members.every((entry) => isPrimitive(entry.type));
  return (key) =>
    isFlat ? (key as Value[]) : type.members.map((entry, at) => plain(entry.type, (key as Value[])[at]));
}

const BUILD = defineOperation<{ readonly key: Type; readonly item: Type; readonly unique: boolean }>({
  id: 'lookup.build',
  bind: ({ key: keyType, item, unique }, runtime) => {
    const parts = partsOf(keyType);
    return (keys: readonly Value[], items: readonly Value[]): LookupTable => {
      if (keys.length !== items.length) {
        throw new LaharError('data', `to_lookup_table() has ${keys.length} keys but ${items.length} values.`);
      }
      runtime.reserve(keys.length * 64);
      const index: Index = new Map();
      const distinct: Value[] = [];
      const values: Value[] = [];
      keys.forEach((key, row) => {
        if ((row & 4095) === 4095) runtime.poll();
        if (key === null) return;
        const path = parts(key);
        let level = index;
        for (const part of path.slice(0, -1)) {
          if (!level.has(part)) level.set(part, new Map());
          level = level.get(part) as Index;
        }
        const slot = level.get(path[path.length - 1]) as number | undefined;
        if (slot === undefined) {
          level.set(path[path.length - 1], distinct.push(key) - 1);
          values.push(unique ? items[row] : [items[row]]);
        } else if (!unique) {
          (values[slot] as Value[]).push(items[row]);
        } else if (!isEquatable(item) || valueKey(item, values[slot]) !== valueKey(item, items[row])) {
          throw new LaharError('data', `The key ${literalText(keyType, key)} has more than one value.`, {
            hint: 'Without {unique: true}, each key gives a list of its values.',
          });
        }
      });
      return { index, keys: distinct, values };
    };
  },
});

const FIND = defineOperation<Type>({
  id: 'lookup.find',
  bind: (type) => {
    const valueAt = ({ values }: LookupTable, slot: unknown): Value =>
      slot === undefined ? null : values[slot as number];
    if (isPrimitive(type)) return (table: LookupTable, key: Value) => valueAt(table, table.index.get(key));
    const parts = partsOf(type);
    return (table: LookupTable, key: Value) => {
      let found: Index | number | undefined = table.index;
      for (const part of parts(key)) found = (found as Index | undefined)?.get(part);
      return valueAt(table, found);
    };
  },
});

/** Gives NaN, which matches no integer, for text that is not an integer's usual spelling. */
const SPELT_INTEGER = defineOperation({
  id: 'lookup.speltInteger',
  run: (text: string) =>
    /^(0|-?[1-9]\d*)$/.test(text) ? (Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text)) : NaN,
});

/** Integers and floating numbers match when they are equal. So does text with a column that was detected as integers. */
function asKey(call: Call, key: Expr, wanted: Type): Expr | undefined {
  const { type } = key;
  if (isNumeric(type) && isNumeric(wanted)) return key;
  if (type.kind === 'text' && wanted.kind === 'integer')
    return call.operation(SPELT_INTEGER, nonNull(wanted), [key]);
  if (type.kind !== 'struct' || wanted.kind !== 'struct') return convert(key, wanted, call.span);
  const positions = wanted.members.map(({ name }) => memberIndex(type, name));
  if (positions.includes(-1) || positions.length !== type.members.length) return undefined;
  let fits = true;
  const converted = unlessNull(key, (present) =>
    struct(
      wanted.members.map(({ name, type: inner }, at) => {
        const part = asKey(call, member(present, positions[at]), inner);
        fits &&= part !== undefined;
        return [name, part ?? FALSE];
      }),
    ),
  );
  return fits ? converted : undefined;
}

function checkLookup(call: Call): Expr {
  const table = call.arg('table');
  if (table.type.kind !== 'lookup') throw call.mismatch('table', 'a table from to_lookup_table()');
  const key = asKey(call, call.arg('key'), table.type.key);
  if (!key) throw call.mismatch('key', typeText(table.type.key));
  return call.operation(FIND, nullable(table.type.value), [table, key], table.type.key);
}

function tableOfLists(call: Call, keys: Expr, items: Expr): Expr {
  const key = nonNull((keys.type as ListType).item);
  const { item } = items.type as ListType;
  if (!isEquatable(key)) throw call.mismatch('key', 'a value that can be compared');
  const unique = new Options(perGroup(call), ['unique']).flag('unique', false);
  return call.operation(BUILD, { kind: 'lookup', key, value: unique ? item : listOf(item) }, [keys, items], {
    key,
    item,
    unique,
  });
}

export const LOOKUP_FUNCTIONS: readonly FunctionDeclaration[] = [
  {
    name: 'to_lookup_table',
    category: 'aggregates',
    parameters: parameters('key: anything or list', 'value: anything or list', 'options?: struct'),
    returns: 'lookup table',
    help:
      "A table for lookup(), from a group's rows or from two lists. Each key gives a list of its values, " +
      'or with the option {unique: true} its one value.',
    example:
      "input('data/buildings.shp')\n  -> group({to_lookup_table(key: id, value: people, options: {unique: true}) as by_id})\n" +
      '  -> select({lookup(by_id, 7) as people})',
    check: (call) => tableOfLists(call, call.ofKind('key', 'list'), call.ofKind('value', 'list')),
    aggregate: (call) => {
      const pairs = collected(
        call,
        struct([
          ['key', anyRowValue(call, 'key')],
          ['value', call.arg('value')],
        ]),
      );
      return tableOfLists(call, memberOfEach(call, pairs, 0), memberOfEach(call, pairs, 1));
    },
  },
  {
    name: 'lookup',
    category: 'data',
    parameters: parameters('table: lookup table', 'key: anything'),
    returns: 'value',
    help: 'The value for a key, which may be a struct. Null if the table lacks it.',
    example: "lookup(to_lookup_table(['timber', 'masonry'], [0.8, 0.5], {unique: true}), 'masonry')",
    check: checkLookup,
  },
];
