import { LaharError } from '../../protocol/errors.ts';
import type { Expression } from '../../syntax/tree.ts';
import { leaf, member, membersOf, struct, unlessNull } from '../../types/build.ts';
import { check } from '../../types/check.ts';
import { parameters } from '../../types/declaration.ts';
import type { Expr } from '../../types/expr.ts';
import { storable } from '../../types/functions.ts';
import { INTEGER, memberIndex, nullableIf, type StructType, typeText } from '../../types/types.ts';
import { carried } from '../rows.ts';
import { listedArgument, type StepDeclaration, withRows } from '../step.ts';

function pathOf(syntax: Expression): string[] {
  if (syntax.kind === 'name') return [syntax.name];
  if (syntax.kind === 'text') return [syntax.value];
  if (syntax.kind === 'member') return [...pathOf(syntax.object), syntax.name.text];
  const hint = 'Make the list an attribute with select first.';
  throw new LaharError('type', 'unnest() takes the name of an attribute.', { span: syntax.span, hint });
}

function replaced(holder: Expr, [name, ...rest]: readonly string[], item: Expr): Expr {
  return unlessNull(holder, (present) => {
    const index = memberIndex(present.type as StructType, name);
    const value = rest.length > 0 && index >= 0 ? replaced(member(present, index), rest, item) : item;
    return struct([...membersOf(present), [name, value]]);
  });
}

export const UNNEST: StepDeclaration = {
  name: 'unnest',
  inputs: 'one',
  parameters: parameters('unnest: attribute or list of them', 'index-key?: text', 'emit-empty?: boolean'),
  help:
    'Makes one row for each item of a list attribute, which the item replaces. Several lists advance together, and ' +
    'the shorter ones are padded with null. `index-key` adds the position, from 1. A row whose list is empty or null ' +
    'is dropped unless `emit-empty` is true.',
  example: "input(value: {[10, 50, 100] as years}) -> unnest(years, index-key: 'position')",
  build(step) {
    const { call, input } = step;
    const emitEmpty = call.flag('emit-empty', false);
    const given = listedArgument(call, 'unnest');
    let row = carried(input.row);
    const lists = given.map(({ syntax, value }, list) => {
      const { span } = syntax;
      const items =
        syntax.kind === 'text' ? check({ kind: 'name', name: syntax.value, span }, call.scope) : value;
      const path = pathOf(syntax);
      const stored = storable(items, call.scope.frame);
      if (stored.type.kind !== 'list') {
        const hint = stored.type.kind === 'relation' ? 'Make it a list with to_list() first.' : undefined;
        throw new LaharError('type', `unnest() needs a list, but this is ${typeText(stored.type)}.`, {
          span,
          hint,
        });
      }
      row = replaced(
        row,
        path,
        leaf(nullableIf(emitEmpty || given.length > 1, stored.type.item), { kind: 'item', list }),
      );
      return stored;
    });
    if (call.has('index-key')) {
      row = replaced(
        row,
        [call.text('index-key')],
        leaf(nullableIf(emitEmpty, INTEGER), { kind: 'position' }),
      );
    }
    return withRows(step, { kind: 'unnest', parent: input.rows, lists, emitEmpty }, row);
  },
};
