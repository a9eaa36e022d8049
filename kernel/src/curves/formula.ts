import { quoteName } from '../syntax/index.ts';
import { TO_FLOATING } from '../types/convert.ts';
import type { CallExpr, Expr } from '../types/expr.ts';
import { COMPARISONS, FLOATING_ARITHMETIC, NEGATE } from '../types/operators.ts';
import type { StructType } from '../types/types.ts';
import { TABLE_AT, TABLE_DERIVATIVE, UNLESS_ZERO, WHERE_DEFINED } from './operations.ts';

/** Text, and how tightly it binds. */
type Written = readonly [text: string, precedence: number];

const Precedence = { or: 1, and: 2, comparison: 3, sum: 4, product: 5, sign: 6, power: 7, atom: 8 } as const;
const LONGEST = 2000;

const OPERATORS = new Map<string, readonly [string, number]>([
  ...Object.entries(COMPARISONS).map(([symbol, { id }]) => [id, [symbol, Precedence.comparison]] as const),
  ...Object.entries(FLOATING_ARITHMETIC).map(([symbol, { id }]) => {
    const precedence =
      symbol === '^' ? Precedence.power : '+-'.includes(symbol) ? Precedence.sum : Precedence.product;
    return [id, [symbol, precedence]] as const;
  }),
  [UNLESS_ZERO.id, ['*', Precedence.product]],
]);

const TABLES = new Set(Object.values(TABLE_AT).map(({ id }) => id));

class Unwritable extends Error {}

class Writer {
  private readonly names: ReadonlyMap<string, string>;
  private readonly isFunction: (name: string) => boolean;

  constructor(names: ReadonlyMap<string, string>, isFunction: (name: string) => boolean) {
    this.names = names;
    this.isFunction = isFunction;
  }

  /** The text, in brackets if it binds less tightly than `least`. */
  text(expr: Expr, least = 0): string {
    const [text, precedence] = this.write(expr);
    if (text.length > LONGEST) throw new Unwritable();
    return precedence < least ? `(${text})` : text;
  }

  private listed(args: readonly Expr[]): string {
    return args.map((arg) => this.text(arg)).join(', ');
  }

  private infix([left, right]: readonly Expr[], symbol: string, precedence: number): Written {
    if (symbol === '^')
      return [`${this.text(left, Precedence.atom)}^${this.text(right, precedence)}`, precedence];
    // On the right, only a remainder changes its meaning when it loses its brackets.
    const [text, binding] = this.write(right);
    const isLoose = symbol === '+' || (symbol === '*' && !text.includes('%'));
    const isBare = binding > precedence || (binding === precedence && isLoose);
    return [`${this.text(left, precedence)} ${symbol} ${isBare ? text : `(${text})`}`, precedence];
  }

  private write(expr: Expr): Written {
    const name =
      this.names.get(expr.key) ??
      (expr.op === 'same' && expr.name !== undefined ? quoteName(expr.name) : undefined);
    if (name !== undefined) return [name, Precedence.atom];
    switch (expr.op) {
      case 'constant':
        if (typeof expr.value === 'string' || (typeof expr.value === 'object' && expr.value !== null)) break;
        return [String(expr.value), Number(expr.value) < 0 ? Precedence.sign : Precedence.atom];
      case 'same':
        return this.write(expr.args[0]);
      case 'if':
        return [`if(${this.listed(expr.args)})`, Precedence.atom];
      case 'isNull':
        return [`is_null(${this.listed(expr.args)})`, Precedence.atom];
      case 'and':
      case 'or':
        return this.infix(expr.args, expr.op, Precedence[expr.op]);
      case 'list':
        return [`[${this.listed(expr.args)}]`, Precedence.atom];
      case 'struct': {
        const members = (expr.type as StructType).members.map(
          (m, i) => `${quoteName(m.name)}: ${this.text(expr.args[i])}`,
        );
        return [`{${members.join(', ')}}`, Precedence.atom];
      }
      case 'call':
        return this.writeCall(expr);
    }
    throw new Unwritable();
  }

  private writeCall({ operation, args, config }: CallExpr): Written {
    const id = operation.replace(/^integer\./, '');
    const operator = OPERATORS.get(id);
    if (operator) return this.infix(args, ...operator);
    if (id === TO_FLOATING.id || id === WHERE_DEFINED.id) return this.write(args[args.length - 1]);
    if (id === NEGATE.id) return [`-${this.text(args[0], Precedence.power)}`, Precedence.sign];
    if (TABLES.has(id) || id === TABLE_DERIVATIVE.id) {
      const primes = "'".repeat(TABLES.has(id) ? 0 : (config as number));
      return [`${this.names.get(args[0].key) ?? 'table'}${primes}(${this.text(args[1])})`, Precedence.atom];
    }
    if (!this.isFunction(id)) throw new Unwritable();
    return [`${id}(${this.listed(args)})`, Precedence.atom];
  }
}

/**
 * An expression as its reader would write it, or undefined if it is too long or holds what has no spelling.
 * `names` gives the names of variables and curves by their keys.
 */
export function formulaText(
  expr: Expr,
  names: ReadonlyMap<string, string>,
  isFunction: (name: string) => boolean,
): string | undefined {
  try {
    return new Writer(names, isFunction).text(expr);
  } catch (error) {
    if (error instanceof Unwritable) return undefined;
    throw error;
  }
}
