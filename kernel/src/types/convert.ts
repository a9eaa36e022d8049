import { LaharError, type Span } from '../protocol/errors.ts';
import {
  call,
  choose,
  constant,
  isLiteral,
  lambda,
  leaf,
  list,
  member,
  nullOf,
  retyped,
  struct,
  unlessNull,
  variable,
} from './build.ts';
import type { Expr } from './expr.ts';
import { defineOperation } from './operation.ts';
import {
  ANYTHING,
  FLOATING,
  geometryPath,
  isNumeric,
  listOf,
  type ListType,
  memberIndex,
  nonNull,
  NOTHING,
  nullable,
  nullableIf,
  sameType,
  type StructType,
  structOf,
  TEXT,
  type Type,
  typeText,
} from './types.ts';
import type { Tagged, Value } from './values.ts';

export const TO_FLOATING = defineOperation({ id: 'toFloating', inline: (value) => `Number(${value})` });

export const MAP_LIST = defineOperation({
  id: 'list.map',
  bind: (_, runtime) => {
    let calls = 0;
    return (items: readonly Value[], transform: (item: Value) => Value) => {
      if (items.length > 65536) runtime.reserve(items.length * 24);
      const results: Value[] = [];
      for (let i = 0; i < items.length; i++) {
        if ((++calls & 1023) === 0) runtime.poll();
        results.push(transform(items[i]));
      }
      return results;
    };
  },
});

/** No lambda that is written has these ids, so a closure cannot take a conversion's item for something it captures. */
const [ITEM, ITEM_COUNTER] = [-2, -3];

/** The item of a list, for an expression that reads nothing else. `eachItem` applies that to the list. */
export function itemOf({ item }: ListType): Expr {
  return variable(ITEM, item);
}

export function eachItem(items: Expr, body: Expr, span?: Span, type: Type = listOf(body.type)): Expr {
  const { item } = items.type as ListType;
  return call(MAP_LIST, type, [items, lambda([ITEM], [item], ITEM_COUNTER, body)], { span });
}

const TAG = defineOperation<Type>({
  id: 'anything.tag',
  bind:
    (type) =>
    (value: Value): Tagged => ({ type, value }),
});

const UNTAG = defineOperation<Type>({
  id: 'anything.untag',
  bind:
    (wanted) =>
    ({ type, value }: Tagged) => {
      if (sameType(type, wanted)) return value;
      if (type.kind === 'integer' && wanted.kind === 'floating') return Number(value);
      throw new LaharError('data', `Expected ${typeText(wanted)}, but this value is ${typeText(type)}.`);
    },
});

/** The narrowest type that holds both, or undefined if only `anything` would. */
export function unify(a: Type, b: Type): Type | undefined {
  if (sameType(a, b)) return a;
  const common = unifyPresent(a, b);
  return common && nullableIf(a.nullable || b.nullable, nonNull(common));
}

function unifyPresent(a: Type, b: Type): Type | undefined {
  if (a.kind === 'nothing') return b;
  if (b.kind === 'nothing' || sameType(nonNull(a), nonNull(b))) return a;
  if (isNumeric(a) && isNumeric(b)) return FLOATING;
  if ([a, b].every((type) => type.kind === 'text' || type.kind === 'enum')) return TEXT;
  if (a.kind === 'list' && b.kind === 'list') return listOf(widest(a.item, b.item));
  if (a.kind !== 'struct' || b.kind !== 'struct' || a.members.length !== b.members.length) return undefined;
  const others = a.members.map(({ name }) => b.members[memberIndex(b, name)]);
  if (others.includes(undefined as never)) return undefined;
  return structOf(
    a.members.map(({ name, type }, index) => ({ name, type: widest(type, others[index].type) })),
  );
}

export function widest(a: Type, b: Type): Type {
  return unify(a, b) ?? nullableIf(a.nullable || b.nullable, ANYTHING);
}

/** The values converted to one type, which is `anything` if they are unlike. */
export function unifyAll(given: readonly Expr[]): { type: Type; values: Expr[] } {
  const unified = unifyItems(given);
  refuseUntagged(unified.type, unified.values);
  return unified;
}

/** Fails if `unifyItems` left any of the values as it was, since running code could not tell its type. */
export function refuseUntagged(common: Type, values: readonly Expr[]): void {
  const opaque = common.kind === 'anything' && values.find(({ type }) => OPAQUE.includes(type.kind));
  if (!opaque) return;
  const what = opaque.type.kind === 'view' ? opaque.type.name : opaque.type.kind;
  throw new LaharError('type', `A ${what} cannot be mixed with values of other types here.`);
}

