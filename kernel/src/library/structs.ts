import { didYouMean } from '../protocol/suggest.ts';
import { list, member, membersOf, nullOf, struct, unlessNull, unwrapped } from '../types/build.ts';
import type { Call } from '../types/call.ts';
import { MAP_LIST } from '../types/convert.ts';
import { type FunctionDeclaration, parameters } from '../types/declaration.ts';
import type { Expr } from '../types/expr.ts';
import { instantiate } from '../types/functions.ts';
import { listOf, type ListType, memberIndex, NOTHING, TEXT, type Type } from '../types/types.ts';
import { compilePattern } from './patterns.ts';

type Members = [string, Expr][];

/** The struct argument with its members changed. A null struct stays null. */
function reshape(call: Call, change: (members: Members) => Members): Expr {
  return unlessNull(call.ofKind('struct', 'struct'), (present) => {
    const members = change(membersOf(present));
    const names = new Set<string>();
    for (const [name] of members) {
      if (names.has(name)) throw call.error(`${call.name}() would give two members the name '${name}'.`);
      names.add(name);
    }
    return struct(members);
  });
}

function flattened(members: Members, separator: string): Members {
  return members.flatMap(([name, value]): Members => {
    if (value.type.kind !== 'struct') return [[name, value]];
    return flattened(membersOf(value), separator).map(([inner, leaf]) => [name + separator + inner, leaf]);
  });
}

/** From a list of structs, the list of one member. */
export function memberOfEach(call: Call, items: Expr, index: number): Expr {
  const pick = instantiate([(items.type as ListType).item], call.scope.frame, ([row]) => member(row, index));
  const { type } = pick.args[0];
  const literal = unwrapped(items);
  if (literal.op === 'list')
    return list(
      type,
      literal.args.map((row) => member(row, index)),
    );
  return call.operation(MAP_LIST, listOf(type), [items, pick]);
}

/** Applies `summary` to a value, or to each member of a struct, at any depth. */
export function byMember(value: Expr, summary: (value: Expr) => Expr): Expr {
  if (value.type.kind !== 'struct') return summary(value);
  return struct(membersOf(value).map(([name, inner]) => [name, byMember(inner, summary)]));
}

/** The same for a list: a list of structs is taken as a list for each member. */
export function listByMember(call: Call, items: Expr, summary: (items: Expr, item: Type) => Expr): Expr {
  const { item } = items.type as ListType;
  if (item.kind !== 'struct') return summary(items, item);
  return struct(
    item.members.map(({ name }, index) => [
      name,
      listByMember(call, memberOfEach(call, items, index), summary),
    ]),
  );
}

function checkMapStruct(call: Call): Expr {
  const source = call.arg('struct');
  if (source.type.kind === 'struct') {
    return reshape(call, (members) =>
      members.map(([name, value]) => [name, call.apply('function', [value])]),
    );
  }
  if (source.type.kind !== 'list' || source.type.item.kind !== 'struct') {
    throw call.mismatch('struct', 'a struct or a list of structs');
  }
  const { item } = source.type;
  return unlessNull(source, (items) =>
    struct(
      item.members.map(({ name }, index) => [
        name,
        call.apply('function', [memberOfEach(call, items, index)]),
      ]),
    ),
  );
}

function namesToRemove(call: Call): readonly string[] {
  const { type } = call.arg('what');
  if (type.kind === 'struct') return type.members.map(({ name }) => name);
  return type.kind === 'list' ? call.constant<string[]>('what', listOf(TEXT)) : [call.text('what')];
}

function checkRemove(call: Call): Expr {
  const unwanted = namesToRemove(call);
  return reshape(call, (members) => {
    const names = members.map(([name]) => name);
    const missing = unwanted.find((name) => !names.includes(name));
    if (missing === undefined) return members.filter(([name]) => !unwanted.includes(name));
    throw call.error(
      `There is no member '${missing}' to remove.`,
      'what',
      didYouMean(missing, names, 'The members are'),
    );
  });
}

/** The name with the text that each group matched replaced. */
function renamed(name: string, match: RegExpExecArray, replacements: readonly string[]): string {
  let result = '';
  let done = 0;
  replacements.forEach((replacement, group) => {
    const range = match.indices?.[group + 1];
    if (!range || range[0] < done) return;
    result += name.slice(done, range[0]) + replacement;
    done = range[1];
  });
  return result + name.slice(done);
}

