import { ShapesBuilder } from '../columns/shapes-builder.ts';
import { type Geometry, Shape } from '../types/values.ts';
import type { Grid } from './grid.ts';
import { type Bounds, geometriesOf } from './shapes.ts';
import { clipRings, type Path, pathArea, polygonsOf, reversed } from './split.ts';

/** What lies in one cell, in grid coordinates: rings, lines or points. */
export type CellVisitor = (column: number, row: number, kind: number, paths: readonly Path[]) => void;

/** A vertex this near a grid line, in cells, is on it: rounding would otherwise cut off slivers. */
const SNAP = 1e-7;
const EVERYWHERE: Bounds = Float64Array.of(-Infinity, -Infinity, Infinity, Infinity);
const place = new Float64Array(2);

/**
 * Cuts a geometry along a grid's lines, within a window of cells. Polygons come row by row and lines as they run.
 * A cell that a polygon or line only touches at its border is not visited.
 */
export function cutByGrid(
  { shapes, index }: Geometry,
  grid: Grid,
  visit: CellVisitor,
  window = EVERYWHERE,
): void {
  const { partOffsets, partKinds, ringOffsets, pointOffsets, xy } = shapes;
  const rings: Path[] = [];
  let lines: CellPaths | undefined;
  let points: CellPaths | undefined;
  for (let part = partOffsets[index]; part < partOffsets[index + 1]; part++) {
    for (let ring = ringOffsets[part]; ring < ringOffsets[part + 1]; ring++) {
      const path: Path = [];
      for (let at = pointOffsets[ring] * 2; at < pointOffsets[ring + 1] * 2; at += 2) {
        place[0] = xy[at];
        place[1] = xy[at + 1];
        grid.toGrid(place, place);
        if (!Number.isFinite(place[0] + place[1])) return;
        if (partKinds[part] === Shape.point) path.push(place[0], place[1]);
        else path.push(snapped(place[0]), snapped(place[1]));
      }
      if (partKinds[part] === Shape.polygon) {
        rings.push(pathArea(path) > 0 === (ring === ringOffsets[part]) ? path : reversed(path));
      } else if (partKinds[part] === Shape.line) {
        cutLine(path, (lines ??= new CellPaths(window)));
      } else {
        (points ??= new CellPaths(window)).add(Math.floor(path[0]), Math.floor(path[1]), path);
      }
    }
  }
  if (rings.length > 0) cutRings(rings, window, visit);
  lines?.visit(Shape.line, visit);
  points?.visit(Shape.point, visit);
}

function snapped(value: number): number {
  const whole = Math.round(value);
  return Math.abs(value - whole) < SNAP ? whole : value;
}

/** Halves the rings until each lot is in one cell, so that a vertex is handled only a few times. */
function cutRings(rings: readonly Path[], window: Bounds, visit: CellVisitor): void {
  let left = Infinity;
  let top = Infinity;
  let right = -Infinity;
  let bottom = -Infinity;
  for (const ring of rings) {
    for (let at = 2; at < ring.length; at += 2) {
      if (ring[at] < left) left = ring[at];
      if (ring[at] > right) right = ring[at];
      if (ring[at + 1] < top) top = ring[at + 1];
      if (ring[at + 1] > bottom) bottom = ring[at + 1];
    }
  }
  if (!(right > window[0] && bottom > window[1] && left < window[2] && top < window[3])) return;
  const column = Math.floor(left);
  const row = Math.floor(top);
  const columns = Math.ceil(right) - column;
  const rows = Math.ceil(bottom) - row;
  if (rows <= 1 && columns <= 1) {
    if (rings.some((ring) => pathArea(ring) > 0)) visit(column, row, Shape.polygon, rings);
    return;
  }
  const axis = rows > 1 ? 1 : 0;
  const limit = rows > 1 ? row + Math.floor(rows / 2) : column + Math.floor(columns / 2);
  cutRings(clipRings(rings, axis, limit, -1), window, visit);
  cutRings(clipRings(rings, axis, limit, 1), window, visit);
}

