import { decoderFor } from '../../protocol/text.ts';
import { fromBigInt } from '../../types/integers.ts';
import type { Type } from '../../types/types.ts';
import type { Value } from '../../types/values.ts';
import { latin1 } from '../common/bytes.ts';
import { type ExactArray, isWide, type NumberType } from './numbers.ts';

/** Elements in row-major order: a typed array for numbers, and values for anything else. */
export type Elements = ExactArray | Value[];

export interface Dimension {
  readonly name: string;
  /** The path of the variable that holds its coordinates. */
  readonly coordinates?: string;
}

/** An array in an HDF5 or NetCDF file. It can be used while its file is open. */
export interface Variable {
  /** From the root, as in `/group/name`. */
  readonly path: string;
  readonly shape: readonly number[];
  /** The shape of the pieces that are stored, and so decoded, as a whole. */
  readonly chunks?: readonly number[];
  /** The type of an element as stored. */
  readonly type: Type;
  readonly numberType?: NumberType;
  /** Each element is one character, so the last dimension runs along a text. */
  readonly holdsCharacters?: boolean;
  /** For a compound type, each member as an array of its own. */
  readonly members?: readonly Variable[];
  /** One for each axis; undefined for an axis that has no name. */
  dimensions(): readonly (Dimension | undefined)[];
  attribute(name: string): Elements | undefined;
  /** A hyperslab that is inside the extent and is not empty. */
  read(start: readonly number[], count: readonly number[]): Elements;
}

export interface ArrayFile {
  /** Whether the file follows NetCDF's conventions, which include default fill values. */
  readonly isNetcdf: boolean;
  /** The paths of all its variables. */
  paths(): readonly string[];
  variable(path: string): Variable | undefined;
}

export function sizeOfShape(shape: readonly number[]): number {
  return shape.reduce((size, length) => size * length, 1);
}

/** How many elements one step along each axis passes. */
export function stridesOf(shape: readonly number[]): number[] {
  return shape.map((_, axis) => sizeOfShape(shape.slice(axis + 1)));
}

export function nameOf({ path }: Variable): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

export function groupOf(path: string): string {
  return path.slice(0, path.lastIndexOf('/'));
}

export function valuesOf(elements: Elements): Value[] {
  if (Array.isArray(elements)) return elements;
  return isWide(elements) ? Array.from(elements, fromBigInt) : Array.from(elements);
}

export function textAttribute(variable: Variable | undefined, name: string): string | undefined {
  const first = variable?.attribute(name)?.[0];
  return typeof first === 'string' ? first.trim() : undefined;
}

export function numberAttribute(variable: Variable, name: string): number[] {
  const elements = variable.attribute(name) ?? [];
  return Array.from(elements as ArrayLike<unknown>, Number).filter((value) => !Number.isNaN(value));
}

const decodeUtf8 = decoderFor('utf-8');

/** Text up to its first zero byte. Files often call their text ASCII when it is UTF-8 or Latin-1. */
export function textOfBytes(bytes: Uint8Array): string {
  const end = bytes.indexOf(0);
  const used = end < 0 ? bytes : bytes.subarray(0, end);
  return decodeUtf8(used) ?? latin1(used);
}
