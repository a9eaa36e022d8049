import { LaharError, type Span } from '../protocol/errors.ts';
import { didYouMean } from '../protocol/suggest.ts';
import { call, member, nullOf, retyped, struct, unlessNull } from '../types/build.ts';
import { convert, eachItem, itemOf } from '../types/convert.ts';
import type { Expr } from '../types/expr.ts';
import { defineOperation } from '../types/operation.ts';
import {
  BOOLEAN,
  FLOATING,
  memberIndex,
  nonNull,
  nullable,
  nullableIf,
  type StructType,
  type Type,
} from '../types/types.ts';
import type { Integer } from '../types/values.ts';
import { numberOf } from './maths.ts';
import { asText } from './text.ts';

const TO_LABEL = defineOperation<readonly string[]>({
  id: 'cast.enum',
  bind: (labels) => (given: string | Integer) => {
    const label = typeof given === 'string' && labels.includes(given) ? given : labels[Number(given) - 1];
    if (label !== undefined) return label;
    const hint = didYouMean(String(given), labels, 'Its labels, numbered from 1, are');
    throw new LaharError('data', `'${given}' is neither a label of this enum nor the number of one.`, {
      hint,
    });
  },
});

const TO_BOOLEAN = defineOperation({
  id: 'cast.boolean',
  run: (given: string | Integer) => {
    const word = String(given).trim().toLowerCase();
    if (['true', 'false', '1', '0'].includes(word)) return word === 'true' || word === '1';
    throw new LaharError('data', `'${given}' is not true, false, 1 or 0.`);
  },
});

const UNLESS_BLANK = defineOperation({
  id: 'cast.unlessBlank',
  run: (text: string) => (text.trim() === '' ? null : text),
});

const COUNT_FRACTIONS = defineOperation<string>({
  id: 'cast.countFractions',
  bind: (what, runtime) => (whole: Integer, exact: number) => {
    if (!Number.isInteger(exact)) runtime.tally(what, 1);
    return whole;
  },
});

/** `whole`, which is `value` cast to an integer, with a warning that counts the fractions dropped from `name`. */
export function countingFractions(whole: Expr, value: Expr, name: string, span: Span): Expr {
  const mayLose = whole.type.kind === 'integer' && ['floating', 'text'].includes(value.type.kind);
  const exact = mayLose && castTo(value, nullable(FLOATING), span);
  if (!exact) return whole;
  const config = `of the values of '${name}' lost a fraction, because its type is integer.`;
  return retyped(call(COUNT_FRACTIONS, whole.type, [whole, exact], { config, span }), whole.type);
}

function castStruct(value: Expr, from: StructType, target: StructType, span?: Span): Expr | undefined {
  let fits = true;
  const result = unlessNull(value, (present) =>
    struct(
      target.members.map(({ name, type }) => {
        const index = memberIndex(from, name);
        const found = index >= 0 ? castTo(member(present, index), type, span) : undefined;
        fits &&= found !== undefined || (index < 0 && type.nullable === true);
        return [name, found ?? nullOf(type)];
      }),
    ),
  );
  return fits ? result : undefined;
}

function changed(given: Expr, target: Type, span?: Span): Expr | undefined {
  const from = given.type;
  const value =
    from.kind === 'text' && target.nullable
      ? call(UNLESS_BLANK, { ...from, nullable: true }, [given])
      : given;
  const isWord = ['text', 'enum', 'integer'].includes(from.kind);
  switch (target.kind) {
    case 'integer':
    case 'floating':
      return numberOf(value, target.kind, span);
    case 'text':
      return asText(value, span);
    case 'boolean':
      return isWord ? call(TO_BOOLEAN, BOOLEAN, [value], { span }) : undefined;
    case 'enum':
      return isWord ? call(TO_LABEL, nonNull(target), [value], { config: target.labels, span }) : undefined;
    case 'struct':
      return from.kind === 'struct' ? castStruct(value, from, target, span) : undefined;
    case 'list': {
      if (from.kind !== 'list') return undefined;
      const body = castTo(itemOf(from), target.item, span);
      return body && eachItem(value, body, span);
    }
    default:
      return undefined;
  }
}

/**
 * The value as `target`, also where `convert` would refuse: text is read, and fractions are dropped. Blank text is
 * null for a nullable target. The result is nullable if either type is. Undefined if there is no such conversion.
 */
export function castTo(value: Expr, target: Type, span?: Span): Expr | undefined {
  const isLoose = value.type.kind === 'anything' && ['integer', 'floating', 'text'].includes(target.kind);
  const result = (isLoose ? undefined : convert(value, target, span)) ?? changed(value, target, span);
  return result && retyped(result, nullableIf(target.nullable, result.type));
}
