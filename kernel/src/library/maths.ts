import { LaharError, type Span } from '../protocol/errors.ts';
import { amountHint } from '../types/amounts.ts';
import { call as callOperation, choose, floating, integer, unlessNull } from '../types/build.ts';
import type { Call } from '../types/call.ts';
import { convert } from '../types/convert.ts';
import { type FunctionDeclaration, parameters } from '../types/declaration.ts';
import type { Expr } from '../types/expr.ts';
import { fromBigInt, fromWhole, MAX_INTEGER, MIN_INTEGER, subtractIntegers } from '../types/integers.ts';
import { defineOperation, type Operation } from '../types/operation.ts';
import { arithmetic } from '../types/operators.ts';
import { FLOATING, INTEGER, type Type } from '../types/types.ts';
import type { Integer, Tagged } from '../types/values.ts';

const ELEMENTARY_HELP = {
  exp: 'e to the power x.',
  ln: 'The natural logarithm.',
  log10: 'The logarithm to base 10.',
  sqrt: 'The square root.',
  sin: 'The sine of an angle in radians.',
  cos: 'The cosine of an angle in radians.',
  tan: 'The tangent of an angle in radians.',
  asin: 'The angle in radians whose sine is x.',
  acos: 'The angle in radians whose cosine is x.',
  atan: 'The angle in radians whose tangent is x.',
  sinh: 'The hyperbolic sine.',
  cosh: 'The hyperbolic cosine.',
  tanh: 'The hyperbolic tangent.',
  asinh: 'The inverse hyperbolic sine.',
  acosh: 'The inverse hyperbolic cosine.',
  atanh: 'The inverse hyperbolic tangent.',
} as const;

export type Elementary = keyof typeof ELEMENTARY_HELP;

function mathOperation(id: string, method = id): Operation {
  return defineOperation({ id, inline: (...operands) => `Math.${method}(${operands.join(', ')})` });
}

/** Functions of one floating number. Each operation's id is the function's name. */
const ELEMENTARY = Object.fromEntries(
  Object.keys(ELEMENTARY_HELP).map((name) => [name, mathOperation(name, name === 'ln' ? 'log' : name)]),
) as Readonly<Record<Elementary, Operation>>;

const ABS = mathOperation('abs');
const ATAN2 = mathOperation('atan2');
/** Exact where x is a whole power of the base, which a quotient of two logarithms often is not. */
function logarithm(x: number, base: number): number {
  if (base === 10) return Math.log10(x);
  if (base === 2) return Math.log2(x);
  const quotient = Math.log(x) / Math.log(base);
  const whole = Math.round(quotient);
  return Math.abs(quotient - whole) < 1e-12 && base ** whole === x ? whole + 0 : quotient;
}

const LOG = defineOperation({ id: 'log', run: logarithm });

const INTEGER_ABS = defineOperation({
  id: 'integer.abs',
  run: (x: Integer) => (x < 0 ? subtractIntegers(0, x) : x),
});

/** Each gives an integer. `Math.round` takes ties upwards. */
const ROUNDINGS = {
  round: defineOperation({ id: 'round', run: (x: number) => fromWhole(Math.round(x)) }),
  floor: defineOperation({ id: 'floor', run: (x: number) => fromWhole(Math.floor(x)) }),
  ceil: defineOperation({ id: 'ceil', run: (x: number) => fromWhole(Math.ceil(x)) }),
  int: defineOperation({ id: 'int', run: (x: number) => fromWhole(Math.trunc(x)) }),
};

function shifted(x: number, places: number): number {
  const [digits, exponent] = x.toExponential().split('e');
  return Number(`${digits}e${Number(exponent) + places}`);
}

/** Rounds the number as it is written, so that 1.005 goes up although the double nearest to it lies below. */
function roundToPlaces(x: number, places: number): number {
  const scale = 10 ** places;
  const scaled = x * scale;
  if (!Number.isFinite(x) || !(Math.abs(scaled) < 2 ** 52)) return x;
  const isNearTie = Math.abs(scaled - Math.floor(scaled) - 0.5) <= Math.abs(scaled) * 1e-14;
  if (places >= 0 && places <= 22 && !isNearTie) return Math.round(scaled) / scale + 0;
  return shifted(Math.round(shifted(x, places)), -places) + 0;
}

const ROUND_TO_PLACES = defineOperation({
  id: 'round.places',
  run: (x: number, places: Integer) => roundToPlaces(x, Math.max(-400, Math.min(400, Number(places)))),
});

function floatingFromText(text: string): number {
  const trimmed = text.trim();
  if (/^[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|Infinity)$/i.test(trimmed) && !Number.isNaN(Number(trimmed)))
    return Number(trimmed);
  if (trimmed === 'NaN') return NaN;
  const hint = trimmed === '' ? "Test for it first: if(x != '', float(x))." : amountHint(trimmed, 'x');
  throw new LaharError(
    'data',
    trimmed === '' ? 'Empty text is not a number.' : `'${text}' is not a number.`,
    { hint },
  );
}

function integerFromText(text: string): Integer {
  if (/^\s*[+-]?\d+\s*$/.test(text)) return text.length < 16 ? Number(text) + 0 : fromBigInt(BigInt(text));
  return fromWhole(Math.trunc(floatingFromText(text)));
}

function untagged(wanted: 'integer' | 'floating', { type, value }: Tagged): Integer {
  if (typeof value === 'string')
    return wanted === 'integer' ? integerFromText(value) : floatingFromText(value);
  if (typeof value === 'object') throw new LaharError('data', `A ${type.kind} cannot be made a number.`);
  if (wanted === 'floating') return Number(value);
  return typeof value === 'bigint' ? value : fromWhole(Math.trunc(Number(value)));
}