/** As `unifyAll`, for a written list, which may mix such things as the layers of a map. */
export function unifyItems(given: readonly Expr[]): { type: Type; values: Expr[] } {
  const wantsText = given.some((value) => value.type.kind === 'text');
  const values = wantsText ? given.map((value) => spelling(value) ?? value) : given;
  const type = values.map((value) => value.type).reduce(widest, NOTHING);
  // Functions and views of different kinds stay as they are, since only the checker can hold them.
  const isOpaque = (value: Expr): boolean => type.kind === 'anything' && OPAQUE.includes(value.type.kind);
  return { type, values: values.map((value) => (isOpaque(value) ? value : (convert(value, type) ?? value))) };
}

const OPAQUE = ['function', 'view', 'relation', 'coverage'];

/** The original text of a column whose type was detected, if the expression is such a column. */
export function spelling(expr: Expr): Expr | undefined {
  if (expr.op === 'same') return spelling(expr.args[0]);
  if (expr.op === 'if' && isLiteral(expr.args[2], null)) {
    const then = spelling(expr.args[1]);
    return then && choose(expr.args[0], then, nullOf(TEXT));
  }
  if (expr.op !== 'leaf' || !isNumeric(expr.type)) return undefined;
  const { role } = expr;
  if (role.kind === 'field')
    return role.detected ? leaf(TEXT, { ...role, detected: false, asText: true }) : undefined;
  if (role.kind !== 'carried' && role.kind !== 'right' && role.kind !== 'merged') return undefined;
  const inner = expr.inner.map((source) => (isLiteral(source, null) ? nullOf(TEXT) : spelling(source)));
  if (!inner.every((source) => source !== undefined)) return undefined;
  const unmatched = role.kind === 'right' && expr.type.nullable;
  return leaf(nullableIf(unmatched || inner.some((source) => source.type.nullable), TEXT), role, inner);
}

/**
 * The value as `target`, where that loses nothing; otherwise undefined. The result is nullable if the value is,
 * whatever the target says. A struct keeps only the target's members, and may lack those that are nullable.
 */
export function convert(value: Expr, target: Type, span?: Span): Expr | undefined {
  const from = value.type;
  const wanted = nullableIf(from.nullable, nonNull(target));
  if (sameType(from, wanted)) return value;
  if (from.kind === 'nothing' || isLiteral(value, null)) {
    if (from.kind !== 'nothing' && !unify(from, target) && target.kind !== 'anything') return undefined;
    return isLiteral(value, null) ? nullOf(target) : retyped(value, wanted);
  }
  if (target.kind === 'anything') return call(TAG, ANYTHING, [value], { config: nonNull(from) });
  if (from.kind === 'anything')
    return call(UNTAG, nonNull(target), [value], { config: nonNull(target), span });
  switch (target.kind) {
    case 'floating':
      if (from.kind !== 'integer') return undefined;
      if (value.op === 'constant' && value.controls.length === 0)
        return constant(FLOATING, Number(value.value));
      return call(TO_FLOATING, FLOATING, [value]);
    case 'text':
      return from.kind === 'enum' ? retyped(value, wanted) : spelling(value);
    case 'geometry':
      return geometryPath(from)?.reduce(member, value);
    case 'struct':
      return from.kind === 'struct' ? convertStruct(value, target, span) : undefined;
    case 'list':
      return from.kind === 'list' ? convertList(value, target, span) : undefined;
    case 'coverage':
      if (value.op === 'relation' && value.asCoverage) return convert(value.asCoverage(), target, span);
      return from.kind === 'coverage' && target.item.kind === 'anything' ? value : undefined;
    default:
      return undefined;
  }
}

function convertStruct(value: Expr, target: StructType, span?: Span): Expr | undefined {
  let fits = true;
  const converted = unlessNull(value, (present) =>
    struct(
      target.members.map(({ name, type }) => {
        const index = memberIndex(present.type as StructType, name);
        const found =
          index < 0
            ? type.nullable
              ? nullOf(type)
              : undefined
            : convert(member(present, index), type, span);
        fits &&= found !== undefined;
        return [name, found ? retyped(found, nullableIf(type.nullable, found.type)) : nullOf(type)];
      }),
    ),
  );
  return fits ? converted : undefined;
}

function convertList(value: Expr, target: ListType, span?: Span): Expr | undefined {
  const { item } = value.type as ListType;
  const itemType = nullableIf(item.nullable, target.item);
  if (value.op === 'list') {
    const items = value.args.map((arg) => convert(arg, target.item, span));
    if (!items.every((arg) => arg !== undefined)) return undefined;
    return list(items.map((arg) => arg.type).reduce(widest, itemType), items);
  }
  if (item.kind === 'nothing') return retyped(value, nullableIf(value.type.nullable, listOf(itemType)));
  const body = convert(itemOf(value.type as ListType), target.item, span);
  if (!body) return undefined;
  const converted = listOf(target.item.nullable ? nullable(body.type) : body.type);
  if (body.op === 'variable') return retyped(value, nullableIf(value.type.nullable, converted));
  return eachItem(value, body, span, converted);
}
