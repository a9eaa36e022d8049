import { LaharError, type Span } from '../protocol/errors.ts';
import type { BinaryOperator } from '../syntax/tree.ts';
import { call, constant, integer, logical, member, membersOf, struct, unlessNull } from './build.ts';
import { convert, spelling, unify } from './convert.ts';
import type { Expr } from './expr.ts';
import {
  addIntegers,
  fromBigInt,
  multiplyIntegers,
  remainderOfIntegers,
  subtractIntegers,
} from './integers.ts';
import { defineOperation, type Operation } from './operation.ts';
import {
  BOOLEAN,
  FLOATING,
  INTEGER,
  isNumeric,
  memberIndex,
  type StructType,
  TEXT,
  type Type,
  typeText,
} from './types.ts';
import { compareValues, isEquatable, valueKey } from './value-key.ts';
import type { Integer, Value } from './values.ts';

type Arithmetic = '+' | '-' | '*' | '/' | '%' | '^';
type Comparison = '=' | '!=' | '<' | '<=' | '>' | '>=';

function infix(id: string, symbol: string): Operation {
  return defineOperation({ id, inline: (a, b) => `${a} ${symbol} ${b}` });
}

export const FLOATING_ARITHMETIC: Readonly<Record<Arithmetic, Operation>> = {
  '+': infix('add', '+'),
  '-': infix('subtract', '-'),
  '*': infix('multiply', '*'),
  '/': infix('divide', '/'),
  '%': infix('remainder', '%'),
  '^': infix('power', '**'),
};

const INTEGER_ARITHMETIC: Readonly<Partial<Record<Arithmetic, Operation>>> = {
  '+': defineOperation({ id: 'integer.add', run: addIntegers }),
  '-': defineOperation({ id: 'integer.subtract', run: subtractIntegers }),
  '*': defineOperation({ id: 'integer.multiply', run: multiplyIntegers }),
  '%': defineOperation({ id: 'integer.remainder', run: remainderOfIntegers }),
};

/** Loose equality compares a bigint with a number exactly. */
export const COMPARISONS: Readonly<Record<Comparison, Operation>> = {
  '=': infix('equal', '=='),
  '!=': infix('unequal', '!='),
  '<': infix('less', '<'),
  '<=': infix('lessOrEqual', '<='),
  '>': infix('greater', '>'),
  '>=': infix('greaterOrEqual', '>='),
};

export const NEGATE = defineOperation({ id: 'negate', inline: (value) => `-${value}` });
export const NOT = defineOperation({ id: 'not', inline: (value) => `!${value}` });
const CONCATENATE = defineOperation({ id: 'concatenate', run: (a: string, b: string) => a + b });

/** Equality of structs, lists and geometries. */
export const DEEP_EQUAL = defineOperation<Type>({
  id: 'deepEqual',
  bind: (type) => (a: Value, b: Value) => valueKey(type, a) === valueKey(type, b),
});

export const COMPARE = defineOperation<Type>({
  id: 'compare',
  bind: (type) => (a: Value, b: Value) => compareValues(type, a, b),
});

export const TEXT_AS_NUMBER = 'float() reads text as a number, or names the first value that is not one.';

function refusal(operator: string, left: Expr, right: Expr, span?: Span): LaharError {
  const kinds = [left.type.kind, right.type.kind];
  const mixesText = kinds.includes('text') && (kinds.includes('integer') || kinds.includes('floating'));
  let hint = mixesText ? `${TEXT_AS_NUMBER} str() makes a number text.` : undefined;
  if (left.type.kind === 'boolean' && right.type.kind !== 'boolean') {
    const isLogical = operator === 'and' || operator === 'or';
    if (isLogical) hint = `Write each comparison in full, as in x = 1 ${operator} y = 2.`;
    else if (/^[<>]/.test(operator)) hint = 'Comparisons do not chain: write 1 < x and x < 3.';
  }
  const message = `'${operator}' cannot be used on ${typeText(left.type)} and ${typeText(right.type)}.`;
  return new LaharError('type', message, { span, hint });
}

/** Beside text, a detected column is its original spelling. */
function besideText(left: Expr, right: Expr): [Expr, Expr] {
  if (left.type.kind === 'text') return [left, convert(right, TEXT) ?? right];
  return right.type.kind === 'text' ? [spelling(left) ?? convert(left, TEXT) ?? left, right] : [left, right];
}

