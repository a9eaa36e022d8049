import { quoteName, quoteText } from '../../syntax/index.ts';
import type { Type } from '../../types/types.ts';
import type { Tagged, Value } from '../../types/values.ts';

const LINE_WIDTH = 72;

/** Source for a finite number. Whole numbers beyond 2^53 take an exponent, or they would be read as integers. */
export function numberLiteral(value: number): string {
  return Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value + 0);
}

/** Source for a list, on one line if it is short and else in filled lines. */
export function listLiteral(items: readonly string[]): string {
  const oneLine = `[${items.join(', ')}]`;
  if (oneLine.length <= LINE_WIDTH) return oneLine;
  const lines: string[] = [];
  for (const item of items) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + item.length < LINE_WIDTH) lines[last] += ` ${item},`;
    else lines.push(`  ${item},`);
  }
  return `[\n${lines.join('\n')}\n]`;
}

/** Source for a value, or undefined if the language has no literal for it. */
export function literalOf(type: Type, value: Value, inList = false): string | undefined {
  if (value === null) return undefined;
  switch (type.kind) {
    case 'anything':
      return literalOf((value as Tagged).type, (value as Tagged).value, inList);
    case 'integer':
    case 'boolean':
      return String(value as number | boolean);
    case 'floating': {
      if (!Number.isFinite(value)) return undefined;
      const text = numberLiteral(value as number);
      return inList || /[.e]/.test(text) ? text : `${text}.0`;
    }
    case 'text':
    case 'enum':
      return quoteText(value as string);
    case 'list': {
      const items = (value as Value[]).map((item) => literalOf(type.item, item, true));
      return items.every((item) => item !== undefined) ? listLiteral(items) : undefined;
    }
    case 'struct': {
      const members = type.members.map((member, index) => literalOf(member.type, (value as Value[])[index]));
      if (members.includes(undefined)) return undefined;
      return `{${members.map((text, index) => `${quoteName(type.members[index].name)}: ${text}`).join(', ')}}`;
    }
    default:
      return undefined;
  }
}
