import { LaharError, locate, type Span } from '../protocol/errors.ts';
import { didYouMean } from '../protocol/suggest.ts';
import { parseExpression } from '../syntax/index.ts';
import type { CallExpression, Expression } from '../syntax/tree.ts';
import type { Environment } from './scope.ts';
import {
  ANYTHING,
  BOOLEAN,
  coverageOf,
  FLOATING,
  GEOMETRY,
  INTEGER,
  listOf,
  nullable,
  structOf,
  TEXT,
  type Type,
} from './types.ts';

type TypeNames = Pick<Environment, 'namedType'>;

const SIMPLE_TYPES = new Map<string, Type>([
  ['integer', INTEGER],
  ['floating', FLOATING],
  ['smallfloat', FLOATING],
  ['text', TEXT],
  ['date', TEXT],
  ['boolean', BOOLEAN],
  ['bool', BOOLEAN],
  ['geometry', GEOMETRY],
  ['point', GEOMETRY],
  ['line', GEOMETRY],
  ['polygon', GEOMETRY],
  ['anything', ANYTHING],
]);

/** What Python, SQL and GIS programs call them. */
const OTHER_SPELLINGS = new Map([
  ...['float', 'double', 'real', 'number', 'decimal'].map((name) => [name, 'floating'] as const),
  ...['int', 'long'].map((name) => [name, 'integer'] as const),
  ...['str', 'string'].map((name) => [name, 'text'] as const),
]);

const CONSTRUCTORS = ['nullable', 'struct', 'list', 'enum', 'range', 'set', 'coverage', 'relation', 'lookup'];

function typeNamed(name: string, span: Span, names: TypeNames): Type {
  const type = SIMPLE_TYPES.get(name) ?? names.namedType(name) ?? SIMPLE_TYPES.get(name.toLowerCase());
  if (type) return type;
  const ours = OTHER_SPELLINGS.get(name.toLowerCase());
  const hint = ours
    ? `Did you mean '${ours}'?`
    : didYouMean(name, SIMPLE_TYPES.keys(), 'The simple types are');
  throw new LaharError('type', `There is no type '${name}'.`, { span, hint });
}

function numberIn(expression: Expression): number {
  if (expression.kind === 'negate') return -numberIn(expression.operand);
  return expression.kind === 'integer' || expression.kind === 'floating' ? Number(expression.value) : NaN;
}

function rangeType({ kind, nullable }: Type, limits: readonly Expression[], span: Span): Type {
  const [least, most] = limits.map(numberIn);
  if ((kind === 'integer' || kind === 'floating') && limits.length === 2 && least <= most)
    return { kind, nullable, limit: { kind: 'range', least, most } };
  throw new LaharError('type', 'A range is a number type and two limits, the lower first.', {
    span,
    hint: 'Write one such as range(integer, 0, 9).',
  });
}

function setType(items: readonly Expression[], span: Span): Type {
  if (items.length > 0 && items.every((item) => item.kind === 'text'))
    return { kind: 'text', limit: { kind: 'set', members: items.map(({ value }) => value) } };
  const members = items.map(numberIn);
  if (items.length === 0 || members.includes(NaN))
    throw new LaharError('type', 'A set lists numbers, or else texts in single quotes.', { span });
  const isWhole = items.every((item) => (item.kind === 'negate' ? item.operand : item).kind === 'integer');
  return { kind: isWhole ? 'integer' : 'floating', limit: { kind: 'set', members } };
}

function constructed(name: string, { args, span }: CallExpression, names: TypeNames): Type {
  const values = args.map(({ value }) => value);
  const first = (): Type => {
    if (args.length === 0)
      throw new LaharError('type', `${name}() needs a type inside its brackets.`, { span });
    return typeOfExpression(args[0].value, names);
  };
  switch (name) {
    case 'nullable':
      return nullable(first());
    case 'list':
      return listOf(first());
    case 'coverage':
      return coverageOf(first());
    case 'lookup':
      return first();
    case 'range':
      return rangeType(first(), values.slice(1), span);
    case 'set':
      return setType(values, span);
    case 'relation': {
      const row = first();
      if (row.kind !== 'struct') throw new LaharError('type', 'relation() needs a struct type.', { span });
      return { kind: 'relation', row };
    }
    case 'enum': {
      const labels = args.map(({ value }) => {
        if (value.kind === 'text') return value.value;
        throw new LaharError('type', "An enum's labels are text in single quotes.", { span: value.span });
      });
      return { kind: 'enum', labels };
    }
    case 'struct':
      return structOf(
        args.map(({ key, value }) => {
          if (key) return { name: key.text, type: typeOfExpression(value, names) };
          throw new LaharError('type', "A struct's members are written name: type.", { span: value.span });
        }),
      );
    default:
      throw new LaharError('type', `There is no type ${name}(…).`, {
        span,
        hint: didYouMean(name, CONSTRUCTORS, 'Use'),
      });
  }
}

/** A type written with the expression syntax: `nullable(struct(depth: floating))`. */
export function typeOfExpression(expression: Expression, names: TypeNames): Type {
  const { span } = expression;
  if (expression.kind === 'name') return typeNamed(expression.name, span, names);
  if (expression.kind === 'text') return checkType(expression.value, names, span);
  if (expression.kind === 'call' && expression.callee.kind === 'name') {
    return constructed(expression.callee.name, expression, names);
  }
  throw new LaharError('type', 'This is not a type.', {
    span,
    hint: 'Write one such as text or list(floating).',
  });
}

/** A type given as text, as in `null_of('floating')`. Errors point at `span`, which holds that text. */
export function checkType(text: string, names: TypeNames, span: Span): Type {
  // A project's type id may hold hyphens and spaces, which would not parse.
  const direct = SIMPLE_TYPES.get(text) ?? names.namedType(text);
  if (direct) return direct;
  try {
    return typeOfExpression(parseExpression({ name: 'type', text }), names);
  } catch (error) {
    const isInText = error instanceof LaharError && error.problem.span?.source.text === text;
    throw isInText ? LaharError.from({ ...error.problem, span }) : locate(error, span);
  }
}
