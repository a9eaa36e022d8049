import { piecewiseFunction, polynomialFunction, tableFunction, tableOfPoints } from '../curves/functions.ts';
import type { PiecewiseParts } from '../curves/functions.ts';
import { TABLE_STYLES, type TableStyle } from '../curves/table.ts';
import { textOf } from '../protocol/errors.ts';
import { unwrapped } from '../types/build.ts';
import type { Call } from '../types/call.ts';
import { convert } from '../types/convert.ts';
import { type FunctionDeclaration, parameters } from '../types/declaration.ts';
import { type Expr, hasTrait, isConstant, Trait } from '../types/expr.ts';
import { FLOATING, listOf } from '../types/types.ts';
import { pointsArgument, rowsArgument } from './curve-points.ts';

export const CURVES_CATEGORY = 'curves';

/** Reports a fault in a curve where the curve is written, unless finding it means reading data. */
function validate(call: Call, curve: Expr): void {
  if (isConstant(curve) && !hasTrait(curve, Trait.relation)) call.evaluate(curve, 'points');
}

function tableStyle(call: Call): TableStyle {
  return call.choice('style', TABLE_STYLES, 'smooth');
}

/** The function of a `table_function` call, through the given `Points`. */
export function tableThrough(call: Call, points: Expr): Expr {
  const style = tableStyle(call);
  const curve = tableOfPoints(points, style, call.spanOf('points'));
  validate(call, curve);
  return tableFunction(curve, style, textOf(call.span));
}

export const TABLE_FUNCTION: FunctionDeclaration = {
  name: 'table_function',
  category: CURVES_CATEGORY,
  parameters: parameters(
    {
      name: 'points',
      type: 'list or relation',
      optional: true,
      help: "[[x, y], …] or a relation. With 'from' and 'to': a list of y values, or a function to sample.",
    },
    {
      name: 'style',
      type: 'text',
      optional: true,
      help: "'smooth' (the default, which never overshoots), 'linear', 'step' (the nearest point), 'step-left' or 'step-right'.",
    },
    {
      name: 'editable',
      type: 'boolean',
      optional: true,
      help: 'Shows a plot on which the points can be moved.',
    },
    { name: 'x', type: 'text', optional: true, help: "A relation's attribute for x." },
    { name: 'y', type: 'text', optional: true, help: "A relation's attribute for y." },
    {
      name: 'from',
      type: 'number',
      optional: true,
      help: 'The first x of equal intervals.',
    },
    {
      name: 'to',
      type: 'number',
      optional: true,
      help: 'The last x of equal intervals.',
    },
    { name: 'intervals', type: 'integer', optional: true, help: 'How many equal intervals; 10 by default.' },
  ),
  returns: 'function',
  help: 'A function through points, NaN outside them. A repeated x replaces the y.',
  example: "table_function([[0, 0], [1, 0.3], [3, 0.8]], style: 'linear')(2)",
  check(call) {
    call.flag('editable', false);
    return tableThrough(call, pointsArgument(call));
  },
};

function rangedFunctions(call: Call): PiecewiseParts['functions'] {
  if (!call.has('functions')) return [];
  const rows = unwrapped(call.arg('functions'));
  const form = `'functions' of ${call.name}() must be written as [[from, to, function], …]`;
  if (rows.op !== 'list') throw call.error(`${form}.`, 'functions');
  // Converting the rows to one type may have boxed their numbers, but not their functions.
  return rows.args.map((row, index) => {
    const [from, to] = row.args
      .slice(0, 2)
      .map((bound) => convert(bound, FLOATING, call.spanOf('functions')));
    const target = row.args.at(2);
    if (row.op === 'list' && row.args.length === 3 && from && to && target?.type.kind === 'function') {
      return { from, to, target };
    }
    throw call.error(`${form}, but item ${index + 1} is not.`, 'functions');
  });
}

export const CURVE_FUNCTIONS: readonly FunctionDeclaration[] = [
  TABLE_FUNCTION,
  {
    name: 'discrete_function',
    category: CURVES_CATEGORY,
    parameters: parameters(
      'points?: [[x, y], …]',
      'constants?: [[from, to, value], …]',
      'functions?: [[from, to, function], …]',
      { name: 'interpolate', type: 'boolean', optional: true, help: 'Joins the pieces with straight lines.' },
      {
        name: 'close_upper',
        type: 'boolean',
        optional: true,
        help: 'Whether a range includes its upper bound where no other piece starts; true by default.',
      },
    ),
    returns: 'function',
    help: 'A function from points, constants and functions over ranges, null outside them. Pieces must not overlap.',
    example: 'discrete_function(points: [[0, 0]], constants: [[2, 10, 0.45]], interpolate: true)(1)',
    check(call) {
      if (!['points', 'constants', 'functions'].some((name) => call.has(name))) {
        throw call.error("discrete_function() needs 'points', 'constants' or 'functions'.");
      }
      const parts = {
        points: rowsArgument(call, 'points', ['x', 'y']),
        constants: rowsArgument(call, 'constants', ['from', 'to', 'value']),
        functions: rangedFunctions(call),
        interpolate: call.flag('interpolate', false),
        closeUpper: call.flag('close_upper', true),
      };
      const { target, pieces } = piecewiseFunction(parts, call.scope.frame, call.span, textOf(call.span));
      validate(call, pieces);
      return target;
    },
  },
  {
    name: 'polynomial',
    category: CURVES_CATEGORY,
    parameters: parameters('coefficients: list(number)'),
    returns: 'function',
    help: 'The polynomial with these coefficients, the constant term first.',
    example: 'polynomial([0, 8, 0.25])(2)',
    check: (call) => polynomialFunction(call.arg('coefficients', listOf(FLOATING)), textOf(call.span)),
  },
];
