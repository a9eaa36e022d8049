import { written } from '../protocol/clipping.ts';
import { LaharError, locate, type Span } from '../protocol/errors.ts';
import { didYouMean } from '../protocol/suggest.ts';
import type { Expression } from '../syntax/tree.ts';
import { matchArguments, type Supplied } from './arguments.ts';
import { aggregate, call, choose, logical, membersOf, nullOf } from './build.ts';
import { check, invoke } from './check.ts';
import { convert } from './convert.ts';
import type { Signature } from './declaration.ts';
import { type Expr, isConstant, type LambdaExpr } from './expr.ts';
import { applyFunction, instantiate } from './functions.ts';
import { digest } from './hash.ts';
import type { Operation } from './operation.ts';
import { TEXT_AS_NUMBER } from './operators.ts';
import type { Environment, Scope } from './scope.ts';
import { assignedTo, quotedAttributeAdvice, withHint } from './slips.ts';
import { checkType } from './type-expression.ts';
import { BOOLEAN, FLOATING, GEOMETRY, isNumeric, TEXT, type Type, typeText } from './types.ts';
import type { Value } from './values.ts';

/** An argument as written, or one that is already checked. */
export type CallArgument = Supplied & ({ readonly syntax: Expression } | { readonly checked: Expr });

/** How to make what is `wanted` out of what was given. */
function conversionHint({ kind }: Type, wanted: string): string | undefined {
  if (kind === 'text' && /^(a number|floating$)/.test(wanted)) return TEXT_AS_NUMBER;
  if (kind === 'text' && wanted.startsWith('a coverage'))
    return "To open a bookmark or file of that name, write bookmark('name').";
  if (kind === 'boolean' && wanted === 'a number')
    return 'count(x) counts the rows where x is true, and if(x, 1, 0) makes it a number.';
  return undefined;
}

/** One call of a function or step, as its declaration sees it. Arguments are checked when first asked for. */
export class Call {
  readonly name: string;
  readonly span: Span;
  readonly scope: Scope;
  private readonly signature: Signature;
  private readonly supplied: readonly CallArgument[];
  private readonly matched: Map<string, CallArgument[]>;
  private readonly checked = new Map<CallArgument, Expr>();

  constructor(signature: Signature, supplied: readonly CallArgument[], span: Span, scope: Scope) {
    this.name = signature.name;
    this.span = span;
    this.scope = scope;
    this.signature = signature;
    this.supplied = supplied;
    this.matched = matchArguments(signature, supplied, span);
  }

  get environment(): Environment {
    return this.scope.environment;
  }

  /** The same call with its arguments checked in another scope. */
  within(scope: Scope): Call {
    return new Call(this.signature, this.supplied, this.span, scope);
  }

  has(parameter: string): boolean {
    return this.matched.has(parameter);
  }

  /** The argument as written, with a lone `$name` replaced. Undefined if it was not written in source. */
  syntax(parameter: string): Expression | undefined {
    const argument = this.matched.get(parameter)?.[0];
    if (!argument || !('syntax' in argument)) return undefined;
    const { syntax } = argument;
    return (syntax.kind === 'parameter' && this.environment.parameter(syntax.name)?.expression) || syntax;
  }

  /** `index` chooses among the arguments of a `rest` parameter. */
  spanOf(parameter?: string, index = 0): Span {
    return (parameter === undefined ? undefined : this.matched.get(parameter)?.[index].span) ?? this.span;
  }

  /** A type error that points at an argument, or at the whole call. */
  error(message: string, parameter?: string, hint?: string): LaharError {
    return new LaharError('type', message, { span: this.spanOf(parameter), hint });
  }

  /** Words in the place of another argument are most likely a label without its keyword. */
  private labelHint(given: Expression | undefined): string | undefined {
    const lacksLabel = !this.has('label') && this.signature.parameters.some(({ name }) => name === 'label');
    if (!lacksLabel || given?.kind !== 'text' || !Number.isNaN(Number(given.value))) return undefined;
    return `For a label, write label: ${written(given.span)}.`;
  }

