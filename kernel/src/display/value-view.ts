import type { Engine } from '../engine/engine.ts';
import { literalText, valueText } from '../library/value-text.ts';
import { clipped } from '../protocol/clipping.ts';
import { countText } from '../protocol/counts.ts';
import { quoteName } from '../syntax/index.ts';
import { unwrapped } from '../types/build.ts';
import { type Expr, hasTrait, Trait } from '../types/expr.ts';
import { type StructType, type Type, typeText } from '../types/types.ts';
import type { Tagged, Value } from '../types/values.ts';
import type { View } from './view.ts';

const MOST_ITEMS = 1000;
const MOST_CHARACTERS = 100_000;
const OPAQUE: readonly Type['kind'][] = ['relation', 'function', 'coverage', 'lookup', 'view'];

function structText({ members }: StructType, texts: readonly string[]): string {
  return `{${members.map(({ name }, index) => `${quoteName(name)}: ${texts[index]}`).join(', ')}}`;
}

/** Like `literalText`, but it stops listing items once `room` has run out. */
function shortText(type: Type, value: Value, room: { items: number }): string {
  if (value === null) return 'null';
  if (type.kind === 'anything') return shortText((value as Tagged).type, (value as Tagged).value, room);
  if (OPAQUE.includes(type.kind)) return typeText(type);
  const items = value as readonly Value[];
  if (type.kind === 'struct') {
    return structText(
      type,
      type.members.map((member, index) => shortText(member.type, items[index], room)),
    );
  }
  if (type.kind !== 'list') return literalText(type, value);
  const texts: string[] = [];
  while (texts.length < items.length && room.items-- > 0)
    texts.push(shortText(type.item, items[texts.length], room));
  if (texts.length < items.length) texts.push(`… ${countText(items.length - texts.length)} more`);
  return `[${texts.join(', ')}]`;
}

async function exprText(expr: Expr, engine: Engine, isWhole: boolean): Promise<string> {
  const bare = unwrapped(expr);
  if (bare.op === 'function') return bare.callable.text ?? typeText(bare.type);
  if (OPAQUE.includes(expr.type.kind)) return typeText(expr.type);
  // Naming a relation in a struct must not run it.
  if ((bare.op === 'struct' || bare.op === 'list') && hasTrait(bare, Trait.compileTime | Trait.relation)) {
    const texts: string[] = [];
    for (const part of bare.args) texts.push(await exprText(part, engine, false));
    return bare.op === 'struct' ? structText(bare.type as StructType, texts) : `[${texts.join(', ')}]`;
  }
  const value = await engine.evaluate(expr);
  const inner = expr.type.kind === 'anything' && value !== null ? (value as Tagged).value : value;
  return isWhole && typeof inner === 'string'
    ? valueText(expr.type, value)
    : shortText(expr.type, value, { items: MOST_ITEMS });
}

/** Any value, as text. */
export function valueView(expr: Expr): View<{ text: string }> {
  return {
    kind: 'value',
    async render({ engine }) {
      const whole = await exprText(expr, engine, true);
      const more = countText(whole.length - MOST_CHARACTERS);
      const text =
        whole.length > MOST_CHARACTERS ? `${clipped(whole, MOST_CHARACTERS)} ${more} more characters` : whole;
      return { payload: { text }, fallback: () => ({ 'text/plain': text }) };
    },
  };
}
