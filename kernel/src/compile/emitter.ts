import { LaharError, type Span } from '../protocol/errors.ts';
import { refuseUntagged } from '../types/convert.ts';
import {
  type CallExpr,
  type Expr,
  hasTrait,
  isConstant,
  type LambdaExpr,
  Trait,
  visit,
} from '../types/expr.ts';
import { operationNamed } from '../types/operation.ts';
import type { Type } from '../types/types.ts';

/** A value in generated code. Null is a separate flag, so that numbers stay unboxed. */
export interface Operand {
  readonly value: string;
  readonly missing?: string;
}

export interface CallSite {
  readonly operation: string;
  readonly config?: unknown;
  readonly span?: Span;
  /** Its operands' types, if its calls are gathered over a page and made at once. */
  readonly batch?: readonly Type[];
}

/** The row loop's body, or a lambda's. */
interface Body {
  readonly id: number;
  readonly variables: ReadonlyMap<number, Operand>;
  readonly declarations: string[];
  readonly memos: Map<string, Memo>;
  /** How many blocks were open when it began. */
  readonly depth: number;
}

/** A value that is computed at most once in a body, by whichever branch first needs it. */
interface Memo extends Operand {
  readonly done: string;
  lines: number;
  thunk?: string;
}

/** Once copies of a shared value's code add up to this, further uses call it, so that code cannot grow exponentially. */
const MAX_COPIED_LINES = 80;

function isUnboxed(type: Type): boolean {
  return type.kind === 'floating' || type.kind === 'integer' || type.kind === 'boolean';
}

export function blankOf(type: Type): string {
  return type.kind === 'boolean' ? 'false' : isUnboxed(type) ? '0' : 'null';
}

export function boxed({ value, missing }: Operand): string {
  return missing ? `(${missing} ? null : ${value})` : value;
}

export function isTrue({ value, missing }: Operand): string {
  return missing ? `(!${missing} && ${value})` : value;
}

/** Turns expressions into JavaScript statements. Only numbers and its own names ever enter the source. */
export class Emitter {
  /** What the code reads as `K[i]` (with its error, if it failed, as `X[i]`) and calls as `F[i]`. */
  readonly constants: Expr[] = [];
  readonly sites: CallSite[] = [];
  /** Statements that run once, before the body. */
  readonly prelude: string[] = [];

  private lines: string[] = [];
  private blocks = [new Map<string, Operand>()];
  private bodies: Body[] = [{ id: 0, variables: new Map(), declarations: [], memos: new Map(), depth: 1 }];
  private readonly constantOperands = new Map<string, Operand & { index: number }>();
  private readonly siteNumbers = new Map<string, number>();
  private readonly shared = new Set<string>();
  private readonly readInput: (expr: Expr) => Operand | undefined;
  /** Whether the code being emitted is directly in a row loop, which it can leave for the next row. */
  private inRowLoop: boolean;
  private nameCount = 0;

  /** `readInput` gives the code for an expression that is a column of the page, and is absent without pages. */
  constructor(roots: readonly Expr[], readInput?: (expr: Expr) => Operand | undefined) {
    this.readInput = readInput ?? ((): undefined => undefined);
    this.inRowLoop = readInput !== undefined;
    const used = new Set<string>();
    const use = ({ key }: Expr): unknown => (used.has(key) ? this.shared : used).add(key);
    roots.forEach(use);
    visit(roots, (expr) => (expr.args.forEach(use), true));
  }

  name(prefix: string): string {
    return prefix + String(this.nameCount++);
  }

  line(code: string): void {
    this.lines.push(code);
  }

  /** All the statements emitted. */
  finish(): string {
    return [...this.bodies[0].declarations, ...this.lines].join('\n');
  }

  emit(expr: Expr): Operand {
    if (expr.op === 'lambda') return this.emitLambda(expr);
    if (isConstant(expr)) return this.emitConstant(expr);
    const home =
      this.bodies.findLast((body) => expr.variables.some((id) => body.variables.has(id))) ?? this.bodies[0];
    if (expr.op === 'variable') return home.variables.get(expr.id) as Operand;
    const key = `${home.id} ${expr.key}`;
    let operand = this.blocks.findLast((block) => block.has(key))?.get(key);
    if (operand) return operand;
    const mayRepeat = this.shared.has(expr.key)
      ? this.blocks.length > home.depth
      : home !== this.bodies.at(-1);
    const needsMemo = home.memos.has(expr.key) || (mayRepeat && expr.op !== 'same');
    operand = this.readInput(expr) ?? (needsMemo ? this.emitMemo(expr, home) : this.emitNode(expr));
    this.blocks.at(-1)?.set(key, operand);
    return operand;
  }

