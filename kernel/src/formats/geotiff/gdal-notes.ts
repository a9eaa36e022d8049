import { Damage } from '../grids/damage.ts';
import { type DeclaredEncoding, parseMarker } from '../grids/encoding.ts';
import { type Directory, Tag } from './directory.ts';

const ENTITIES: Readonly<Record<string, string>> = { quot: '"', apos: "'", lt: '<', gt: '>', amp: '&' };

/** The content of the first element with this name whose attributes include all those given. */
export function elementText(
  xml: string | undefined,
  name: string,
  ...attributes: string[]
): string | undefined {
  for (const [, written, content] of xml?.matchAll(
    new RegExp(`<${name}((?:\\s[^<>]*)?)(?<!/)>(.*?)</${name}>`, 'gs'),
  ) ?? []) {
    if (attributes.every((attribute) => written.includes(attribute))) {
      return content.replace(/&(quot|apos|lt|gt|amp);/g, (_, entity: string) => ENTITIES[entity]);
    }
  }
  return undefined;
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
  const notes = elementText(auxiliary, 'PAMRasterBand', `band="${band + 1}"`);
  const metadata = directory.text(Tag.gdalMetadata);
  const item = (role: string): string | undefined =>
    elementText(metadata, 'Item', `sample="${band}"`, `role="${role}"`);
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
