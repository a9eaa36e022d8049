import { withRoom } from '../columns/arrays.ts';
import { columnOf } from '../columns/builders.ts';
import type { FloatingColumn } from '../columns/column.ts';
import { type Accumulator, defineAggregator } from '../compile/aggregator.ts';
import { LaharError } from '../protocol/errors.ts';
import { floating, struct } from '../types/build.ts';
import type { Call, GroupCall } from '../types/call.ts';
import { convert } from '../types/convert.ts';
import { type FunctionDeclaration, parameters } from '../types/declaration.ts';
import type { Expr } from '../types/expr.ts';
import { defineOperation } from '../types/operation.ts';
import { FLOATING, isNumeric, listOf, type ListType, nonNull, nullable, type Type } from '../types/types.ts';
import { isEquatable, valueKey } from '../types/value-key.ts';
import type { Integer, Value } from '../types/values.ts';
import { listArgument } from './aggregates.ts';
import { collected, perGroup, anyRowValue } from './collected.ts';
import { byMember, listByMember } from './structs.ts';

/** Ascending, with nulls left out and NaN last. */
const SORTED = defineOperation({
  id: 'statistics.sorted',
  run: (values: readonly (Integer | null)[]) => {
    const present = values.filter((value) => value !== null);
    if (present.some((value) => typeof value === 'bigint'))
      return present.sort((a, b) => (a < b ? -1 : a > b ? 1 : 0));
    return new Float64Array(present as number[]).sort();
  },
});

type Sorted = ArrayLike<Integer>;

/** One NaN makes the order, and so every rank, unknown. */
function ranked(sorted: Sorted, index: number): Integer | null {
  if (sorted.length === 0) return null;
  return Number.isNaN(sorted[sorted.length - 1]) ? NaN : sorted[index];
}

const PERCENTILE = defineOperation({
  id: 'statistics.percentile',
  run: (sorted: Sorted, percent: number) => {
    if (!(percent >= 0 && percent <= 100))
      throw new LaharError('data', `A percentile is from 0 to 100, not ${percent}.`);
    // 99.9 is not exact in binary, and must not tip a whole rank into the next.
    const rank = Math.ceil(((percent * sorted.length) / 100) * (1 - 4 * Number.EPSILON));
    return ranked(sorted, Math.max(rank, 1) - 1);
  },
});

const MEDIAN = defineOperation({
  id: 'statistics.median',
  run: (sorted: Sorted) => {
    const upper = ranked(sorted, sorted.length >> 1);
    return upper === null ? null : Number(sorted[(sorted.length - 1) >> 1]) / 2 + Number(upper) / 2;
  },
});

const MODE = defineOperation<Type>({
  id: 'statistics.mode',
  bind: (type, runtime) => (values: readonly Value[]) => {
    const tallies = new Map<Value, { value: Value; count: number }>();
    values.forEach((value, index) => {
      if ((index & 4095) === 4095) runtime.poll();
      if (value === null) return;
      const key = typeof value === 'object' ? valueKey(type, value) : value;
      const tally = tallies.get(key);
      if (tally) tally.count++;
      else tallies.set(key, { value, count: 1 });
    });
    let best = { value: null as Value, count: 0 };
    for (const tally of tallies.values()) if (tally.count > best.count) best = tally;
    return best.value;
  },
});

/**
 * Adds `count` values with that mean and sum of squared deviations to the three such numbers at `at`. This is
 * Chan's update, which keeps its digits when the spread is small beside the mean.
 */
function addMoments(moments: Float64Array, at: number, count: number, mean: number, squares: number): void {
  const before = moments[at];
  const share = count / (moments[at] += count);
  const difference = mean - moments[at + 1];
  moments[at + 1] += difference * share;
  moments[at + 2] += squares + difference * difference * before * share;
}

function deviation(moments: Float64Array, at: number): number | null {
  return moments[at] > 1 ? Math.sqrt(moments[at + 2] / (moments[at] - 1)) : null;
}

const LIST_STDDEV = defineOperation({
  id: 'statistics.stddev',
  run: (values: readonly (Integer | null)[]) => {
    const moments = new Float64Array(3);
    for (const value of values) if (value !== null) addMoments(moments, 0, 1, Number(value), 0);
    return deviation(moments, 0);
  },
});

export const STDDEV = defineAggregator({
  id: 'stddev',
  orderless: true,
  create: (): Accumulator<Float64Array> => {
    let moments = new Float64Array(0);
    const grown = (groupCount: number): Float64Array => (moments = withRoom(moments, groupCount * 3));
    return {
      add(groups, groupCount, [column]) {
        const { values, valid, length } = column as FloatingColumn;
        const state = grown(groupCount);
        for (let row = 0; row < length; row++) {
          if (valid === undefined || valid[row] !== 0) addMoments(state, groups[row] * 3, 1, values[row], 0);
        }
      },
      partial: (groupCount) => grown(groupCount).slice(0, groupCount * 3),
      merge(partial, groups, groupCount) {
        const state = grown(groupCount);
        for (let at = 0; at < partial.length; at += 3) {
          if (partial[at] > 0)
            addMoments(state, groups[at / 3] * 3, partial[at], partial[at + 1], partial[at + 2]);
        }
      },
      finish: (groupCount) =>
        columnOf(
          FLOATING,
          Array.from({ length: groupCount }, (_, group) => deviation(grown(groupCount), group * 3)),
        ),
    };
  },
});

