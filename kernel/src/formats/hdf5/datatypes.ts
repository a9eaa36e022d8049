import type { Metadata } from 'h5wasm';
import { BOOLEAN, FLOATING, INTEGER, listOf, structOf, TEXT, type Type } from '../../types/types.ts';
import type { Value } from '../../types/values.ts';
import { exactNumbersOf, type NumberType, numbersOf } from '../grids/numbers.ts';
import { type Elements, textOfBytes, valuesOf } from '../grids/variable.ts';

const Class = {
  integer: 0,
  float: 1,
  string: 3,
  bitfield: 4,
  compound: 6,
  enum: 8,
  sequence: 9,
  array: 10,
} as const;
const SPACE_PADDED = 2;

/** Where elements lie in the library's memory. */
export interface Run {
  readonly heap: Uint8Array;
  readonly at: number;
  readonly step: number;
  readonly count: number;
}

export interface Datatype {
  readonly type: Type;
  readonly numberType?: NumberType;
  /** Whether the library allocates memory for each element, which must be given back. */
  readonly allocates?: boolean;
  /** A compound's members that can be read. Each decodes from a run of the whole. */
  readonly members?: readonly (Datatype & { readonly name: string })[];
  decode(run: Run): Elements;
}

function packed({ heap, at, step, count }: Run, size: number): Uint8Array {
  if (step === size) return heap.slice(at, at + count * size);
  const bytes = new Uint8Array(count * size);
  for (let i = 0; i < count; i++)
    for (let j = 0; j < size; j++) bytes[i * size + j] = heap[at + i * step + j];
  return bytes;
}

function each(run: Run, decode: (at: number) => Value): Value[] {
  return Array.from({ length: run.count }, (_, i) => decode(run.at + i * run.step));
}

function wordAt(heap: Uint8Array, at: number): number {
  return numbersOf(heap.slice(at, at + 4), 'uint32', true)[0];
}

function numberTypeOf({ type, size, signed }: Metadata): NumberType | undefined {
  if (![1, 2, 4, 8].includes(size) || (type === Class.float && size === 1)) return undefined;
  return `${type === Class.float ? 'float' : signed ? 'int' : 'uint'}${size * 8}` as NumberType;
}

function partsOf({ compound_type, array_type, vlen_type }: Metadata): Metadata[] {
  return compound_type?.members ?? [array_type, vlen_type].filter((part) => part !== undefined);
}

function hasLittleEndianPart(metadata: Metadata): boolean {
  return metadata.littleEndian || partsOf(metadata).some(hasLittleEndianPart);
}

function textType({ vlen, size, strpad }: Metadata): Datatype {
  const textAt = (heap: Uint8Array, at: number): string => {
    const pointer = vlen ? wordAt(heap, at) : at;
    if (pointer === 0) return '';
    const text = textOfBytes(heap.subarray(pointer, vlen ? undefined : at + size));
    return strpad === SPACE_PADDED && !vlen ? text.replace(/ +$/, '') : text;
  };
  return { type: TEXT, allocates: vlen, decode: (run) => each(run, (at) => textAt(run.heap, at)) };
}

function enumType(codes: Datatype, members: Readonly<Record<string, number>>): Datatype {
  const labels = new Map(Object.entries(members).map(([label, code]) => [code, label]));
  // This is how h5py stores a boolean.
  const isBoolean = labels.size === 2 && labels.get(0) === 'FALSE' && labels.get(1) === 'TRUE';
  const valueOf = (code: Value): Value =>
    isBoolean ? code !== 0 : (labels.get(code as number) ?? `${code as number}`);
  return { type: isBoolean ? BOOLEAN : TEXT, decode: (run) => valuesOf(codes.decode(run)).map(valueOf) };
}

function compoundType(metadata: Metadata, isConverted: boolean): Datatype | undefined {
  const members = (metadata.compound_type?.members ?? []).flatMap((member) => {
    const datatype = convert(member, isConverted);
    if (!datatype) return [];
    const decode = (run: Run): Elements => datatype.decode({ ...run, at: run.at + member.offset });
    return [{ ...datatype, name: member.name, members: undefined, decode }];
  });
  if (members.length === 0) return undefined;
  return {
    type: structOf(members.map(({ name, type }) => ({ name, type }))),
    allocates: members.some((member) => member.allocates),
    members,
    decode(run) {
      const columns = members.map((member) => valuesOf(member.decode(run)));
      return Array.from({ length: run.count }, (_, row) => columns.map((column) => column[row]));
    },
  };
}

function listType(metadata: Metadata, isConverted: boolean): Datatype | undefined {
  const [part] = partsOf(metadata);
  const item = convert(part, isConverted);
  if (!item) return undefined;
  const isSequence = metadata.type === Class.sequence;
  const listAt = (heap: Uint8Array, at: number): Value => {
    const place = isSequence
      ? { count: wordAt(heap, at), at: wordAt(heap, at + 4) }
      : { count: part.total_size, at };
    return valuesOf(item.decode({ heap, step: part.size, ...place }));
  };
  return {
    type: listOf(item.type),
    allocates: isSequence || item.allocates,
    decode: (run) => each(run, (at) => listAt(run.heap, at)),
  };
}

function convert(metadata: Metadata, isConverted: boolean): Datatype | undefined {
  switch (metadata.type) {
    case Class.string:
      return textType(metadata);
    case Class.compound:
      return compoundType(metadata, isConverted);
    case Class.array:
    case Class.sequence:
      return listType(metadata, isConverted);
    case Class.integer:
    case Class.float:
    case Class.bitfield:
    case Class.enum: {
      const numberType = numberTypeOf(metadata);
      if (!numberType) return undefined;
      const numbers: Datatype = {
        type: metadata.type === Class.float ? FLOATING : INTEGER,
        numberType,
        decode: (run) =>
          exactNumbersOf(packed(run, metadata.size), numberType, isConverted || metadata.littleEndian),
      };
      return metadata.enum_type ? enumType(numbers, metadata.enum_type.members) : numbers;
    }
    default:
      return undefined;
  }
}

/** Undefined for what has no meaning as a value: references, opaque bytes, extended floats. */
export function datatypeOf(metadata: Metadata): Datatype | undefined {
  // The library swaps a type that is big-endian throughout, but leaves a mixed compound as it is.
  return convert(metadata, !hasLittleEndianPart(metadata));
}
