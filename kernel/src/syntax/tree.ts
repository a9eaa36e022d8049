import type { Span } from '../protocol/errors.ts';

export interface Name {
  readonly text: string;
  readonly span: Span;
}

/** `&&`, `||`, `<>` and `**` arrive as `and`, `or`, `!=` and `^`. */
export type BinaryOperator =
  '+' | '-' | '*' | '/' | '%' | '^' | '=' | '!=' | '<' | '<=' | '>' | '>=' | 'and' | 'or';

/** An argument of a call or step. `f(*)` holds a `row` expression. */
export interface Argument {
  readonly key?: Name;
  readonly value: Expression;
}

/** `{*}` spreads a `row` expression and `{s.*}` spreads `s`. A member without a name gets an implicit one. */
export type StructMember =
  | { readonly kind: 'value'; readonly name?: Name; readonly value: Expression }
  | { readonly kind: 'spread'; readonly value: Expression };

interface Located {
  readonly span: Span;
}

export interface CallExpression extends Located {
  readonly kind: 'call';
  /** A `name` for `f(x)`; any other expression for `data.A(3)`, `$f(x)` or `derivative(f)(2)`. */
  readonly callee: Expression;
  readonly args: readonly Argument[];
}

export interface LambdaExpression extends Located {
  readonly kind: 'lambda';
  readonly parameters: readonly Name[];
  readonly body: Expression;
}

export type Expression =
  | (Located & { readonly kind: 'integer'; readonly value: number | bigint })
  | (Located & { readonly kind: 'floating'; readonly value: number })
  | (Located & { readonly kind: 'text'; readonly value: string })
  | (Located & { readonly kind: 'boolean'; readonly value: boolean })
  | (Located & { readonly kind: 'name'; readonly name: string })
  | (Located & { readonly kind: 'parameter'; readonly name: string })
  | (Located & { readonly kind: 'row' })
  | (Located & { readonly kind: 'member'; readonly object: Expression; readonly name: Name })
  | (Located & { readonly kind: 'list'; readonly items: readonly Expression[] })
  | (Located & { readonly kind: 'struct'; readonly members: readonly StructMember[] })
  | (Located & { readonly kind: 'negate'; readonly operand: Expression })
  | (Located & {
      readonly kind: 'binary';
      readonly operator: BinaryOperator;
      readonly left: Expression;
      readonly right: Expression;
    })
  | CallExpression
  | LambdaExpression;

/** `rhs: <- chain` among a step's arguments. */
export interface PortInput {
  readonly port: Name;
  readonly chain: Chain;
}

export interface StepDefinition extends Located {
  readonly kind: 'step';
  readonly type: Name;
  readonly args: readonly Argument[];
  readonly inputs: readonly PortInput[];
  readonly port?: Name;
  readonly name?: Name;
}

export interface StepReference extends Located {
  readonly kind: 'reference';
  readonly target: Name;
  readonly port?: Name;
}

/** In a cell, a chain may start from any expression that gives a relation: `run.losses -> sort(…)`. */
export interface ExpressionSource extends Located {
  readonly kind: 'expression';
  readonly value: Expression;
  readonly name?: Name;
}

export type ChainNode = StepDefinition | StepReference | ExpressionSource;

export interface Chain extends Located {
  readonly kind: 'chain';
  readonly nodes: readonly ChainNode[];
}

/** `let f(x) = e` arrives as `let f = x -> e`. */
export interface LetStatement extends Located {
  readonly kind: 'let';
  readonly name: Name;
  readonly value: Expression | Chain;
}

export interface ExpressionStatement extends Located {
  readonly kind: 'expression';
  readonly value: Expression;
}

export type Statement = LetStatement | ExpressionStatement | Chain;
