import { type Call, GroupCall } from '../types/call.ts';
import { type Expr, hasTrait, Trait } from '../types/expr.ts';
import { listOf, nonNull } from '../types/types.ts';
import { rowValue } from './aggregates.ts';
import { COLLECT } from './aggregators.ts';

/** Like `rowValue`, for an aggregate that takes any type. A list that no row gives is meant for its list form. */
export function anyRowValue(call: GroupCall, parameter: string): Expr {
  const value = rowValue(call, parameter);
  if (value.variables.length === 0 && (value.type.kind !== 'list' || hasTrait(value, Trait.usesRow)))
    return value;
  throw call.error(`'${parameter}' of ${call.name}() must be a value of each row.`, parameter);
}

/** A list of a group's values that are not null. */
export function collected(call: GroupCall, value: Expr): Expr {
  return call.aggregate(COLLECT, listOf(nonNull(value.type)), [value]);
}

/** Where an argument that is one for the whole group is checked. */
export function perGroup(call: Call): Call {
  return call instanceof GroupCall ? call.outer : call;
}
