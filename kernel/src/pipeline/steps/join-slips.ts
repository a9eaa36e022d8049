import { written } from '../../protocol/clipping.ts';
import { childrenOf, type Expression, quoteName } from '../../syntax/index.ts';
import type { Environment } from '../../types/scope.ts';
import type { StructType } from '../../types/types.ts';

function partsOf(expression: Expression): Expression[] {
  return [expression, ...childrenOf(expression).flatMap(partsOf)];
}

/**
 * Warns of an `on` that reads one side alone, such as `a.id = a.id` or `use = 'Object type'`. It goes by the source,
 * since a side's constant attribute leaves no trace in the checked condition.
 */
export function warnOfOneSidedCondition(
  on: Expression,
  sides: readonly StructType[],
  environment: Environment,
): void {
  const parts = partsOf(on);
  if (parts.some(({ kind }) => kind === 'row' || kind === 'parameter')) return;
  const names = sides.map(({ members }) => members.map(({ name }) => name));
  const isRead = names.map((side) => parts.some((part) => part.kind === 'name' && side.includes(part.name)));
  if (isRead[0] === isRead[1]) return;
  const unread = isRead.indexOf(false);
  const quoted = parts
    .flatMap((part) => (part.kind === 'text' ? [part.value] : []))
    .find((text) => names[unread].includes(text));
  const advice =
    quoted === undefined
      ? 'To pair every row on purpose, leave out on: and use a filter step.'
      : `Single quotes make text. To read the attribute, write ${quoteName(quoted)}.`;
  environment.warn(
    `${written(on.span)} reads nothing from the ${['left', 'right'][unread]} side, so a row pairs with all of that side or none. ${advice}`,
    on.span,
  );
}
