import { LaharError } from '../../protocol/errors.ts';
import { didYouMean } from '../../protocol/suggest.ts';
import { FLOATING, INTEGER, nullableIf, type Type } from '../../types/types.ts';
import { textOption } from '../common/options.ts';
import type { FormatOptions } from '../format.ts';
import { type Encoding, isScaled } from '../grids/encoding.ts';
import { type ArrayFile, groupOf, nameOf, type Variable } from '../grids/variable.ts';
import { chosenVariables, encodingOfVariable, interpreted, listedIn } from './conventions.ts';

/** One attribute of the table. */
export interface Field {
  readonly name: string;
  readonly type: Type;
  /** The table's axis for each of its own. */
  readonly axes: readonly number[];
  /** Its variable, and its member of a compound one. Without a path it is the position along its axis. */
  readonly path?: string;
  readonly member?: number;
  readonly encoding?: Encoding;
}

export interface Pivot {
  readonly axis: number;
  readonly name: string;
}

/** The chosen variables on their common dimensions. */
export interface TableLayout {
  readonly shape: readonly number[];
  readonly chunks: readonly number[];
  readonly fields: readonly Field[];
  readonly pivot: Pivot | undefined;
}

function axisNames(variable: Variable): string[] {
  const names = variable.dimensions().map((dimension, axis) => dimension?.name ?? `dim_${axis}`);
  return names.map((name, axis) => (names.indexOf(name) === axis ? name : `${name}_${axis}`));
}

/** Where a variable's axes are among those of `widest`, if they all are. */
function axesWithin(variable: Variable, widest: Variable): number[] | undefined {
  const all = axisNames(widest);
  const isNamed = [variable, widest].every((one) => one.dimensions().every(Boolean));
  const axes = axisNames(variable).map((name, axis) => (isNamed ? all.indexOf(name) : axis));
  // NetCDF-4 stores only as much of its unlimited dimension as each variable has been given.
  const fits = (axis: number, own: number): boolean =>
    widest.shape[axis] === variable.shape[own] ||
    (isNamed && own === 0 && widest.shape[axis] > variable.shape[own]);
  return axes.every(fits) ? axes : undefined;
}

function fieldsOf(
  file: ArrayFile,
  variable: Variable,
  axes: readonly number[],
  options: FormatOptions,
): Field[] {
  const { path, members, numberType } = variable;
  if (members)
    return members.map((part, member) => ({ name: nameOf(part), type: part.type, axes, path, member }));
  const field = { name: nameOf(variable), type: variable.type, axes, path };
  if (!numberType) return [field];
  const isFloating = numberType.startsWith('float');
  const encoding = encodingOfVariable(file, variable, options, isFloating);
  const type = isFloating || isScaled(encoding) ? FLOATING : nullableIf(encoding.missing.length > 0, INTEGER);
  return [{ ...field, type, encoding }];
}

function dimensionFields(file: ArrayFile, widest: Variable): Field[] {
  const names = axisNames(widest);
  return widest.dimensions().flatMap((dimension, axis) => {
    const found = dimension?.coordinates ? file.variable(dimension.coordinates) : undefined;
    const values = found && interpreted(found);
    if (values?.shape.length === 1 && values.shape[0] === widest.shape[axis] && !values.members) {
      return [{ ...fieldsOf(file, values, [axis], {})[0], name: names[axis] }];
    }
    return dimension || names.length > 1 ? [{ name: names[axis], type: INTEGER, axes: [axis] }] : [];
  });
}

/** Datasets of the same name are told apart by their groups. */
function withDistinctNames(fields: readonly Field[]): Field[] {
  const taken = new Set<string>();
  return fields.map((field) => {
    const owner = field.member === undefined ? groupOf(field.path ?? '') : (field.path ?? '');
    let name = taken.has(field.name) ? `${owner.slice(1).replaceAll('/', '_')}_${field.name}` : field.name;
    while (taken.has(name)) name += '_';
    taken.add(name);
    return { ...field, name };
  });
}

function pivotOf(options: FormatOptions, widest: Variable, fileName: string): Pivot | undefined {
  const text = textOption(options, 'pivot');
  if (text === undefined) return undefined;
  const [dimension, name = dimension] = text
    .trim()
    .split(/\s+as\s+/i)
    .map((word) => word.replace(/^"(.*)"$/, '$1'));
  const names = axisNames(widest);
  if (names.includes(dimension)) return { axis: names.indexOf(dimension), name };
  throw new LaharError(
    'file',
    `Cannot pivot: '${nameOf(widest)}' in '${fileName}' has no dimension '${dimension}'.`,
    {
      hint: didYouMean(dimension, names, "Write it as 'time as readings'. Dimensions"),
    },
  );
}

export function tableLayoutOf(file: ArrayFile, options: FormatOptions, fileName: string): TableLayout {
  const chosen = chosenVariables(file, options, fileName, true).map(interpreted);
  const widest = chosen.toSorted((a, b) => b.shape.length - a.shape.length || b.shape[0] - a.shape[0])[0];
  const fieldsWithin = (variable: Variable, axes: number[], given: FormatOptions): Field[] =>
    fieldsOf(file, variable, axes, given).map((field) => {
      const isShort = variable.shape[0] < widest.shape[axes[0]];
      return { ...field, type: nullableIf(isShort && field.type.kind !== 'floating', field.type) };
    });
  const data = chosen.flatMap((variable) => {
    const axes = axesWithin(variable, widest);
    if (axes) return fieldsWithin(variable, axes, options);
    const [a, b] = [widest, variable].map(({ path, shape }) => `'${path}' is [${shape.join(', ')}]`);
    throw new LaharError(
      'file',
      `These do not make one table in '${fileName}': ${a} and ${b}, on other dimensions.`,
      {
        hint: 'Read each through a bookmark of its own.',
      },
    );
  });
  const auxiliary = listedIn(file, widest, 'coordinates')
    .map(interpreted)
    .flatMap((variable) => {
      const axes = axesWithin(variable, widest);
      return axes && axes.length > 0 ? fieldsWithin(variable, axes, {}) : [];
    });
  const fields = [...dimensionFields(file, widest), ...auxiliary, ...data];
  const same = (a: Field, b: Field): boolean =>
    a === b || (!!a.path && a.path === b.path && a.member === b.member && a.axes.join() === b.axes.join());
  const distinct = fields.filter((field) => fields.find((other) => same(other, field)) === field);
  const pivot = pivotOf(options, widest, fileName);
  const named = withDistinctNames(distinct);
  if (pivot && named.some(({ name, axes }) => name === pivot.name && !axes.includes(pivot.axis))) {
    throw new LaharError(
      'file',
      `Cannot pivot '${fileName}' as '${pivot.name}': that is already an attribute.`,
    );
  }
  return { shape: widest.shape, chunks: widest.chunks ?? widest.shape.map(() => 1), fields: named, pivot };
}
