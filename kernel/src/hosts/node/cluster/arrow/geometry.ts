import { type Data, Field, FixedSizeList, makeData, Uint8 } from 'apache-arrow';
import type { Shapes } from '../../../../types/values.ts';
import { type Described, floats, list, type Rows, struct } from './fields.ts';

// Geometry is an extension type whose buffers are those of `Shapes`, so no coordinate is converted:
// struct<kind, parts: list<struct<kind, rings: list<list<struct<xy: fixed_size_list<double, 2>, z?>>>>>, crs?>
const EXTENSION_NAME = 'ARROW:extension:name';
const EXTENSION_METADATA = 'ARROW:extension:metadata';
const GEOMETRY = 'lahar.geometry';

interface Systems {
  readonly crs: string | null;
  /** Set if the shapes differ in their CRS. The member `crs` is then a position in it. */
  readonly each?: readonly (string | null)[];
}

export function isGeometry({ metadata }: Field): boolean {
  return metadata.get(EXTENSION_NAME) === GEOMETRY;
}

function shapeCodes(length: number, data: Uint8Array): Described {
  return { data: makeData({ type: new Uint8(), length, data }) };
}

function pointsOf(length: number, { xy, z }: Shapes): Described {
  const child = floats({ length: 2 * length }, xy).data;
  const pairs = makeData({ type: new FixedSizeList(2, new Field('item', child.type)), length, child });
  return struct({ length }, { xy: { data: pairs }, ...(z && { z: floats({ length }, z) }) });
}

/** One row for each shape. */
export function geometryOf(rows: Rows, shapes: Shapes): Described {
  const { kinds, partOffsets, partKinds, ringOffsets, pointOffsets, crs, crsByShape } = shapes;
  const partCount = partOffsets[rows.length];
  const ringCount = ringOffsets[partCount];
  const rings = list({ length: ringCount }, pointOffsets, pointsOf(pointOffsets[ringCount], shapes));
  const parts = struct(
    { length: partCount },
    { kind: shapeCodes(partCount, partKinds), rings: list({ length: partCount }, ringOffsets, rings) },
  );
  const { length } = rows;
  const each = crsByShape && [...new Set(crsByShape)];
  const { data } = struct(rows, {
    kind: shapeCodes(length, kinds),
    parts: list({ length }, partOffsets, parts),
    ...(each && {
      crs: floats(
        { length },
        Float64Array.from(crsByShape, (own) => each.indexOf(own)),
      ),
    }),
  });
  const metadata = new Map([
    [EXTENSION_NAME, GEOMETRY],
    [EXTENSION_METADATA, JSON.stringify({ crs, each } satisfies Systems)],
  ]);
  return { data, metadata };
}

export function shapesOf({ children: [kinds, parts, systems] }: Data, { metadata }: Field): Shapes {
  const [partKinds, rings] = parts.children[0].children;
  const [points] = rings.children;
  const [pairs, z] = points.children[0].children;
  const values = <T extends Uint8Array | Float64Array>(data: Data): T =>
    (data.values as T).slice(0, data.length) as T;
  const offsets = ({ valueOffsets, length }: Data): Int32Array =>
    (valueOffsets as Int32Array).slice(0, length + 1);
  const { crs, each } = JSON.parse(metadata.get(EXTENSION_METADATA) as string) as Systems;
  return {
    kinds: values(kinds),
    partOffsets: offsets(parts),
    partKinds: values(partKinds),
    ringOffsets: offsets(rings),
    pointOffsets: offsets(points),
    xy: values(pairs.children[0]),
    z: z && values<Float64Array>(z),
    crs,
    crsByShape: each && Array.from(values(systems), (position) => each[position]),
  };
}
