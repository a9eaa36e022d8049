import { JOIN_INDEXERS } from '../../compile/join-indexer.ts';
import {
  choose,
  isLiteral,
  isPresent,
  leaf,
  logical,
  membersOf,
  nullOf,
  rewriter,
  ROW_ID,
  struct,
  TRUE,
} from '../../types/build.ts';
import { convert, unify } from '../../types/convert.ts';
import { parameters } from '../../types/declaration.ts';
import { type Expr, hasTrait, isConstant, leavesOf, Trait } from '../../types/expr.ts';
import { COMPARISONS, DEEP_EQUAL } from '../../types/operators.ts';
import { type JoinIndexSpec, rowType } from '../../types/relation.ts';
import { BOOLEAN, memberIndex, nullable, type Type } from '../../types/types.ts';
import { across, carried, structWhere } from '../rows.ts';
import { rowScope, type StepDeclaration, withRows } from '../step.ts';
import { warnOfOneSidedCondition } from './join-slips.ts';

const fromRight = (type: Type, column: Expr): Expr => leaf(type, { kind: 'right' }, [column]);
const MATCHED = isPresent(fromRight(nullable(BOOLEAN), TRUE));

function matchedValue(value: Expr): Expr {
  return across(value, (column) => fromRight(column.type, column));
}

/** A right attribute of a left outer join, which is null where no row matched. */
function outerValue(value: Expr): Expr {
  const type = nullable(value.type);
  if (isConstant(value)) return choose(MATCHED, value, nullOf(type), type);
  if (type.kind !== 'struct') return across(value, (column) => fromRight(nullable(column.type), column));
  const present = value.type.nullable ? outerValue(isPresent(value)) : MATCHED;
  return structWhere(
    present,
    type,
    membersOf(value).map(([, member]) => outerValue(member)),
  );
}

function conjuncts(condition: Expr): Expr[] {
  return condition.op === 'and'
    ? condition.args.flatMap(conjuncts)
    : isLiteral(condition, true)
      ? []
      : [condition];
}

/** Two operands as expressions on the left and the right input, if each reads one side alone. */
function bySide(operands: readonly Expr[]): [Expr, Expr] | undefined {
  const sides = operands.map((operand) =>
    [...new Set(leavesOf([operand]).map(({ role }) => role.kind))].join(),
  );
  if (!sides.includes('carried') || !sides.includes('right')) return undefined;
  if (operands.some((operand) => hasTrait(operand, Trait.effect))) return undefined;
  const [a, b] = operands.map(rewriter((expr) => (expr.op === 'leaf' ? expr.inner[0] : undefined)));
  return sides[0] === 'carried' ? [a, b] : [b, a];
}

function equalKeys(test: Expr): [Expr, Expr] | undefined {
  if (test.op !== 'call' || ![COMPARISONS['='].id, DEEP_EQUAL.id].includes(test.operation)) return undefined;
  const pair = bySide(test.args);
  const type = pair && unify(pair[0].type, pair[1].type);
  return type && (pair.map((key) => convert(key, type)) as [Expr, Expr]);
}

function indexFor(tests: readonly Expr[]): JoinIndexSpec | undefined {
  for (const test of tests) {
    for (const indexer of JOIN_INDEXERS.values()) {
      const found = indexer.recognise(test);
      const pair = found && bySide(found.operands);
      if (pair) return { indexer: indexer.id, config: found.config, left: pair[0], right: pair[1] };
    }
  }
  return undefined;
}

export const JOIN: StepDeclaration = {
  name: 'join',
  inputs: ['lhs', 'rhs'],
  parameters: parameters('on?: boolean', "join-type|type?: 'inner' or 'left_outer'"),
  help:
    'Pairs each left row with every right row for which `on` is true, or with all of them if it is left out. ' +
    "With `join-type: 'left_outer'` a left row that matches none is kept, with null right attributes. " +
    'Equalities and spatial conditions use an index. The right side is held in memory, so put the big table on the left.',
  example:
    "input('data/buildings.shp', name: 'building')\n" +
    "  -> join(on: building.suburb = suburb.name, rhs: <- input('data/suburbs.gpkg', name: 'suburb'))",
  build(step) {
    const { call } = step;
    const [left, right] = step.inputs.map(({ relation }) => relation);
    const clash = rowType(right).members.find(({ name }) => memberIndex(rowType(left), name) >= 0);
    if (clash) {
      const hint = "Rename one with select, or wrap a side's attributes: input(…, name: 'rates').";
      throw call.error(`Both sides of this join have an attribute '${clash.name}'.`, undefined, hint);
    }
    const outer = call.choice('join-type', ['inner', 'left_outer', 'left'], 'inner') !== 'inner';
    const joinedRow = (rightValue: (value: Expr) => Expr): Expr =>
      struct([
        ...membersOf(carried(left.row)),
        ...membersOf(right.row).map(([name, value]) => [name, rightValue(value)] as const),
      ]);
    const matched = joinedRow(matchedValue);
    const paired = call.within(rowScope(call.scope, matched, [carried(ROW_ID), matchedValue(ROW_ID)]));

    const tests = conjuncts(paired.optional('on', BOOLEAN) ?? TRUE).map((test) => ({
      test,
      keys: equalKeys(test),
    }));
    const on = call.syntax('on');
    if (on) warnOfOneSidedCondition(on, [rowType(left), rowType(right)], call.environment);
    const keys = tests.flatMap((each) => (each.keys ? [each.keys] : []));
    const others = tests.filter((each) => !each.keys).map((each) => each.test);
    return withRows(
      step,
      {
        kind: 'join',
        parent: left.rows,
        right: right.rows,
        leftKeys: keys.map(([key]) => key),
        rightKeys: keys.map(([, key]) => key),
        index: keys.length === 0 ? indexFor(others) : undefined,
        residual: others.length > 0 ? others.reduce((a, b) => logical('and', a, b)) : undefined,
        outer,
      },
      outer ? joinedRow(outerValue) : matched,
    );
  },
};
