import { lazy } from '../protocol/pending.ts';
import type { Format } from './format.ts';

export const CRS_NAME = { 'crs-name': 'Sets or overrides the CRS, as in EPSG:2193.' };
const SKIP_INVALID = { 'skip-invalid': 'true leaves out rows that cannot be read, and counts them.' };
const ENCODING = { encoding: 'The encoding of its text, as in windows-1251 or shift_jis.' };
const FORMULA_GUARD = {
  'formula-guard':
    'false writes text that a spreadsheet would run as a formula without an apostrophe before it.',
};

const SHEET_OPTIONS = {
  'skip-lines': 'The number of lines above the header. By default a title is recognised and skipped.',
  'type-detection': 'false reads every column as text.',
  decimal: "The decimal mark, '.' or ','.",
  'null-value': 'Text that stands for null, such as NA or -9999. May be repeated.',
  'add-line-numbers': 'true adds the attribute __linenum.',
  'crs-longitude-first': 'true reads WKT as x then y, whatever order the CRS declares.',
  ...CRS_NAME,
  ...SKIP_INVALID,
};

const CSV_OPTIONS = {
  delimiter: 'What separates cells: tab, space, or a character such as ; or |. Detected by default.',
  ...ENCODING,
  ...SHEET_OPTIONS,
  trim: 'false keeps the spaces around text that is not in quotes.',
  'remove-formula-guard': 'true takes off the apostrophe that writing put before text like a formula.',
};

function delimited(id: string, extensions: readonly string[], delimiter: string, help: string): Format {
  return {
    id,
    extensions,
    help,
    options: CSV_OPTIONS,
    writeOptions: FORMULA_GUARD,
    table: lazy(async () => (await import('./csv/reader.ts')).csvReader),
    writer: lazy(async () => {
      const { createCsvWriter } = await import('./csv/writer.ts');
      return (request, context) => createCsvWriter(request, context, delimiter);
    }),
  };
}

export const TABLE_FORMATS: readonly Format[] = [
  delimited('csv', ['.csv', '.txt'], ',', 'Delimited text with a header row.'),
  delimited('tsv', ['.tsv', '.tab'], '\t', 'Tab-separated text with a header row.'),
  {
    id: 'shapefile',
    aliases: ['shp'],
    extensions: ['.shp', '.zip'],
    help: 'An ESRI shapefile, as loose files or zipped.',
    options: {
      layer: 'Which shapefile of a ZIP archive to read.',
      ...ENCODING,
      ...CRS_NAME,
      ...SKIP_INVALID,
    },
    sidecars: ['.shx', '.dbf', '.prj', '.cpg', '.qix', '.sbn', '.sbx', '.qpj'],
    needsGeometry: true,
    table: lazy(async () => (await import('./shapefile/reader.ts')).shapefileReader),
    writer: lazy(async () => {
      const { ShapefileWriter } = await import('./shapefile/writer.ts');
      return (request, context) => new ShapefileWriter(request, context);
    }),
  },
  {
    id: 'geopackage',
    aliases: ['gpkg'],
    extensions: ['.gpkg'],
    help: 'A layer of features or attributes in a GeoPackage.',
    options: { layer: 'Which layer to read. The default is the first.', ...CRS_NAME, ...SKIP_INVALID },
    sidecars: ['.gpkg-wal', '.gpkg-shm', '.gpkg-journal'],
    table: lazy(async () => (await import('./geopackage/reader.ts')).geoPackageReader),
    writer: lazy(async () => {
      const { GeoPackageWriter } = await import('./geopackage/writer.ts');
      return (request, context) => new GeoPackageWriter(request, context);
    }),
  },
  {
    id: 'geojson',
    extensions: ['.geojson', '.json', '.geojsonl', '.geojsons'],
    help: 'A GeoJSON feature collection, a single feature, or a feature on each line.',
    options: { ...ENCODING, ...CRS_NAME, ...SKIP_INVALID },
    table: lazy(async () => (await import('./geojson/reader.ts')).geoJsonReader),
    writer: lazy(async () => (await import('./geojson/writer.ts')).createGeoJsonWriter),
  },
  {
    id: 'kml',
    aliases: ['kmz'],
    extensions: ['.kml', '.kmz'],
    help: 'The placemarks of a KML file or a KMZ archive.',
    options: { ...CRS_NAME, ...SKIP_INVALID },
    table: lazy(async () => (await import('./kml/reader.ts')).kmlReader),
  },
  {
    id: 'parquet',
    aliases: ['geoparquet'],
    extensions: ['.parquet', '.geoparquet', '.pq'],
    help: 'A Parquet table, with geometry as GeoParquet has it.',
    options: { ...CRS_NAME, ...SKIP_INVALID },
    table: lazy(async () => (await import('./parquet/reader.ts')).parquetReader),
    writer: lazy(async () => (await import('./parquet/writer.ts')).createParquetWriter),
  },
  {
    id: 'xlsx',
    aliases: ['excel'],
    extensions: ['.xlsx', '.xlsm'],
    help: 'A sheet of an Excel workbook.',
    options: {
      layer: 'Which sheet to read. The default is the first that is not hidden.',
      sheet: 'The same as layer.',
      ...SHEET_OPTIONS,
    },
    table: lazy(async () => (await import('./xlsx/reader.ts')).xlsxReader),
  },
];