const FROM_TEXT = {
  integer: defineOperation({ id: 'int.text', run: integerFromText }),
  floating: defineOperation({ id: 'float.text', run: floatingFromText }),
};
const FROM_ANYTHING = defineOperation<'integer' | 'floating'>({
  id: 'number.anything',
  bind: (wanted) => (value: Tagged) => untagged(wanted, value),
});
const ENUM_NUMBER = defineOperation<readonly string[]>({
  id: 'number.enum',
  bind: (labels) => (label: string) => labels.indexOf(label) + 1,
});

/** What `int()` and `float()` give, or undefined for a value that they do not take. */
export function numberOf(value: Expr, wanted: 'integer' | 'floating', span?: Span): Expr | undefined {
  const type: Type = { kind: wanted };
  switch (value.type.kind) {
    case 'text':
      return callOperation(FROM_TEXT[wanted], type, [value], { span });
    case 'anything':
      return callOperation(FROM_ANYTHING, type, [value], { config: wanted, span });
    case 'enum':
      return callOperation(ENUM_NUMBER, type, [value], { config: value.type.labels });
    case 'boolean': {
      const literal = wanted === 'integer' ? integer : floating;
      return unlessNull(value, (flag) => choose(flag, literal(1), literal(0)));
    }
    case 'floating':
      return wanted === 'integer' ? callOperation(ROUNDINGS.int, type, [value], { span }) : value;
    default:
      return convert(value, type, span);
  }
}

function toNumber(call: Call, wanted: 'integer' | 'floating'): Expr {
  const number = numberOf(call.arg('x'), wanted, call.span);
  if (!number) throw call.mismatch('x', 'a number or text');
  return number;
}

function rounded(call: Call, rounding: Operation): Expr {
  const x = call.number('x');
  return x.type.kind === 'integer' ? x : call.operation(rounding, INTEGER, [x]);
}

function maths(
  name: string,
  signature: readonly string[],
  returns: string,
  help: string,
  example: string,
  check: (call: Call) => Expr,
): FunctionDeclaration {
  return { name, category: 'maths', parameters: parameters(...signature), returns, help, example, check };
}

const X = 'x|number|value: number';

const LIMITS: readonly (readonly [string, string, Expr])[] = [
  ['maxint', 'The largest integer.', integer(MAX_INTEGER)],
  ['minint', 'The most negative integer.', integer(MIN_INTEGER)],
  ['maxfloat', 'The largest finite floating number.', floating(Number.MAX_VALUE)],
  ['minfloat', 'The most negative finite floating number.', floating(-Number.MAX_VALUE)],
];

export const MATHS_FUNCTIONS: readonly FunctionDeclaration[] = [
  ...(Object.keys(ELEMENTARY_HELP) as Elementary[]).map((name) => ({
    ...maths(name, [X], 'floating', ELEMENTARY_HELP[name], `${name}(${name === 'acosh' ? 2 : 0.5})`, (call) =>
      call.operation(ELEMENTARY[name], FLOATING, [call.arg('x', FLOATING)]),
    ),
    aliases: name === 'sqrt' ? ['square_root'] : undefined,
  })),
  ...LIMITS.map(([name, help, value]) => maths(name, [], value.type.kind, help, `${name}()`, () => value)),
  maths(
    'abs',
    [X],
    'number',
    'The size of a number without its sign. An integer stays an integer.',
    'abs(-3)',
    (call) => {
      const x = call.number('x');
      return x.type.kind === 'integer'
        ? call.operation(INTEGER_ABS, INTEGER, [x])
        : call.operation(ABS, FLOATING, [x]);
    },
  ),
  maths(
    'atan2',
    ['y: number', 'x: number'],
    'floating',
    'The angle in radians of the point (x, y).',
    'atan2(1, 2)',
    (call) => call.operation(ATAN2, FLOATING, [call.arg('y', FLOATING), call.arg('x', FLOATING)]),
  ),
  maths(
    'pow',
    [X, 'exp|exponent: number'],
    'floating',
    'x to a power, as `x ^ exp` gives.',
    'pow(2, 10)',
    (call) => arithmetic('^', call.number('x'), call.number('exp'), call.span),
  ),
  maths(
    'log',
    [X, 'base?: number'],
    'floating',
    'The logarithm: natural, unless a base is given.',
    'log(8, 2)',
    (call) =>
      call.has('base')
        ? call.operation(LOG, FLOATING, [call.arg('x', FLOATING), call.arg('base', FLOATING)])
        : call.operation(ELEMENTARY.ln, FLOATING, [call.arg('x', FLOATING)]),
  ),
  maths(
    'round',
    [X, 'ndigits?: integer'],
    'number',
    'The nearest integer, or with `ndigits` the nearest floating number of that many decimals. Ties go up.',
    'round(2.345, 2)',
    (call) =>
      call.has('ndigits')
        ? call.operation(ROUND_TO_PLACES, FLOATING, [call.arg('x', FLOATING), call.arg('ndigits', INTEGER)])
        : rounded(call, ROUNDINGS.round),
  ),
  maths('floor', [X], 'integer', 'The largest integer that is not above x.', 'floor(2.7)', (call) =>
    rounded(call, ROUNDINGS.floor),
  ),
  maths('ceil', [X], 'integer', 'The smallest integer that is not below x.', 'ceil(2.1)', (call) =>
    rounded(call, ROUNDINGS.ceil),
  ),
  maths(
    'int',
    ['x|value: number or text'],
    'integer',
    'An integer from text, or from a number by dropping its fraction.',
    "int('42')",
    (call) => toNumber(call, 'integer'),
  ),
  maths(
    'float',
    ['x|value: number or text'],
    'floating',
    'A floating number from text or an integer.',
    "float('2.5')",
    (call) => toNumber(call, 'floating'),
  ),
];
