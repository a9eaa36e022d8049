import { type Table, valueAt } from '../columns/column.ts';
import { NUMBER_ROW, numberRows, OPAQUE, pointsOfPairs } from '../curves/functions.ts';
import type { Points } from '../curves/table.ts';
import { LaharError } from '../protocol/errors.ts';
import { didYouMean } from '../protocol/suggest.ts';
import { integer, list, membersOf, relationExpr, struct, unwrapped } from '../types/build.ts';
import type { Call } from '../types/call.ts';
import { convert, MAP_LIST } from '../types/convert.ts';
import type { Expr } from '../types/expr.ts';
import { instantiate } from '../types/functions.ts';
import { defineOperation } from '../types/operation.ts';
import { asRelation, relationOf } from '../types/relation.ts';
import { FLOATING, INTEGER, isNumeric, listOf, typeText } from '../types/types.ts';

const MAX_INTERVALS = 1_000_000;
const DEFAULT_INTERVALS = 10;

const TABLE_TO_POINTS = defineOperation({
  id: 'curve.tablePoints',
  run: ({ pages }: Table): Points => {
    const [xs, ys] = [0, 1].map((member) =>
      pages.flatMap(({ length, columns }) =>
        Array.from({ length }, (_, row) => (valueAt(columns[member], row) as number | null) ?? NaN),
      ),
    );
    return { xs, ys };
  },
});

function spread(from: number, to: number, intervals: number): number[] {
  if (!Number.isFinite(to - from)) {
    throw new LaharError('data', `'from' and 'to' must be finite, but they are ${from} and ${to}.`);
  }
  if (!(intervals >= 1 && intervals <= MAX_INTERVALS)) {
    throw new LaharError('data', `Equal 'intervals' number from 1 to ${MAX_INTERVALS}, not ${intervals}.`);
  }
  return Array.from({ length: intervals + 1 }, (_, i) =>
    i === intervals ? to : from + ((to - from) * i) / intervals,
  );
}

const SPREAD_VALUES = defineOperation({
  id: 'curve.spreadValues',
  run: (from: number, to: number, ys: readonly (number | null)[]): Points => ({
    xs: spread(from, to, ys.length - 1),
    ys: ys.map((y) => y ?? NaN),
  }),
});

const SPREAD_SAMPLES = defineOperation({
  id: 'curve.spreadSamples',
  run: (from: number, to: number, intervals: number, sample?: (x: number) => number | null): Points => {
    const xs = spread(from, to, Number(intervals));
    return { xs, ys: xs.map((x) => (sample ? (sample(x) ?? NaN) : 0)) };
  },
});

/** Its config is the error's message and the length that each row must have. */
const CHECK_ROWS = defineOperation<[string, number]>({
  id: 'curve.checkRows',
  bind:
    ([message, length]) =>
    (rows: readonly (readonly unknown[] | null)[]) => {
      const bad = rows.findIndex((row) => row?.length !== length);
      if (bad >= 0) throw new LaharError('data', `${message}, but item ${bad + 1} is not.`);
      return rows;
    },
});

/** An argument that is a list of lists of `names.length` numbers. */
export function rowsArgument(call: Call, parameter: string, names: readonly string[]): Expr {
  if (!call.has(parameter)) return numberRows([]);
  const form = `[${names.join(', ')}]`;
  const given = call.arg(parameter);
  const rows = given.type.kind === 'list' ? convert(given, listOf(NUMBER_ROW)) : undefined;
  if (!rows || /anything/.test(typeText(given.type))) {
    throw call.mismatch(parameter, `a list of ${form}, all numbers`);
  }
  const message = `Each item in '${parameter}' of ${call.name}() must be ${form}`;
  if (rows.op !== 'list' || rows.args.some((row) => row.op !== 'list')) {
    return call.operation(CHECK_ROWS, listOf(NUMBER_ROW), [rows], [message, names.length]);
  }
  const bad = rows.args.findIndex((row) => row.args.length !== names.length);
  if (bad >= 0) throw call.error(`${message}, but item ${bad + 1} is not.`, parameter);
  return rows;
}

/** The members named by `x:` and `y:`, else those called x and y, else the first two that are numbers. */
function coordinates(call: Call, row: Expr): Expr[] {
  const members = new Map(membersOf(row));
  const numeric = [...members.keys()].filter((name) => isNumeric((members.get(name) as Expr).type));
  const named = ['x', 'y'].map((axis) =>
    call.has(axis) ? call.text(axis) : numeric.find((name) => name === axis),
  );
  const spare = numeric.filter((name) => !named.includes(name));
  return ['x', 'y'].map((axis, index) => {
    const name = named[index] ?? spare.shift();
    if (name === undefined) throw call.error('These points need two attributes that are numbers.', 'points');
    const found = members.get(name);
    if (!found) {
      throw call.error(`There is no attribute '${name}'.`, axis, didYouMean(name, numeric, 'Choose from'));
    }
    const number = convert(found, FLOATING);
    if (!number) throw call.error(`'${name}' is ${typeText(found.type)}, not a number.`, axis);
    return number;
  });
}

function equalIntervals(call: Call, given: Expr | undefined): Expr {
  const limits = [call.arg('from', FLOATING), call.arg('to', FLOATING)];
  if (given?.type.kind === 'list') {
    if (call.has('intervals')) {
      throw call.error("The values in 'points' already say how many intervals there are.", 'intervals');
    }
    return call.operation(SPREAD_VALUES, OPAQUE, [...limits, call.arg('points', NUMBER_ROW)]);
  }
  const intervals = call.optional('intervals', INTEGER) ?? integer(DEFAULT_INTERVALS);
  const sample = given ? [call.lambda('points', [FLOATING], FLOATING)] : [];
  return call.operation(SPREAD_SAMPLES, OPAQUE, [...limits, intervals, ...sample]);
}

/** The `Points` that a call of `table_function` describes. */
export function pointsArgument(call: Call): Expr {
  const given = call.has('points') ? unwrapped(call.arg('points')) : undefined;
  const item = given?.type.kind === 'list' ? given.type.item : undefined;
  if (!given || given.type.kind === 'function' || (item && isNumeric(item))) {
    if (call.has('from') && call.has('to')) return equalIntervals(call, given);
    const hint = "Give points as [[x, y], …], or give 'from' and 'to' for equal intervals.";
    throw call.error(`${call.name}() needs the x of each point.`, 'points', hint);
  }
  const unused = ['from', 'to', 'intervals'].find((name) => call.has(name));
  // Dragging may have given points an x where the source still spaces them equally.
  if (unused && !call.flag('editable', false))
    throw call.error(`'${unused}' is for equal intervals, but these points have an x.`, unused);
  if (given.type.kind === 'relation') {
    const { rows, row, steps, lineage } = asRelation(given);
    const [x, y] = coordinates(call, row);
    const pairs = relationOf(rows, struct(Object.entries({ x, y })), steps, lineage);
    return call.operation(TABLE_TO_POINTS, OPAQUE, [relationExpr(pairs)]);
  }
  if (item?.kind !== 'struct') return pointsOfPairs(rowsArgument(call, 'points', ['x', 'y']));
  const toPair = instantiate([item], call.scope.frame, ([row]) =>
    list(NUMBER_ROW.item, coordinates(call, row)),
  );
  return pointsOfPairs(call.operation(MAP_LIST, listOf(NUMBER_ROW), [given, toPair]));
}
