import { choose, isPresent, leaf, membersOf, nullOf, retyped, struct } from '../types/build.ts';
import { type Expr, isConstant } from '../types/expr.ts';
import { storable } from '../types/functions.ts';
import { rootFrame } from '../types/scope.ts';
import type { StructType } from '../types/types.ts';

/** The values of a relation's attributes, as columns can hold them. */
export function attributesOf({ row }: { readonly row: Expr }): Expr[] {
  return membersOf(row).map(([, value]) => storable(value, rootFrame()));
}

/** A struct of `type` that is null unless `present`. Its members are null wherever it is. */
export function structWhere(present: Expr, type: StructType, members: readonly Expr[]): Expr {
  const whole = struct(type.members.map(({ name, type }, index) => [name, retyped(members[index], type)]));
  return type.nullable ? choose(present, whole, nullOf(type), type) : whole;
}

/** A value on the far side of a step that changes the rows. `wrap` makes the leaf for each of its columns. */
export function across(value: Expr, wrap: (column: Expr) => Expr): Expr {
  if (isConstant(value)) return value;
  const { type } = value;
  if (type.kind !== 'struct') return wrap(storable(value, rootFrame()));
  const members = membersOf(value).map(([, member]) => across(member, wrap));
  if (type.nullable) return structWhere(across(isPresent(value), wrap), type, members);
  return struct(type.members.map(({ name }, index) => [name, members[index]]));
}

export function carried(value: Expr): Expr {
  return across(value, (column) => leaf(column.type, { kind: 'carried' }, [column]));
}
