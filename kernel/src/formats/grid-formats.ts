import { lazy } from '../protocol/pending.ts';
import type { Format } from './format.ts';
import { CRS_NAME } from './table-formats.ts';

const NO_DATA = {
  nodata: "The stored number that means no data, in place of the file's own; or none. Repeatable.",
};
const SCALE = { 'apply-scale': "false gives the stored numbers, without the file's scale and offset." };

function arrayFormat(id: string, declared: Pick<Format, 'aliases' | 'extensions' | 'help'>): Format {
  return {
    id,
    ...declared,
    options: {
      dataset: 'The path of a dataset, or of a group of them. Repeat it for more attributes.',
      layer: 'The variables to read, with commas between.',
      pivot: "Folds a dimension into a list on each row: 'time as readings'.",
      band: 'As a coverage: which grid along the other dimensions, from 1.',
      ...NO_DATA,
      ...SCALE,
      ...CRS_NAME,
    },
    table: lazy(async () => (await import('./hdf5/table.ts')).arrayTable(id)),
    raster: lazy(async () => (await import('./hdf5/grid.ts')).arrayGrid(id)),
  };
}

export const GRID_FORMATS: readonly Format[] = [
  {
    id: 'geotiff',
    aliases: ['tif', 'tiff'],
    extensions: ['.tif', '.tiff', '.geotiff', '.gtif'],
    help: 'A GeoTIFF raster.',
    options: { band: 'The band to read, from 1.', ...NO_DATA, ...SCALE, ...CRS_NAME },
    raster: lazy(async () => (await import('./geotiff/geotiff.ts')).geotiff),
  },
  {
    id: 'arcgrid',
    aliases: ['asc'],
    extensions: ['.asc'],
    help: 'An ESRI ASCII grid.',
    options: { ...NO_DATA, ...CRS_NAME },
    raster: lazy(async () => (await import('./arcgrid/arcgrid.ts')).arcgrid),
  },
  arrayFormat('hdf5', {
    aliases: ['h5'],
    extensions: ['.hdf5', '.h5', '.he5', '.hdf'],
    help: 'Datasets of an HDF5 file, as a relation or a coverage.',
  }),
  arrayFormat('netcdf', {
    aliases: ['nc'],
    extensions: ['.nc', '.nc4', '.cdf'],
    help: 'Variables of a NetCDF file, classic or 4, as a relation or a coverage.',
  }),
];
