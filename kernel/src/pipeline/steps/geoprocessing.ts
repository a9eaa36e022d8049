import { columnOf } from '../../columns/builders.ts';
import type { Column, GeometryColumn, StructColumn, Table } from '../../columns/column.ts';
import { concatenatePages, slicePage } from '../../columns/take.ts';
import type { BufferStyle } from '../../geo/overlay.ts';
import { geo } from '../../library/geo.ts';
import { BUFFER, SEGMENT } from '../../library/geometry.ts';
import { leaf, member, membersOf, relationExpr, struct, unlessNull } from '../../types/build.ts';
import { parameters } from '../../types/declaration.ts';
import type { Expr } from '../../types/expr.ts';
import { defineOperation } from '../../types/operation.ts';
import { asRelation, relationOf } from '../../types/relation.ts';
import { FLOATING, GEOMETRY, geometryPath, INTEGER, listOf, nullableIf } from '../../types/types.ts';
import { carried } from '../rows.ts';
import { type Step, type StepDeclaration, withRow, withRows } from '../step.ts';

const MODES = {
  round: { cap: 'round', vertex: 'round' },
  square: { cap: 'square', vertex: 'round' },
  flat: { cap: 'flat', vertex: 'round' },
  mitred: { cap: 'square', vertex: 'mitre' },
  mitred_flat: { cap: 'flat', vertex: 'mitre' },
} as const satisfies Record<string, BufferStyle>;

function pathToGeometry({ call, input }: Step): number[] {
  const path = geometryPath(input.row.type);
  if (!path) throw call.error(`${call.name}() needs rows with a geometry, and these have none.`);
  return path;
}

function withGeometry(holder: Expr, path: readonly number[], geometry: Expr): Expr {
  if (path.length === 0) return geometry;
  return unlessNull(holder, (present) =>
    struct(
      membersOf(present).map(([name, value], at) => [
        name,
        at === path[0] ? withGeometry(value, path.slice(1), geometry) : value,
      ]),
    ),
  );
}

export const SEGMENT_STEP: StepDeclaration = {
  name: 'segment',
  inputs: 'one',
  parameters: parameters('distance: number', 'index-key?: text'),
  help:
    "Makes one row for each piece of the row's geometry, cut as segment() cuts it. The other attributes are " +
    'repeated, not shared out. `index-key` adds the number of the piece, from 1.',
  example: "input('data/roads.gpkg', limit: 2) -> segment(100, index-key: 'piece')",
  build(step) {
    const { call, input } = step;
    const path = pathToGeometry(step);
    const pieces = call.operation(SEGMENT, listOf(GEOMETRY), [
      path.reduce(member, input.row),
      call.arg('distance', FLOATING),
    ]);
    // A row with no geometry to cut is kept as it is.
    const whole = path.reduce(member, input.row).type.nullable === true;
    let row = withGeometry(
      carried(input.row),
      path,
      leaf(nullableIf(whole, GEOMETRY), { kind: 'item', list: 0 }),
    );
    if (call.has('index-key')) {
      row = struct([
        ...membersOf(row),
        [call.text('index-key'), leaf(nullableIf(whole, INTEGER), { kind: 'position' })],
      ]);
    }
    return withRows(step, { kind: 'unnest', parent: input.rows, lists: [pieces], emitEmpty: whole }, row);
  },
};

const REMOVE_OVERLAPS = defineOperation<readonly number[]>({
  id: 'geometry.removeOverlaps',
  bind:
    (path, runtime) =>
    (table: Table): Table => {
      const trimmed = (columns: readonly Column[], [first, ...rest]: readonly number[]): Column[] =>
        columns.with(
          first,
          rest.length === 0
            ? columnOf(GEOMETRY, geo().withoutOverlaps(columns[first] as GeometryColumn, runtime))
            : {
                ...(columns[first] as StructColumn),
                members: trimmed((columns[first] as StructColumn).members, rest),
              },
        );
      const { length, columns } = concatenatePages(
        table.type.members.map(({ type }) => type),
        table.pages,
      );
      const whole = { length, columns: trimmed(columns, path) };
      let start = 0;
      return {
        type: table.type,
        pages: table.pages.map((page) => slicePage(whole, start, (start += page.length))),
      };
    },
});

export const ENLARGE: StepDeclaration = {
  name: 'enlarge',
  inputs: 'one',
  parameters: parameters('distance: number', 'mode?: text', 'remove-overlaps?: boolean'),
  help:
    "Buffers each row's geometry by that many metres. `mode` is 'round', 'square', 'flat', 'mitred' or " +
    "'mitred_flat'. With `remove-overlaps`, each row loses what earlier rows already cover.",
  example: "input('data/roads.gpkg', limit: 5) -> enlarge(4, mode: 'mitred_flat', remove-overlaps: true)",
  build(step) {
    const { call, input } = step;
    const path = pathToGeometry(step);
    const style = MODES[call.choice('mode', Object.keys(MODES) as (keyof typeof MODES)[], 'round')];
    const larger = call.operation(
      BUFFER,
      GEOMETRY,
      [path.reduce(member, input.row), call.arg('distance', FLOATING)],
      style,
    );
    const enlarged = withRow(step, withGeometry(input.row, path, larger));
    if (!call.flag('remove-overlaps', false)) return enlarged;
    const all = relationExpr(enlarged);
    const { rows, row } = asRelation(call.operation(REMOVE_OVERLAPS, all.type, [all], path));
    return relationOf(rows, row, [], step.lineage);
  },
};
