import type { Problem } from '../protocol/errors.ts';
import type { Call, GroupCall } from './call.ts';
import type { Expr } from './expr.ts';

export interface Parameter {
  readonly name: string;
  /** Other keywords for it. `-` and `_` are always interchangeable. */
  readonly aliases?: readonly string[];
  /** For the reader: `number`, `list(text)`, `x -> value`. */
  readonly type: string;
  readonly optional?: boolean;
  /** Takes all the remaining positional arguments; parameters after it are given by keyword. */
  readonly rest?: boolean;
  readonly help?: string;
}

/** What help, completion and the reference pages say about a function or a step. */
export interface Signature {
  readonly name: string;
  readonly aliases?: readonly string[];
  readonly parameters: readonly Parameter[];
  readonly help: string;
  /** A cell that runs beside the tour's data. */
  readonly example: string;
}

export interface FunctionDeclaration extends Signature {
  readonly category: string;
  readonly returns: string;
  /** Why a project's function cannot be called. */
  readonly fault?: Problem;
  /** Checks an ordinary call and builds its expression. */
  readonly check?: (call: Call) => Expr;
  /**
   * Checks a call in a group's `select`, where arguments read the input rows; see `GroupCall`. If it fails or
   * gives undefined, `check` is tried.
   */
  readonly aggregate?: (call: GroupCall) => Expr | undefined;
}

/** Parameters from a compact form: `parameters('x: number', 'base?: number', '...values: anything')`. */
export function parameters(...specs: readonly (string | Parameter)[]): Parameter[] {
  return specs.map((spec) => {
    if (typeof spec !== 'string') return spec;
    const colon = spec.indexOf(':');
    const head = spec.slice(0, colon);
    const [name, ...aliases] = head.replace(/^\.\.\.|\?$/g, '').split('|');
    const rest = head.startsWith('...');
    return { name, aliases, type: spec.slice(colon + 1).trim(), optional: rest || head.endsWith('?'), rest };
  });
}

export function signatureText({ name, parameters }: Signature): string {
  const shown = parameters.map(
    (p) => `${p.rest ? '...' : ''}${p.name}${p.optional && !p.rest ? '?' : ''}: ${p.type}`,
  );
  return `${name}(${shown.join(', ')})`;
}
