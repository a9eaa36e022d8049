import type { Expr } from '../../types/expr.ts';
import type { Type } from '../../types/types.ts';
import { attributeChannels, type Channel } from '../plot/channels.ts';

/** A plain value inside a coverage's samples, with the member positions that lead to it. */
export interface SampleField {
  readonly name: string;
  readonly type: Type;
  readonly path: readonly number[];
}

/** Whether values of the type can give a colour or stand in a tooltip. */
export function isPlain({ kind }: Type): boolean {
  return ['integer', 'floating', 'text', 'enum', 'boolean'].includes(kind);
}

export function plainAttributes(row: Expr): Channel[] {
  return attributeChannels(row).filter(({ value }) => isPlain(value.type));
}

export function sampleFields(type: Type, name = '', path: readonly number[] = []): SampleField[] {
  if (type.kind !== 'struct') return isPlain(type) ? [{ name: name || 'value', type, path }] : [];
  return type.members.flatMap((member, index) =>
    sampleFields(member.type, name ? `${name}.${member.name}` : member.name, [...path, index]),
  );
}
