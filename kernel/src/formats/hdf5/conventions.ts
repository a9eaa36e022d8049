import { LaharError } from '../../protocol/errors.ts';
import { listOption } from '../common/options.ts';
import type { FormatOptions } from '../format.ts';
import { type Encoding, encodingOf } from '../grids/encoding.ts';
import { exactNumbersOf, type ExactArray, type NumberType, sizeOf } from '../grids/numbers.ts';
import {
  type ArrayFile,
  groupOf,
  nameOf,
  numberAttribute,
  textAttribute,
  textOfBytes,
  type Variable,
} from '../grids/variable.ts';
import { absolutePath, requireVariable } from './open.ts';

/** What NetCDF writes in cells that were never given a value. For bytes it is too likely to be real data. */
const DEFAULT_FILL: Partial<Record<NumberType, number>> = {
  int16: -32767,
  uint16: 65535,
  int32: -2147483647,
  uint32: 4294967295,
  float32: 9.969209968386869e36,
  float64: 9.969209968386869e36,
};

function asTexts(variable: Variable): Variable {
  const length = variable.shape[variable.shape.length - 1];
  return {
    ...variable,
    shape: variable.shape.slice(0, -1),
    chunks: variable.chunks?.slice(0, -1),
    dimensions: () => variable.dimensions().slice(0, -1),
    read(start, count) {
      const characters = variable.read([...start, 0], [...count, length]) as string[];
      const bytes = Uint8Array.from(characters, (character) => character.charCodeAt(0) || 0);
      return Array.from({ length: bytes.length / length }, (_, i) =>
        textOfBytes(bytes.subarray(i * length, (i + 1) * length)).trimEnd(),
      );
    },
  };
}

function asUnsigned(variable: Variable): Variable {
  const numberType = `u${variable.numberType}` as NumberType;
  const unsigned = ({ buffer, byteOffset, byteLength }: ExactArray): ExactArray =>
    exactNumbersOf(new Uint8Array(buffer, byteOffset, byteLength), numberType, true);
  return {
    ...variable,
    numberType,
    read: (start, count) => unsigned(variable.read(start, count) as ExactArray),
    attribute(name) {
      const elements = variable.attribute(name);
      const isStoredType =
        elements &&
        !Array.isArray(elements) &&
        !isFloating(elements) &&
        elements.BYTES_PER_ELEMENT === sizeOf(numberType);
      return isStoredType ? unsigned(elements) : elements;
    },
  };
}

function isFloating(elements: unknown): boolean {
  return elements instanceof Float32Array || elements instanceof Float64Array;
}

/** The variable as it is meant: rows of characters are texts, and `_Unsigned` is obeyed. */
export function interpreted(variable: Variable): Variable {
  if (variable.holdsCharacters && (variable.shape.at(-1) ?? 0) > 0) return asTexts(variable);
  const isUnsigned =
    variable.numberType?.startsWith('int') && textAttribute(variable, '_Unsigned')?.toLowerCase() === 'true';
  return isUnsigned ? asUnsigned(variable) : variable;
}

/** Fill values, valid range, scale and offset, by the CF conventions. `isMeasure` holds for what is read as floating. */
export function encodingOfVariable(
  file: ArrayFile,
  variable: Variable,
  options: FormatOptions,
  isMeasure: boolean,
): Encoding {
  const type = variable.numberType ?? 'float64';
  const [scale, offset] = ['scale_factor', 'add_offset'].map((name) => numberAttribute(variable, name).at(0));
  const isPacked = (scale ?? offset) !== undefined && !type.startsWith('float');
  const markers = ['_FillValue', 'missing_value'].flatMap((name) => numberAttribute(variable, name));
  const fill = DEFAULT_FILL[type];
  if (file.isNetcdf && fill && !variable.attribute('_FillValue') && (isMeasure || isPacked))
    markers.push(fill);
  // A floating limit on packed integers is in unpacked units, against the conventions; it is left out.
  const limits = (name: string): number[] =>
    isPacked && isFloating(variable.attribute(name))
      ? []
      : numberAttribute(variable, name).map(type === 'float32' ? Math.fround : Number);
  const range = limits('valid_range');
  const valid = [
    range.at(0) ?? limits('valid_min').at(0) ?? -Infinity,
    range.at(1) ?? limits('valid_max').at(0) ?? Infinity,
  ] as const;
  return encodingOf({ markers, valid, scale, offset }, type, options);
}

/** A variable that another names, by its path or else by its name in the nearest group that has it. */
export function relative(file: ArrayFile, from: Variable, name: string): Variable | undefined {
  if (name.startsWith('/')) return file.variable(name);
  for (let group = groupOf(from.path); ; group = groupOf(group)) {
    const found = file.variable(`${group}/${name}`);
    if (found || group === '') return found;
  }
}

/** The variables that an attribute lists, such as the latitudes and longitudes in `coordinates`. */
export function listedIn(file: ArrayFile, variable: Variable, attribute: string): Variable[] {
  const names = textAttribute(variable, attribute)?.split(/:?\s+/).filter(Boolean) ?? [];
  return names.flatMap((name) => relative(file, variable, name) ?? []);
}

/** With nothing chosen: the variables that do not just describe others, if they form one table. */
function onlyChoice(file: ArrayFile, fileName: string, many: boolean): Variable[] {
  const all = file.paths().flatMap((path) => file.variable(path) ?? []);
  const describing = new Set(
    all.flatMap((variable) => [
      ...variable.dimensions().map((dimension) => dimension?.coordinates),
      ...['coordinates', 'bounds', 'grid_mapping'].flatMap((name) =>
        listedIn(file, variable, name).map(({ path }) => path),
      ),
    ]),
  );
  const data = all.filter(
    (variable) => !describing.has(variable.path) && interpreted(variable).shape.length > 0,
  );
  const layouts = new Set(
    data
      .map(interpreted)
      .map((variable) => JSON.stringify([groupOf(variable.path), variable.shape, variable.dimensions()])),
  );
  if (layouts.size === 1 && (many || data.length === 1)) return data;
  const key = file.isNetcdf ? 'layer' : 'dataset';
  const choices = (data.length > 0 ? data : all).map(
    (variable) => `${file.isNetcdf ? variable.path.slice(1) : variable.path} [${variable.shape.join(', ')}]`,
  );
  if (choices.length === 0) throw new LaharError('file', `'${fileName}' holds no data.`);
  throw new LaharError('file', `Choose what to read from '${fileName}' with the option '${key}'.`, {
    hint: `It has: ${choices.slice(0, 20).join(', ')}${choices.length > 20 ? ', …' : ''}.`,
  });
}

/** What the options `dataset` and `layer` choose. A group stands for the datasets directly in it. */
export function chosenVariables(
  file: ArrayFile,
  options: FormatOptions,
  fileName: string,
  many: boolean,
): Variable[] {
  const layers = listOption(options, 'layer').flatMap((list) => list.split(',').map((name) => name.trim()));
  const names = [...listOption(options, 'dataset'), ...layers.filter(Boolean)];
  if (names.length === 0) return onlyChoice(file, fileName, many);
  const chosen = names.flatMap((name) => {
    const path = absolutePath(name);
    const inside = file.variable(path)
      ? []
      : file.paths().filter((other) => (groupOf(other) || '/') === path);
    return (inside.length > 0 ? inside : [name]).map((member) => requireVariable(file, member, fileName));
  });
  if (many || chosen.length === 1) return [...new Set(chosen)];
  throw new LaharError(
    'file',
    `A coverage holds one variable of '${fileName}', not ${chosen.map(nameOf).join(' and ')}.`,
  );
}
