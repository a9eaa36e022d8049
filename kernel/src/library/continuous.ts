import { blendedType, type ContinuousCurve } from '../curves/continuous.ts';
import { NUMBER_ROW, OPAQUE } from '../curves/functions.ts';
import { CLAMP_TO_CURVE, CONTINUOUS_AT } from '../curves/operations.ts';
import { orderedPoints } from '../curves/table.ts';
import { LaharError } from '../protocol/errors.ts';
import { didYouMean } from '../protocol/suggest.ts';
import { integer, list, member, membersOf, struct, unlessNull, unwrapped } from '../types/build.ts';
import { type Call, GroupCall } from '../types/call.ts';
import { convert } from '../types/convert.ts';
import { type FunctionDeclaration, parameters } from '../types/declaration.ts';
import { type Expr, hasTrait, Trait } from '../types/expr.ts';
import { applyFunction, closureOf, functionValue, instantiate } from '../types/functions.ts';
import { defineOperation, type FunctionValue } from '../types/operation.ts';
import {
  FLOATING,
  functionOf,
  INTEGER,
  isNumeric,
  listOf,
  nullableIf,
  TEXT,
  type Type,
  typeText,
} from '../types/types.ts';

import type { Value } from '../types/values.ts';
import { COLLECT } from './aggregators.ts';
import { CURVES_CATEGORY } from './curves.ts';

export type Pair = readonly [number, number];

const DEFAULT_SLICES = 1000;

/** The y of each distinct x is `ys` at the last place where that x is listed. */
function ascending(xs: readonly (number | null)[], ys: readonly Value[]): ContinuousCurve {
  const ordered = orderedPoints({ xs: xs.map((x) => x ?? NaN), ys: [...xs.keys()] });
  return { xs: Float64Array.from(ordered.xs), ys: ordered.ys.map((place) => ys[place]) };
}

const LAZY_CURVE = defineOperation({
  id: 'continuous.lazy',
  run: (xs: readonly (number | null)[], source: FunctionValue): ContinuousCurve => {
    const curve = ascending(xs, []);
    if (curve.xs.length === 0) throw new LaharError('data', 'A continuous curve needs at least one x value.');
    return { ...curve, source };
  },
});

const LISTED_CURVE = defineOperation({
  id: 'continuous.listed',
  run: (items: readonly Value[], x: (item: Value) => number | null, y: (item: Value) => Value) =>
    ascending(
      items.map((item) => x(item)),
      items.map((item) => y(item)),
    ),
});

const FITTED_CURVE = defineOperation({
  id: 'continuous.fitted',
  run: (pairs: readonly Pair[]) =>
    ascending(
      pairs.map(([x]) => x),
      pairs.map(([, y]) => y),
    ),
});

const ZIP = defineOperation({
  id: 'curve.zip',
  run: (xs: readonly (number | null)[], ys: readonly (number | null)[]) => {
    if (xs.length !== ys.length) {
      throw new LaharError('data', `These lists must be of one length, not ${xs.length} and ${ys.length}.`);
    }
    return xs.map((x, i) => [x, ys[i]]).filter((pair) => !pair.includes(null));
  },
});

const MAX_SLICES = 1e9;

const TRAPEZOIDS = defineOperation({
  id: 'continuous.trapz',
  bind: (_, runtime) => (f: (x: number) => number | null, a: number, b: number, intervals: number) => {
    const slices = Number(intervals);
    if (slices < 1) throw new LaharError('data', `'intervals' of trapz() must be 1 or more, not ${slices}.`);
    if (slices > MAX_SLICES)
      throw new LaharError('limit', `trapz() takes at most a billion intervals, not ${intervals}.`);
    let total = 0;
    for (let i = 0; i <= slices; i++) {
      if ((i & 4095) === 4095) runtime.poll();
      const y = f(i === slices ? b : a + ((b - a) * i) / slices);
      if (y === null) return null;
      total += i === 0 || i === slices ? y / 2 : y;
    }
    return (total * (b - a)) / slices;
  },
});

function continuousFunction(curve: Expr, values: Type, mayBeEmpty: boolean): Expr {
  const type = functionOf([FLOATING], nullableIf(mayBeEmpty, blendedType(values)));
  return unlessNull(curve, (present) => functionValue(type, CONTINUOUS_AT.id, present, values));
}

function interpolable(call: Call, parameter: string, body: Expr): Type {
  if (isNumeric(body.type) || body.type.kind === 'struct') return body.type;
  const message = `'${parameter}' of ${call.name}() must give a number or a struct, not ${typeText(body.type)}.`;
  throw call.error(message, parameter);
}

/** The pairs in which neither is null: of a group's rows, or outside a group of two lists. */
export function pairsOf(call: Call, first: string, second: string): Expr {
  const type = listOf(listOf(FLOATING));
  if (!(call instanceof GroupCall)) {
    return call.operation(ZIP, type, [call.arg(first, NUMBER_ROW), call.arg(second, NUMBER_ROW)]);
  }
  const pair = unlessNull(call.arg(first, FLOATING), (a) =>
    unlessNull(call.arg(second, FLOATING), (b) => list(FLOATING, [a, b])),
  );
  return call.aggregate(COLLECT, type, [pair]);
}

