import Flatbush from 'flatbush';
import type { GeometryColumn } from '../columns/column.ts';
import { share } from '../columns/storage.ts';
import { crsOf, type Geometry, type Shapes } from '../types/values.ts';
import { CellOwners, MAX_OWNERS, MIXED } from './cell-owners.ts';
import type { FeatureSet } from './coverage.ts';
import { type EdgeIndex, edgeIndexOf, locateOnce, OUTSIDE } from './edges.ts';
import { reprojectShapes } from './reproject.ts';
import { type Bounds, boundsHold, boundsOf, isEmpty } from './shapes.ts';

const FIELDS = 3;
const CELLS_PER_FEATURE = 16;
const MAX_CELLS = 1 << 20;
/** A cell with more features than this is left to the tree. */
const MAX_LISTED = 16;
const CROWDED = -1;
/** Making `CellOwners` costs about as much as this many lookups, and as many more for each feature. */
const OWNERS_AFTER = 2000;
const OWNERS_AFTER_EACH = 20;

/** Indexes the geometries of some columns, in the CRS of the first. */
export function indexFeatures(columns: readonly GeometryColumn[], shared: boolean): FeatureSet {
  const Memory = shared ? SharedArrayBuffer : ArrayBuffer;
  const rows = columns.reduce((total, column) => total + column.length, 0);
  const places = new Int32Array(new Memory(rows * FIELDS * 4));
  let count = 0;
  let crs: string | null | undefined;
  const pages = columns.map((column, page): Shapes => {
    const { shapes, codes, valid } = column;
    const before = count;
    for (let row = 0; row < column.length; row++) {
      const geometry = { shapes, index: codes ? codes[row] : row };
      if (valid?.[row] === 0 || isEmpty(geometry)) continue;
      if (crs === undefined) crs = crsOf(geometry);
      places[count * FIELDS] = page;
      places[count * FIELDS + 1] = row;
      places[count++ * FIELDS + 2] = geometry.index;
    }
    const moved = count > before && crs ? reprojectShapes(shapes, crs) : shapes;
    return shared ? (share({ kind: 'geometry', length: 0, shapes: moved }) as GeometryColumn).shapes : moved;
  });
  if (count === 0) return { crs: null, pages, places: places.subarray(0, 0) };

  const tree = new Flatbush(count, 16, Float64Array, Memory);
  const box = new Float64Array(4);
  for (let feature = 0; feature < count; feature++) {
    boundsOf(pages[places[feature * FIELDS]], places[feature * FIELDS + 2], box);
    tree.add(box[0], box[1], box[2], box[3]);
  }
  tree.finish();
  return { crs: crs ?? null, pages, places: places.subarray(0, count * FIELDS), tree: tree.data };
}

/** One thread's view of a `FeatureSet`. Features are numbered in row order. */
export class FeatureIndex {
  readonly count: number;
  readonly bounds: Bounds;
  private readonly pages: readonly Shapes[];
  private readonly places: Int32Array;
  private readonly tree: Flatbush | undefined;
  private readonly edgeIndexes: (EdgeIndex | null | undefined)[];
  /** A grid in front of the tree, filled in as it is used: where each cell's list starts in `lists`. */
  private readonly cells: Int32Array;
  private readonly side: number;
  private readonly cellWidth: number;
  private readonly cellHeight: number;
  /** Lists of features, each ended by -1. */
  private readonly lists = [-1];
  private owners: CellOwners | undefined;
  private lookups = 0;

  constructor({ pages, places, tree }: FeatureSet) {
    this.pages = pages;
    this.places = places;
    this.count = places.length / FIELDS;
    this.tree = tree && Flatbush.from(tree);
    const { minX = Infinity, minY = Infinity, maxX = -Infinity, maxY = -Infinity } = this.tree ?? {};
    this.bounds = Float64Array.of(minX, minY, maxX, maxY);
    this.edgeIndexes = new Array<undefined>(this.count);
    this.side = Math.ceil(Math.sqrt(Math.min(MAX_CELLS, this.count * CELLS_PER_FEATURE)));
    this.cells = new Int32Array(this.side * this.side);
    this.cellWidth = (maxX - minX) / this.side || 1;
    this.cellHeight = (maxY - minY) / this.side || 1;
  }

  pageOf(feature: number): number {
    return this.places[feature * FIELDS];
  }

  rowOf(feature: number): number {
    return this.places[feature * FIELDS + 1];
  }

  geometryOf(feature: number): Geometry {
    return { shapes: this.pages[this.pageOf(feature)], index: this.places[feature * FIELDS + 2] };
  }

  /** The features whose bounds meet a box, in order. */
  search(box: ArrayLike<number>): number[] {
    return this.tree?.search(box[0], box[1], box[2], box[3]).sort((a, b) => a - b) ?? [];
  }

  /** Some features whose bounds are nearest a place, in its own units. */
  near(place: Float64Array, count: number, isWanted?: (feature: number) => boolean): number[] {
    return this.tree?.neighbors(place[0], place[1], count, Infinity, isWanted) ?? [];
  }

  /** The first feature that covers a place, or -1. */
  covering(place: Float64Array): number {
    if (!boundsHold(this.bounds, place)) return -1;
    const owner = this.owners ? this.owners.ownerAt(place) : MIXED;
    return owner === MIXED ? this.testCandidates(place) : owner;
  }

  private testCandidates(place: Float64Array): number {
    const { bounds, side, lists, count } = this;
    if (++this.lookups === OWNERS_AFTER + count * OWNERS_AFTER_EACH && count <= MAX_OWNERS) {
      this.owners = new CellOwners(
        Array.from({ length: count }, (_, feature) => this.geometryOf(feature)),
        bounds,
      );
    }
    const x = place[0];
    const y = place[1];
    const column = Math.min(side - 1, ((x - bounds[0]) / this.cellWidth) | 0);
    const row = Math.min(side - 1, ((y - bounds[1]) / this.cellHeight) | 0);
    let at = this.cells[row * side + column] || this.list(column, row);
    if (at === CROWDED) return this.search([x, y, x, y]).find((feature) => this.covers(feature, place)) ?? -1;
    while (lists[at] >= 0 && !this.covers(lists[at], place)) at++;
    return lists[at];
  }

  private covers(feature: number, place: Float64Array): boolean {
    const shapes = this.pages[this.places[feature * FIELDS]];
    const index = this.places[feature * FIELDS + 2];
    let edges = this.edgeIndexes[feature];
    if (edges === undefined) edges = this.edgeIndexes[feature] = edgeIndexOf(shapes, index) ?? null;
    return (edges ? edges.locate(place) : locateOnce(shapes, index, place)) !== OUTSIDE;
  }

  private list(column: number, row: number): number {
    const { bounds, cellWidth, cellHeight, lists } = this;
    // The margin covers rounding in finding a place's cell.
    const margin = 1e-3;
    const found = this.search([
      bounds[0] + (column - margin) * cellWidth,
      bounds[1] + (row - margin) * cellHeight,
      bounds[0] + (column + 1 + margin) * cellWidth,
      bounds[1] + (row + 1 + margin) * cellHeight,
    ]);
    const start = found.length > MAX_LISTED ? CROWDED : lists.length;
    if (start !== CROWDED) lists.push(...found, -1);
    return (this.cells[row * this.side + column] = start);
  }
}
