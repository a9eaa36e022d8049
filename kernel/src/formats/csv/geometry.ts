import { ShapesBuilder } from '../../columns/shapes-builder.ts';
import { looksSwapped, rangeOf } from '../../geo/construct.ts';
import { crsInfo, crsLabel, WGS84 } from '../../geo/crs/crs.ts';
import { readWkt, wktSrid } from '../../geo/wkt.ts';
import { LaharError } from '../../protocol/errors.ts';
import { isNumeric, type Member } from '../../types/types.ts';
import { warnAbout } from '../common/bad-file.ts';
import { flagOption, layerCrs } from '../common/options.ts';
import type { FormatContext, OpenRequest } from '../format.ts';
import type { ColumnSurvey, Example } from './column-survey.ts';

/** How to read a column of well-known text. */
export interface WktColumn {
  readonly crs: string | null;
  readonly isNorthFirst?: boolean;
  readonly srid?: number;
}

export interface PointColumns {
  readonly latitude: number;
  readonly longitude: number;
  readonly crs: string;
}

function startsSwapped(text: string, crs: string, isNorthFirst: boolean): boolean {
  const builder = new ShapesBuilder(crs);
  try {
    readWkt(text, builder, isNorthFirst);
  } catch (error) {
    // Reading the row will report it, with its line.
    if (error instanceof LaharError) return false;
    throw error;
  }
  return looksSwapped(builder.finishGeometry(), rangeOf(crs));
}

/** `first` is the column's first geometry. */
export function wktColumn(first: Example, request: OpenRequest, context: FormatContext): WktColumn {
  const srid = wktSrid(first.text);
  const crs = layerCrs(request, context, () => (srid === undefined ? undefined : `EPSG:${srid}`));
  if (srid !== undefined || crs === null) return { crs, srid };
  const isNorthFirst = crsInfo(crs).northFirst && !flagOption(request.options, 'crs-longitude-first');
  if (startsSwapped(first.text, crs, isNorthFirst)) {
    const remedy = isNorthFirst ? ' For x then y, set crs-longitude-first to true.' : '';
    warnAbout(
      context,
      request.path,
      `the geometry on line ${first.line} is out of range for ${crsLabel(crs)}, but would fit if x and y were swapped.${remedy}`,
    );
  }
  return { crs, isNorthFirst };
}

/** Columns of latitude and longitude, which together make a point. */
export function findPoint(
  members: readonly Member[],
  surveys: readonly ColumnSurvey[],
  statedCrs: string | null,
  warn: (message: string) => void,
): PointColumns | undefined {
  if (members.some(({ name, type }) => name === 'geom' || type.kind === 'geometry')) return undefined;
  const find = (pattern: RegExp): number =>
    members.findIndex(({ name, type }) => pattern.test(name) && isNumeric(type));
  const latitude = find(/^lat(itude)?$/i);
  const longitude = find(/^(lon|lng|long|longitude)$/i);
  if (latitude < 0 || longitude < 0) return undefined;
  const [north, east] = [surveys[latitude].largest, surveys[longitude].largest];
  const isGeographic = statedCrs !== null && crsInfo(statedCrs).geographic;
  if (north <= 90 && east <= 360) return { latitude, longitude, crs: isGeographic ? statedCrs : WGS84 };
  if (statedCrs !== null && !isGeographic) return { latitude, longitude, crs: statedCrs };
  warn(
    `'${members[latitude].name}' and '${members[longitude].name}' make no geometry, because they are out of range ` +
      (north <= 360 && east <= 90
        ? 'in a way that suggests they are swapped.'
        : "for degrees. Set 'crs-name'."),
  );
  return undefined;
}