function fitCurve(call: Call): Expr {
  const given = call.has('fitters') ? unwrapped(call.arg('fitters')) : undefined;
  for (const fitter of given?.op === 'struct' || given?.op === 'list' ? given.args : given ? [given] : []) {
    const word = convert(fitter, TEXT);
    const name = word && call.evaluate<string | null>(word, 'fitters');
    if (typeof name !== 'string') throw call.mismatch('fitters', "{'continuous'}");
    if (name === 'continuous') continue;
    throw call.error(
      `There is no fitter '${name}'.`,
      'fitters',
      didYouMean(name, ['continuous'], 'Choose from'),
    );
  }
  const curve = call.operation(FITTED_CURVE, OPAQUE, [pairsOf(call, 'x-value', 'y-value')]);
  return struct([['function', continuousFunction(curve, FLOATING, true)]]);
}

/** Integrates the part of a function's result that `path` leads to, and a struct member by member. */
function integral(call: Call, path: readonly number[]): Expr {
  const target = call.ofKind('function', 'function');
  const integrand = instantiate([FLOATING], call.scope.frame, (args, frame) => {
    const value = path.reduce(member, applyFunction(target, args, frame, call.spanOf('function')));
    interpolable(call, 'function', value);
    return convert(value, FLOATING) ?? value;
  });
  const [body] = integrand.args;
  if (body.type.kind === 'struct') {
    return struct(membersOf(body).map(([name], index) => [name, integral(call, [...path, index])]));
  }
  const slices = call.optional('intervals', INTEGER) ?? integer(DEFAULT_SLICES);
  const operands = [integrand, call.arg('a', FLOATING), call.arg('b', FLOATING), slices];
  return call.operation(TRAPEZOIDS, nullableIf(body.type.nullable, FLOATING), operands);
}

export const CONTINUOUS_FUNCTIONS: readonly FunctionDeclaration[] = [
  {
    name: 'create_continuous',
    category: CURVES_CATEGORY,
    parameters: parameters('x-values: list(number)', 'apply-to: x -> number or struct'),
    returns: 'function',
    help: 'Straight lines through a function at the listed x values, level beyond them. The function runs only for the points that are needed.',
    example: 'apply_continuous(create_continuous([0, 10], x -> x * x), 5)',
    check(call) {
      const source = call.lambda('apply-to', [FLOATING]);
      const values = interpolable(call, 'apply-to', source.args[0]);
      const curve = call.operation(LAZY_CURVE, OPAQUE, [call.arg('x-values', NUMBER_ROW), closureOf(source)]);
      return continuousFunction(curve, values, false);
    },
  },
  {
    name: 'to_continuous_curve',
    category: CURVES_CATEGORY,
    parameters: parameters('list: list', 'x: item -> number', 'y: item -> number or struct'),
    returns: 'function',
    help: "Straight lines through a list's items, level beyond them. A repeated x replaces the y.",
    example: 'to_continuous_curve([{at: 0, loss: 5}, {at: 2, loss: 9}], p -> p.at, p -> p.loss)(1)',
    check(call) {
      const items = call.ofKind('list', 'list');
      const item = [items.type.item];
      const y = call.lambda('y', item);
      const curve = call.operation(LISTED_CURVE, OPAQUE, [items, call.lambda('x', item, FLOATING), y]);
      return continuousFunction(curve, interpolable(call, 'y', y.args[0]), true);
    },
  },
  {
    name: 'apply_continuous',
    category: CURVES_CATEGORY,
    parameters: parameters('curve: function', 'x: number'),
    returns: 'number or struct',
    help: "A curve's value at x. Beyond a continuous curve or a table function it is the value at the nearer end.",
    example: "apply_continuous(table_function([[0, 0], [2, 1]], style: 'linear'), 5)",
    check(call) {
      const curve: Expr = call.ofKind('curve', 'function');
      const x = call.arg('x', FLOATING);
      const stored = curve.op === 'function' ? curve.callable.stored : curve;
      if (!stored || hasTrait(stored, Trait.compileTime)) return call.apply('curve', [x]);
      return call.apply('curve', [call.operation(CLAMP_TO_CURVE, FLOATING, [stored, x])]);
    },
  },
  {
    name: 'trapz',
    category: CURVES_CATEGORY,
    parameters: parameters('function: function', 'a: number', 'b: number', 'intervals?: integer'),
    returns: 'floating',
    help: `The integral from a to b by the trapezoid rule, over equal slices (${DEFAULT_SLICES} by default).`,
    example: 'trapz(x -> x * x, a: 0, b: 3, intervals: 100)',
    check: (call) => integral(call, []),
  },
  {
    name: 'fit_curve',
    category: CURVES_CATEGORY,
    parameters: parameters('x-value|x: number', 'y-value|y: number', "fitters?: {'continuous'}"),
    returns: 'struct(function)',
    help: "An aggregate whose member 'function' joins the points with straight lines, level beyond them. Outside a group it takes two lists.",
    example: 'trapz(fit_curve([0, 1, 2], [0, 4, 4]).function, a: 0, b: 2)',
    check: fitCurve,
    aggregate: fitCurve,
  },
];
