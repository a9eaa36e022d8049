import { FALSE, isPresent, leaf, member, nullOf, struct } from '../../types/build.ts';
import type { Call } from '../../types/call.ts';
import { unifyAll } from '../../types/convert.ts';
import { type Expr, isConstant } from '../../types/expr.ts';
import { storable } from '../../types/functions.ts';
import { lookAlike } from '../../types/look-alike.ts';
import { rootFrame } from '../../types/scope.ts';
import {
  memberIndex,
  nonNull,
  NOTHING,
  nullable,
  nullableIf,
  type StructType,
  structOf,
  type Type,
} from '../../types/types.ts';
import { structWhere } from '../rows.ts';
import { type StepDeclaration, withRows } from '../step.ts';

/** One attribute of the output, from its value in each input; undefined where an input lacks it. */
function merged(values: readonly (Expr | undefined)[]): Expr {
  const [first] = values;
  if (first && isConstant(first) && values.every((value) => value?.key === first.key)) return first;
  const given = values.filter((value) => value !== undefined);
  if (given.every((value) => value.type.kind === 'struct')) return mergedStruct(values, given);
  const { type, values: inner } = unifyAll(
    values.map((value) => (value ? storable(value, rootFrame()) : nullOf(NOTHING))),
  );
  return leaf(type, { kind: 'merged' }, inner);
}

function mergedStruct(values: readonly (Expr | undefined)[], given: readonly Expr[]): Expr {
  const types = given.map((value) => value.type as StructType);
  const names = [...new Set(types.flatMap((type) => type.members.map(({ name }) => name)))];
  const members = names.map((name) =>
    merged(
      values.map((value) => {
        const index = value ? memberIndex(value.type as StructType, name) : -1;
        return value && index >= 0 ? member(value, index) : undefined;
      }),
    ),
  );
  if (values.every((value) => value && !value.type.nullable))
    return struct(names.map((name, i) => [name, members[i]]));
  const isOptional = (name: string): boolean =>
    types.some((type) => type.members[memberIndex(type, name)]?.type.nullable ?? memberIndex(type, name) < 0);
  const type = structOf(
    names.map((name, i) => ({ name, type: nullableIf(isOptional(name), nonNull(members[i].type)) })),
  );
  return structWhere(
    merged(values.map((value) => (value ? isPresent(value) : FALSE))),
    nullable(type),
    members,
  );
}

/** Names that differ only in spelling stay apart, and a total of either then misses the other's rows. */
function warnOfSplitAttributes(types: readonly Type[], call: Call, prefix = ''): void {
  const inputs = types.flatMap((type) =>
    type.kind === 'struct' ? [new Map(type.members.map(({ name, type }) => [name, type]))] : [],
  );
  if (inputs.length < 2) return;
  const names = [...new Set(inputs.flatMap((input) => [...input.keys()]))];
  const partial = names.filter((name) => !inputs.every((input) => input.has(name)));
  partial.forEach((name, index) => {
    const alike = lookAlike(name, partial.slice(index));
    if (alike === undefined || inputs.some((input) => input.has(name) && input.has(alike))) return;
    call.environment.warn(
      `This union keeps '${prefix}${name}' and '${prefix}${alike}' apart, and each is null in the other's rows. To make them one, rename one with select.`,
      call.span,
    );
  });
  for (const name of names)
    warnOfSplitAttributes(
      inputs.flatMap((input) => input.get(name) ?? []),
      call,
      `${prefix}${name}.`,
    );
}

export const UNION: StepDeclaration = {
  name: 'union',
  inputs: 'many',
  parameters: [],
  help:
    'Gives the rows of every chain that leads into it, one chain after another. Attributes match by name, and one ' +
    'that an input lacks is null there.',
  example: 'input(value: {1 as a}) -> union() as both\ninput(value: {2 as a, 3 as b}) -> both',
  build(step) {
    const relations = step.inputs.map(({ relation }) => relation);
    const rows = relations.map(({ row }) => row);
    warnOfSplitAttributes(
      rows.map(({ type }) => type),
      step.call,
    );
    return withRows(
      step,
      { kind: 'union', parents: relations.map((relation) => relation.rows) },
      mergedStruct(rows, rows),
    );
  },
};
