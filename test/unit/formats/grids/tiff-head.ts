export interface PlainTiff {
  readonly width: number;
  readonly height: number;
  readonly rowsPerStrip: number;
  readonly compression?: number;
  readonly offsets: readonly number[];
  readonly byteCounts: readonly number[];
  /** More tags, or other values for the usual ones. */
  readonly tags?: Readonly<Record<number, readonly number[] | string>>;
}

const DOUBLE_TAGS = [33550, 33922];

/** The start of a BigTIFF of float32 strips in EPSG:2193, with 1 m cells from (1750000, 5920000). */
export function tiffHead(tiff: PlainTiff): Buffer {
  const tags = Object.entries({
    256: [tiff.width],
    257: [tiff.height],
    258: [32],
    259: [tiff.compression ?? 1],
    273: tiff.offsets,
    278: [tiff.rowsPerStrip],
    279: tiff.byteCounts,
    339: [3],
    33550: [1, 1, 0],
    33922: [0, 0, 0, 1750000, 5920000, 0],
    34735: [1, 1, 0, 2, 1024, 0, 1, 1, 3072, 0, 1, 2193],
    ...tiff.tags,
  } as Record<number, readonly number[] | string>);
  const directory = Buffer.alloc(32 + tags.length * 20);
  directory.write('II+\0\x08\0\0\0\x10', 'latin1');
  directory.writeUInt16LE(tags.length, 16);
  const parts = [directory];
  let end = directory.length;
  tags.forEach(([tag, values], index) => {
    const type = typeof values === 'string' ? 2 : DOUBLE_TAGS.includes(Number(tag)) ? 12 : 16;
    const bytes =
      typeof values === 'string'
        ? Buffer.from(values)
        : Buffer.from((type === 12 ? Float64Array.from(values) : BigUint64Array.from(values, BigInt)).buffer);
    const at = 24 + index * 20;
    directory.writeUInt16LE(Number(tag), at);
    directory.writeUInt16LE(type, at + 2);
    directory.writeUInt32LE(values.length, at + 4);
    if (bytes.length <= 8) return void bytes.copy(directory, at + 12);
    directory.writeUInt32LE(end, at + 12);
    parts.push(bytes);
    end += bytes.length;
  });
  return Buffer.concat(parts);
}
