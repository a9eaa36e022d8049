import { crsInfo, WGS84 } from '../../geo/crs/crs.ts';
import type { RasterDescription, RasterReader } from '../../geo/raster.ts';
import { LaharError } from '../../protocol/errors.ts';
import { layerCrs, textOption } from '../common/options.ts';
import type { FormatContext, OpenRequest, RasterFormat } from '../format.ts';
import { chosenBand } from '../grids/band.ts';
import { decodeCells, type Encoding, precisionOf } from '../grids/encoding.ts';
import { type ExactArray, rounded } from '../grids/numbers.ts';
import {
  type ArrayFile,
  nameOf,
  sizeOfShape,
  stridesOf,
  textAttribute,
  type Variable,
} from '../grids/variable.ts';
import { crsTextOf } from '../netcdf/grid-mapping.ts';
import { chosenVariables, encodingOfVariable, interpreted, listedIn, relative } from './conventions.ts';
import { requireVariable, withArrays } from './open.ts';

interface Layout {
  readonly variable: string;
  /** The position on every axis of the grid's first cell. */
  readonly origin: readonly number[];
  readonly xAxis: number;
  readonly yAxis: number;
  readonly encoding: Encoding;
}

interface Axis {
  readonly index: number;
  readonly values: Variable | undefined;
}

const ROLES = {
  x: {
    names: ['x', 'lon', 'longitude', 'easting'],
    signs: /^(x|lon|longitude|easting|degrees?_?e(ast)?|projection_x_coordinate)$/i,
  },
  y: {
    names: ['y', 'lat', 'latitude', 'northing'],
    signs: /^(y|lat|latitude|northing|degrees?_?n(orth)?|projection_y_coordinate)$/i,
  },
} as const;

/** How far a coordinate may be from evenly spaced, in cells. It allows for rounding and for Gaussian latitudes. */
const UNEVENNESS = 0.05;
const BLOCK_SIDE = 128;
const MAX_BLOCK_SIDE = 2048;
const AS_POINTS =
  "Read it as a relation, give each row a point, and use to_coverage with index: 'nearest_neighbour'.";

function signsOf(values: Variable | undefined): string[] {
  if (!values) return [];
  return [
    nameOf(values),
    ...['axis', 'units', 'standard_name'].map((name) => textAttribute(values, name) ?? ''),
  ];
}

/** The axes that say they are x and y, or else the last two. */
function gridAxes(file: ArrayFile, variable: Variable): [Axis, Axis] {
  const fitting = (values: Variable | undefined, index: number): Variable | undefined =>
    values?.numberType && values.shape.length === 1 && values.shape[0] === variable.shape[index]
      ? values
      : undefined;
  const axes = variable.dimensions().map((dimension, index) => ({
    index,
    values: fitting(dimension?.coordinates ? file.variable(dimension.coordinates) : undefined, index),
  }));
  const [x, y] = [ROLES.x, ROLES.y].map(({ signs }) =>
    axes.findLast(({ values }) => signsOf(values).some((sign) => signs.test(sign))),
  );
  if (x && y && x !== y) return [x, y];
  // Plain HDF5 files tend to keep their coordinates beside the grid, unattached.
  const withNeighbour = ({ index, values }: Axis, names: readonly string[]): Axis => ({
    index,
    values: values ?? names.map((name) => fitting(relative(file, variable, name), index)).find(Boolean),
  });
  return [
    withNeighbour(axes[axes.length - 1], ROLES.x.names),
    withNeighbour(axes[axes.length - 2], ROLES.y.names),
  ];
}

/** The first cell's outer edge and the step, from the cells' centres. */
function spacingOf(
  file: ArrayFile,
  values: Variable,
  refuse: (cause: string) => LaharError,
): [number, number] {
  const [length] = values.shape;
  if (length < 2) throw refuse(`'${nameOf(values)}' has one value, which gives no cell size`);
  const centres = Float64Array.from(rounded(values.read([0], [length]) as ExactArray));
  decodeCells(centres, { ...encodingOfVariable(file, values, {}, true), missing: [] });
  const step = (centres[length - 1] - centres[0]) / (length - 1);
  const rounding = values.numberType === 'float32' ? Math.abs(centres[0]) * 2 ** -22 : 0;
  const isEven = centres.every(
    (centre, i) => Math.abs(centre - centres[0] - i * step) <= Math.abs(step) * UNEVENNESS + rounding,
  );
  if (!isEven || step === 0) throw refuse(`the values of '${nameOf(values)}' are not evenly spaced`);
  return [centres[0] - step / 2, step];
}

