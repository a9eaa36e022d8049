import { NUMBER_ROW, pointsOfPairs } from '../../curves/functions.ts';
import { orderedPoints, type Points } from '../../curves/table.ts';
import { pointsArgument } from '../../library/curve-points.ts';
import { TABLE_FUNCTION, tableThrough } from '../../library/curves.ts';
import { LaharError } from '../../protocol/errors.ts';
import type { ArgumentEdit } from '../../protocol/messages.ts';
import type { Expression } from '../../syntax/tree.ts';
import { constant } from '../../types/build.ts';
import type { Call } from '../../types/call.ts';
import type { FunctionDeclaration } from '../../types/declaration.ts';
import type { Expr } from '../../types/expr.ts';
import { listOf } from '../../types/types.ts';
import { controlSlot } from '../controls/control.ts';
import { listLiteral, numberLiteral } from '../controls/literals.ts';
import { functionSpec } from './default-view.ts';
import { plotExpr } from './view.ts';

const MAX_POINTS = 200;
const EQUAL_INTERVALS = ['from', 'to', 'intervals'];

function acceptPoints(input: unknown): Points {
  const { xs, ys } = (input ?? {}) as Partial<Points>;
  const areNumbers = (values: unknown): values is number[] =>
    Array.isArray(values) && values.every(Number.isFinite);
  if (!areNumbers(xs) || !areNumbers(ys) || xs.length !== ys.length) {
    throw new LaharError('usage', 'Each point needs a number for x and one for y.');
  }
  if (xs.length > MAX_POINTS)
    throw new LaharError('usage', `An editable function has at most ${MAX_POINTS} points.`);
  return orderedPoints({ xs, ys });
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
  slot.show({
    view: plotExpr(functionSpec(target, { points: { xs, ys }, y: { title: slot.name } }, slot.name)),
    accept: acceptPoints,
    write: (points) => writePoints(call, points),
  });
  return target;
}

/** `table_function`, which with `editable: true` is a control whose value is its points. */
export const EDITABLE_TABLE_FUNCTION: FunctionDeclaration = {
  ...TABLE_FUNCTION,
  check: (call) =>
    call.flag('editable', false) ? editableTable(call) : tableThrough(call, pointsArgument(call)),
};
