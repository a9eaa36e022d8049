import type { RasterDescription, RasterReader } from '../../geo/raster.ts';
import type { ReadableFile } from '../../protocol/host.ts';
import { didYouMean } from '../../protocol/suggest.ts';
import { CHANGED } from '../common/bad-file.ts';
import { Damage, opening, reading } from '../common/damage.ts';
import { layerCrs } from '../common/options.ts';
import type { FormatContext, OpenRequest, RasterFormat } from '../format.ts';
import { decodeCells, type Encoding, encodingOf, parseMarker } from '../grids/encoding.ts';
import { Sidecars } from '../grids/sidecars.ts';
import { type Place, Words } from './words.ts';

interface Layout {
  /** Where each block's first number is. */
  readonly blocks: readonly Place[];
  readonly encoding: Encoding;
}

const KEYS = [
  'ncols',
  'nrows',
  'xllcorner',
  'yllcorner',
  'xllcenter',
  'yllcenter',
  'cellsize',
  'dx',
  'dy',
  'nodata_value',
];
/** What the format specifies for a header that declares none. */
const DEFAULT_NO_DATA = -9999;
const BLOCK_CELLS = 1 << 14;

/** Leaves `words` at the first cell. */
function readHeader(words: Words, file: ReadableFile): Map<string, number> {
  const header = new Map<string, number>();
  const foreign = (): Damage => Damage.notA('an ESRI ASCII grid', file.read(0, 64));
  while (words.next()) {
    const key = words.text.toLowerCase().replace(/centre$/, 'center');
    if (!KEYS.includes(key)) {
      if (header.size === 0) throw foreign();
      if (parseMarker(key) !== undefined || !/^[a-z]/.test(key)) return header;
      const hint = didYouMean(key, KEYS, 'A header may have');
      throw new Damage(`line ${words.line} has the unknown header '${words.text.slice(0, 40)}'`, hint);
    }
    const { line } = words;
    if (header.has(key)) throw new Damage(`line ${line} repeats the header '${key}'`);
    if (!words.next() || words.line !== line) throw new Damage(`line ${line} has no number after '${key}'`);
    header.set(key, words.number());
  }
  throw header.size === 0 ? foreign() : new Damage('it has a header but no cells');
}

function indexBlocks(words: Words, cells: number, blockCells: number, context: FormatContext): Place[] {
  const blocks: Place[] = [];
  let count = 0;
  let lastLine: number;
  do {
    if (count === cells) {
      throw new Damage(`line ${words.line} goes on after the ${cells} cells that its header promises`);
    }
    if (count % blockCells === 0) {
      context.poll();
      blocks.push(words.place);
      words.number();
    }
    count++;
    lastLine = words.line;
  } while (words.next());
  if (count === cells) return blocks;
  throw new Damage(
    `it ends at line ${lastLine} with ${count} of the ${cells} cells that its header promises`,
  );
}

function describe(
  file: ReadableFile,
  request: OpenRequest,
  context: FormatContext,
): RasterDescription<Layout> {
  const { path, options } = request;
  const words = new Words(file);
  const header = readHeader(words, file);
  const value = (isValid: (value: number) => boolean, ...keys: string[]): number => {
    const key = keys.find((key) => header.has(key));
    if (key === undefined) throw new Damage(`its header has no '${keys[0]}'`);
    const found = header.get(key) as number;
    if (!isValid(found)) throw new Damage(`its '${key}' cannot be ${found}`);
    return found;
  };
  const [width, height] = ['ncols', 'nrows'].map((key) => value((n) => Number.isInteger(n) && n > 0, key));
  const [dx, dy] = ['dx', 'dy'].map((key) => value((n) => Number.isFinite(n) && n > 0, 'cellsize', key));
  const edge = (axis: string, size: number): number =>
    value(Number.isFinite, `${axis}llcorner`, `${axis}llcenter`) -
    (header.has(`${axis}llcorner`) ? 0 : size / 2);
  const transform = [edge('x', dx), dx, 0, edge('y', dy) + height * dy, 0, -dy] as const;

  const blockHeight = Math.min(height, Math.ceil(BLOCK_CELLS / width));
  const blocks = indexBlocks(words, width * height, width * blockHeight, context);
  const encoding = encodingOf(
    { markers: [header.get('nodata_value') ?? DEFAULT_NO_DATA] },
    'float64',
    options,
  );
  const sidecars = new Sidecars(context, path);
  const crs = layerCrs(request, context, () => sidecars.projection());
  return {
    format: 'arcgrid',
    path,
    files: sidecars.files,
    width,
    height,
    transform,
    crs,
    blockWidth: width,
    blockHeight,
    precision: 'float64',
    layout: { blocks, encoding },
  };
}

function reader(
  { path, width, height, blockHeight, layout }: RasterDescription<Layout>,
  context: FormatContext,
): RasterReader {
  return {
    readBlock: (_, blockRow, target) =>
      reading(context, path, (file) => {
        const words = new Words(file, layout.blocks[blockRow]);
        const cells = width * Math.min(blockHeight, height - blockRow * blockHeight);
        for (let i = 0; i < cells; i++) {
          if (!words.next()) throw new Damage(CHANGED);
          target[i] = words.number();
        }
        decodeCells(target.fill(NaN, cells), layout.encoding);
      }),
  };
}

export const arcgrid: RasterFormat<Layout> = { open: opening(describe), reader };