  private block(opening: string, fill: () => void): void {
    this.line(`${opening} {`);
    this.blocks.push(new Map());
    fill();
    this.blocks.pop();
    this.line('}');
  }

  /** Variables that branches assign. */
  private result(type: Type, put = (code: string): unknown => this.line(code)): Operand {
    const value = this.name('v');
    const missing = type.nullable ? this.name('m') : undefined;
    put(`let ${value} = ${blankOf(type)}${missing ? `, ${missing} = true` : ''};`);
    return { value, missing };
  }

  private assign(target: Operand, source: Operand): void {
    this.line(`${target.value} = ${source.value};`);
    if (target.missing) this.line(`${target.missing} = ${source.missing ?? 'false'};`);
  }

  /** Names the result of some code, which gives null for a missing value if `mayBeNull`. */
  private define(code: string, type: Type, mayBeNull: boolean | undefined, into = this.lines): Operand {
    const value = this.name('v');
    if (!mayBeNull) {
      into.push(`const ${value} = ${code};`);
      return { value };
    }
    into.push(`const r${value} = ${code}, m${value} = r${value} === null;`);
    into.push(`const ${value} = m${value} ? ${blankOf(type)} : r${value};`);
    return { value, missing: `m${value}` };
  }

  private emitConstant(expr: Expr): Operand {
    let known = this.constantOperands.get(expr.key);
    if (!known) {
      const index = this.constants.push(expr) - 1;
      const code = expr.type.kind === 'floating' && !expr.type.nullable ? `+K[${index}]` : `K[${index}]`;
      known = { ...this.define(code, expr.type, expr.type.nullable, this.prelude), index };
      this.constantOperands.set(expr.key, known);
      if (expr.op !== 'constant') this.prelude.push(`const x${index} = X[${index}];`);
    }
    // A constant that could not be evaluated is an error only where it is used.
    if (expr.op !== 'constant') this.line(`if (x${known.index} !== undefined) throw x${known.index};`);
    return known;
  }

  private emitMemo(expr: Expr, home: Body): Operand {
    let memo = home.memos.get(expr.key);
    if (!memo) {
      memo = {
        ...this.result(expr.type, (code) => home.declarations.push(code)),
        done: this.name('d'),
        lines: 0,
      };
      home.declarations.push(`let ${memo.done} = false;`);
      home.memos.set(expr.key, memo);
    }
    const known = memo;
    const compute = (): void => {
      this.assign(known, this.emitNode(expr));
      this.line(`${known.done} = true;`);
    };
    if (memo.lines > MAX_COPIED_LINES) {
      memo.thunk ??= this.emitThunk(home, compute);
      this.line(`if (!${memo.done}) ${memo.thunk}();`);
    } else {
      const before = this.lines.length;
      this.block(`if (!${memo.done})`, compute);
      memo.lines += this.lines.length - before;
    }
    return memo;
  }

  private emitThunk(home: Body, compute: () => void): string {
    const { lines, blocks, bodies, inRowLoop } = this;
    const name = this.name('t');
    this.inRowLoop = false;
    this.lines = [];
    this.blocks = Array.from({ length: home.depth }, () => new Map<string, Operand>());
    this.bodies = bodies.slice(0, bodies.indexOf(home) + 1);
    this.block(`function ${name}()`, compute);
    home.declarations.push(this.lines.join('\n'));
    Object.assign(this, { lines, blocks, bodies, inRowLoop });
    return name;
  }

  private emitLambda(expr: LambdaExpr): Operand {
    const name = this.name('l');
    const types = expr.type.kind === 'function' ? expr.type.parameters : [];
    const parameters = types.map(() => this.name('p'));
    const variables = new Map<number, Operand>();
    const declarations: string[] = [];
    expr.parameters.forEach((id, index) => {
      variables.set(id, this.define(parameters[index], types[index], types[index].nullable, declarations));
    });
    if (expr.args[0].variables.includes(expr.counter)) {
      this.line(`let n${name} = 0;`);
      declarations.push(`const c${name} = n${name}++;`);
      variables.set(expr.counter, { value: `c${name}` });
    }
    this.block(`const ${name} = (${parameters.join(', ')}) =>`, () => {
      const start = this.lines.push('') - 1;
      this.bodies.push({
        id: this.nameCount++,
        variables,
        declarations,
        memos: new Map(),
        depth: this.blocks.length,
      });
      const result = this.emit(expr.args[0]);
      this.line(`return ${boxed(result)};`);
      this.bodies.pop();
      this.lines[start] = declarations.join('\n');
    });
    this.line(';');
    return { value: name };
  }

