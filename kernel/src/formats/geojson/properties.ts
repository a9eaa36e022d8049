import {
  BOOLEAN,
  FLOATING,
  INTEGER,
  listOf,
  type Member,
  nullableIf,
  structOf,
  TEXT,
  type Type,
} from '../../types/types.ts';
import type { Value } from '../../types/values.ts';
import { type Json, jsonSpelling, memberOf } from '../common/json.ts';

/** Beyond these, an object is a table of its own, not a struct, and is read as JSON text. */
const MAX_MEMBERS = 256;
const MAX_DEPTH = 12;

/** Everything that one property has held, in any feature. */
export class Seen {
  readonly members = new Map<string, Seen>();
  private readonly depth: number;
  private readonly kinds = new Set<'boolean' | 'number' | 'text' | 'list' | 'struct'>();
  private count = 0;
  private hasNull = false;
  private hasFraction = false;
  private items: Seen | undefined;

  constructor(depth = 0) {
    this.depth = depth;
  }

  get isMixed(): boolean {
    return this.kinds.size > 1;
  }

  add(value: Json): void {
    if (value === null) {
      this.hasNull = true;
      return;
    }
    this.count++;
    if (typeof value === 'boolean') {
      this.kinds.add('boolean');
    } else if (typeof value === 'number' || typeof value === 'bigint') {
      this.kinds.add('number');
      this.hasFraction ||= typeof value === 'number' && !Number.isSafeInteger(value);
    } else if (typeof value === 'string' || this.depth >= MAX_DEPTH) {
      this.kinds.add('text');
    } else if (Array.isArray(value)) {
      this.kinds.add('list');
      this.items ??= new Seen(this.depth + 1);
      for (const item of value) this.items.add(item);
    } else {
      this.kinds.add('struct');
      if (this.isTooWide) return;
      for (const key in value) {
        let member = this.members.get(key);
        if (!member) this.members.set(key, (member = new Seen(this.depth + 1)));
        member.add(value[key]!);
      }
    }
  }

  /** `pointed` has the keys whose value was ever written as `1.0`, which parsing does not tell from `1`. */
  memberTypes(pointed: ReadonlySet<string>): Member[] {
    return [...this.members].map(([name, member]) => ({
      name,
      type: nullableIf(member.count < this.count, member.type(pointed, pointed.has(name))),
    }));
  }

  private get isTooWide(): boolean {
    return this.depth > 0 && this.members.size > MAX_MEMBERS;
  }

  private type(pointed: ReadonlySet<string>, hasPoint: boolean): Type {
    const [kind] = this.kinds;
    let type = TEXT;
    if (this.kinds.size === 1) {
      if (kind === 'boolean') type = BOOLEAN;
      if (kind === 'number') type = this.hasFraction || hasPoint ? FLOATING : INTEGER;
      if (kind === 'list') type = listOf(this.items!.type(pointed, hasPoint));
      if (kind === 'struct' && this.members.size > 0 && !this.isTooWide)
        type = structOf(this.memberTypes(pointed));
    }
    return nullableIf(this.hasNull, type);
  }
}

export function propertyValue(type: Type, value: Json): Value {
  if (value === null) return null;
  switch (type.kind) {
    case 'text':
      return typeof value === 'string' ? value : jsonSpelling(value);
    case 'floating':
      return Number(value);
    case 'list':
      return (value as Json[]).map((item) => propertyValue(type.item, item));
    case 'struct':
      return type.members.map((member) => propertyValue(member.type, memberOf(value, member.name)));
    default:
      return value === 0 ? 0 : value;
  }
}
