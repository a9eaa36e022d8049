import type { Column } from '../columns/column.ts';
import { ShapesBuilder } from '../columns/shapes-builder.ts';
import { Grid } from '../geo/grid.ts';
import { RasterCells } from '../geo/raster-cells.ts';
import { rasterCoverage } from '../geo/raster-coverage.ts';
import type { RasterDescription, RasterReader } from '../geo/raster.ts';
import { LaharError } from '../protocol/errors.ts';
import { FLOATING, GEOMETRY, structOf } from '../types/types.ts';
import { Shape } from '../types/values.ts';
import type { FormatContext, TableDescription, TableFormat } from './format.ts';
import { formatNamed } from './registry.ts';

const CELLS_FORMAT = 'raster-cells';

const CELLS_PER_PARTITION = 32768;
const GEOMETRY_MEMBER = 0;

export function rasterReader(raster: RasterDescription, context: FormatContext): RasterReader {
  const format = formatNamed(raster.format).raster;
  if (!format) throw new LaharError('internal', `'${raster.format}' is not a raster format.`);
  return format().reader(raster, context);
}

/** A raster as a relation: a square and a value for each cell that has data, row by row. */
export function cellTable(raster: RasterDescription): TableDescription<RasterDescription> {
  return {
    format: CELLS_FORMAT,
    path: raster.path,
    files: raster.files,
    type: structOf({ geom: GEOMETRY, value: FLOATING }),
    partitions: Math.ceil((raster.width * raster.height) / CELLS_PER_PARTITION),
    layout: raster,
  };
}

/** What reads the partitions of a file's table, or of a raster's cells. */
export function tableReader({ format }: TableDescription): Pick<TableFormat, 'read'> {
  return format === CELLS_FORMAT ? CELL_TABLE : (formatNamed(format).table?.() as TableFormat);
}

const CELL_TABLE: Pick<TableFormat<RasterDescription>, 'read'> = {
  read({ layout: raster }, partition, columns, context) {
    const { width, height } = raster;
    const source = new RasterCells(rasterCoverage(raster, context.host), () => rasterReader(raster, context));
    const start = partition * CELLS_PER_PARTITION;
    const count = Math.min(CELLS_PER_PARTITION, width * height - start);
    const values = new Float64Array(count);
    const cells: number[] = [];
    for (let cell = start; cell < start + count; cell++) {
      const value = source.get(cell % width, Math.floor(cell / width));
      if (!Number.isNaN(value)) values[cells.push(cell) - 1] = value;
    }
    const { length } = cells;
    const column = (member: number): Column =>
      member === GEOMETRY_MEMBER
        ? squares(raster, cells)
        : { kind: 'floating', length, values: values.slice(0, length) };
    return { length, columns: columns.map(({ member }) => column(member)) };
  },
};

function squares({ transform, width, crs }: RasterDescription, cells: readonly number[]): Column {
  const grid = new Grid(transform);
  const builder = new ShapesBuilder(crs, cells.length, cells.length * 5);
  for (const cell of cells) {
    const outline = grid.outline(cell % width, Math.floor(cell / width));
    for (let at = 0; at < outline.length; at += 2) builder.addPoint(outline[at], outline[at + 1]);
    builder.endRing();
    builder.endPart(Shape.polygon);
    builder.endShape(Shape.polygon);
  }
  return { kind: 'geometry', length: cells.length, shapes: builder.finish() };
}
