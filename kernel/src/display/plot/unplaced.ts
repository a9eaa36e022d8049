import { counted, countText } from '../../protocol/counts.ts';
import { shortened } from '../../protocol/plot.ts';
import type { Group } from './groups.ts';
import type { AxisName, Stage } from './layer.ts';
import { isPlaceable } from './scale.ts';

const MOST_NAMED = 5;

function listed(names: readonly string[]): string {
  const rest = names.length > MOST_NAMED ? [`${countText(names.length - MOST_NAMED)} more`] : [];
  return [...names.slice(0, MOST_NAMED).map((name) => shortened(name)), ...rest].join(', ');
}

/**
 * Counts the rows that have no place, and names their categories: a missing bar looks just like a bar of 0. `log` is
 * for the groups' own x and y, and `along` is the axis that their x lies on.
 */
export function noteUnplaced(
  groups: readonly Group[],
  stage: Stage,
  log = stage.log,
  along: AxisName = 'x',
): void {
  const { names } = stage.categories[along];
  const hasYCategories = stage.categories[along === 'x' ? 'y' : 'x'].names.length > 0;
  const affected = new Set<number>();
  let count = 0;
  let isInfinite = false;
  for (const { x, y } of groups) {
    for (let row = 0; row < x.length; row++) {
      const other = y ? y[row] : 1;
      if (isPlaceable(x[row], log.x) && isPlaceable(other, log.y)) continue;
      // A category that there was no room for has a note of its own.
      if ((names.length > 0 && Number.isNaN(x[row])) || (hasYCategories && Number.isNaN(other))) continue;
      count++;
      isInfinite ||= Math.abs(x[row]) === Infinity || Math.abs(other) === Infinity;
      if (names.length > 0) affected.add(x[row]);
    }
  }
  if (count === 0) return;
  const reason = `undefined${isInfinite ? ' or infinite' : ''}${log.x || log.y ? ', or not above 0 on a log axis' : ''}`;
  const where = affected.size > 0 ? ` (${listed([...affected].map((place) => names[place]))})` : '';
  stage.note(
    `Not drawn: ${counted(count, 'row')} whose ${count === 1 ? 'value is' : 'values are'} ${reason}${where}.`,
  );
}