function placeOf(
  file: ArrayFile,
  variable: Variable,
  [x, y]: readonly Axis[],
  request: OpenRequest,
  context: FormatContext,
): Pick<RasterDescription, 'transform' | 'crs'> {
  const name = context.host.files.display(request.path);
  const refuse = (cause: string): LaharError =>
    new LaharError('file', `'${nameOf(variable)}' in '${name}' is not a regular grid: ${cause}.`, {
      hint: AS_POINTS,
    });
  const isInKilometres = /^(km|kilomet(er|re)s?)$/i.test(textAttribute(x.values, 'units') ?? '');
  const mapping = listedIn(file, variable, 'grid_mapping').at(0);
  const isLongitude = signsOf(x.values).some((sign) => /^(lon|longitude|degrees?_?e(ast)?)$/i.test(sign));
  const crs =
    layerCrs(request, context, () => mapping && crsTextOf(mapping, isInKilometres ? 1000 : 1)) ??
    (isLongitude ? WGS84 : null);
  if (!x.values || !y.values) {
    const curved = listedIn(file, variable, 'coordinates').find(({ shape }) => shape.length > 1);
    if (curved) throw refuse(`each cell has its own '${nameOf(curved)}'`);
    context.warn(
      `'${nameOf(variable)}' in '${name}' has no coordinates, so x is its column and y is its row.`,
    );
    return { transform: [0, 1, 0, 0, 0, 1], crs };
  }
  const unit =
    isInKilometres && crs !== null && !crsInfo(crs).geographic ? 1000 / crsInfo(crs).metresPerUnit : 1;
  const [[left, dx], [top, dy]] = [x.values, y.values].map((values) =>
    spacingOf(file, values, refuse).map((length) => length * unit),
  );
  return { transform: [left, dx, 0, top, 0, dy], crs };
}

function describe(
  format: string,
  file: ArrayFile,
  request: OpenRequest,
  context: FormatContext,
): RasterDescription<Layout> {
  const { path, options } = request;
  const name = context.host.files.display(path);
  const variable = interpreted(chosenVariables(file, options, name, false)[0]);
  const { shape, numberType, chunks } = variable;
  const subject = `'${nameOf(variable)}' in '${name}'`;
  if (!numberType || shape.length < 2 || sizeOfShape(shape) === 0) {
    throw new LaharError(
      'file',
      `${subject} is not a grid of numbers: its extent is [${shape.join(', ')}].`,
      { hint: AS_POINTS },
    );
  }
  const [x, y] = gridAxes(file, variable);
  const others = shape.map((length, axis) => (axis === x.index || axis === y.index ? 1 : length));
  const bands = sizeOfShape(others);
  if (bands > 1 && textOption(options, 'band') === undefined) {
    const along = others.flatMap((length, axis) =>
      length > 1 ? [variable.dimensions()[axis]?.name ?? `dim_${axis}`] : [],
    );
    throw new LaharError('file', `${subject} holds ${bands} grids, along ${along.join(' and ')}.`, {
      hint: `Choose one with the option 'band', from 1 to ${bands}.`,
    });
  }
  const band = chosenBand(options, bands, name);
  const origin = stridesOf(others).map((stride, axis) => Math.floor(band / stride) % others[axis]);
  const encoding = encodingOfVariable(file, variable, options, true);
  // A block is whole chunks, or else a few long runs, so that little is read or decoded twice.
  const side = ({ index }: Axis): number => {
    const other = x.index + y.index - index;
    const isLong = !chunks || chunks[other] * chunks[index] >= BLOCK_SIDE ** 2;
    const length = chunks
      ? chunks[index] * (isLong ? 1 : Math.ceil(BLOCK_SIDE / chunks[index]))
      : index > other
        ? MAX_BLOCK_SIDE
        : 8;
    return Math.min(
      length,
      shape[index],
      Math.max(MAX_BLOCK_SIDE, Math.floor(MAX_BLOCK_SIDE ** 2 / Math.max(chunks?.[other] ?? 1, BLOCK_SIDE))),
    );
  };
  return {
    format,
    path,
    files: [path],
    width: shape[x.index],
    height: shape[y.index],
    ...placeOf(file, variable, [x, y], request, context),
    blockWidth: side(x),
    blockHeight: side(y),
    precision: precisionOf(numberType, encoding),
    layout: { variable: variable.path, origin, xAxis: x.index, yAxis: y.index, encoding },
  };
}

function reader(raster: RasterDescription<Layout>, context: FormatContext): RasterReader {
  const { path, width, height, blockWidth, blockHeight, layout } = raster;
  const { xAxis, yAxis } = layout;
  return {
    readBlock(blockColumn, blockRow, target) {
      const start = layout.origin.with(xAxis, blockColumn * blockWidth).with(yAxis, blockRow * blockHeight);
      const columns = Math.min(blockWidth, width - start[xAxis]);
      const rows = Math.min(blockHeight, height - start[yAxis]);
      const count = start.map((_, axis) => (axis === xAxis ? columns : axis === yAxis ? rows : 1));
      const cells = withArrays(context, path, (file) => {
        const variable = interpreted(
          requireVariable(file, layout.variable, context.host.files.display(path)),
        );
        return rounded(variable.read(start, count) as ExactArray);
      });
      target.fill(NaN);
      for (let row = 0; row < rows; row++) {
        if (xAxis > yAxis) target.set(cells.subarray(row * columns, (row + 1) * columns), row * blockWidth);
        else
          for (let column = 0; column < columns; column++)
            target[row * blockWidth + column] = cells[column * rows + row];
      }
      decodeCells(target, layout.encoding);
    },
  };
}

/** `format` is the id under which it is registered. */
export function arrayGrid(format: string): RasterFormat<Layout> {
  return {
    open: (request, context) =>
      withArrays(context, request.path, (file) => describe(format, file, request, context)),
    reader,
  };
}
