import { LaharError, type Span } from '../protocol/errors.ts';
import { call, membersOf, struct, unlessNull } from '../types/build.ts';
import { eachItem, itemOf } from '../types/convert.ts';
import type { Expr } from '../types/expr.ts';
import { defineOperation } from '../types/operation.ts';
import { type Limit, memberIndex, nonNull, type Type } from '../types/types.ts';
import type { Integer } from '../types/values.ts';
import { literalText } from './value-text.ts';

const WITHIN = defineOperation<{ readonly limit: Limit; readonly type: Type; readonly what: string }>({
  id: 'limited.within',
  bind: ({ limit, type, what }) => {
    const members = new Set(limit.kind === 'set' ? limit.members : []);
    return (value: Integer | string) => {
      const plain = typeof value === 'bigint' ? Number(value) : value;
      if (limit.kind === 'set' ? members.has(plain) : +plain >= limit.least && +plain <= limit.most)
        return value;
      const allowed =
        limit.kind === 'set'
          ? `one of ${limit.members.map((member) => literalText(type, member)).join(', ')}`
          : `from ${limit.least} to ${limit.most}`;
      throw new LaharError('data', `${what} must be ${allowed}, but it is ${literalText(type, value)}.`);
    };
  },
});

function hasLimits(type: Type): boolean {
  if (type.kind === 'struct') return type.members.some((member) => hasLimits(member.type));
  return type.kind === 'list' ? hasLimits(type.item) : 'limit' in type;
}

/**
 * A value that already has a declared type, made to fail where it lies outside a `range` or `set` in that type.
 * `what` starts the error's sentence.
 */
export function limited(value: Expr, declared: Type, what: string, span?: Span): Expr {
  const { type } = value;
  if (!hasLimits(declared)) return value;
  if (declared.kind === 'struct' && type.kind === 'struct') {
    const checked = ([name, inner]: [string, Expr]): [string, Expr] => [
      name,
      limited(inner, declared.members[memberIndex(declared, name)].type, `The member '${name}'`, span),
    ];
    return unlessNull(value, (present) => struct(membersOf(present).map(checked)));
  }
  if (declared.kind === 'list' && type.kind === 'list') {
    return eachItem(value, limited(itemOf(type), declared.item, 'Each item', span), span);
  }
  if (!('limit' in declared) || !declared.limit) return value;
  const config = { limit: declared.limit, type: nonNull(type), what };
  return call(WITHIN, nonNull(type), [value], { config, span });
}
