import { constant, logical, membersOf, struct, TRUE } from '../types/build.ts';
import type { GroupCall } from '../types/call.ts';
import { convert } from '../types/convert.ts';
import { type FunctionDeclaration, parameters } from '../types/declaration.ts';
import type { Expr } from '../types/expr.ts';
import { comparison } from '../types/operators.ts';
import { BOOLEAN, isNumeric, typeText } from '../types/types.ts';
import type { Integer, Value } from '../types/values.ts';
import { Options } from './options.ts';
import { valueText } from './value-text.ts';

/** Each bucket's name, and the value that `pick` is given for it. */
function namedBuckets(call: GroupCall): [string, Expr][] {
  const buckets = call.arg('buckets');
  if (buckets.type.kind === 'struct') return membersOf(buckets);
  if (buckets.type.kind !== 'list') throw call.mismatch('buckets', 'a struct or a list');
  const { item } = buckets.type;
  const values = call.constant<Value[]>('buckets', buckets.type);
  return values.map((value) => [valueText(item, value), constant(item, value)]);
}

function checkBucket(call: GroupCall): Expr {
  return struct(
    namedBuckets(call).map(([name, value]) => {
      const picked = call.apply('pick', [value]);
      const condition = convert(picked, BOOLEAN, call.spanOf('pick'));
      if (!condition)
        throw call.error(`'pick' of bucket() must give boolean, not ${typeText(picked.type)}.`, 'pick');
      return [name, call.selectWhere('select', condition)];
    }),
  );
}

function checkBucketRange(call: GroupCall): Expr {
  const picked = call.number('pick');
  const { type } = call.ofKind('range', 'list');
  if (!isNumeric(type.item)) throw call.mismatch('range', 'a list of numbers');
  const bounds = call.constant<Integer[]>('range', type);
  if (bounds.some((bound, index) => bound === null || !(index === 0 || bound > bounds[index - 1]))) {
    throw call.error("Each number in 'range' must be above the one before it.", 'range');
  }
  const edges = new Options(call, ['add_bounds']).flag('add_bounds', true)
    ? [undefined, ...bounds, undefined]
    : bounds;
  if (edges.length < 2)
    throw call.error("Without the open ends, 'range' needs at least two numbers.", 'range');

  const label = (bound: Integer | undefined, open: string): string =>
    bound === undefined ? open : valueText(type.item, bound).replace('.', '_');
  const test = (operator: '>=' | '<', bound: Integer | undefined): Expr =>
    bound === undefined ? TRUE : comparison(operator, picked, constant(type.item, bound));
  return struct(
    edges
      .slice(1)
      .map((upper, index) => [
        `range_${label(edges[index], '<')}_${label(upper, '+')}`,
        call.selectWhere('select', logical('and', test('>=', edges[index]), test('<', upper))),
      ]),
  );
}

export const BUCKET_FUNCTIONS: readonly FunctionDeclaration[] = [
  {
    name: 'bucket',
    category: 'aggregates',
    parameters: parameters('pick: bucket -> boolean', 'select: aggregates', 'buckets: struct or list', {
      name: 'by',
      type: 'anything',
      optional: true,
      help: 'Ignored; older models give it.',
    }),
    returns: 'struct',
    help:
      "One member for each bucket: 'select' over the rows for which 'pick' of the bucket's value is true. " +
      'A row can fall in several buckets.',
    example:
      "input('data/buildings.shp') -> group({bucket(pick: b -> b = material, select: count(*), buckets: ['timber', 'masonry']).*})",
    aggregate: checkBucket,
  },
  {
    name: 'bucket_range',
    category: 'aggregates',
    parameters: parameters('pick: number', 'select: aggregates', 'range: list(number)', 'options?: struct'),
    returns: 'struct',
    help:
      "One member for each interval of 'range': 'select' over the rows whose 'pick' is at least its lower bound " +
      'and below its upper one. The option {add_bounds: false} drops the two open ends.',
    example:
      "input('data/buildings.shp') -> group({bucket_range(pick: storeys, select: sum(people), range: [2, 4]).*})",
    aggregate: checkBucketRange,
  },
];
