import { NUMBER_ROW, pointsOfPairs } from '../../curves/functions.ts';
import { orderedPoints, type Points } from '../../curves/table.ts';
import { pointsArgument } from '../../library/curve-points.ts';
import { TABLE_FUNCTION, tableThrough } from '../../library/curves.ts';
import { LaharError } from '../../protocol/errors.ts';
import type { ArgumentEdit } from '../../protocol/messages.ts';
import { bounded, type PointBounds } from '../../protocol/plot.ts';
import type { Expression } from '../../syntax/tree.ts';
import { constant } from '../../types/build.ts';
import type { Call } from '../../types/call.ts';
import type { FunctionDeclaration } from '../../types/declaration.ts';
import type { Expr } from '../../types/expr.ts';
import { listOf } from '../../types/types.ts';
import { option, optionalText } from '../arguments.ts';
import { controlSlot } from '../controls/control.ts';
import { listLiteral, numberLiteral } from '../controls/literals.ts';
import { numberArgument } from '../controls/numbers.ts';
import { functionSpec } from './default-view.ts';
import { type Limits, wantedRange } from './ranges.ts';
import { plotExpr } from './view.ts';

const MAX_POINTS = 200;
const EQUAL_INTERVALS = ['from', 'to', 'intervals'];

const EDITOR_PARAMETERS = [
  option('label', 'text', 'The title of the plot on which the points are moved.', 'title'),
  option('x_title', 'text', 'The title of its x axis.'),
  option('y_title', 'text', 'The title of its y axis: the name of the let by default.'),
  option('x_min', 'number', 'No point can be moved to the left of this.'),
  option('x_max', 'number', 'No point can be moved to the right of this.'),
  option('y_min', 'number', 'No point can be moved below this.'),
  option('y_max', 'number', 'No point can be moved above this.'),
];

/** The limits of one coordinate, which the points must already keep to. */
function limitsOf(call: Call, axis: 'x' | 'y', values: readonly number[]): Limits {
  const [min, max] = (['min', 'max'] as const).map((end) => {
    const parameter = `${axis}_${end}`;
    const limit = numberArgument(call, parameter) ?? undefined;
    const beyond = values.find((value) => bounded(value, { [end]: limit }) !== value);
    if (beyond === undefined) return Number.isFinite(limit) ? limit : undefined;
    throw call.error(
      `'${parameter}' of table_function() is ${limit}, but a point has ${axis} = ${beyond}.`,
      parameter,
    );
  });
  return { min, max };
}

/** Between two limits, the axis shows all the room that there is, with a margin for the handles. */
function axisOver({ min, max }: Limits): Limits {
  if (min === undefined || max === undefined) return {};
  const [from, to] = wantedRange([{ extent: [min, max], firm: true }], false, [min, max]);
  return { min: from, max: to };
}

function acceptPoints(input: unknown, bounds: PointBounds): Points {
  const { xs, ys } = (input ?? {}) as Partial<Points>;
  const areNumbers = (values: unknown): values is number[] =>
    Array.isArray(values) && values.every(Number.isFinite);
  if (!areNumbers(xs) || !areNumbers(ys) || xs.length !== ys.length) {
    throw new LaharError('usage', 'Each point needs a number for x and one for y.');
  }
  if (xs.length > MAX_POINTS)
    throw new LaharError('usage', `An editable function has at most ${MAX_POINTS} points.`);
  return orderedPoints({ xs: xs.map((x) => bounded(x, bounds.x)), ys: ys.map((y) => bounded(y, bounds.y)) });
}

function isNumberLiteral(item: Expression): boolean {
  return ['integer', 'floating'].includes((item.kind === 'negate' ? item.operand : item).kind);
}

/** Once the points are written out, the arguments that made the first ones have to go. */
function writePoints(call: Call, { xs, ys }: Points): ArgumentEdit[] {
  const literal = listLiteral(xs.map((x, i) => `[${numberLiteral(x)}, ${numberLiteral(ys[i])}]`));
  const given = call.syntax('points');
  // Only a literal is overwritten. Anything else stays, and still needs its intervals.
  const isReplaced = !given || (given.kind === 'list' && given.items.every(isNumberLiteral));
  const spent = EQUAL_INTERVALS.filter((name) => isReplaced && call.has(name));
  return [{ name: 'points', position: 0, literal }, ...spent.map((name) => ({ name, literal: null }))];
}

function editableTable(call: Call): Expr {
  const slot = controlSlot<Points>(call);
  const { xs, ys } = slot.moved ?? orderedPoints(call.evaluate<Points>(pointsArgument(call), 'points'));
  if (xs.length > MAX_POINTS || !ys.every(Number.isFinite)) {
    throw call.error(`An editable function takes at most ${MAX_POINTS} points, each with a y.`, 'points');
  }
  const pairs = xs.map((x, i) => [x, ys[i]]);
  const target = tableThrough(call, pointsOfPairs(constant(listOf(NUMBER_ROW), pairs, { control: slot.id })));
  const bounds = { x: limitsOf(call, 'x', xs), y: limitsOf(call, 'y', ys) };
  const isBounded = Object.values(bounds).some(({ min, max }) => (min ?? max) !== undefined);
  const settings = {
    points: isBounded ? { xs, ys, bounds } : { xs, ys },
    title: optionalText(call, 'label'),
    x: { title: optionalText(call, 'x_title'), ...axisOver(bounds.x) },
    y: { title: optionalText(call, 'y_title') ?? slot.name, ...axisOver(bounds.y) },
  };
  slot.show({
    view: plotExpr(functionSpec(target, settings, slot.name)),
    accept: (input) => acceptPoints(input, bounds),
    write: (points) => writePoints(call, points),
  });
  return target;
}

/** `table_function`, which with `editable: true` is a control whose value is its points. */
export const EDITABLE_TABLE_FUNCTION: FunctionDeclaration = {
  ...TABLE_FUNCTION,
  parameters: [...TABLE_FUNCTION.parameters, ...EDITOR_PARAMETERS],
  check(call) {
    if (call.flag('editable', false)) return editableTable(call);
    const idle = call.has('editable') ? undefined : EDITOR_PARAMETERS.find(({ name }) => call.has(name));
    if (!idle) return tableThrough(call, pointsArgument(call));
    const hint = 'Add editable: true, or give it to plot().';
    throw call.error(`'${idle.name}' of table_function() is only for an editable function.`, idle.name, hint);
  },
};