/** Summarises a list of numbers. */
type Summary = (call: Call, numbers: Expr) => Expr;

const itemOf = (list: Expr): Type => (list.type as ListType).item;
const sorted: Summary = (call, numbers) =>
  call.operation(SORTED, listOf(nonNull(itemOf(numbers))), [numbers]);

function percentileOf(call: Call, numbers: Expr, percent: Expr): Expr {
  return call.operation(PERCENTILE, nullable(itemOf(numbers)), [sorted(call, numbers), percent]);
}

/** NumPy's quantile and a spreadsheet's PERCENTILE take fractions, which here give nearly the least value. */
function warnOfFractions(call: Call, parameter: string): void {
  const given = call.syntax(parameter);
  if (!given) return;
  const items = given.kind === 'list' ? given.items : [given];
  const numbers = items.map((item) =>
    item.kind === 'floating' || item.kind === 'integer' ? Number(item.value) : NaN,
  );
  const fraction = numbers.find((number) => number > 0 && number < 1);
  if (fraction === undefined || !numbers.every((number) => number <= 1)) return;
  const percent = Number((fraction * 100).toPrecision(12));
  call.environment.warn(
    `A percentile is from 0 to 100, so ${fraction} is near the least value. For ${percent}%, write ${percent}.`,
    given.span,
  );
}

function overList(call: Call, summary: Summary): Expr {
  return listByMember(call, listArgument(call, 'values'), (values, item) => {
    const numbers = isNumeric(item) ? values : convert(values, listOf(FLOATING), call.span);
    if (!numbers) throw call.mismatch('values', 'a list of numbers');
    return summary(call, numbers);
  });
}

function overRows(call: GroupCall, summary: (call: GroupCall, number: Expr) => Expr): Expr {
  return byMember(anyRowValue(call, 'values'), (value) => {
    const number = isNumeric(value.type) ? value : convert(value, FLOATING, call.span);
    if (!number) throw call.mismatch('values', 'a number');
    return summary(call, number);
  });
}

/** Both forms of a statistic, each of which takes a struct member by member. */
function statistic(
  summary: Summary,
  ofRows = (call: GroupCall, number: Expr): Expr => summary(call, collected(call, number)),
): Pick<FunctionDeclaration, 'category' | 'check' | 'aggregate'> {
  return {
    category: 'aggregates',
    check: (call) => overList(call, summary),
    aggregate: (call) => overRows(call, ofRows),
  };
}

function modeOf(call: Call, values: Expr): Expr {
  const item = itemOf(values);
  if (!isEquatable(item)) throw call.mismatch('values', 'values that can be compared');
  return call.operation(MODE, nullable(item), [values], item);
}

export const STATISTICS: readonly FunctionDeclaration[] = [
  {
    name: 'median',
    parameters: parameters('values|value: number or list'),
    returns: 'floating',
    help: 'The middle value of a group or a list; for an even count, the mean of the middle two.',
    example: 'median([0.4, 2.5, 1.1])',
    ...statistic((call, numbers) => call.operation(MEDIAN, nullable(FLOATING), [sorted(call, numbers)])),
  },
  {
    name: 'percentile',
    parameters: parameters('values|value|items: number or list', 'percentile|p: number'),
    returns: 'number',
    help: 'The smallest value that at least this percentage of the values do not exceed (the nearest rank).',
    example: "input('data/buildings.shp') -> group({percentile(value, 90) as p90})",
    ...statistic((call, numbers) => {
      warnOfFractions(call, 'percentile');
      return percentileOf(call, numbers, perGroup(call).arg('percentile', FLOATING));
    }),
  },
  {
    name: 'percentiles',
    parameters: parameters('values|value|items: number or list', 'percentiles|p: list(number)'),
    returns: 'struct',
    help: 'Several percentiles, as a struct with members such as p50 and p97_5.',
    example: 'percentiles(range(1, 201), [2.5, 50, 97.5])',
    ...statistic((call, numbers) => {
      warnOfFractions(call, 'percentiles');
      return struct(
        call
          .constant<number[]>('percentiles', listOf(FLOATING))
          .map((percent) => [
            `p${String(percent).replace('.', '_')}`,
            percentileOf(call, numbers, floating(percent)),
          ]),
      );
    }),
  },
  {
    name: 'stddev',
    parameters: parameters('values|value: number or list'),
    returns: 'floating',
    help: 'The sample standard deviation of a group or a list. Null for fewer than two values.',
    example: 'stddev([2, 4, 4, 4, 5, 5, 7, 9])',
    ...statistic(
      (call, numbers) => call.operation(LIST_STDDEV, nullable(FLOATING), [numbers]),
      (call, number) => call.aggregate(STDDEV, nullable(FLOATING), [convert(number, FLOATING) as Expr]),
    ),
  },
  {
    name: 'mode',
    category: 'aggregates',
    parameters: parameters('values|value: anything or list'),
    returns: 'value',
    help: 'The most frequent value of a group or a list. Of several, the one that comes first.',
    example: "input('data/buildings.shp') -> group(by: suburb, select: {*, mode(material) as usual})",
    check: (call) => modeOf(call, listArgument(call, 'values')),
    aggregate: (call) => modeOf(call, collected(call, anyRowValue(call, 'values'))),
  },
];