  /** The error for an argument that is not what `wanted` describes: "a list", "a number or text". */
  mismatch(parameter: string, wanted: string): LaharError {
    const { type } = this.arg(parameter);
    const syntax = this.syntax(parameter);
    const hint =
      quotedAttributeAdvice(syntax, this.scope) ?? this.labelHint(syntax) ?? conversionHint(type, wanted);
    return this.error(
      `'${parameter}' of ${this.name}() must be ${wanted}, but this is ${typeText(type)}.`,
      parameter,
      hint,
    );
  }

  /** An argument, converted to `expected` if that is given. It stays nullable if it was. */
  arg(parameter: string, expected?: Type): Expr {
    const argument = this.matched.get(parameter)?.[0];
    if (!argument) throw this.error(`${this.name}() needs the argument '${parameter}'.`);
    const value = this.checkArgument(argument);
    const converted = expected ? convert(value, expected, argument.span) : value;
    if (!converted) throw this.mismatch(parameter, typeText(expected as Type));
    return converted;
  }

  optional(parameter: string, expected?: Type): Expr | undefined {
    return this.has(parameter) ? this.arg(parameter, expected) : undefined;
  }

  /** Every argument given to a `rest` parameter. */
  rest(parameter: string): Expr[] {
    return (this.matched.get(parameter) ?? []).map((argument) => this.checkArgument(argument));
  }

  /** An integer or a floating number, left as it is. */
  number(parameter: string): Expr {
    const value = this.arg(parameter);
    const number = isNumeric(value.type) ? value : convert(value, FLOATING, this.spanOf(parameter));
    if (!number) throw this.mismatch(parameter, 'a number');
    return number;
  }

  /** A geometry, or the one inside a struct. */
  geometry(parameter: string): Expr {
    return this.arg(parameter, GEOMETRY);
  }

  /** An argument of one kind of type, such as any list or any struct. */
  ofKind<K extends Type['kind']>(parameter: string, kind: K): Expr & { readonly type: Type & { kind: K } } {
    const value = this.arg(parameter);
    const found = kind === 'coverage' && value.op === 'relation' ? (value.asCoverage?.() ?? value) : value;
    if (found.type.kind !== kind) throw this.mismatch(parameter, `a ${kind}`);
    return found as Expr & { readonly type: Type & { kind: K } };
  }

  /** The value of an expression that must be the same for every row. `parameter` is where errors point. */
  evaluate<T extends Value>(expr: Expr, parameter: string): T {
    if (!isConstant(expr)) {
      throw this.error(`'${parameter}' of ${this.name}() must be the same for every row.`, parameter);
    }
    try {
      return this.environment.evaluate(expr) as T;
    } catch (error) {
      throw locate(error, this.spanOf(parameter));
    }
  }

  /** The value of a constant argument, which must not be null. Without the argument, `fallback`. */
  constant<T extends Value>(parameter: string, expected: Type, fallback?: T): T {
    if (fallback !== undefined && !this.has(parameter)) return fallback;
    const value = this.evaluate<T>(this.arg(parameter, expected), parameter);
    if (value === null) throw this.error(`'${parameter}' of ${this.name}() must not be null.`, parameter);
    return value;
  }

  text(parameter: string, fallback?: string): string {
    return this.constant(parameter, TEXT, fallback);
  }

  flag(parameter: string, fallback: boolean): boolean {
    return this.constant(parameter, BOOLEAN, fallback);
  }

  /** One of a few words, in any letter case and with `-` or `_`. */
  choice<T extends string>(parameter: string, choices: readonly T[], fallback?: T): T {
    const given = this.text(parameter, fallback);
    const plain = (word: string): string => word.toLowerCase().replace(/[- ]/g, '_');
    const found = choices.find((choice) => plain(choice) === plain(given));
    if (found !== undefined) return found;
    const hint = didYouMean(given, choices, 'Choose from');
    throw this.error(`'${parameter}' of ${this.name}() cannot be '${given}'.`, parameter, hint);
  }

