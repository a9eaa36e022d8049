import { LaharError, type Source } from '../protocol/errors.ts';
import { Cursor } from './cursor.ts';
import type { LaharToken } from './tokens.ts';
import type { Argument, BinaryOperator, Expression, LambdaExpression, Name, StructMember } from './tree.ts';

const COMPARISON = 3;
const POWER = 6;
const PRECEDENCE: Partial<Record<LaharToken['kind'], number>> = {
  or: 1,
  and: 2,
  '=': COMPARISON,
  '!=': COMPARISON,
  '<': COMPARISON,
  '<=': COMPARISON,
  '>': COMPARISON,
  '>=': COMPARISON,
  '+': 4,
  '-': 4,
  '*': 5,
  '/': 5,
  '%': 5,
  '^': POWER,
} satisfies Record<BinaryOperator, number>;

/** A run of operators makes a tree as deep as the run is long. */
const MAX_RUN = 1000;

export function parseExpression(source: Source): Expression {
  const cursor = new Cursor(source);
  const value = expression(cursor);
  if (!cursor.at('end')) cursor.expected('an operator or the end of the expression');
  return value;
}

/** Parses `[a: T, U]`, the form of a function's `argument-types`. */
export function parseArguments(source: Source): Argument[] {
  const cursor = new Cursor(source);
  const args = cursor.list('[', () => argument(cursor, cursor.key()));
  if (!cursor.at('end')) cursor.expected('the end of the list');
  return args;
}

export function expression(cursor: Cursor): Expression {
  if (!atLambda(cursor)) return operation(cursor);
  const { from } = cursor.peek();
  const parameters = cursor.at('(') ? parameterList(cursor) : [cursor.name('a parameter name')];
  cursor.next();
  return lambda(cursor, from, parameters);
}

/** An expression that leaves a following arrow alone. */
export function operation(cursor: Cursor, weakest = 1): Expression {
  return cursor.nested(() => {
    const { from } = cursor.peek();
    let left = cursor.at('-') ? negation(cursor) : postfix(cursor);
    for (let length = 0; ; length++) {
      const precedence = PRECEDENCE[cursor.peek().kind] ?? 0;
      if (precedence < weakest || (cursor.at('-') && cursor.atStatementBreak())) return left;
      limitRun(cursor, length);
      const operator = cursor.next().kind as BinaryOperator;
      const right = operation(cursor, precedence === POWER ? POWER : precedence + 1);
      left = { kind: 'binary', operator, left, right, span: cursor.spanFrom(from) };
    }
  });
}

export function atLambda(cursor: Cursor): boolean {
  if (!cursor.at('(')) return cursor.atName() && cursor.at('->', 1);
  let ahead = 1;
  while (cursor.atName(ahead) && cursor.at(',', ahead + 1)) ahead += 2;
  if (cursor.atName(ahead)) ahead++;
  return cursor.at(')', ahead) && cursor.at('->', ahead + 1);
}

export function parameterList(cursor: Cursor): Name[] {
  const seen = new Set<string>();
  return cursor.list('(', () => {
    const name = cursor.name('a parameter name');
    if (seen.has(name.text)) {
      throw new LaharError('syntax', `The parameter '${name.text}' is listed twice.`, { span: name.span });
    }
    seen.add(name.text);
    return name;
  });
}

/** Parses the body that follows a lambda's arrow. */
export function lambda(cursor: Cursor, from: number, parameters: readonly Name[]): LambdaExpression {
  const body = cursor.nested(() => expression(cursor));
  return { kind: 'lambda', parameters, body, span: cursor.spanFrom(from) };
}

/** Parses an argument whose key, if it has one, is already consumed. */
export function argument(cursor: Cursor, key: Name | undefined): Argument {
  const value = expression(cursor);
  if (cursor.at('as')) cursor.expected("',' or ')'", "'as' names a member of a struct: {value as name}.");
  return key ? { key, value } : { value };
}

