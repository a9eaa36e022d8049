import { cellText } from '../formats/tabular/leaves.ts';
import { quoteName, quoteText } from '../syntax/index.ts';
import type { Type } from '../types/types.ts';
import type { Tagged, Value } from '../types/values.ts';

/** A value as it would be written in an expression. */
export function literalText(type: Type, value: Value): string {
  if (value === null) return 'null';
  switch (type.kind) {
    case 'text':
    case 'enum':
      return quoteText(value as string);
    case 'list':
      return `[${(value as Value[]).map((item) => literalText(type.item, item)).join(', ')}]`;
    case 'struct': {
      const pairs = type.members.map(
        (member, index) =>
          `${quoteName(member.name)}: ${literalText(member.type, (value as Value[])[index])}`,
      );
      return `{${pairs.join(', ')}}`;
    }
    case 'anything':
      return literalText((value as Tagged).type, (value as Tagged).value);
    default:
      return cellText(type, value);
  }
}

/** What `str()` gives: text has no quotes, except inside a list or struct. */
export function valueText(type: Type, value: Value): string {
  if (type.kind === 'anything' && value !== null)
    return valueText((value as Tagged).type, (value as Tagged).value);
  return typeof value === 'string' ? value : literalText(type, value);
}
