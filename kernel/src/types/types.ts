import { LaharError } from '../protocol/errors.ts';
import { quoteName } from '../syntax/tokens.ts';

export interface Member {
  readonly name: string;
  readonly type: Type;
}

interface Nullability {
  readonly nullable?: boolean;
}

export type SimpleKind = 'integer' | 'floating' | 'text' | 'boolean' | 'geometry' | 'anything' | 'nothing';

export interface StructType extends Nullability {
  readonly kind: 'struct';
  readonly members: readonly Member[];
}

export interface ListType extends Nullability {
  readonly kind: 'list';
  readonly item: Type;
}

export interface FunctionType extends Nullability {
  readonly kind: 'function';
  readonly parameters: readonly Type[];
  readonly result: Type;
}

/** What `range(…)` or `set(…)` allows. It binds where a type is declared, and makes no type differ from another. */
export type Limit =
  | { readonly kind: 'range'; readonly least: number; readonly most: number }
  | { readonly kind: 'set'; readonly members: readonly (number | string)[] };

/** Plain data. `nothing` is the type of an empty list's items and of an untyped null. */
export type Type =
  | (Nullability & { readonly kind: SimpleKind; readonly limit?: Limit })
  | StructType
  | ListType
  | FunctionType
  | (Nullability & { readonly kind: 'enum'; readonly labels: readonly string[] })
  | (Nullability & { readonly kind: 'coverage'; readonly item: Type })
  | (Nullability & { readonly kind: 'relation'; readonly row: StructType })
  | (Nullability & { readonly kind: 'lookup'; readonly key: Type; readonly value: Type })
  /** A plot, label, map or other thing that can only be shown. */
  | (Nullability & { readonly kind: 'view'; readonly name: string });

export const INTEGER: Type = { kind: 'integer' };
export const FLOATING: Type = { kind: 'floating' };
export const TEXT: Type = { kind: 'text' };
export const BOOLEAN: Type = { kind: 'boolean' };
export const GEOMETRY: Type = { kind: 'geometry' };
export const ANYTHING: Type = { kind: 'anything' };
export const NOTHING: Type = { kind: 'nothing' };

export function nullable<T extends Type>(type: T): T {
  return type.nullable ? type : { ...type, nullable: true };
}

export function nullableIf<T extends Type>(condition: boolean | undefined, type: T): T {
  return condition ? nullable(type) : type;
}

export function nonNull<T extends Type>(type: T): T {
  return type.nullable ? { ...type, nullable: false } : type;
}

export function listOf(item: Type): ListType {
  return { kind: 'list', item };
}

/** Structs that each hold the one before twice would otherwise be spelled out without end. */
const MAX_MEMBERS = 100_000;
const memberCounts = new WeakMap<readonly Member[], number>();

function memberCount(type: Type): number {
  if (type.kind === 'list') return memberCount(type.item);
  if (type.kind !== 'struct') return 0;
  let count = memberCounts.get(type.members);
  if (count === undefined) {
    count = type.members.reduce((sum, member) => sum + 1 + memberCount(member.type), 0);
    memberCounts.set(type.members, count);
  }
  return count;
}

export function structOf(members: readonly Member[] | Readonly<Record<string, Type>>): StructType {
  if (!Array.isArray(members))
    return structOf(Object.entries(members).map(([name, type]) => ({ name, type })));
  const type: StructType = { kind: 'struct', members };
  if (memberCount(type) <= MAX_MEMBERS) return type;
  throw new LaharError(
    'limit',
    `This struct has more than ${MAX_MEMBERS} members, counting those inside others.`,
  );
}

export function coverageOf(item: Type): Type {
  return { kind: 'coverage', item };
}

export function functionOf(parameters: readonly Type[], result: Type): FunctionType {
  return { kind: 'function', parameters, result };
}

export function isNumeric(type: Type): boolean {
  return type.kind === 'integer' || type.kind === 'floating';
}

export function memberIndex(type: StructType, name: string): number {
  return type.members.findIndex((member) => member.name === name);
}

/** The member positions that lead to the first geometry in a type: `[]` for a geometry itself. */
export function geometryPath(type: Type): number[] | undefined {
  if (type.kind === 'geometry') return [];
  if (type.kind !== 'struct') return undefined;
  const direct = type.members.findIndex((member) => member.type.kind === 'geometry');
  if (direct >= 0) return [direct];
  for (const [index, member] of type.members.entries()) {
    const path = geometryPath(member.type);
    if (path) return [index, ...path];
  }
  return undefined;
}

const spellings = new WeakMap<Type, string>();

/** The type as a type expression. Equal types have equal text. */
export function typeText(type: Type): string {
  let text = spellings.get(type);
  if (text === undefined) {
    text = type.nullable ? `nullable(${bareText(type)})` : bareText(type);
    spellings.set(type, text);
  }
  return text;
}

function bareText(type: Type): string {
  switch (type.kind) {
    case 'struct':
      return `struct(${type.members.map((m) => `${quoteName(m.name)}: ${typeText(m.type)}`).join(', ')})`;
    case 'list':
    case 'coverage':
      return `${type.kind}(${typeText(type.item)})`;
    case 'relation':
      return `relation(${typeText(type.row)})`;
    case 'lookup':
      return `lookup_table(${typeText(type.key)}, ${typeText(type.value)})`;
    case 'enum':
      return `enum(${type.labels.map((label) => `'${label.replace(/['\\]/g, '\\$&')}'`).join(', ')})`;
    case 'function':
      return `function(${type.parameters.map(typeText).join(', ')}) -> ${typeText(type.result)}`;
    case 'view':
      return type.name;
    default:
      return type.kind;
  }
}

export function sameType(a: Type, b: Type): boolean {
  return a === b || typeText(a) === typeText(b);
}
