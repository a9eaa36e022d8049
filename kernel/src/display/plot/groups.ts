import { countText } from '../../protocol/counts.ts';
import type { Table } from '../../columns/column.ts';
import { isNumeric } from '../../types/types.ts';
import { byName, type Coded, heaviest, picked, readCategories, readNumbers } from './columns.ts';
import type { AxisName, LayerStyle, Stage } from './layer.ts';

/** The rows that share a name and a colour. A category is its place on its axis, and NaN is no value. */
export interface Group extends LayerStyle {
  readonly name: string;
  readonly colour: string;
  readonly x: Float64Array;
  /** Absent when rows are only counted. */
  readonly y?: Float64Array;
  /** For the colour scale. */
  readonly z?: Float64Array;
}

/** What the members of a collected table are for. The first is always x. */
export interface Roles {
  /** The names of the members after it, each of which is a y. */
  readonly ys: readonly string[];
  /** What the last member is, if it is not a y. */
  readonly last?: 'group' | 'z';
  /** Whether x runs up the plot, as it does for horizontal bars. */
  readonly horizontal: boolean;
}

const MAX_CATEGORIES = 200;
const MAX_GROUPS = 20;

function readAxis(
  table: Table,
  member: number,
  axis: AxisName,
  stage: Stage,
  weights?: Float64Array,
): Float64Array {
  if (isNumeric(table.type.members[member].type)) return readNumbers(table, member);
  const coded = readCategories(table, member);
  const shown = heaviest(coded, MAX_CATEGORIES, weights);
  if (shown.length < coded.names.length) {
    stage.note(`The ${shown.length} largest of ${countText(coded.names.length)} categories are drawn.`);
  }
  const places = new Float64Array(coded.names.length).fill(NaN);
  for (const code of shown) places[code] = stage.categories[axis].placeOf(coded.names[code]);
  return coded.codes.map((code) => places[code]);
}

/** The rows of each category. Beyond a legend's worth, the smallest are put together. */
function rowsByCategory(coded: Coded, numeric: boolean): { name: string; rows: Int32Array }[] {
  const { codes, names } = coded;
  const shown = heaviest(coded, names.length > MAX_GROUPS ? MAX_GROUPS - 1 : MAX_GROUPS);
  if (numeric) shown.sort((a, b) => Number(names[a]) - Number(names[b]) || 0);
  const groupOf = new Int32Array(names.length).fill(shown.length);
  shown.forEach((code, group) => (groupOf[code] = group));
  const titles = shown.map((code) => names[code]);
  if (shown.length < names.length) titles.push(`${countText(names.length - shown.length)} others`);
  const counts = new Int32Array(titles.length);
  for (const code of codes) counts[groupOf[code]]++;
  const groups = titles.map((name, group) => ({ name, rows: new Int32Array(counts[group]) }));
  counts.fill(0);
  for (let row = 0; row < codes.length; row++) {
    const group = groupOf[codes[row]];
    groups[group].rows[counts[group]++] = row;
  }
  return groups;
}

export function readGroups(table: Table, roles: Roles, style: LayerStyle, stage: Stage): Group[] {
  const [along, across] = roles.horizontal ? (['y', 'x'] as const) : (['x', 'y'] as const);
  const ys = roles.ys.map((_, index) => readAxis(table, index + 1, across, stage));
  const x = readAxis(table, 0, along, stage, ys[0]);
  const last = table.type.members.length - 1;
  const z = roles.last === 'z' ? readNumbers(table, last) : undefined;
  const byY = (ys.length > 0 ? ys : [undefined]).map((y, index) => ({
    name: ys.length > 1 ? roles.ys[index] : (style.name ?? ''),
    x,
    y,
    z,
  }));
  if (roles.last !== 'group') {
    return byY.map((group) => ({ ...style, ...group, colour: style.colour ?? stage.nextColour() }));
  }
  const categories = rowsByCategory(readCategories(table, last), isNumeric(table.type.members[last].type));
  const inColourOrder = categories.toSorted((a, b) => byName(a.name, b.name));
  const colours = new Map(inColourOrder.map((category) => [category, byY.map(() => stage.nextColour())]));
  return categories.flatMap((category) =>
    byY.map((group, index) => ({
      ...style,
      name: ys.length > 1 ? `${category.name}: ${group.name}` : category.name,
      colour: colours.get(category)![index],
      x: picked(x, category.rows),
      y: group.y && picked(group.y, category.rows),
    })),
  );
}