function checkSelect(call: Call): Expr {
  const pattern = compilePattern(call.text('pattern'), 'd');
  const replacements = call.constant<string[]>('replacements', listOf(TEXT), []);
  return reshape(call, (members) =>
    members.flatMap(([name, value]): Members => {
      const match = pattern.exec(name);
      if (match && replacements.length >= match.length) {
        throw call.error(
          'There are more replacements than the pattern has groups in brackets.',
          'replacements',
        );
      }
      return match ? [[renamed(name, match, replacements), value]] : [];
    }),
  );
}

export const STRUCT_FUNCTIONS: readonly FunctionDeclaration[] = [
  {
    name: 'merge',
    category: 'structs',
    parameters: parameters('first|lhs: struct', 'second|rhs: struct'),
    returns: 'struct',
    help: "Both structs' members. One of the second replaces one of the first with the same name, in its place.",
    example: 'merge({depth: 1.2, speed: 0.4}, {depth: 1.5, debris: true})',
    check: (call) =>
      struct([...membersOf(call.ofKind('first', 'struct')), ...membersOf(call.ofKind('second', 'struct'))]),
  },
  {
    name: 'map_struct',
    category: 'structs',
    parameters: parameters('struct: struct or list(struct)', 'function: value -> value'),
    returns: 'struct',
    help: "Applies a function to each member. For a list of structs, it is given each member's values as a list.",
    example: 'map_struct({building: 1250.4, contents: 310.9}, loss -> round(loss))',
    check: checkMapStruct,
  },
  {
    name: 'flatten_struct',
    category: 'structs',
    parameters: parameters('struct: struct', 'separator?: text'),
    returns: 'struct',
    help: 'Lifts nested members to one level, and joins their names with the separator, which is a dot by default.',
    example: "flatten_struct({loss: {building: 1250, contents: 310}}, '_')",
    check: (call) => reshape(call, (members) => flattened(members, call.text('separator', '.'))),
  },
  {
    name: 'get_attr',
    category: 'structs',
    parameters: parameters('struct: struct', 'name|attribute: text', 'default?: anything'),
    returns: 'value',
    help: 'The member with a constant name. If the struct has no such member, the default, or else null.',
    example: "get_attr({depth: 1.2}, 'speed', 0.0)",
    check: (call) => {
      const source = call.ofKind('struct', 'struct');
      const index = memberIndex(source.type, call.text('name'));
      return index >= 0 ? member(source, index) : (call.optional('default') ?? nullOf(NOTHING));
    },
  },
  {
    name: 'remove_attr',
    category: 'structs',
    parameters: parameters('struct: struct', 'what: text, list(text) or struct'),
    returns: 'struct',
    help: 'The struct without the named members, or without those that another struct has.',
    example: "remove_attr({id: 7, depth: 1.2}, 'id')",
    check: checkRemove,
  },
  {
    name: 'remove_by_prefix',
    category: 'structs',
    parameters: parameters('struct: struct', 'prefix: text'),
    returns: 'struct',
    help: 'The struct without the members whose names begin with the prefix.',
    example: "remove_by_prefix({file: 'a.tif', file_date: '2024', period: 100}, 'file')",
    check: (call) => {
      const prefix = call.text('prefix');
      return reshape(call, (members) => members.filter(([name]) => !name.startsWith(prefix)));
    },
  },
  {
    name: 'select_attr',
    category: 'structs',
    parameters: parameters('struct: struct', 'pattern|regex: text', 'replacements?: list(text)'),
    returns: 'struct',
    help: 'The members whose names match a regular expression. Each replacement takes the place of one of its groups.',
    example: "select_attr({loss_10: 4, loss_100: 90, id: 7}, '(loss)_', ['cost'])",
    check: checkSelect,
  },
  {
    name: 'rename',
    category: 'structs',
    parameters: parameters('value: anything', 'name: text'),
    returns: 'struct',
    help: 'A struct that holds the value under a constant name.',
    example: "rename(1250, 'loss_' + str(100))",
    check: (call) => struct([[call.text('name'), call.arg('value')]]),
  },
];
