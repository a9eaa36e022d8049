import { textOf } from '../../protocol/errors.ts';
import { didYouMean } from '../../protocol/suggest.ts';
import { member, membersOf, struct, unwrapped } from '../../types/build.ts';
import type { Call } from '../../types/call.ts';
import { type Expr, isConstant } from '../../types/expr.ts';
import { type Relation, relationOf } from '../../types/relation.ts';
import { memberIndex, type StructType, TEXT } from '../../types/types.ts';

/** What an axis or the colour shows: an expression on a relation's rows. */
export interface Channel {
  readonly name: string;
  readonly value: Expr;
}

/** Every attribute, with those inside structs under dotted names. */
export function attributeChannels(row: Expr, prefix = ''): Channel[] {
  return membersOf(row).flatMap(([name, value]) =>
    value.type.kind === 'struct'
      ? attributeChannels(value, `${prefix}${name}.`)
      : [{ name: prefix + name, value }],
  );
}

/** By its whole dotted name, or by the end of that if only one attribute ends so. */
export function attributeNamed(row: Expr, name: string): Channel | undefined {
  const index = memberIndex(row.type as StructType, name);
  if (index >= 0) return { name, value: member(row, index) };
  const all = attributeChannels(row);
  const nested = all.filter((channel) => channel.name.endsWith(`.${name}`));
  const found = all.find((channel) => channel.name === name) ?? (nested.length === 1 ? nested[0] : undefined);
  return found && { ...found, name };
}

/** The same rows with only these values, as members named by their positions. */
export function projected(relation: Relation, channels: readonly Pick<Channel, 'value'>[]): Relation {
  const row = struct(channels.map(({ value }, index) => [String(index), value]));
  return relationOf(relation.rows, row, relation.steps, relation.lineage);
}

/** An argument of `plot`, checked as if in a `select` of the rows. */
export function rowArgument(call: Call, parameter: string, row: Expr): Expr {
  const inRow = call.within({ ...call.scope, row });
  const value = inRow.arg(parameter);
  return value.op === 'function' ? inRow.apply(parameter, [row]) : value;
}

/** The channels that an argument gives: an attribute's name, an expression, or a list or struct of those. */
export function channelsArgument(call: Call, parameter: string, row: Expr): Channel[] {
  if (!call.has(parameter)) return [];
  const syntax = call.syntax(parameter);
  const written = (span = call.spanOf(parameter)): string => textOf(span);
  const named = (name: string): Channel => {
    const found = attributeNamed(row, name);
    if (found) return found;
    const names = attributeChannels(row).map((channel) => channel.name);
    const hint = didYouMean(name, names, 'The attributes are');
    throw call.error(`There is no attribute '${name}' to plot.`, parameter, hint);
  };
  const channel = (value: Expr, name: string): Channel =>
    value.type.kind === 'text' && isConstant(value)
      ? named(call.evaluate(value, parameter) ?? '')
      : { name, value };
  const value = rowArgument(call, parameter, row);
  if (value.type.kind === 'struct') {
    return membersOf(value).map(([name, part]) => ({ ...channel(part, name), name }));
  }
  if (value.type.kind !== 'list') return [channel(value, written())];
  const bare = unwrapped(value);
  if (syntax?.kind === 'list' && bare.op === 'list') {
    return bare.args.map((item, index) => channel(item, written(syntax.items[index].span)));
  }
  return call.constant<string[]>(parameter, { kind: 'list', item: TEXT }).map(named);
}