  private emitNode(expr: Expr): Operand {
    const [first, second, third] = expr.args;
    switch (expr.op) {
      case 'call':
        return this.emitCall(expr);
      case 'same': {
        const { value, missing } = this.emit(first);
        return { value, missing: expr.type.nullable ? missing : undefined };
      }
      case 'isNull':
        return { value: this.emit(first).missing ?? 'false' };
      case 'struct':
      case 'list':
        if (expr.type.kind === 'list') refuseUntagged(expr.type.item, expr.args);
        return this.define(`[${expr.args.map((arg) => boxed(this.emit(arg))).join(', ')}]`, expr.type, false);
      case 'member': {
        const { value } = this.emit(first);
        return this.define(
          `${value} === null ? null : ${value}[${expr.index}]`,
          expr.type,
          expr.type.nullable,
        );
      }
      case 'if': {
        const condition = isTrue(this.emit(first));
        const result = this.result(expr.type);
        this.block(`if (${condition})`, () => this.assign(result, this.emit(second)));
        this.block('else', () => this.assign(result, this.emit(third)));
        return result;
      }
      case 'and':
      case 'or':
        return this.emitLogical(expr.op === 'or', first, second, expr.type);
      default:
        throw notComputable(expr);
    }
  }

  /** `decisive` is the value that settles the result alone: true for `or`, false for `and`. */
  private emitLogical(decisive: boolean, first: Expr, second: Expr, type: Type): Operand {
    const decides = ({ value, missing }: Operand): string =>
      isTrue({ value: decisive ? value : `!${value}`, missing });
    const left = this.emit(first);
    const result = this.result(type);
    this.block(`if (${decides(left)})`, () => this.assign(result, { value: String(decisive) }));
    this.block('else', () => {
      const right = this.emit(second);
      const unknown = [left.missing, right.missing].filter(Boolean).join(' || ');
      this.assign(result, {
        value: right.value,
        missing: unknown ? `!(${decides(right)}) && (${unknown})` : undefined,
      });
    });
    return result;
  }

  private emitCall(expr: CallExpr): Operand {
    const operation = operationNamed(expr.operation);
    const operands = expr.args.map((arg) => this.emit(arg));
    const skipped = operation.acceptsNull
      ? ''
      : operands.flatMap((operand) => operand.missing ?? []).join(' || ');
    const names = operands.map((operand) => (operation.acceptsNull ? boxed(operand) : operand.value));
    const run = (): Operand => {
      const code = operation.inline ? `(${operation.inline(...names)})` : this.callCode(expr, names);
      return this.define(code, expr.type, expr.yieldsNull);
    };
    if (!skipped) return run();
    // Arithmetic on a null's blank value is harmless, and cheaper than a branch.
    if (operation.inline && !expr.yieldsNull && [expr, ...expr.args].every(({ type }) => isUnboxed(type))) {
      return { value: run().value, missing: this.define(skipped, expr.type, false).value };
    }
    const result = this.result(expr.type);
    this.block(`if (!(${skipped}))`, () => this.assign(result, run()));
    return result;
  }

  private callCode(expr: CallExpr, operands: readonly string[]): string {
    const batched =
      this.inRowLoop && this.bodies.length === 1 && operationNamed(expr.operation).bindBatch !== undefined;
    const key = `${batched} ${expr.key}`;
    let site = this.siteNumbers.get(key);
    if (site === undefined) {
      const batch = batched ? expr.args.map(({ type }) => type) : undefined;
      site = this.sites.push({ operation: expr.operation, config: expr.config, span: expr.span, batch }) - 1;
      this.siteNumbers.set(key, site);
      this.prelude.push(`const f${site} = F[${site}];`);
      if (batched)
        this.prelude.push(`const [${operands.map((_, at) => `g${site}_${at}`).join()}] = f${site}.operands;`);
    }
    if (!batched) return `(at = ${site}, f${site}(${operands.join(', ')}))`;
    // The first pass over a page only gathers the calls; the next finds their results.
    const stores = operands.map((operand, at) => `g${site}_${at}[slot] = ${operand};`).join(' ');
    this.line(`if (f${site}.isPending(i)) { const slot = f${site}.gather(i); ${stores} continue rows; }`);
    return `f${site}.resultOf(i)`;
  }
}

export function notComputable(expr: Expr): LaharError {
  const what = hasTrait(expr, Trait.compileTime)
    ? expr.op === 'view'
      ? 'A plot or control'
      : 'A function'
    : 'This';
  return new LaharError('type', `${what} cannot be used as a value here.`, { span: expr.span });
}
