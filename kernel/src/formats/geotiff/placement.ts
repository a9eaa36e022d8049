import type { Affine } from '../../geo/grid.ts';
import { extensionOf, fileNameOf, withoutExtension } from '../../protocol/paths.ts';
import { Damage } from '../common/damage.ts';
import { parseMarker } from '../grids/encoding.ts';
import type { Sidecars } from '../grids/sidecars.ts';
import { type Directory, Tag } from './directory.ts';

function fromCentres([x, xPerColumn, xPerRow, y, yPerColumn, yPerRow]: Affine): Affine {
  return [
    x - (xPerColumn + xPerRow) / 2,
    xPerColumn,
    xPerRow,
    y - (yPerColumn + yPerRow) / 2,
    yPerColumn,
    yPerRow,
  ];
}

function sixNumbers(words: readonly string[], where: string): Affine {
  const numbers = words.map((word) => parseMarker(word) ?? NaN);
  if (numbers.length !== 6 || numbers.some(Number.isNaN))
    throw new Damage(`${where} does not hold six numbers`);
  return numbers as unknown as Affine;
}

export function transformFromTags(directory: Directory, pixelIsPoint: boolean): Affine | undefined {
  const scale = directory.numbers(Tag.pixelScale);
  const ties = directory.numbers(Tag.tiePoints);
  const matrix = directory.numbers(Tag.transformation);
  let transform: Affine;
  if (scale[0] && scale[1] && ties.length >= 6) {
    // GDAL takes the grid as north-up whatever the sign of the scale.
    const height = Math.abs(scale[1]);
    transform = [ties[3] - ties[0] * scale[0], scale[0], 0, ties[4] + ties[1] * height, 0, -height];
  } else if (matrix.length === 16) {
    transform = [matrix[3], matrix[0], matrix[1], matrix[7], matrix[4], matrix[5]];
  } else {
    return undefined;
  }
  return pixelIsPoint ? fromCentres(transform) : transform;
}

export function transformFromWorldFile(path: string, sidecars: Sidecars): Affine | undefined {
  const stem = withoutExtension(path);
  const file = sidecars.read(`${stem}.tfw`, `${stem}${extensionOf(path)}w`, `${stem}.wld`);
  if (!file) return undefined;
  const [a, d, b, e, x, y] = sixNumbers(
    file.text.trim().split(/\s+/),
    `its world file ${fileNameOf(file.path)}`,
  );
  return fromCentres([x, a, b, y, d, e]);
}

export function transformFromText(text: string | undefined): Affine | undefined {
  return text === undefined
    ? undefined
    : sixNumbers(text.split(','), 'the GeoTransform in its .aux.xml file');
}

export function requireInvertible(transform: Affine): Affine {
  const area = transform[1] * transform[5] - transform[2] * transform[4];
  if (area !== 0 && Number.isFinite(area) && transform.every(Number.isFinite)) return transform;
  throw new Damage(`its place and cell size are not usable (${transform.join(', ')})`);
}
