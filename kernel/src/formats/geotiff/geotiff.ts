import { crsInfo } from '../../geo/crs/crs.ts';
import type { Affine } from '../../geo/grid.ts';
import type { RasterDescription, RasterReader } from '../../geo/raster.ts';
import type { ReadableFile } from '../../protocol/host.ts';
import { Damage, opening, reading } from '../common/damage.ts';
import { layerCrs } from '../common/options.ts';
import type { FormatContext, OpenRequest, RasterFormat } from '../format.ts';
import { chosenBand } from '../grids/band.ts';
import { decodeCells, type Encoding, encodingOf, precisionOf } from '../grids/encoding.ts';
import { Sidecars } from '../grids/sidecars.ts';
import { mayHideMarker, warnOfStrayMarker } from '../grids/stray-marker.ts';
import { BandReader, blockHeightOf, segmentBytes } from './band-reader.ts';
import { directoriesOf, type Directory, Tag } from './directory.ts';
import { declaredEncoding, elementText } from './gdal-notes.ts';
import { GeoKeys } from './geokeys.ts';
import { sizeOfImage, type StoredBand, storedBand, unsupported } from './image.ts';
import { canReadInParts } from './long-segment.ts';
import {
  requireInvertible,
  transformFromTags,
  transformFromText,
  transformFromWorldFile,
} from './placement.ts';

interface Layout {
  readonly band: StoredBand;
  /** An image of the same size that is 0 where there is no data. */
  readonly mask: StoredBand | undefined;
  readonly encoding: Encoding;
  /** The stored number for cells that were never written. */
  readonly absent: number;
  readonly seeksMarker: boolean;
}

const MASK_SUBFILE = 4;
const ALPHA_SAMPLES = [1, 2];
/** The largest strip or tile, for the compressions that can only be decoded whole. */
const MAX_WHOLE_BYTES = 2 ** 28;

function readableBand(directory: Directory, band: number, file: ReadableFile): StoredBand {
  const stored = storedBand(directory, band, file.size);
  if (segmentBytes(stored) > MAX_WHOLE_BYTES && !canReadInParts(stored.compression)) {
    const size = `${stored.segmentWidth} by ${stored.segmentHeight} cells`;
    throw unsupported(`a single ${stored.compression.toUpperCase()} block of ${size}`);
  }
  return stored;
}

function maskAmong(
  others: Iterable<Directory>,
  band: StoredBand,
  file: ReadableFile,
): StoredBand | undefined {
  for (const directory of others) {
    if (directory.number(Tag.subfileType, 0) !== MASK_SUBFILE) continue;
    const mask = readableBand(directory, 0, file);
    const fits = (['height', 'segmentWidth', 'segmentsAcross'] as const).every(
      (key) => mask[key] === band[key],
    );
    if (!fits) throw unsupported('a mask that is laid out unlike its image');
    return mask;
  }
  return undefined;
}

function crsFromKeys(keys: GeoKeys, request: OpenRequest, context: FormatContext): string | null {
  const crs = layerCrs(request, context, () => keys.crsText());
  const stated = keys.metresPerUnit();
  if (crs === null || stated === undefined) return crs;
  const { geographic, metresPerUnit, unitName } = crsInfo(crs);
  if (geographic || Math.abs(stated / metresPerUnit - 1) < 1e-4) return crs;
  throw new Damage(
    `its CRS, ${crs}, is measured in the ${unitName}, but it states a unit of ${stated} m`,
    "Give the CRS with the option 'crs-name'.",
  );
}

function describe(
  file: ReadableFile,
  request: OpenRequest,
  context: FormatContext,
): RasterDescription<Layout> {
  const { path, options } = request;
  const name = context.host.files.display(path);
  const directories = directoriesOf(file);
  const directory = directories.next().value as Directory;
  const { width, height, bands } = sizeOfImage(directory);
  const bandIndex = chosenBand(options, bands, name);
  const band = readableBand(directory, bandIndex, file);
  const keys = new GeoKeys(directory);
  const sidecars = new Sidecars(context, path);
  const auxiliary = sidecars.read(`${path}.aux.xml`)?.text;

  const unplaced = (): Affine => {
    if (directory.has(Tag.tiePoints)) {
      throw new Damage(
        'it is placed only by control points',
        'Make it a regular grid: gdalwarp in.tif out.tif',
      );
    }
    context.warn(`'${name}' does not say where it lies, so x is its column and y is its row.`);
    return [0, 1, 0, 0, 0, 1];
  };
  const transform = requireInvertible(
    transformFromText(elementText(auxiliary, 'GeoTransform')) ??
      transformFromTags(directory, keys.pixelIsPoint) ??
      transformFromWorldFile(path, sidecars) ??
      unplaced(),
  );
  const crs =
    layerCrs(request, context, () => elementText(auxiliary, 'SRS')) ??
    crsFromKeys(keys, request, context) ??
    layerCrs(request, context, () => sidecars.projection());

  const type = band.type === 'packed' ? 'uint16' : band.type;
  const declared = declaredEncoding(directory, bandIndex, auxiliary);
  const encoding = encodingOf(declared, type, options);
  // As in GDAL, an alpha band is the mask of a file that has no other and no marker.
  const hasAlpha =
    (bands === 2 || bands === 4) &&
    bandIndex < bands - 1 &&
    ALPHA_SAMPLES.includes(directory.numbers(Tag.extraSamples).at(-1) ?? 0);
  const alpha =
    hasAlpha && declared.markers.length === 0 ? readableBand(directory, bands - 1, file) : undefined;
  const mask = maskAmong(directories, band, file) ?? alpha;
  return {
    format: 'geotiff',
    path,
    files: sidecars.files,
    width,
    height,
    transform,
    crs,
    blockWidth: band.segmentWidth,
    blockHeight: blockHeightOf(band),
    precision: precisionOf(type, encoding),
    layout: {
      band,
      mask,
      encoding,
      absent: declared.markers.length > 0 ? NaN : 0,
      seeksMarker: mayHideMarker(encoding, type, options),
    },
  };
}

function reader(raster: RasterDescription<Layout>, context: FormatContext): RasterReader {
  const { path, layout, blockWidth, blockHeight } = raster;
  const band = new BandReader(layout.band, layout.absent, context);
  const mask = layout.mask && new BandReader(layout.mask, 0, context);
  return {
    readBlock(blockColumn, blockRow, target) {
      const firstRow = blockRow * blockHeight;
      const cells = target.subarray(0, blockWidth * blockHeight);
      const read = (file: ReadableFile): void => {
        band.readRows(file, blockColumn, firstRow, cells);
        decodeCells(cells, layout.encoding);
        if (!mask) return;
        const shown = new Float32Array(cells.length);
        mask.readRows(file, blockColumn, firstRow, shown);
        for (let i = 0; i < cells.length; i++) if (shown[i] === 0) cells[i] = NaN;
      };
      reading(context, path, read, () => `the block at row ${firstRow}, column ${blockColumn * blockWidth}`);
      if (layout.seeksMarker) warnOfStrayMarker(cells, path, context);
    },
  };
}

export const geotiff: RasterFormat<Layout> = { open: opening(describe), reader };