  /** The members of an optional struct argument. A name outside `known` is an error. */
  options(parameter: string, known?: readonly string[]): Map<string, Expr> {
    const options = new Map(this.has(parameter) ? membersOf(this.ofKind(parameter, 'struct')) : []);
    const unknown = known && [...options.keys()].find((name) => !known.includes(name));
    if (!unknown) return options;
    throw this.error(
      `${this.name}() has no option '${unknown}'.`,
      parameter,
      didYouMean(unknown, known, 'Options'),
    );
  }

  /** A constant text argument read as a type expression. */
  type(parameter: string): Type {
    return checkType(this.text(parameter), this.environment, this.spanOf(parameter));
  }

  /** Runs an operation; errors from it point at this call. */
  operation<Config>(operation: Operation<Config>, type: Type, args: readonly Expr[], config?: Config): Expr {
    return call(operation, type, args, { config, span: this.span });
  }

  /** Inlines a call of a function argument. */
  apply(parameter: string, args: readonly Expr[]): Expr {
    return applyFunction(this.ofKind(parameter, 'function'), args, this.scope.frame, this.spanOf(parameter));
  }

  /** A function argument as an operand that the operation receives as a JavaScript function. */
  lambda(parameter: string, types: readonly Type[], result?: Type): LambdaExpr {
    const span = this.spanOf(parameter);
    const target = this.ofKind(parameter, 'function');
    return instantiate(types, this.scope.frame, (args, frame) => {
      const body = applyFunction(target, args, frame, span);
      const converted = result ? convert(body, result, span) : body;
      if (converted) return converted;
      const message = `'${parameter}' of ${this.name}() must give ${typeText(result as Type)}, not ${typeText(body.type)}.`;
      throw this.error(message, parameter);
    });
  }

  /** Calls another function by name. */
  invoke(name: string, args: readonly Expr[]): Expr {
    const supplied = args.map((checked) => ({ checked, span: this.span }));
    return invoke({ text: name, span: this.span }, supplied, this.span, this.scope);
  }

  /** For a random function: a number that names this call, and the operands that differ between its draws. */
  draw(): { readonly site: number; readonly inputs: readonly Expr[] } {
    const { tally, drawInputs } = this.scope.frame;
    return { site: parseInt(digest(`${tally.site} ${tally.draws++}`).slice(0, 10), 36), inputs: drawInputs };
  }

  private checkArgument(argument: CallArgument): Expr {
    if ('checked' in argument) return argument.checked;
    let value = this.checked.get(argument);
    try {
      if (!value) this.checked.set(argument, (value = check(argument.syntax, this.scope)));
    } catch (error) {
      const assigned = argument.key ? undefined : assignedTo(error, argument.syntax);
      if (!this.signature.parameters.some(({ name }) => name === assigned)) throw error;
      throw withHint(error, `= compares. To give an argument by name, write ${assigned}: …`);
    }
    return value;
  }
}

/** A call in a group's `select`, whose arguments read the group's input rows. */
export class GroupCall extends Call {
  /** The call as the `select` itself sees it, where aggregates are allowed in the arguments. */
  readonly outer: Call;

  constructor(signature: Signature, supplied: readonly CallArgument[], span: Span, scope: Scope) {
    const rows = scope.otherRow ? { row: scope.otherRow, otherRow: scope.row } : {};
    super(signature, supplied, span, { ...scope, ...rows, frame: { ...scope.frame, group: undefined } });
    this.outer = new Call(signature, supplied, span, scope);
  }

  /** Runs an aggregator over each group. Every aggregator must skip rows whose first operand is null. */
  aggregate(aggregator: { readonly id: string }, type: Type, args: readonly Expr[], config?: unknown): Expr {
    const where = this.outer.scope.frame.group?.where;
    const taken = where ? args.map((arg) => choose(where, arg, nullOf(arg.type))) : args;
    return aggregate({ aggregator: aggregator.id, config }, type, taken, this.span);
  }

  /** An argument that holds aggregates, which take only the input rows for which `condition` is true. */
  selectWhere(parameter: string, condition: Expr): Expr {
    const { scope } = this.outer;
    const earlier = scope.frame.group?.where;
    const where = earlier ? logical('and', earlier, condition) : condition;
    return this.outer.within({ ...scope, frame: { ...scope.frame, group: { where } } }).arg(parameter);
  }
}
