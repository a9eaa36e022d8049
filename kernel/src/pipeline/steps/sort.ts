import { LaharError } from '../../protocol/errors.ts';
import { didYouMean } from '../../protocol/suggest.ts';
import { membersOf } from '../../types/build.ts';
import type { Call } from '../../types/call.ts';
import { parameters } from '../../types/declaration.ts';
import { type Expr, isConstant } from '../../types/expr.ts';
import { listOf, TEXT, typeText } from '../../types/types.ts';
import { isOrdered } from '../../types/value-key.ts';
import { carried } from '../rows.ts';
import { listedArgument, type StepDeclaration, withRows } from '../step.ts';

/** One direction for each key. A single word applies to all; keys beyond the end of a list ascend. */
function directions(call: Call, keys: number): boolean[] {
  const isList = call.has('direction') && call.arg('direction').type.kind === 'list';
  const words = isList ? call.constant<string[]>('direction', listOf(TEXT)) : [call.text('direction', 'asc')];
  if (words.length > keys)
    throw call.error(`There are ${words.length} directions, but only ${keys} to sort by.`, 'direction');
  const descending = words.map((word) => {
    if (/^(asc|desc)(ending)?$/i.test(word)) return /^d/i.test(word);
    throw call.error(`A direction is 'asc' or 'desc', not '${word}'.`, 'direction');
  });
  return Array.from({ length: keys }, (_, index) => descending[isList ? index : 0] ?? false);
}

function columnsOf(key: Expr): Expr[] {
  if (isConstant(key)) return [];
  return key.type.kind === 'struct' ? membersOf(key).flatMap(([, member]) => columnsOf(member)) : [key];
}

export const SORT: StepDeclaration = {
  name: 'sort',
  inputs: 'one',
  parameters: parameters('by: expression or list of them', "direction?: 'asc', 'desc' or a list of them"),
  help: 'Sorts the rows. Ascending order puts null first and NaN last. Rows that tie keep their order.',
  example: "input('data/buildings.shp') -> sort([suburb, value], direction: ['asc', 'desc'])",
  build(step) {
    const { call, input } = step;
    const given = listedArgument(call, 'by');
    const descending = directions(call, given.length);
    const attributes = new Map(membersOf(input.row));
    const keys = given.flatMap(({ syntax, value: written }, index) => {
      const { span } = syntax;
      // Published models name the attribute in quotes.
      const value = syntax.kind === 'text' ? attributes.get(syntax.value) : written;
      if (!value) {
        const hint = didYouMean(
          syntax.kind === 'text' ? syntax.value : '',
          attributes.keys(),
          'The attributes are',
        );
        throw new LaharError('type', 'This text names no attribute, so it sorts nothing.', { span, hint });
      }
      if (!isOrdered(value.type))
        throw new LaharError('type', `Rows cannot be sorted by ${typeText(value.type)}.`, { span });

      return columnsOf(value).map((key) => ({ key, descending: descending[index] }));
    });
    const order = { keys: keys.map(({ key }) => key), descending: keys.map((key) => key.descending) };
    return withRows(step, { kind: 'sort', parent: input.rows, ...order }, carried(input.row));
  },
};
