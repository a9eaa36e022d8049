import { memoryFile, utf8 } from '../common/bytes.ts';
import { reading } from '../common/damage.ts';
import { unpacked } from '../common/unpacked.ts';
import type { FormatContext, TableFormat } from '../format.ts';
import { FeatureFile } from '../geojson/features.ts';
import { describeFeatures, type GeoJsonLayout } from '../geojson/open.ts';
import { readFeatures } from '../geojson/reader.ts';
import { readDocuments } from './documents.ts';
import { placemarksAsGeoJson } from './placemarks.ts';

function convert(path: string, context: FormatContext): Uint8Array {
  return reading(context, path, (file) =>
    utf8.encode(placemarksAsGeoJson(readDocuments(file, path, context), () => context.poll())),
  );
}

function featuresIn(path: string, context: FormatContext, make: () => Uint8Array): FeatureFile {
  return new FeatureFile(memoryFile(unpacked(path, 'kml', context, make)), path, context);
}

/** Placemarks are turned into GeoJSON, and read as that. */
export const kmlReader: TableFormat<GeoJsonLayout> = {
  open(request, context) {
    // Converted even if a copy is kept, for the sake of the warnings.
    const bytes = convert(request.path, context);
    const source = featuresIn(request.path, context, () => bytes);
    return { ...describeFeatures(source, undefined, request, context)!, format: 'kml' };
  },
  read(table, partition, columns, context) {
    const quiet = { host: context.host, poll: () => context.poll(), warn() {}, tally() {} };
    const source = featuresIn(table.path, context, () => convert(table.path, quiet));
    return readFeatures(source, table, partition, columns, context);
  },
};