/** Paths gathered by cell, in order of each cell's first appearance. */
class CellPaths {
  readonly window: Bounds;
  private readonly cells = new Map<string, { column: number; row: number; paths: Path[] }>();

  constructor(window: Bounds) {
    this.window = window;
  }

  add(column: number, row: number, path: Path): void {
    const { window } = this;
    if (column < window[0] || row < window[1] || column >= window[2] || row >= window[3]) return;
    const key = `${column} ${row}`;
    const cell = this.cells.get(key);
    if (cell) cell.paths.push(path);
    else this.cells.set(key, { column, row, paths: [path] });
  }

  visit(kind: number, visit: CellVisitor): void {
    for (const { column, row, paths } of this.cells.values()) visit(column, row, kind, paths);
  }
}

function cutLine(line: Path, cells: CellPaths): void {
  let piece: Path = [];
  let pieceColumn = NaN;
  let pieceRow = NaN;
  let x = line[0];
  let y = line[1];
  const extend = (nextX: number, nextY: number): void => {
    if (nextX === x && nextY === y) return;
    const column = Math.floor((x + nextX) / 2);
    const row = Math.floor((y + nextY) / 2);
    if (column !== pieceColumn || row !== pieceRow) {
      cells.add((pieceColumn = column), (pieceRow = row), (piece = [x, y]));
    }
    piece.push((x = nextX), (y = nextY));
  };
  for (let at = 2; at < line.length; at += 2) {
    const [startX, startY] = [x, y];
    const dx = line[at] - startX;
    const dy = line[at + 1] - startY;
    let gridX = nextLine(startX, dx, cells.window[0], cells.window[2]);
    let gridY = nextLine(startY, dy, cells.window[1], cells.window[3]);
    for (;;) {
      const alongX = dx === 0 ? Infinity : (gridX - startX) / dx;
      const alongY = dy === 0 ? Infinity : (gridY - startY) / dy;
      const along = Math.min(alongX, alongY);
      if (along >= 1) break;
      extend(
        along === alongX ? gridX : snapped(startX + along * dx),
        along === alongY ? gridY : snapped(startY + along * dy),
      );
      if (x === gridX) gridX = nextLine(x, dx, cells.window[0], cells.window[2]);
      if (y === gridY) gridY = nextLine(y, dy, cells.window[1], cells.window[3]);
    }
    extend(line[at], line[at + 1]);
  }
}

/** The next grid line from `value` in a direction, among those from `first` to `last`. */
function nextLine(value: number, direction: number, first: number, last: number): number {
  if (direction > 0) return value >= last ? Infinity : Math.max(first, Math.floor(value) + 1);
  return value <= first ? -Infinity : Math.min(last, Math.ceil(value) - 1);
}

/** Adds what `cutByGrid` found in a cell as one shape. */
function addPiece(builder: ShapesBuilder, grid: Grid, kind: number, paths: readonly Path[]): void {
  const parts = kind === Shape.polygon ? polygonsOf(paths) : paths.map((path) => [path]);
  for (const part of parts) {
    for (const path of part) {
      for (let at = 0; at < path.length; at += 2) {
        builder.addPoint(grid.x(path[at], path[at + 1]), grid.y(path[at], path[at + 1]));
      }
      builder.endRing();
    }
    builder.endPart(kind);
  }
  builder.endShape(parts.length === 1 ? kind : kind + Shape.polygon);
}

/** A geometry's piece in each cell. `each` is called first, and may leave a cell out. */
export function piecesByGrid(
  geometry: Geometry,
  crs: string | null,
  grid: Grid,
  each: (column: number, row: number) => boolean,
  window?: Bounds,
): Geometry[] {
  const builder = new ShapesBuilder(crs, 2, 8);
  const visit: CellVisitor = (column, row, kind, paths) => {
    if (each(column, row)) addPiece(builder, grid, kind, paths);
  };
  cutByGrid(geometry, grid, visit, window);
  return geometriesOf(builder.finish());
}
