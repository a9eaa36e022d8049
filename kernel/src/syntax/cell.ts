import type { Completeness } from '../protocol/driver.ts';
import { LaharError, type Source } from '../protocol/errors.ts';
import { Cursor, UnfinishedError } from './cursor.ts';
import { daskLineOf } from './dask-line.ts';
import { atLambda, expression, lambda, operation, parameterList } from './expression.ts';
import { atPortArrow, chain, stepName } from './pipeline.ts';
import { bracketStep, isLet } from './tokens.ts';
import type { Chain, Expression, LetStatement, Statement } from './tree.ts';

/** What the parser must know to tell a pipeline from an expression. */
export interface CellOptions {
  /** Whether this is a type of step, such as `select`. */
  isStep(name: string): boolean;
  /** Whether this type of step needs no input, such as `input`. */
  isSourceStep(name: string): boolean;
  /** Whether an earlier cell binds this name to a relation. */
  isRelation(name: string): boolean;
}

/** Steps that share a name with a function. The function takes two arguments. */
const ALSO_FUNCTIONS = new Set(['filter', 'segment']);

class CellParser {
  readonly #cursor: Cursor;
  readonly #options: CellOptions;
  /** For each name that this cell defines, whether it is known to be a relation. */
  readonly #isRelation = new Map<string, boolean>();
  /** Names that a chain of this cell leads into. */
  readonly #targets = new Set<string>();

  constructor(source: Source, options: CellOptions) {
    this.#cursor = new Cursor(source, { linesEndStatements: true });
    this.#options = options;
    const start = daskLineOf(source)?.to ?? 0;
    while (this.#cursor.peek().from < start) this.#cursor.next();
    this.#findStepNames();
  }

  statements(): Statement[] {
    const cursor = this.#cursor;
    const statements: Statement[] = [];
    while (!cursor.at('end')) {
      const statement = this.#atLet() ? this.#let() : this.#bareStatement();
      statements.push(statement);
      // A pipeline file may start its next chain on the same line.
      const nextChain = statement.kind === 'chain' && cursor.atName();
      if (cursor.at('end') || cursor.startsLine() || nextChain) continue;
      cursor.expected(statement.kind === 'chain' ? "'->' or a new line" : 'an operator or a new line');
    }
    return statements;
  }

  /** Step names hold in the whole cell, above their definition too. */
  #findStepNames(): void {
    const cursor = this.#cursor;
    for (let ahead = 0, depth = 0; !cursor.at('end', ahead); ahead++) {
      depth += bracketStep(cursor.peek(ahead));
      if (depth !== 0 || !cursor.atName(ahead + 1)) continue;
      const name = String(cursor.peek(ahead + 1).value);
      if (cursor.at('as', ahead)) this.#isRelation.set(name, true);
      if (cursor.at('->', ahead) && !cursor.at('(', ahead + 2)) this.#targets.add(name);
    }
  }