function memberwise(operator: Arithmetic, left: Expr, right: Expr, span?: Span): Expr {
  const names = (value: Expr): string =>
    JSON.stringify((value.type as StructType).members.map((m) => m.name).sort());
  const both = left.type.kind === 'struct' && right.type.kind === 'struct';
  if (both && names(left) !== names(right)) throw refusal(operator, left, right, span);
  const part = (value: Expr, name: string): Expr =>
    value.type.kind === 'struct' ? member(value, memberIndex(value.type, name)) : value;
  const whole = (value: Expr, build: (present: Expr) => Expr): Expr =>
    value.type.kind === 'struct' ? unlessNull(value, build) : build(value);
  return whole(left, (a) =>
    whole(right, (b) =>
      struct(
        membersOf(a.type.kind === 'struct' ? a : b).map(([name]) => [
          name,
          arithmetic(operator, part(a, name), part(b, name), span),
        ]),
      ),
    ),
  );
}

export function arithmetic(operator: Arithmetic, givenLeft: Expr, givenRight: Expr, span?: Span): Expr {
  const [left, right] = operator === '+' ? besideText(givenLeft, givenRight) : [givenLeft, givenRight];
  const kinds = [left.type.kind, right.type.kind];
  if (kinds.includes('struct')) return memberwise(operator, left, right, span);
  if (operator === '+' && kinds.every((kind) => kind === 'text'))
    return call(CONCATENATE, TEXT, [left, right], { span });
  const exact = INTEGER_ARITHMETIC[operator];
  if (exact && kinds.every((kind) => kind === 'integer'))
    return call(exact, INTEGER, [left, right], { span });
  const a = convert(left, FLOATING, span);
  const b = convert(right, FLOATING, span);
  if (!a || !b) throw refusal(operator, left, right, span);
  return call(FLOATING_ARITHMETIC[operator], FLOATING, [a, b], { span });
}

export function comparison(operator: Comparison, givenLeft: Expr, givenRight: Expr, span?: Span): Expr {
  const [left, right] = besideText(givenLeft, givenRight);
  const compare = (a: Expr, b: Expr): Expr => call(COMPARISONS[operator], BOOLEAN, [a, b], { span });
  if (isNumeric(left.type) && isNumeric(right.type)) return compare(left, right);
  const loose = [left, right].find((value) => value.type.kind === 'anything');
  const isEquality = operator === '=' || operator === '!=';
  const type = loose ? (isEquality ? loose.type : FLOATING) : unify(left.type, right.type);
  const a = type && convert(left, type, span);
  const b = type && convert(right, type, span);
  if (!type || !a || !b || !isEquatable(type)) throw refusal(operator, left, right, span);
  if (['text', 'boolean', 'floating', 'integer', 'nothing'].includes(type.kind)) return compare(a, b);
  if (type.kind === 'enum') return compare(call(COMPARE, INTEGER, [a, b], { config: type }), integer(0));
  if (!isEquality) throw refusal(operator, left, right, span);
  const equal = call(DEEP_EQUAL, BOOLEAN, [a, b], { config: type, span });
  return operator === '=' ? equal : call(NOT, BOOLEAN, [equal]);
}

export function binary(operator: BinaryOperator, left: Expr, right: Expr, span?: Span): Expr {
  if (operator === 'and' || operator === 'or') {
    const a = convert(left, BOOLEAN, span);
    const b = convert(right, BOOLEAN, span);
    if (!a || !b) throw refusal(operator, left, right, span);
    return logical(operator, a, b);
  }
  if (operator in COMPARISONS) return comparison(operator as Comparison, left, right, span);
  return arithmetic(operator as Arithmetic, left, right, span);
}

export function negate(value: Expr, span?: Span): Expr {
  if (
    value.op === 'constant' &&
    value.controls.length === 0 &&
    value.value !== null &&
    isNumeric(value.type)
  ) {
    const negative = -(value.value as Integer);
    return constant(value.type, value.type.kind === 'integer' ? fromBigInt(BigInt(negative)) : negative);
  }
  if (value.type.kind === 'integer') return arithmetic('-', integer(0), value, span);
  const number = convert(value, FLOATING, span);
  if (!number) throw new LaharError('type', `'-' cannot be used on ${typeText(value.type)}.`, { span });
  return call(NEGATE, FLOATING, [number], { span });
}
