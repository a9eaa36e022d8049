import { summarisesList } from '../../library/aggregates.ts';
import { EXTREME } from '../../library/aggregators.ts';
import { LaharError } from '../../protocol/errors.ts';
import { quoteName } from '../../syntax/index.ts';
import { leaf, membersOf, rewriter, ROW_ID, struct, TRUE } from '../../types/build.ts';
import type { Call } from '../../types/call.ts';
import { memberName, writtenStruct } from '../../types/check.ts';
import { parameters } from '../../types/declaration.ts';
import { type Expr, findAll, hasTrait, isConstant, leavesOf, Trait } from '../../types/expr.ts';
import { storable } from '../../types/functions.ts';
import { type Relation, rowSet } from '../../types/relation.ts';
import { rootFrame } from '../../types/scope.ts';
import { type Entry, warnOfQuotedAttribute } from '../../types/slips.ts';
import { FLOATING, typeText } from '../../types/types.ts';
import { isEquatable } from '../../types/value-key.ts';
import { mapByMap } from '../map-by-map.ts';
import { across, carried } from '../rows.ts';
import { listedArgument, rowArgument, type Step, type StepDeclaration, withRows } from '../step.ts';

/** The keys as a struct on the input rows. */
function keysOf(call: Call): Expr {
  if (!call.has('by')) return struct([]);
  const entries = listedArgument(call, 'by').flatMap(({ syntax, value }, index): Entry[] => {
    if (!isEquatable(value.type))
      throw call.error(`Rows cannot be grouped by ${typeText(value.type)}.`, 'by');
    if (syntax.kind === 'struct' || syntax.kind === 'row') return membersOf(value);
    warnOfQuotedAttribute(syntax, call.scope);
    return [[memberName(syntax, call.scope) ?? `key_${index + 1}`, value, syntax]];
  });
  return writtenStruct(entries, call.scope);
}

/** The path of the attribute whose value is `value`, or else of one that is computed from it. */
function pathOf(row: Expr, matches: (value: Expr) => boolean): string | undefined {
  for (const [name, value] of membersOf(row)) {
    const inner = value.type.kind === 'struct' ? pathOf(value, matches) : undefined;
    if (inner) return `${quoteName(name)}.${inner}`;
    if (matches(value)) return quoteName(name);
  }
  return undefined;
}

function ungrouped(call: Call, input: Expr, value: Expr, selected: Expr): LaharError {
  const path =
    pathOf(input, ({ key }) => key === value.key) ??
    pathOf(input, (attribute) => leavesOf([attribute]).some(({ key }) => key === value.key));
  const ofList = findAll([selected], summarisesList).some(
    (summary) =>
      findAll([summary], ({ key }) => key === value.key).length > 0 && !hasTrait(summary, Trait.aggregate),
  );
  const hint = ofList
    ? 'Given a list, sum(), mean(), min() and max() give one value for each row. Aggregate that too, as in sum(sum(list)).'
    : `Add it to by:, or aggregate it, as in sum(${path ?? '…'}).`;
  return call.error(
    `${path ? `'${path}'` : 'This attribute'} differs between the rows of a group.`,
    'select',
    hint,
  );
}

function groupsOf(step: Step, keys: readonly Expr[], row: Expr): Relation {
  const { input, label } = step;
  const reordered = mapByMap(input.rows, keys, row);
  const groups = { kind: 'group', parent: reordered ?? input.rows, keys } as const;
  if (!reordered || keys.length === 0) return withRows(step, groups, row);
  // Rows keep their ids in any order, so the least one says where a group first appears.
  const first = leaf(FLOATING, { kind: 'aggregate', aggregator: EXTREME.id, config: -1 }, [ROW_ID]);
  const parent = rowSet(groups, [...input.steps, label]);
  const sorted = { kind: 'sort', parent, keys: [first], descending: [false] } as const;
  return withRows({ ...step, input: { ...input, steps: [] } }, sorted, carried(row));
}

export const GROUP: StepDeclaration = {
  name: 'group',
  inputs: 'one',
  parameters: parameters('select?: struct', 'by?: expression or struct'),
  help:
    'Makes one row for each distinct value of `by`, in order of first appearance, or one for all rows. `select` ' +
    'holds keys and aggregates, and in it `*` means the keys.',
  example:
    "input('data/buildings.shp') -> group(by: suburb, select: {*, count(*) as buildings, sum(value) as value})",
  build(step) {
    const { call, input } = step;
    const keyRow = keysOf(call);
    const keys: Expr[] = [];
    const keyLeaves = new Map<string, Expr>();
    const keyLeaf = (column: Expr): Expr => {
      if (!keyLeaves.has(column.key))
        keyLeaves.set(column.key, leaf(column.type, { kind: 'key', index: keys.push(column) - 1 }));
      return keyLeaves.get(column.key) as Expr;
    };
    const register = (value: Expr): void => {
      keyLeaves.set(value.key, across(value, keyLeaf));
      if (value.type.kind === 'struct') for (const [, member] of membersOf(value)) register(member);
    };
    register(keyRow);
    // Constant keys still mean that no rows make no group.
    if (keys.length === 0 && keyRow.args.length > 0) keys.push(TRUE);

    const { scope } = call;
    const grouped = call.within({
      ...scope,
      row: keyRow,
      otherRow: input.row,
      frame: { ...scope.frame, group: {} },
    });
    const selected = call.has('select') ? rowArgument(grouped, 'select') : keyRow;
    const attributes = new Set(membersOf(input.row).map(([, value]) => value.key));
    const onGroups: (expr: Expr) => Expr = rewriter((expr) => {
      if (isConstant(expr) || expr.key === ROW_ID.key) return expr;
      if (keyLeaves.has(expr.key)) return keyLeaves.get(expr.key);
      if (expr.op === 'function') return onGroups(storable(expr, scope.frame));
      if (expr.op === 'leaf') throw ungrouped(call, input.row, expr, selected);
      if (attributes.has(expr.key) && !leavesOf([expr]).every(({ key }) => keyLeaves.has(key))) {
        throw ungrouped(call, input.row, expr, selected);
      }
      if (expr.op !== 'aggregate') return undefined;
      const { aggregator, config, args, span } = expr;
      if (expr.variables.length > 0) {
        throw new LaharError(
          'type',
          "An aggregate cannot read a lambda's parameter that changes as it runs.",
          { span },
        );
      }
      if (args.some((arg) => hasTrait(arg, Trait.aggregate))) {
        throw new LaharError('type', 'An aggregate cannot hold another aggregate.', { span });
      }
      const operands = args.map((arg) => storable(arg, rootFrame()));
      return leaf(expr.type, { kind: 'aggregate', aggregator, config }, operands, span);
    });
    return groupsOf(step, keys, onGroups(selected));
  },
};
