/** x, y, x, y and so on. As a ring it is closed, and has the inside of its polygon on its left. */
export type Path = number[];

/** Apart from `doubleRingArea`, so that each of the two hot loops sees only one kind of array. */
export function pathArea(ring: Path): number {
  let sum = 0;
  for (let at = 2; at < ring.length - 2; at += 2) sum += (ring[at] - ring[0]) * (ring[at + 3] - ring[at - 1]);
  return sum / 2;
}

export function reversed(path: Path): Path {
  return path.map((_, at) => path[path.length - 2 - at + 2 * (at & 1)]);
}

/**
 * The rings of what lies on one side of a line on which x (`axis` 0) or y (1) is `limit`: the higher side if
 * `side` is 1, the lower if -1. A concave polygon falls into separate rings, with no bridge along the line.
 */
export function clipRings(rings: readonly Path[], axis: number, limit: number, side: number): Path[] {
  const kept: Path[] = [];
  const chains: Path[] = [];
  for (const ring of rings) {
    let start = 0;
    while (start < ring.length && (ring[start + axis] - limit) * side > 0) start += 2;
    if (start === ring.length) kept.push(ring);
    else collectChains(ring, start, axis, limit, side, chains);
  }
  if (chains.length === 1) {
    keepClosed(chains[0], kept);
    return kept;
  }

  // Along the line, the nth place where a chain ends leads to the nth where one starts.
  const other = 1 - axis;
  const byStart = chains.toSorted((a, b) => a[other] - b[other]);
  const byEnd = chains.toSorted((a, b) => a[a.length - 2 + other] - b[b.length - 2 + other]);
  const next = new Map(byEnd.map((chain, rank) => [chain, byStart[rank]]));
  for (const first of chains) {
    const ring: Path = [];
    for (let chain = first, after = next.get(chain); after; chain = after, after = next.get(chain)) {
      next.delete(chain);
      for (const value of chain) ring.push(value);
    }
    if (ring.length > 0) keepClosed(ring, kept);
  }
  return kept;
}

function keepClosed(ring: Path, kept: Path[]): void {
  if (ring[0] !== ring[ring.length - 2] || ring[1] !== ring[ring.length - 1]) ring.push(ring[0], ring[1]);
  if (ring.length >= 8) kept.push(ring);
}

/** The stretches of a ring on the kept side, each from the line and back to it. `start` is not on that side. */
function collectChains(
  ring: Path,
  start: number,
  axis: number,
  limit: number,
  side: number,
  chains: Path[],
): void {
  const length = ring.length - 2;
  let chain: Path | undefined;
  for (let step = 0, from = start % length; step < length; step += 2) {
    const to = from + 2 === length ? 0 : from + 2;
    if ((ring[to + axis] - limit) * side > 0) {
      if (!chain) addCrossing((chain = []), ring, from, to, axis, limit);
      chain.push(ring[to], ring[to + 1]);
    } else if (chain) {
      addCrossing(chain, ring, from, to, axis, limit);
      chains.push(chain);
      chain = undefined;
    }
    from = to;
  }
}

function addCrossing(chain: Path, ring: Path, from: number, to: number, axis: number, limit: number): void {
  const other = 1 - axis;
  const along = (limit - ring[from + axis]) / (ring[to + axis] - ring[from + axis]);
  const value =
    along === 1 ? ring[to + other] : ring[from + other] + along * (ring[to + other] - ring[from + other]);
  if (axis === 0) chain.push(limit, value);
  else chain.push(value, limit);
}

function encloses(ring: Path, x: number, y: number): boolean {
  let inside = false;
  for (let at = 0; at < ring.length - 2; at += 2) {
    if (ring[at + 1] > y === ring[at + 3] > y) continue;
    if (x < ring[at] + ((y - ring[at + 1]) / (ring[at + 3] - ring[at + 1])) * (ring[at + 2] - ring[at]))
      inside = !inside;
  }
  return inside;
}

/** The length of a ring of two triangles that share a corner. */
const SMALLEST_KNOT = 14;

/** A ring parted wherever it comes back to one of its own corners, which a valid polygon may not do. */
function loopsOf(ring: Path): Path[] {
  const loops: Path[] = [];
  const path: Path = [];
  const seen = new Map<number, number>();
  for (let at = 0; at < ring.length; at += 2) {
    const key = ring[at] * Math.PI + ring[at + 1];
    const earlier = seen.get(key);
    if (earlier !== undefined && path[earlier] === ring[at] && path[earlier + 1] === ring[at + 1]) {
      keepClosed(path.splice(earlier), loops);
    }
    seen.set(key, path.push(ring[at], ring[at + 1]) - 2);
  }
  // Two corners with one key can hide the ring's own start.
  keepClosed(path, loops);
  return loops;
}

/** Rings as polygons: each a shell, then its holes. */
export function polygonsOf(given: readonly Path[]): Path[][] {
  if (given.length === 1 && given[0].length < SMALLEST_KNOT) return [[given[0]]];
  const rings = given.flatMap(loopsOf);
  const polygons = rings.filter((ring) => pathArea(ring) > 0).map((shell) => [shell]);
  if (polygons.length === rings.length) return polygons;
  const smallestFirst = polygons.toSorted(([a], [b]) => pathArea(a) - pathArea(b));
  for (const hole of rings.filter((ring) => pathArea(ring) < 0)) {
    // A hole may touch its shell at a corner, but not along an edge.
    const [x, y] = [(hole[0] + hole[2]) / 2, (hole[1] + hole[3]) / 2];
    smallestFirst.find(([shell]) => encloses(shell, x, y))?.push(hole);
  }
  return polygons;
}
