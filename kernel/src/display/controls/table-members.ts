import { LaharError } from '../../protocol/errors.ts';
import { didYouMean } from '../../protocol/suggest.ts';
import type { Argument, Name } from '../../syntax/tree.ts';
import { call, constant, membersOf } from '../../types/build.ts';
import { check } from '../../types/check.ts';
import { convert } from '../../types/convert.ts';
import type { Expr, MemberResolver } from '../../types/expr.ts';
import { instantiate } from '../../types/functions.ts';
import { defineOperation } from '../../types/operation.ts';
import type { Scope } from '../../types/scope.ts';
import {
  FLOATING,
  INTEGER,
  listOf,
  memberIndex,
  nonNull,
  nullable,
  type StructType,
  structOf,
  typeText,
} from '../../types/types.ts';
import type { Value } from '../../types/values.ts';

const CELL = defineOperation<{ column: number; missing: Value }>({
  id: 'data_table.cell',
  bind:
    ({ column, missing }) =>
    (rows: readonly Value[][], row: number) =>
      rows[Math.round(row) - 1]?.[column] ?? missing,
});

const SUM = defineOperation({
  id: 'data_table.sum',
  run: (rows: readonly Value[], term: (row: Value) => number | null) =>
    rows.reduce<number>((total, row) => total + (term(row) ?? NaN), 0),
});

function numberOperand(name: Name, args: readonly Argument[] | undefined, scope: Scope, usage: string): Expr {
  if (args?.length !== 1 || args[0].key) {
    throw new LaharError('type', `.${name.text} of a data table takes one argument.`, {
      span: name.span,
      hint: usage,
    });
  }
  const value = check(args[0].value, scope);
  const number = convert(value, FLOATING, args[0].value.span);
  if (number) return number;
  const message = `The argument of .${name.text}() must be a number, but this is ${typeText(value.type)}.`;
  throw new LaharError('type', message, { span: args[0].value.span });
}

/** `data.A(3)`, `data.count` and `data.sum(A^2)`. In these an empty number is NaN, where a row would hold null. */
export function tableMembers(type: StructType, rows: readonly Value[][], control: string): MemberResolver {
  const members = type.members.map(({ name, type }) => ({
    name,
    type: type.kind === 'text' ? type : nonNull(type),
  }));
  const numbered = structOf([...members, { name: 'rowNumber', type: INTEGER }]);
  const filled = rows.map((cells, row) => [
    ...cells.map((cell, index) => cell ?? (members[index].type.kind === 'text' ? null : NaN)),
    row + 1,
  ]);
  const data = constant(listOf(numbered), filled, { control });
  return (name, args, scope) => {
    const { span } = name;
    const column = memberIndex(type, name.text);
    if (column >= 0 && (args?.length === 1 || name.text !== 'count')) {
      const row = numberOperand(name, args, scope, `Give the row's number, from 1: .${name.text}(3).`);
      const isText = members[column].type.kind === 'text';
      const config = { column, missing: isText ? null : NaN };
      return call(CELL, isText ? nullable(members[column].type) : FLOATING, [data, row], { config, span });
    }
    if (name.text === 'count') {
      if (!args?.length) return constant(INTEGER, rows.length, { control });
      throw new LaharError('type', '.count of a data table takes no arguments.', { span });
    }
    if (name.text === 'sum') {
      const term = instantiate([numbered], scope.frame, ([row], frame) => {
        const locals = new Map([...scope.locals, ...membersOf(row)]);
        const usage = `Give what to add up for each row: .sum(${members[0].name}^2).`;
        return numberOperand(name, args, { ...scope, frame, locals }, usage);
      });
      return call(SUM, FLOATING, [data, term], { span });
    }
    const known = [...members.map((member) => member.name), 'count', 'sum'];
    const hint = didYouMean(name.text, known, 'It has');
    throw new LaharError('type', `This data table has no column '${name.text}'.`, { span, hint });
  };
}
