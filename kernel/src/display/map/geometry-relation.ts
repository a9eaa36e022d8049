import { tableOf } from '../../columns/builders.ts';
import { call, list } from '../../types/build.ts';
import type { Expr } from '../../types/expr.ts';
import { defineOperation } from '../../types/operation.ts';
import { type ListType, type StructType, structOf } from '../../types/types.ts';
import type { Value } from '../../types/values.ts';

const AS_TABLE = defineOperation<{ row: StructType; isBare: boolean }>({
  id: 'map.asTable',
  acceptsNull: true,
  bind:
    ({ row, isBare }) =>
    (items: readonly Value[] | null) => {
      const present = (items ?? []).filter((item) => item !== null);
      return tableOf(
        row,
        present.map((item) => (isBare ? [item] : (item as Value[]))),
      );
    },
});

/** A geometry, a struct that holds one, or a list of either, as a relation. */
export function geometryRelation(value: Expr): Expr {
  const items = value.type.kind === 'list' ? value : list(value.type, [value]);
  const { item } = items.type as ListType;
  const row = structOf(item.kind === 'struct' ? item.members : { geometry: item });
  return call(AS_TABLE, { kind: 'relation', row }, [items], {
    config: { row, isBare: item.kind !== 'struct' },
  });
}