  #atLet(): boolean {
    const cursor = this.#cursor;
    return isLet(cursor.peek()) && !cursor.at('->', 1) && !cursor.at('.', 1);
  }

  #let(): LetStatement {
    const cursor = this.#cursor;
    const { from } = cursor.next();
    const name = cursor.name("a name after 'let'");
    const parameters = cursor.at('(') ? parameterList(cursor) : undefined;
    if (!cursor.accept('=')) cursor.expected("'='");
    let value: Expression | Chain;
    if (parameters) value = lambda(cursor, name.span.from, parameters);
    else value = atLambda(cursor) && !this.#atRelation() ? expression(cursor) : this.#chainOrExpression();
    this.#isRelation.set(
      name.text,
      value.kind === 'chain' || (value.kind === 'name' && this.#namesRelation(value.name)),
    );
    return { kind: 'let', name, value, span: cursor.spanFrom(from) };
  }

  #bareStatement(): Statement {
    const cursor = this.#cursor;
    const { from } = cursor.peek();
    // `() ->` and `(a, b) ->` cannot start a chain.
    const onlyLambda = atLambda(cursor) && cursor.at('(') && !cursor.at('->', 3);
    const value = onlyLambda ? expression(cursor) : this.#chainOrExpressionWithAdvice();
    return value.kind === 'chain' ? value : { kind: 'expression', value, span: cursor.spanFrom(from) };
  }

  /** `x -> x * 2` is a chain here, and a broken one: say how to write the function. */
  #chainOrExpressionWithAdvice(): Expression | Chain {
    const cursor = this.#cursor;
    if (!atLambda(cursor) || this.#atRelation() || cursor.at('(', 3)) return this.#chainOrExpression();
    const hint = 'Here -> joins steps. For a function, write let f = x -> …, or put it in brackets.';
    if (!cursor.at('(') && !cursor.atName(2) && !cursor.at('end', 2)) {
      cursor.next();
      cursor.next();
      cursor.expected('a step', hint);
    }
    const value = this.#chainOrExpression();
    if (!cursor.at('end') && !cursor.startsLine() && !cursor.atName())
      cursor.expected("'->' or a new line", hint);
    return value;
  }

  #namesRelation(name: string): boolean {
    return this.#isRelation.get(name) ?? this.#options.isRelation(name);
  }

  /** At `name ->`: whether the name is a relation, or what follows can only be a step. */
  #atRelation(): boolean {
    const cursor = this.#cursor;
    if (!cursor.atName()) return false;
    if (this.#namesRelation(String(cursor.peek().value))) return true;
    const next = String(cursor.peek(2).value);
    if (!cursor.atName(2) || !cursor.at('(', 3) || !this.#options.isStep(next)) return false;
    return (
      !ALSO_FUNCTIONS.has(next) ||
      !this.#anyInBrackets(3, (at) => cursor.at(',', at) && !cursor.at(')', at + 1))
    );
  }

  #anyInBrackets(opener: number, test: (ahead: number) => boolean): boolean {
    const cursor = this.#cursor;
    const end = cursor.skipBrackets(opener);
    for (let ahead = opener, depth = 0; ahead < end; ahead++) {
      depth += bracketStep(cursor.peek(ahead));
      if (depth === 1 && test(ahead)) return true;
    }
    return false;
  }

  #atLeadingStep(): boolean {
    const cursor = this.#cursor;
    const type = String(cursor.peek().value);
    if (!cursor.atName() || !cursor.at('(', 1) || cursor.startsLine(1) || !this.#options.isStep(type))
      return false;
    if (this.#options.isSourceStep(type) || this.#targets.has(type)) return true;
    let after = cursor.skipBrackets(1);
    if (cursor.at('.', after)) after += 2;
    if (cursor.at('->', after) || cursor.at('as', after)) return true;
    return this.#anyInBrackets(1, (at) => cursor.at(':', at) && atPortArrow(cursor, at + 1));
  }

  #chainOrExpression(): Expression | Chain {
    const cursor = this.#cursor;
    if (this.#atLeadingStep() || (cursor.atName() && cursor.at('->', 1))) return chain(cursor);
    const { from } = cursor.peek();
    const value = operation(cursor);
    const name = stepName(cursor);
    if (!name && !cursor.at('->')) return value;
    return chain(cursor, { kind: 'expression', value, name, span: cursor.spanFrom(from) });
  }
}

export function parseCell(source: Source, options: CellOptions): Statement[] {
  return new CellParser(source, options).statements();
}

/** Whether a console should run the text or ask for another line. A `%%` cell ends at a blank line. */
export function cellCompleteness(text: string): Completeness {
  const indent = /^[ \t]*/.exec(text.slice(text.lastIndexOf('\n') + 1))![0];
  if (text.trimStart().startsWith('%%')) {
    return /\n[ \t]*$/.test(text) ? { status: 'complete' } : { status: 'incomplete', indent };
  }
  // With no session to ask, either reading of a leading call will do.
  const failures = [false, true].map((isStep) => {
    try {
      parseCell(
        { name: 'cell', text },
        { isStep: () => isStep, isSourceStep: () => false, isRelation: () => false },
      );
      return undefined;
    } catch (error) {
      if (error instanceof LaharError) return error;
      throw error;
    }
  });
  if (failures.includes(undefined)) return { status: 'complete' };
  const unfinished = failures.some((failure) => failure instanceof UnfinishedError);
  return unfinished ? { status: 'incomplete', indent: indent || '  ' } : { status: 'invalid' };
}
