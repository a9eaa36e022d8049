import { Damage } from '../common/damage.ts';
import { attribute, type Element, elements, unescaped } from '../common/xml.ts';
import { type DeclaredEncoding, parseMarker } from '../grids/encoding.ts';
import { type Directory, Tag } from './directory.ts';

/** The first element with this name whose attributes include all those given. */
function elementWith(
  xml: string | undefined,
  name: string,
  wanted: Record<string, string>,
): Element | undefined {
  return elements(xml ?? '', name).find((element) =>
    Object.entries(wanted).every(([key, value]) => attribute(element, key) === value),
  );
}

export function elementText(
  xml: string | undefined,
  name: string,
  attributes: Record<string, string> = {},
): string | undefined {
  const content = elementWith(xml, name, attributes)?.content;
  return content ? unescaped(content) : undefined;
}

function numberIn(text: string | undefined, what: string): number | undefined {
  if (!text?.trim()) return undefined;
  const value = parseMarker(text);
  if (value === undefined) throw new Damage(`its ${what}, '${text}', is not a number`);
  return value;
}

/** No-data, scale and offset from GDAL's own tags. As in GDAL, an `.aux.xml` file wins over them. */
export function declaredEncoding(
  directory: Directory,
  band: number,
  auxiliary: string | undefined,
): DeclaredEncoding {
  const notes = elementWith(auxiliary, 'PAMRasterBand', { band: String(band + 1) })?.content;
  const metadata = directory.text(Tag.gdalMetadata);
  const item = (role: string): string | undefined =>
    elementText(metadata, 'Item', { sample: String(band), role });
  const marker = numberIn(
    elementText(notes, 'NoDataValue') ?? directory.text(Tag.gdalNoData),
    'no-data value',
  );
  return {
    markers: marker === undefined ? [] : [marker],
    scale: numberIn(elementText(notes, 'Scale') ?? item('scale'), 'scale'),
    offset: numberIn(elementText(notes, 'Offset') ?? item('offset'), 'offset'),
  };
}