function limitRun(cursor: Cursor, length: number): void {
  if (length < MAX_RUN) return;
  throw new LaharError('limit', `This has more than ${MAX_RUN} operators in a row.`, {
    span: cursor.spanOf(cursor.peek()),
    hint: 'Put the values in a list, and use a function such as sum() or list_contains().',
  });
}

function negation(cursor: Cursor): Expression {
  const { from } = cursor.next();
  // A sign is part of a literal, or the least integer could not be written. A power binds tighter.
  if ((cursor.at('integer') || cursor.at('floating')) && !cursor.at('^', 1))
    return number(cursor, from, true);
  const operand = operation(cursor, POWER);
  return { kind: 'negate', operand, span: cursor.spanFrom(from) };
}

function number(cursor: Cursor, from: number, negative: boolean): Expression {
  const token = cursor.next();
  const span = cursor.spanFrom(from);
  const magnitude = token.value as number | bigint;
  const value = negative ? -magnitude : magnitude;
  if (token.kind === 'floating') return { kind: 'floating', value: value as number, span };
  if (typeof value === 'bigint' && BigInt.asIntN(64, value) !== value) {
    throw new LaharError('syntax', 'This integer does not fit in 64 bits.', {
      span,
      hint: 'Add .0 to make it a floating number.',
    });
  }
  return { kind: 'integer', value: value || 0, span };
}

function postfix(cursor: Cursor): Expression {
  const { from } = cursor.peek();
  let value = primary(cursor);
  for (let length = 0; ; length++) {
    limitRun(cursor, length);
    if (cursor.at('(') && !cursor.atStatementBreak()) {
      if (value.kind === 'integer' || value.kind === 'floating') {
        cursor.expected('an operator', 'Write * to multiply.');
      }
      const args = cursor.list('(', () => argument(cursor, cursor.key()));
      value = { kind: 'call', callee: value, args, span: cursor.spanFrom(from) };
    } else if (cursor.at('.') && !cursor.at('*', 1)) {
      cursor.next();
      const name = cursor.memberName();
      value = { kind: 'member', object: value, name, span: cursor.spanFrom(from) };
    } else return value;
  }
}

function primary(cursor: Cursor): Expression {
  const token = cursor.peek();
  const { from } = token;
  const text = String(token.value);
  switch (token.kind) {
    case 'integer':
    case 'floating':
      return number(cursor, from, false);
    case 'text':
      return { kind: 'text', value: text, span: cursor.spanOf(cursor.next()) };
    case 'true':
    case 'false':
      return { kind: 'boolean', value: token.kind === 'true', span: cursor.spanOf(cursor.next()) };
    case 'name':
    case 'quoted-name':
      return { kind: 'name', name: text, span: cursor.spanOf(cursor.next()) };
    case 'parameter':
      return { kind: 'parameter', name: text, span: cursor.spanOf(cursor.next()) };
    case '*':
      if (cursor.source.text[from - 1] === '/') break;
      return { kind: 'row', span: cursor.spanOf(cursor.next()) };
    case '(':
      return cursor.bracketed('(', () => expression(cursor));
    case '[':
      return { kind: 'list', items: cursor.list('[', () => expression(cursor)), span: cursor.spanFrom(from) };
    case '{':
      return { kind: 'struct', members: cursor.list('{', () => member(cursor)), span: cursor.spanFrom(from) };
  }
  const isKeyword = /^(and|or|as)$/i.test(text);
  return cursor.expected('a value', isKeyword ? `As a name it needs double quotes: "${text}".` : undefined);
}

function member(cursor: Cursor): StructMember {
  const key = cursor.key();
  const value = expression(cursor);
  if (key) return { kind: 'value', name: key, value };
  if (cursor.accept('as')) return { kind: 'value', name: cursor.name("a name after 'as'"), value };
  if (cursor.at('.') && value.kind !== 'binary' && value.kind !== 'lambda') {
    cursor.next();
    cursor.next();
    return { kind: 'spread', value };
  }
  return { kind: value.kind === 'row' ? 'spread' : 'value', value };
}
