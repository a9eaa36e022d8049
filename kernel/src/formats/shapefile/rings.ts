import { boundsOfPoints, doubleRingArea } from '../../geo/shapes.ts';

interface Ring {
  readonly index: number;
  readonly from: number;
  readonly to: number;
  readonly isClockwise: boolean;
  readonly area: number;
  readonly box: Float64Array;
}

/** 1 inside, -1 outside, 0 on the edge. */
function side(xy: Float64Array, { from, to }: Ring, x: number, y: number): number {
  let inside = false;
  for (let point = from, previous = to - 1; point < to; previous = point++) {
    const ax = xy[previous * 2] - x;
    const ay = xy[previous * 2 + 1] - y;
    const bx = xy[point * 2] - x;
    const by = xy[point * 2 + 1] - y;
    const cross = ax * by - ay * bx;
    if (cross === 0 && ax * bx <= 0 && ay * by <= 0) return 0;
    if (ay > 0 !== by > 0 && cross > 0 === by > 0) inside = !inside;
  }
  return inside ? 1 : -1;
}

function encloses(xy: Float64Array, outer: Ring, inner: Ring): boolean {
  for (let point = inner.from; point < inner.to; point++) {
    const found = side(xy, outer, xy[point * 2], xy[point * 2 + 1]);
    if (found !== 0) return found > 0;
  }
  return true;
}

function mayEnclose({ box, area }: Ring, inner: Ring): boolean {
  const [west, south, east, north] = inner.box;
  return area > inner.area && box[0] <= west && box[1] <= south && box[2] >= east && box[3] >= north;
}

/** By the format's rule that shells run clockwise. Undefined if some hole then has no shell. */
function ownersByDirection(xy: Float64Array, smallestFirst: readonly Ring[]): Map<Ring, Ring> | undefined {
  const shells = smallestFirst.filter((ring) => ring.isClockwise);
  const owners = new Map<Ring, Ring>();
  for (const hole of smallestFirst.filter((ring) => !ring.isClockwise)) {
    const around = shells.filter((shell) => mayEnclose(shell, hole));
    const owner = around.length === 1 ? around[0] : around.find((shell) => encloses(xy, shell, hole));
    if (!owner) return undefined;
    owners.set(hole, owner);
  }
  return owners;
}

/** For programs that ignore that rule: a ring directly inside a shell is a hole. */
function ownersByNesting(xy: Float64Array, smallestFirst: readonly Ring[]): Map<Ring, Ring> {
  const owners = new Map<Ring, Ring>();
  for (const ring of smallestFirst.toReversed()) {
    const parent = smallestFirst.find((other) => mayEnclose(other, ring) && encloses(xy, other, ring));
    if (parent && !owners.has(parent)) owners.set(ring, parent);
  }
  return owners;
}

/**
 * A shapefile lists a shape's rings in any order. Sorts them into polygons, each a shell followed by its holes.
 * Ring `i` has the points from `starts[i]` up to `starts[i + 1]`.
 */
export function groupRings(xy: Float64Array, starts: readonly number[]): number[][] {
  const rings = starts.slice(1).map((to, index): Ring => {
    const from = starts[index];
    const area = doubleRingArea(xy, from, to);
    return {
      index,
      from,
      to,
      isClockwise: area <= 0,
      area: Math.abs(area),
      box: boundsOfPoints(xy, from, to),
    };
  });
  const smallestFirst = rings.toSorted((a, b) => a.area - b.area);
  const owners = ownersByDirection(xy, smallestFirst) ?? ownersByNesting(xy, smallestFirst);
  const polygons = new Map(rings.filter((ring) => !owners.has(ring)).map((ring) => [ring, [ring.index]]));
  for (const ring of rings) {
    const owner = owners.get(ring);
    if (owner) polygons.get(owner)!.push(ring.index);
  }
  return [...polygons.values()];
}
