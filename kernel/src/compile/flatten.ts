import type { Column } from '../columns/column.ts';
import { isPresent, membersOf } from '../types/build.ts';
import type { Expr } from '../types/expr.ts';

/** How a column is put together from flat ones: a position among them, or a struct of such. */
export type Assembly = number | { readonly members: readonly Assembly[]; readonly present?: number };

export interface Flattened {
  /** Distinct, and none of them a struct. */
  readonly parts: readonly Expr[];
  readonly assemblies: readonly Assembly[];
}

/** Splits structs into their leaf columns, so that no struct is built a row at a time. */
export function flatten(exprs: readonly Expr[]): Flattened {
  const parts: Expr[] = [];
  const positions = new Map<string, number>();
  const place = (given: Expr): number => {
    const expr = given.op === 'same' && given.args[0].type.kind === given.type.kind ? given.args[0] : given;
    if (expr !== given) return place(expr);
    if (!positions.has(expr.key)) positions.set(expr.key, parts.push(expr) - 1);
    return positions.get(expr.key) as number;
  };
  const split = (expr: Expr): Assembly => {
    if (expr.type.kind !== 'struct') return place(expr);
    const members = membersOf(expr).map(([, value]) => split(value));
    return { members, present: expr.type.nullable ? place(isPresent(expr)) : undefined };
  };
  const assemblies = exprs.map(split);
  return { parts, assemblies };
}

export function assemble(assembly: Assembly, parts: readonly Column[], length: number): Column {
  if (typeof assembly === 'number') return parts[assembly];
  const present = assembly.present === undefined ? undefined : parts[assembly.present];
  const valid = present?.kind === 'boolean' && present.values.includes(0) ? present.values : undefined;
  return {
    kind: 'struct',
    length,
    valid,
    members: assembly.members.map((member) => assemble(member, parts, length)),
  };
}
