import { describe, expect, it } from 'vitest';
import { ShapesBuilder } from '../../../kernel/src/columns/shapes-builder.ts';
import { WkbReader, writeWkb } from '../../../kernel/src/geo/wkb.ts';
import { looksLikeWkt, readWkt, writeWkt } from '../../../kernel/src/geo/wkt.ts';
import { reference, shape } from './reference.ts';

const TEXTS = [
  'POINT (1.5 -2)',
  'POINT Z (1 2 3)',
  'POINT EMPTY',
  'LINESTRING (0 0, 1750000.123456789 5400000.5)',
  'LINESTRING EMPTY',
  'POLYGON ((0 0, 9 0, 9 9, 0 0), (5 1, 8 1, 8 4, 5 1))',
  'POLYGON Z ((0 0 1, 9 0 2, 9 9 3, 0 0 1))',
  'POLYGON EMPTY',
  'MULTIPOINT ((0 0), (1 1))',
  'MULTILINESTRING ((0 0, 1 1), (2 2, 3 3, 4 2))',
  'MULTIPOLYGON (((0 0, 1 0, 1 1, 0 0)), ((5 5, 6 5, 6 6, 5 5)))',
  'GEOMETRYCOLLECTION (POINT (1 2), LINESTRING (0 0, 1 1), POLYGON ((0 0, 1 0, 1 1, 0 0)))',
  'GEOMETRYCOLLECTION EMPTY',
];

function fromHex(hex: string): string {
  const builder = new ShapesBuilder(null);
  new WkbReader(builder).read(Buffer.from(hex, 'hex'));
  return writeWkt(builder.finishGeometry());
}

describe('well-known binary', () => {
  const encodings = reference<string[][]>(
    `import shapely
shapes = [shapely.set_srid(shapely.from_wkt(text), 2193) for text in given]
result = [[shapely.to_wkb(each, hex=True, byte_order=order, flavor=flavor, include_srid=flavor == "extended")
           for order in (1, 0) for flavor in ("iso", "extended")] for each in shapes]`,
    TEXTS,
  );

  it.each(TEXTS.map((text, at) => [text, encodings[at]] as const))(
    'agrees with GEOS on %s',
    (text, hexes) => {
      expect(hexes.map(fromHex)).toEqual(hexes.map(() => text));
      expect(Buffer.from(writeWkb(shape(text))).toString('hex')).toBe(hexes[0].toLowerCase());
    },
  );

  it('drops measures', () => {
    const numbers = Buffer.from(Float64Array.of(1, 2, 3, 4).buffer).toString('hex');
    expect(fromHex(`01d1070000${numbers}`)).toBe('POINT (1 2)');
    expect(fromHex(`01b90b0000${numbers}`)).toBe('POINT Z (1 2 3)');
    expect(fromHex(`0101000040${numbers}`)).toBe('POINT (1 2)');
  });

  it('refuses a value cut off anywhere, and leaves the builder usable', () => {
    const whole = writeWkb(shape(TEXTS[11]));
    const builder = new ShapesBuilder(null);
    const reader = new WkbReader(builder);
    for (let length = 0; length < whole.length; length++) {
      expect(() => reader.read(whole.subarray(0, length))).toThrow('ends too soon');
      builder.discardShape();
    }
    reader.read(whole);
    expect(writeWkt(builder.finishGeometry())).toBe(TEXTS[11]);
  });

  it('names a curved type, and does not believe a huge count', () => {
    expect(() => fromHex('010800000000000000')).toThrow('CircularString geometry is not supported');
    expect(() => fromHex('0102000000ffffffff')).toThrow('ends too soon');
  });
});

describe('well-known text', () => {
  it.each([
    ['point(1 2)', 'POINT (1 2)'],
    ['  SRID=4326; POINT ( 1e2   -.5 )\n', 'POINT (100 -0.5)'],
    ['POINT (1 2 3)', 'POINT Z (1 2 3)'],
    ['POINT M (1 2 3)', 'POINT (1 2)'],
    ['POINTZM(1 2 3 4)', 'POINT Z (1 2 3)'],
    ['MULTIPOINT (0 0, 1 1)', 'MULTIPOINT ((0 0), (1 1))'],
    ['POLYGON ((0 0, 1 0, 1 1))', 'POLYGON ((0 0, 1 0, 1 1, 0 0))'],
  ])('reads %j', (text, expected) => {
    expect(looksLikeWkt(text)).toBe(true);
    expect(writeWkt(shape(text))).toBe(expected);
  });

  it('swaps the axes on request', () => {
    const builder = new ShapesBuilder(null);
    readWkt('LINESTRING (1 2, 3 4)', builder, true);
    expect(writeWkt(builder.finishGeometry())).toBe('LINESTRING (2 1, 4 3)');
  });

  it.each([
    ['POINT (1, 2)', "', 2)' at character 9, where a number"],
    ['POINT (1 2', "the end at character 11, where ')' should be"],
    ['POINT (1 2) and more', 'where the end should be'],
    ['LINESTRING (1 2)', 'where another point should be'],
    ['Point Chevalier', 'at character 7'],
    ['GEOMETRYCOLLECTION ('.repeat(5000), 'well-known text'],
  ])('says where %.20s goes wrong', (text, message) => expect(() => shape(text)).toThrow(message));
});
